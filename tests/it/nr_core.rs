//! The core for every NR code, with its automatic gain control and its quality.

use serde_json::{Value, json};

use crate::support::{ANY_NR, FULL_NR, Folder, SMALL, SMALL_NR, number};

const EXAMPLE: &str = "$ROOT/examples/nr.toml";

fn code_options(codes: &[&str]) -> String {
    codes.iter().map(|code| format!("--code {code} ")).collect()
}

#[test]
#[ignore = "long"]
fn hundreds_of_random_codes_go_from_the_encoder_through_noise_into_the_decoder() {
    for config in [EXAMPLE, "$ROOT/examples/nr-scanner.toml"] {
        let options =
            "--core loopback --frames 300 --codes 250 --ebn0 4 --stall 0.1 --faults --json";
        let report = Folder::new().polarflip(&format!("cosim {config} {options}")).json();
        assert_eq!((&report["mismatches"], &report["codes"]), (&0.into(), &250.into()));
        for field in ["refused", "lost_to_resets"] {
            assert!(number(&report[field]) > 0.0, "{report}");
        }
        assert_eq!(number(&report["rescued"]) > 0.0, config == EXAMPLE);
        assert!(number(&report["failed"]) < 0.5 * number(&report["frames"]), "{report}");
    }
}

#[test]
#[ignore = "long"]
fn a_first_pass_merges_the_nodes_that_only_its_retry_splits() {
    // These codes have runs of 64 and more information bits. The second core's first list is long
    // enough to need two banks, and the third core's retry has more splits with a larger list.
    let codes = code_options(&["nr=uci,k=230,e=256", "nr=uci,k=200,e=240", "nr=dci,k=95,e=128"]);
    for keys in [
        "decoder.list=2",
        "decoder.list=8 decoder.splits=16 decoder.search=16",
        "decoder.list=2 decoder.splits=7 hardware.sorter=serial",
    ] {
        let config = format!(
            "{FULL_NR} hardware.max_n=256 decoder.retry_list=32 decoder.node_size=16 {keys}"
        );
        let report = Folder::new()
            .polarflip(&format!("cosim {config} {codes} --frames 90 --ebn0 6 --faults --json"))
            .json();
        assert!(number(&report["rescued"]) > 0.0, "{report}");
    }
}

#[test]
fn smaller_retry_lists_run_side_by_side_within_their_budget() {
    let run = |list: usize| {
        let config = format!("{FULL_NR} decoder.any_rnti=false");
        Folder::new()
            .polarflip(&format!("cosim {config} --frames 60 --ebn0=-50 --retry-list {list} --json"))
            .json()
    };
    let [none, small, large] = [2, 8, 16].map(run);
    assert_eq!([&none["retried"], &small["retried"], &large["retried"]], [0, 60, 60]);
    assert!(number(&small["total_cycles"]) < 0.6 * number(&large["total_cycles"]));
    for report in [small, large] {
        assert!(
            number(&report["loaded_bound"]) < 8.0 * number(&report["loaded_cycles"]),
            "{report}"
        );
    }
}

#[test]
fn its_memories_follow_its_limits() {
    let bits = |keys: &str| {
        let keys = format!(
            "code.nr=dci code.k=12 code.e=60 hardware.architecture=multiplexed decoder.retry=list {keys}"
        );
        let config =
            polarflip::Config::parse("", &Vec::from_iter(keys.split_whitespace())).unwrap();
        polarflip::Core::new(&config).unwrap().memory_bits()
    };
    assert!(8 * bits("hardware.max_n=64") < 2 * bits(""));
    assert!(bits("hardware.contexts=2") < bits("") / 2 + bits("") / 8);
    assert!(bits("decoder.retry_list=8") < bits("") * 4 / 5);
}

#[test]
fn the_sidelink_is_the_downlink_without_a_mask_through_the_uplinks_interleaver() {
    let folder = Folder::new();
    folder.write("payload.txt", "10110011100011110000101011001110001");
    let encode = |link: &str| {
        folder
            .polarflip(&format!("encode code.nr={link} code.k=35 code.e=300 --input payload.txt"))
            .ok()
    };
    // The triangle of clause 5.4.1.3 has a side of 24 here. It is written by rows, and read by
    // columns.
    let (downlink, mut rows) = (encode("dci"), Vec::new());
    let mut bits = downlink.trim().chars();
    rows.extend((0..24).map(|row| Vec::from_iter(bits.by_ref().take(24 - row))));
    let columns = (0..24).flat_map(|column| rows.iter().filter_map(move |row| row.get(column)));
    assert_eq!(encode("sci2").trim(), String::from_iter(columns));
}

#[test]
fn a_code_that_never_fills_the_list_gets_no_retry() {
    // With one split in a node, the first code has too few to prune anything. The second has
    // enough.
    let config = format!("{ANY_NR} hardware.max_n=64 decoder.list=8 decoder.splits=1");
    let codes = "--code nr=uci,k=37,e=48 --code nr=uci,k=20,e=64";
    let command = format!("cosim {config} {codes} --frames 40 --ebn0=-20 --json");
    let report = Folder::new().polarflip(&command).json();
    assert_eq!((number(&report["failed"]), number(&report["retried"])), (40.0, 20.0));
}

#[test]
#[ignore = "long"]
fn the_corners_of_the_standard_decode_and_the_data_sheet_covers_them() {
    let folder = Folder::new();
    let config = format!("{ANY_NR} hardware.max_n=1024");
    let corners = [
        "nr=uci,k=12,e=21",
        "nr=uci,k=12,e=8192",
        "nr=uci,k=19,e=400",
        "nr=uci,k=361,e=1089",
        "nr=uci,k=1012,e=1087",
        "nr=uci,k=1706,e=16385",
        "nr=dci,k=12,e=36",
        "nr=dci,k=140,e=8192,rnti=0xBEEF",
        "nr=pbch,e=1386",
        "nr=pbch,e=1782",
    ];
    let run = format!("cosim {config} {} --frames 20 --ebn0 13 --json", code_options(&corners));
    let report = folder.polarflip(&run).json();
    assert_eq!((&report["mismatches"], &report["failed"]), (&0.into(), &0.into()));

    // The logic is the same for each of these, so ccache compiles it once.
    for (link, k, e) in [("uci", 64, 216), ("uci", 400, 1000), ("dci", 40, 108), ("pbch", 32, 864)]
    {
        let config = format!("{config} code.nr={link} code.k={k} code.e={e}");
        let report = folder.polarflip(&format!("cosim {config} --frames 4 --ebn0 9 --json")).json();
        let sheet = folder.polarflip(&format!("generate {config} --json")).json();
        assert_eq!(report["first_pass_cycles"], sheet["first_pass_cycles"], "{config}");
    }
}

#[test]
fn a_new_code_in_every_block_costs_little() {
    let codes = ["nr=dci,k=20,e=108", "nr=uci,k=16,e=54", "nr=uci,k=40,e=100", "nr=dci,k=30,e=60"];
    let cycles = |codes: &[&str]| {
        let run = format!("cosim {ANY_NR} {} --frames 64 --ebn0 12 --json", code_options(codes));
        number(&Folder::new().polarflip(&run).json()["total_cycles"])
    };
    let sorted: Vec<&str> = codes.iter().flat_map(|&code| [code; 16]).collect();
    assert!(cycles(&codes) < 1.25 * cycles(&sorted));
}

#[test]
fn a_core_that_takes_a_forbidden_code_is_caught_and_the_block_replays() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {ANY_NR} --out .")).ok();
    let lenient =
        folder.read("polarflip_decoder.v").replace("has_payload <= ", "has_payload <= 1'b1 | ");
    folder.write("broken.v", lenient);
    let ran = folder.polarflip(&format!("cosim {ANY_NR} --verilog broken.v --frames 300 --faults"));
    assert!(ran.status == 1 && ran.stderr.contains("mismatch in frame"), "{ran:?}");

    let replay = |config: &str| {
        folder.polarflip(&format!("cosim {config} --replay polarflip-mismatch.json --json"))
    };
    assert_eq!(replay(ANY_NR).json()["refused"], 1);
    replay(SMALL_NR).refused("the replayed frame is for the multiplexed NR core");
}

#[test]
fn its_vectors_read_back_with_the_code_that_each_block_names() {
    let folder = Folder::new();
    let config = format!("{ANY_NR} hardware.max_n=1024 code.k=361 code.e=1089");
    folder.polarflip(&format!("vectors {config} --frames 3 --ebn0 2 --out .")).ok();
    let outcome = |frame: &Value| json!([frame["payload"], frame["crc_ok"], frame["quality"]]);
    let written = folder.read("frames.jsonl");
    let written: Vec<Value> =
        written.lines().map(|line| outcome(&serde_json::from_str(line).unwrap())).collect();
    for file in ["input.hex", "frames.jsonl"] {
        let decode =
            |keys: &str| folder.polarflip(&format!("decode {config} {keys} --input {file} --json"));
        for keys in ["", "code.k=362"] {
            let decoded = decode(keys).json();
            let decoded = decoded["frames"].as_array().unwrap().iter().map(outcome);
            assert_eq!(Vec::from_iter(decoded), written, "{file}");
        }
        decode("code.k=14 code.e=50 hardware.max_n=64")
            .refused("frame 1: has a code that the NR core refuses");
    }
    assert_eq!(
        folder.polarflip(&format!("encode {config} --input expected.hex")).ok().len(),
        3 * 1090
    );
}

#[test]
fn what_it_cannot_take_is_refused() {
    let folder = Folder::new();
    for (command, message) in [
        (format!("generate {ANY_NR} hardware.lanes=2"), "4, 8 or 16 lanes for NR"),
        (format!("generate {ANY_NR} decoder.search=4"), "at least half of decoder.node_size"),
        (format!("generate {ANY_NR} hardware.uplink=false"), "is false, but code.nr is that link"),
        (format!("cosim {ANY_NR} --code nr=sci2,e=100"), "needs hardware.sidelink = true"),
        (
            format!("cosim {ANY_NR} --retry-list 8"),
            "needs the NR core with decoder.retry = \"list\"",
        ),
        (format!("vectors {FULL_NR} --retry-list 6"), "6 is not a power of two"),
        (
            format!("generate {SMALL_NR} code.nr=dci decoder.any_rnti=true"),
            "only the multiplexed one has this mode",
        ),
        ("describe code.nr=sci2 code.e=4097".into(), "clause 8.4.4 allows at most 4096 bits"),
        (format!("generate {ANY_NR} decoder.nodes=bit"), "by whole nodes"),
        (format!("generate {ANY_NR} hardware.slots=2"), "has no slots"),
        (format!("generate {SMALL} fixed.level=auto"), "has automatic gain control"),
        (format!("cosim {ANY_NR} --code nr=pbch"), "N = 512, which is above hardware.max_n"),
        (format!("cosim {ANY_NR} --code n=64,k=20"), "needs nr=uci"),
        (format!("vectors {SMALL_NR} --code nr=uci,k=14,e=50"), "needs the multiplexed NR core"),
        (format!("slot {ANY_NR}"), "only the folded core has slots"),
        ("simulate --level-offset 61".into(), "from -60.0 to 60.0"),
        ("simulate --decoder level_offset=loud".into(), "`loud` is not a gain"),
    ] {
        folder.polarflip(&command).refused(message);
    }
}

/// The frame errors of each decoder, on the same 3,000 blocks.
fn errors<const COUNT: usize>(code: &str, ebn0: f64, decoders: [&str; COUNT]) -> [f64; COUNT] {
    let options: String = decoders.iter().map(|decoder| format!("--decoder {decoder} ")).collect();
    let limits = format!("--ebn0 {ebn0} --errors 3000 --max-frames 3000");
    let run =
        Folder::new().polarflip(&format!("simulate {EXAMPLE} {code} {options} {limits} --json"));
    let curves = &run.json()["curves"];
    std::array::from_fn(|index| number(&curves[index]["points"][0]["frame_errors"]))
}

#[test]
fn automatic_gain_suits_weak_and_strong_bytes_and_a_fixed_gain_does_not() {
    let code = "code.k=12 code.e=8192 decoder.list=8 decoder.retry=guided";
    let suited = Folder::new().polarflip(&format!("slot {code} code.nr=uci")).stderr;
    let scale = suited.split(" is ").nth(1).unwrap().split(':').next().unwrap();
    let suited = format!("level=fixed,scale={scale}");
    let [float, weak, strong, suited, fixed] = errors(
        code,
        2.0,
        ["arithmetic=float", "level_offset=-8", "level_offset=7.6", &suited, "level=fixed"],
    );
    // On this curve, 0.1 dB is about a quarter more errors.
    assert!(float > 50.0 && weak.max(strong) < 1.25 * float, "{float} {weak} {strong}");
    assert!(suited < 2.0 * float && fixed > 3.0 * float, "{float} {suited} {fixed}");
    let [nominal, faint] = errors(code, 2.0, ["level_offset=0", "level_offset=-40"]);
    assert!(faint > 3.0 * nominal, "{nominal} {faint}");
}

#[test]
fn quality_tells_noise_from_blocks() {
    let folder = Folder::new();
    let passed = |ebn0: i32| -> Vec<f64> {
        let config = format!("{EXAMPLE} code.k=16 code.e=108");
        folder.polarflip(&format!("vectors {config} --frames 400 --ebn0={ebn0} --out .")).ok();
        let decoded = folder.polarflip(&format!("decode {config} --input input.hex --json")).json();
        let passed =
            decoded["frames"].as_array().unwrap().iter().filter(|frame| frame["crc_ok"] == true);
        passed.map(|frame| number(&frame["quality"])).collect()
    };
    let (noise, blocks) = (passed(-100), passed(6));
    assert!(noise.len() > 50 && blocks.len() == 400);
    let best_noise = noise.into_iter().fold(0.0, f64::max);
    assert!(blocks.iter().filter(|&&quality| quality > best_noise).count() > 380, "{best_noise}");
}
