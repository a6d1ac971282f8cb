//! No setting is ignored, cut or changed by another in silence.

use polarflip::{Config, Core, Slot, check_slot, description};

use crate::support::{BINARY, CURRENT_VERILATOR, Folder, SMALL};

/// Another value than the default for each key of a decoder.
const CHANGES: [&str; 39] = [
    "decoder.list=4",
    "decoder.nodes=bit",
    "decoder.node_size=2",
    "decoder.search=2",
    "decoder.search=64",
    "decoder.splits=1",
    "decoder.splits=16",
    "decoder.retry=single",
    "decoder.retry=none",
    "decoder.retry_list=8",
    "decoder.alpha=[1.5,3]",
    "decoder.attempts=3",
    "decoder.vote_depth=1",
    "decoder.vote_depth=3",
    "decoder.guide_weight=0.5",
    "decoder.critical_order=frame",
    "decoder.any_rnti=true",
    "hardware.uplink=false",
    "hardware.sidelink=true",
    "hardware.sideband=in-band",
    "fixed.channel_bits=5",
    "fixed.llr_bits=9",
    "fixed.metric_bits=12",
    "fixed.scale=2.5",
    "hardware.lanes=8",
    "hardware.lanes=64",
    "hardware.engines=2",
    "hardware.contexts=7",
    "hardware.sorter=serial",
    "hardware.retry_stores=3",
    "hardware.tickets=64",
    "hardware.restart=start",
    "hardware.max_n=64",
    "hardware.slots=5",
    "hardware.interval=2",
    "hardware.stage_depth=3",
    "hardware.llrs_per_beat=4",
    "hardware.bits_per_beat=3",
    "hardware.clock_mhz=50",
];

fn config(keys: &str) -> Config {
    Config::parse("", &keys.split_whitespace().collect::<Vec<_>>()).unwrap()
}

/// The Verilog below its header, which repeats the settings.
fn logic(config: &Config) -> Option<String> {
    Some(Core::new(config).ok()?.verilog().split_once("\n\n")?.1.into())
}

#[test]
fn a_key_has_the_effect_that_its_warning_says_or_else_changes_the_core() {
    let multiplexed = "hardware.architecture=multiplexed";
    for base in [
        "decoder.attempts=2".into(),
        "decoder.retry=none decoder.nodes=bit".into(),
        "decoder.retry=guided".into(),
        format!("{multiplexed} decoder.retry=single"),
        format!("{multiplexed} decoder.retry=list decoder.retry_list=4"),
        "hardware.architecture=unrolled decoder.node_size=4".into(),
        format!(
            "{multiplexed} code.nr=dci code.e=60 code.crc=nr24c hardware.max_n=128 decoder.retry=list"
        ),
    ] {
        let base = config(&format!("{SMALL} {base}"));
        let before = logic(&base);
        for change in CHANGES {
            let (key, _) = change.split_once('=').unwrap();
            let Some((changed, after)) = base
                .with(&[change])
                .ok()
                .and_then(|changed| Some((changed.clone(), Some(logic(&changed)?))))
            else {
                continue;
            };
            let warning =
                changed.warnings().iter().find(|warning| warning.starts_with(&format!("{key} ")));
            let context = format!("{change} on {}: {warning:?}", base.summary());
            match warning.map(|warning| warning.split_once(" acts as ")) {
                Some(Some((_, rest))) => {
                    let taken = format!("{key}={}", rest.split(':').next().unwrap());
                    assert!(logic(&base.with(&[&taken]).unwrap()) == after, "{context}");
                }
                Some(None) => assert!(after == before, "{context}"),
                // The scale is for the user's quantiser, and the clock for the constraints.
                None if ["fixed.scale", "hardware.clock_mhz"].contains(&key) => {}
                None => {
                    assert!(after != before || changed.settings() == base.settings(), "{context}")
                }
            }
        }
    }
}

#[test]
fn a_default_value_gets_no_warning() {
    for keys in [
        "",
        "code.n=16 code.k=4",
        "decoder.retry=none",
        "decoder.nodes=bit decoder.retry=guided",
        "hardware.architecture=unrolled",
    ] {
        let keys: Vec<&str> = keys.split_whitespace().collect();
        let from_template = Config::parse(Config::TEMPLATE, &keys).unwrap();
        let settings = from_template.settings();
        let again =
            Config::parse("", &settings.iter().map(String::as_str).collect::<Vec<_>>()).unwrap();
        assert_eq!(
            [from_template.warnings(), again.warnings()].concat(),
            [] as [&str; 0],
            "{keys:?}"
        );
    }
    assert!(
        config("code.nr=dci code.systematic=false code.crc_xor=0 hardware.interval=1")
            .warnings()
            .is_empty()
    );
}

#[test]
fn the_keys_of_the_code_and_of_software_retries_warn_too() {
    for (keys, warning) in [
        ("decoder.search=64", "decoder.search = 64 acts as 16"),
        ("decoder.retry=single decoder.flips=3 decoder.attempts=2", "decoder.flips = 3 acts as 2"),
        ("decoder.retry=genie decoder.attempts=2", "decoder.attempts has no effect"),
        ("decoder.retry=critical decoder.alpha=2", "decoder.alpha has no effect"),
        ("code.crc=nr11 code.crc_notation=koopman", "code.crc_notation has no effect"),
        ("code.row=2", "code.row has no effect"),
    ] {
        let config = config(keys);
        assert!(
            config.warnings().len() == 1 && config.warnings()[0].starts_with(warning),
            "{:?}",
            config.warnings()
        );
    }
    let folder = Folder::of_data("inputs");
    let describe =
        |keys: &str| folder.polarflip(&format!("describe code.toml code.construction=file:{keys}"));
    describe("hex-mask.h code.index_base=1").says("code.index_base has no effect");
    describe("rank-table.csv code.marks=frozen").says("code.marks has no effect");
}

#[test]
fn a_default_that_follows_the_hardware_gets_a_note_until_it_is_pinned() {
    for (keys, note, pins) in [
        ("hardware.lanes=4", "decoder.node_size = 4 in place of 16", "decoder.node_size=4"),
        (
            "code.nr=dci hardware.architecture=multiplexed",
            "fixed.level = \"auto\" in place of \"fixed\"",
            "fixed.level=auto fixed.scale=3 fixed.metric_bits=9",
        ),
        (
            "hardware.slots=2",
            "fixed.llr_bits = 7 in place of 6",
            "fixed.llr_bits=7 fixed.metric_bits=8",
        ),
    ] {
        assert!(config(keys).notes().concat().contains(note), "{:?}", config(keys).notes());
        assert_eq!(config(&format!("{keys} {pins}")).notes(), [] as [&str; 0]);
    }
    // The default code has no node of 32 bits.
    assert!(config("hardware.lanes=32").notes().is_empty());
    assert!(
        config("hardware.architecture=multiplexed hardware.lanes=4 decoder.nodes=bit")
            .notes()
            .is_empty()
    );
}

#[test]
fn a_config_whose_slot_words_differ_from_the_cores_is_refused() {
    let folder = Folder::new();
    let words = |config: &Config| {
        let of_code =
            |code| Some(Slot::new(&config.with_code(code).ok()?, 1).ok()?.writes().to_vec());
        Some([of_code("n=32,k=12")?, of_code("nr=uci,k=12,e=30")?])
    };
    for retry in ["none", "votes", "guided decoder.attempts=2 fixed.scale=3"] {
        let core = config(&format!("{SMALL} hardware.slots=2 decoder.retry={retry}"));
        folder.write("core.json", description(&core, &Core::new(&core).unwrap()).to_string());
        let check = |config: &Config| check_slot(config, 1, &folder.path("core.json"));
        check(&core).unwrap();
        for change in CHANGES.into_iter().chain(["code.crc=0x04C11DB7/30 code.k=2"]) {
            let Ok(other) = core.with(&change.split(' ').collect::<Vec<_>>()) else { continue };
            let differs = words(&other).is_some_and(|own| Some(own) != words(&core));
            let is_harmless = ["alpha", "vote_depth", "_bits", "beat", "clock", "slots"]
                .iter()
                .any(|part| change.contains(part));
            assert!(!differs || check(&other).is_err(), "{change} with {retry} changes the words");
            assert!(!is_harmless || check(&other).is_ok(), "{change} with {retry} is refused");
        }
    }
    let slot = |keys: &str| {
        folder.polarflip(&format!("slot {SMALL} hardware.slots=4 decoder.retry=guided decoder.attempts=2 fixed.scale=3 {keys}"))
    };
    assert_eq!(slot("--core core.json").ok(), slot("").ok());
    slot("--core core.json decoder.guide_weight=0.5")
        .refused("core.json: decoder.guide_weight is 0.4 in the core, but 0.5");
    slot("--core core.json --index 2").refused("the core has 2 slots");
    slot("--core $ROOT/tests/data/03612b1/core/polarflip_decoder.json")
        .refused("the core has 0 slots");
    slot("--core $ROOT/tests/data/03612b1/replay.json").refused("is not the NAME.json");
}

#[test]
fn the_names_that_users_know_give_the_same_codes() {
    for (theirs, ours) in [
        ("code.nr=PDCCH", "code.nr=dci"),
        ("code.nr=pucch", "code.nr=uci"),
        ("code.nr=pusch", "code.nr=uci"),
        ("code.construction=5G", "code.construction=nr"),
        ("code.crc=11-FLEXRAY", "code.crc=0x385/11"),
        ("code.crc=[1,1,0,0,0,0,1]", "code.crc=nr6"),
    ] {
        assert_eq!(config(theirs).code(), config(ours).code(), "{theirs}");
    }
}

#[test]
fn the_payload_goes_by_reliability_only_where_there_is_an_order() {
    // The last four of the NR order for N=8 are 3, 5, 6 and 7, and the one before them is 4.
    let code = "code.n=8 code.k=5 code.crc=none code.placement=reliability";
    for order in ["", "code.order=[4,3,5,6,7]"] {
        let coded = config(&format!("{code} {order}"))
            .code()
            .encode(&[true, false, false, false, false])
            .unwrap();
        assert_eq!(coded, [true, false, false, false, true, false, false, false]);
    }
    for (keys, cause) in [
        ("code.frozen=[0,1,2]", "give a reliability order"),
        ("code.systematic=true", "systematic"),
        ("code.nr=uci", "the standard"),
    ] {
        Folder::new().polarflip(&format!("describe {code} {keys}")).refused(cause);
    }
}

#[test]
fn the_command_in_a_header_needs_no_file() {
    let (own, other) = (Folder::of_data("inputs"), Folder::new());
    own.write("preload.toml", own.read("code.toml") + "[hardware]\npreload = [{ n = 32, k = 8, crc = 'nr6', construction = 'file:hex-mask.h' }]");
    for keys in [
        "code.toml code.construction=file:mask-msb-first.txt code.reversed_mask=true",
        "code.toml code.construction=file:rank-table.csv code.placement=reliability",
        "preload.toml",
    ] {
        own.polarflip(&format!("generate {keys} decoder.list=1")).ok();
        let verilog = own.read("hdl_out/polarflip_decoder.v");
        let lines = verilog
            .lines()
            .skip_while(|line| !line.contains("polarflip generate"))
            .take_while(|line| !line.is_empty());
        other.write(
            "again.sh",
            lines.map(|line| format!("{}\n", &line[2..])).collect::<String>().replacen(
                "polarflip",
                BINARY,
                1,
            ),
        );
        assert!(!other.tool("sh", "again.sh").stderr.contains("warning"));
        assert!(other.read("hdl_out/polarflip_decoder.v") == verilog, "{keys}");
    }
}

#[test]
fn a_name_gets_a_warning_just_where_a_simulator_rejects_it() {
    let folder = Folder::new();
    for (name, is_rejected) in [
        ("clk", true),
        ("m_axis_tid", true),
        ("TOP", true),
        ("bool", true),
        ("wreal", true),
        ("wone", true),
        ("top", false),
        ("engine", false),
    ] {
        let ran = folder.polarflip(&format!("generate {SMALL} name={name} --out {name}"));
        assert_eq!(ran.stderr.contains("warning: name"), is_rejected, "{name}");
        let verilator = folder.tool(CURRENT_VERILATOR, &format!("--cc {name}/{name}.v"));
        let icarus = folder.tool("iverilog", &format!("-o core {name}/{name}.v"));
        assert_eq!(
            verilator.status != 0 || icarus.status != 0,
            is_rejected,
            "{name}: {verilator:?}"
        );
    }
}

#[test]
fn simulate_warns_only_of_what_none_of_its_decoders_uses() {
    let warnings = |options: &str| -> Vec<String> {
        let ran = Folder::new().polarflip(&format!("simulate --ebn0 1,2 --max-frames 1 {options}"));
        assert_eq!(ran.status, 0, "{ran:?}");
        ran.stderr
            .lines()
            .filter_map(|line| line.strip_prefix("warning: "))
            .map(|line| line.split(" has no effect").next().unwrap().into())
            .collect()
    };
    for (options, wanted) in [
        (
            "--arithmetic float --level-offset 3 fixed.scale=4",
            &["fixed.scale", "--level-offset"][..],
        ),
        ("--level-offset 3 --decoder arithmetic=float --decoder sc", &[]),
        (
            "--decoder arithmetic=exact,level_offset=3 --decoder sc",
            &["--decoder arithmetic=exact,level_offset=3: --level-offset"],
        ),
        ("decoder.guide_weight=0.5 --decoder guided --decoder sc", &[]),
        ("decoder.guide_weight=0.5 --decoder sc", &["decoder.guide_weight"]),
        (
            "--decoder guided --decoder sc,vote_depth=2",
            &["--decoder sc,vote_depth=2: decoder.vote_depth"],
        ),
        ("--arithmetic float --decoder arithmetic=fixed", &["--arithmetic"]),
        ("--arithmetic float --portable", &["--portable"]),
    ] {
        assert_eq!(warnings(options), wanted, "{options}");
    }
    Folder::of_data("inputs")
        .polarflip("decode code.toml --input llrs.csv --arithmetic exact decoder.splits=1")
        .says("decoder.splits has no effect in floating point");
}
