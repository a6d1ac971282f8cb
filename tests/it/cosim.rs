//! The cores against their models in Verilator.

use regex::Regex;

use crate::support::{
    ANY_NR, CURRENT_VERILATOR, Folder, LARGER_LIST, MULTIPLEXED, SERIAL, SMALL, SMALL_NR, number,
};

/// Runs under stalls and faults, and holds the data sheet's cycles to the simulated ones.
fn check(config: &str, frames: usize) {
    let folder = Folder::new();
    let report = folder
        .polarflip(&format!(
            "cosim {config} --frames {frames} --ebn0 1.5 --stall 0.25 --faults --json"
        ))
        .json();
    let count = |field: &str| number(&report[field]);
    assert_eq!(count("mismatches"), 0.0);
    assert!(
        count("frames") > count("retried") + count("failed").min(1.0) + count("refused"),
        "no first pass succeeded: {report}"
    );
    assert!(
        count("refused") > 0.0 && count("lost_to_resets") > 0.0 && count("failed") > 0.0,
        "{report}"
    );
    if !config.contains("retry=none") {
        assert!(count("retried") > count("rescued") && count("rescued") > 0.0, "{report}");
    }
    let sheet = folder.polarflip(&format!("generate {config} --json")).json();
    assert_eq!(report["first_pass_cycles"], sheet["first_pass_cycles"]);
    let (seen, bound) = (count("worst_cycles"), number(&sheet["worst_cycles"]));
    assert!(
        seen <= bound && (seen > 0.9 * bound || config.contains("attempts")),
        "{seen} of {bound}"
    );
}

macro_rules! matrix {
    ($($name:ident: $frames:literal, $config:expr;)*) => {$(
        #[test]
        fn $name() {
            check($config.as_ref(), $frames);
        }
    )*};
}

/// Lengths at which neither a beat nor a word of the lanes ends with the frame.
const PUNCTURED: &str = "code.k=14 code.e=43 code.matching=puncture code.crc=nr6 decoder.list=2";
const SHORTENED: &str = "code.k=14 code.e=41 code.matching=shorten code.crc=nr6 decoder.list=2";

matrix! {
    punctured: 600, format!("{PUNCTURED} decoder.list=4 hardware.llrs_per_beat=4");
    shortened_guided: 600, format!("{SHORTENED} decoder.list=4 decoder.retry=guided hardware.llrs_per_beat=4");
    punctured_slots: 600, format!("{PUNCTURED} hardware.lanes=4 hardware.slots=1");
    shortened_slots: 600, format!("{SHORTENED} hardware.lanes=4 hardware.slots=1");
    unrolled_punctured: 600, format!("{PUNCTURED} hardware.architecture=unrolled hardware.interval=3");
    unrolled_shortened: 600, format!("{SHORTENED} hardware.architecture=unrolled");
    multiplexed_shortened: 600, format!("{SHORTENED} {MULTIPLEXED} hardware.llrs_per_beat=2");
    gain_control_punctured: 600, format!("{PUNCTURED} {LARGER_LIST} fixed.level=auto hardware.lanes=2");
    gain_control_shortened: 600, format!("{SHORTENED} {MULTIPLEXED} fixed.level=auto hardware.llrs_per_beat=1 hardware.contexts=1 code.systematic=true");
    gain_control_long_code: 200, format!("code.n=256 code.k=128 decoder.list=2 {MULTIPLEXED} fixed.level=auto fixed.channel_bits=5 hardware.engines=2");
    default_core: 600, "";
    no_retry: 400, format!("{SMALL} decoder.retry=none hardware.llrs_per_beat=32 hardware.bits_per_beat=5");
    single_bit_by_bit: 600, format!("{SMALL} decoder.retry=single decoder.nodes=bit hardware.lanes=1 hardware.llrs_per_beat=1");
    one_path_eight_attempts: 600, format!("{SMALL} decoder.list=1 decoder.retry=single decoder.attempts=8");
    votes_three_attempts_from_the_start: 600, format!("{SMALL} decoder.attempts=3 hardware.restart=start");
    guided: 900, format!("{SMALL} decoder.retry=guided decoder.list=4 hardware.lanes=8");
    guided_attempts: 600, format!("{SMALL} decoder.retry=guided decoder.attempts=3");
    eight_paths: 900, format!("{SMALL} decoder.list=8 code.crc=nr11 code.k=14");
    longest_code: 150, "code.n=1024 code.k=512 code.crc=nr11 decoder.list=2 hardware.lanes=8";
    systematic: 600, format!("{SMALL} code.systematic=true code.crc_init=0x3F");
    unrolled_systematic: 900, format!("{SMALL} code.systematic=true code.crc_xor=1 hardware.architecture=unrolled");
    unrolled_by_reliability: 600, format!("{SMALL} code.placement=reliability hardware.architecture=unrolled hardware.interval=2");
    two_engines: 600, format!("{SMALL} hardware.engines=2 code.placement=reliability");
    slots: 600, SMALL_NR;
    multiplexed: 600, MULTIPLEXED;
    multiplexed_no_retry: 400, format!("{SMALL} {MULTIPLEXED} decoder.retry=none hardware.llrs_per_beat=32 hardware.bits_per_beat=5 hardware.contexts=1");
    multiplexed_single_bit_by_bit: 600, format!("{SMALL} {MULTIPLEXED} decoder.retry=single decoder.attempts=3 decoder.nodes=bit hardware.lanes=1 hardware.llrs_per_beat=1");
    multiplexed_votes_attempts_systematic: 600, format!("{SMALL} {MULTIPLEXED} decoder.attempts=3 decoder.splits=4 code.systematic=true code.crc_init=5 hardware.engines=2");
    multiplexed_guided_attempts: 900, format!("{SMALL} {MULTIPLEXED} decoder.retry=guided decoder.list=4 decoder.attempts=2");
    multiplexed_eight_paths: 900, format!("{SMALL} {MULTIPLEXED} decoder.retry=guided decoder.list=8 code.crc=nr11 code.k=14");
    multiplexed_sixteen_paths: 900, format!("{SMALL} {MULTIPLEXED} decoder.list=16 decoder.splits=2 code.crc=nr11 code.k=16");
    multiplexed_longest_code_in_banks: 150, format!("{MULTIPLEXED} code.n=1024 code.k=512 code.crc=nr11 decoder.list=2 hardware.lanes=8 hardware.contexts=9");
    larger_list: 600, format!("{SMALL} {LARGER_LIST} code.crc=nr11 code.placement=reliability");
    larger_list_whole_branches: 600, format!("{SMALL} {LARGER_LIST} decoder.list=4 decoder.retry_list=8 decoder.node_size=8 hardware.retry_stores=3 hardware.contexts=5 hardware.tickets=8 code.systematic=true");
    larger_list_one_context: 400, format!("{SMALL} {LARGER_LIST} {SERIAL} decoder.retry_list=16 decoder.nodes=bit hardware.contexts=1 hardware.engines=2");
    serial_no_retry: 400, format!("{SMALL} {MULTIPLEXED} {SERIAL} decoder.retry=none decoder.list=32 hardware.contexts=1");
    serial_single: 600, format!("{SMALL} {MULTIPLEXED} {SERIAL} decoder.retry=single decoder.attempts=3 decoder.splits=3");
    serial_votes: 900, format!("{SMALL} {MULTIPLEXED} {SERIAL} decoder.list=16 code.crc=nr11 code.k=16 hardware.lanes=8 fixed.metric_bits=5");
    any_nr_serial: 600, format!("{ANY_NR} {SERIAL} decoder.retry=votes decoder.list=4");
    any_nr: 600, ANY_NR;
    any_nr_fixed_level_votes: 600, format!("{ANY_NR} fixed.level=fixed decoder.retry=votes decoder.attempts=2 hardware.llrs_per_beat=1 hardware.bits_per_beat=5 hardware.contexts=3 hardware.engines=2");
    unrolled: 900, format!("{SMALL} hardware.architecture=unrolled");
    unrolled_in_turns: 900, format!("{SMALL} hardware.architecture=unrolled decoder.list=4 hardware.interval=4");
    unrolled_in_turns_with_gaps: 900, format!("{SMALL} hardware.architecture=unrolled hardware.interval=5 hardware.stage_depth=3");
    unrolled_interval: 900, format!("{SMALL} hardware.architecture=unrolled decoder.list=4 decoder.retry=single hardware.interval=3 hardware.stage_depth=2");
}

/// A field of the program that is the same for all nodes is a constant in the core.
#[test]
fn the_serial_sorter_takes_a_code_of_one_node_and_one_without_parity_nodes() {
    for frozen in ["0,1,2,3,4,5,6,7,8,9,10,11", "0,1,2,3,4,5,6,7"] {
        let config = format!(
            "code.n=16 code.crc=x+1 code.frozen=[{frozen}] decoder.list=2 decoder.node_size=4 \
             decoder.splits=3 {MULTIPLEXED} {SERIAL}"
        );
        let report = Folder::new().polarflip(&format!("cosim {config} --frames 200 --json")).json();
        assert_eq!((&report["frames"], &report["mismatches"]), (&200.into(), &0.into()));
    }
}

#[test]
fn hundreds_of_nr_codes_are_written_under_traffic() {
    let config = format!("{SMALL_NR} hardware.max_n=256 decoder.retry=guided");
    let report = Folder::new()
        .polarflip(&format!(
            "cosim {config} --frames 500 --codes 200 --ebn0 3 --stall 0.1 --faults --json"
        ))
        .json();
    assert_eq!((&report["mismatches"], &report["codes"]), (&0.into(), &200.into()));
    assert!(
        number(&report["rescued"]) > 0.0
            && number(&report["failed"]) < 0.8 * number(&report["frames"]),
        "{report}"
    );
}

#[test]
fn changing_the_slot_costs_no_cycle() {
    let cycles = |slots: &str| {
        let run = format!("cosim {SMALL} hardware.lanes=2 {slots} --frames 200 --ebn0 12 --json");
        number(&Folder::new().polarflip(&run).json()["cycles_per_frame"])
    };
    assert_eq!(cycles("hardware.preload=[{n=32,k=12,crc=\"nr6\"}]"), cycles("hardware.slots=1"));
}

#[test]
fn an_unrolled_core_takes_a_frame_a_clock_and_half_that_when_all_fail() {
    let run = |ebn0: i32| {
        Folder::new()
            .polarflip(&format!(
                "cosim {SMALL} hardware.architecture=unrolled --frames 3000 --ebn0 {ebn0} --json"
            ))
            .json()
    };
    assert_eq!(run(9)["cycles_per_frame"], 1.0);
    let burst = run(-20);
    assert!(
        number(&burst["retried"]) > 2800.0 && number(&burst["cycles_per_frame"]) <= 2.0,
        "{burst}"
    );
}

#[test]
fn a_multiplexed_core_keeps_its_bound_under_load_and_a_retry_holds_up_nobody() {
    let folder = Folder::new();
    let run = |ebn0: i32| {
        let report = folder
            .polarflip(&format!("cosim {MULTIPLEXED} --frames 1000 --ebn0 {ebn0} --json"))
            .json();
        let [worst, loaded, bound] =
            ["worst_cycles", "loaded_cycles", "loaded_bound"].map(|field| number(&report[field]));
        assert!(worst < loaded && loaded <= bound, "{report}");
        assert!(ebn0 > 0 || bound < 3.0 * loaded, "{report}");
        (number(&report["cycles_per_frame"]), number(&report["retried"]) / 1000.0)
    };
    // 19 nodes take a turn of 4 cycles each.
    let (pass, _) = run(9);
    assert!((75.0..80.0).contains(&pass), "{pass}");
    for (ebn0, least_retried) in [(2, 0.05), (-20, 0.95)] {
        let (cycles, retried) = run(ebn0);
        assert!(
            retried > least_retried && cycles < 1.04 * pass * (1.0 + retried),
            "{cycles} {retried}"
        );
    }
}

#[test]
fn when_every_frame_needs_the_larger_list_none_starves_and_the_throughput_keeps_its_floor() {
    let (folder, config) =
        (Folder::new(), format!("{SMALL} {LARGER_LIST} code.crc=nr24c code.k=4"));
    let floor = folder.polarflip(&format!("generate {config} --json")).json();
    let report = folder.polarflip(&format!("cosim {config} --frames 300 --ebn0 -6 --json")).json();
    assert!(number(&report["retried"]) > 280.0 && report["frames"] == 300, "{report}");
    for (seen, bound) in
        [("cycles_per_frame", "all_retried_cycles"), ("loaded_cycles", "loaded_cycles")]
    {
        let (seen, bound) = (number(&report[seen]), number(&floor[bound]));
        assert!(seen <= bound && bound < 3.0 * seen, "{seen} of {bound}");
    }
}

#[test]
fn a_frame_that_waits_too_long_under_load_fails_the_cosimulation() {
    // A core with more frames in flight has the same idle latency, but not the same bound.
    let (folder, config) = (Folder::new(), format!("{SMALL} {MULTIPLEXED}"));
    folder.polarflip(&format!("generate {config} hardware.contexts=64 --out .")).ok();
    let ran = folder.polarflip(&format!(
        "cosim {config} hardware.contexts=1 --verilog polarflip_decoder.v --frames 300"
    ));
    assert!(ran.status == 1 && ran.stderr.contains("cycles, but the bound is"), "{ran:?}");
    assert!(!ran.stderr.contains("idle core"), "{ran:?}");
}

#[test]
fn a_deep_queue_survives_heavy_back_pressure() {
    let report = Folder::new()
        .polarflip(&format!(
            "cosim {SMALL} hardware.architecture=unrolled hardware.bits_per_beat=1 --frames 1500 \
             --ebn0 0 --stall 0.3 --json"
        ))
        .json();
    assert_eq!((&report["frames"], &report["mismatches"]), (&1500.into(), &0.into()));
}

#[test]
fn the_encoder_matches_and_loops_back() {
    let folder = Folder::new();
    for (config, core) in [
        (SMALL, "encoder"),
        ("code.nr=uci code.k=19 code.e=100", "encoder"),
        ("code.nr=dci code.rnti=77", "encoder"),
        (SMALL, "loopback"),
        ("code.n=32 code.k=12 code.placement=reliability", "encoder"),
        ("code.n=32 code.k=12 code.systematic=true code.crc_init=1", "encoder"),
        ("code.n=16 code.k=16 code.crc=none decoder.list=1", "loopback"),
    ] {
        let report = folder
            .polarflip(&format!(
                "cosim {config} --core {core} --frames 200 --stall 0.3 --faults --json"
            ))
            .json();
        assert_eq!((&report["frames"], &report["mismatches"]), (&200.into(), &0.into()));
        assert!(number(&report["faults"]) > 5.0, "{report}");
    }
}

#[test]
fn each_fault_in_the_rtl_is_caught_and_can_be_replayed() {
    // With these two values the vote often differs from the head of the first list.
    let (folder, config) = (Folder::new(), format!("{SMALL} decoder.alpha=[8,1]"));
    folder.polarflip(&format!("generate {config} --out core")).ok();
    let sound = folder.read("core/polarflip_decoder.v");
    for (fault, right, wrong, symptom) in [
        (
            "sorter",
            "assign less = difference[",
            "assign less = a[0] | difference[",
            " in the model",
        ),
        ("saturation", "? 6'd63 : exact", "? 6'd0 : exact", " in the model"),
        (
            "vote",
            "\n        position <=",
            "\n        position <= 1 ? first0_tag :",
            "the flip position is",
        ),
        ("shift", " shifted <= ", " shifted <= 1'b0 & ", "the list of metrics is"),
        ("hang", "assign launch = ", "assign launch = 1'b0 & ", "hang"),
        ("extra beat", "valid <= send | ~free", "valid <= valid | send | ~free", "extra"),
    ] {
        folder.write("broken.v", crate::faults::broken(&sound, right, wrong));
        let traffic = if fault == "extra beat" { "--frames 1" } else { "--frames 1500 --faults" };
        let ran =
            folder.polarflip(&format!("cosim {config} --verilog broken.v --ebn0 3 {traffic}"));
        assert!(ran.status == 1 && ran.stderr.contains("mismatch in frame"), "{fault}: {ran:?}");
        assert!(ran.stderr.contains(symptom), "{fault}: {ran:?}");
        if fault == "shift" {
            let replay = format!("cosim {config} --replay polarflip-mismatch.json");
            assert_eq!(
                folder.polarflip(&format!("{replay} --verilog broken.v --waves waves.vcd")).status,
                1
            );
            assert!(folder.read("waves.vcd").contains("probe_flip"));
            folder.polarflip(&replay).ok();
        }
    }
}

#[test]
fn a_current_verilator_works_too() {
    let folder = Folder::new().with("POLARFLIP_VERILATOR", CURRENT_VERILATOR);
    assert!(!folder.tool(CURRENT_VERILATOR, "--version").ok().contains("5.006"));
    assert_eq!(
        folder.polarflip(&format!("cosim {SMALL} --frames 200 --faults --json")).json()["mismatches"],
        0
    );
    folder
        .tool(
            CURRENT_VERILATOR,
            "--lint-only -Wall -Wno-DECLFILENAME $ROOT/hdl_out/polarflip_decoder.v",
        )
        .ok();
}

#[test]
fn a_users_frames_take_the_count_and_the_faults_that_are_asked_for() {
    let folder = Folder::new();
    folder.polarflip(&format!("vectors {SMALL} --frames 90 --out .")).ok();
    let cosim = |options: &str| {
        folder.polarflip(&format!("cosim {SMALL} --input input.hex {options} --json"))
    };
    let plain = cosim("--frames 7 --core decoder").json();
    assert_eq!((&plain["frames"], &plain["faults"]), (&7.into(), &0.into()));
    let faulty = cosim("--faults").json();
    assert!(number(&faulty["faults"]) > 15.0 && number(&faulty["refused"]) > 0.0, "{faulty}");
    assert!(cosim("--frames 100").stderr.contains("the input has only 90"));
    let codes =
        Folder::new().polarflip(&format!("cosim {SMALL_NR} --frames 9 --codes 9 --json")).json();
    assert_eq!((&codes["frames"], &codes["codes"]), (&9.into(), &9.into()));
}

/// The core with RAMs that give garbage while the row that is read is written, or with `any_row`
/// while any is. Also returns the number of RAMs.
fn with_garbage(verilog: &str, any_row: bool) -> (String, usize) {
    let ports = Regex::new(
        r"if \(([^;]*?)\)\s+(\w+_ram)\[([^;]*?)\] <=[^;]*;[^;]*?=\s+(\w+_ram\[([^;]*)\]);",
    )
    .unwrap();
    let garble = |found: &regex::Captures| {
        let (enable, written, read, row) = (&found[1], &found[3], &found[4], &found[5]);
        let collides = if any_row { "1".into() } else { format!("({written}) == ({row})") };
        let before_read = found[0].strip_suffix(&format!("{read};")).unwrap();
        format!("{before_read}(({enable}) && {collides}) ? ~{read} : {read};")
    };
    (ports.replace_all(verilog, garble).into(), ports.find_iter(verilog).count())
}

#[test]
#[ignore = "long"]
fn every_core_survives_garbage_from_a_row_that_is_being_written() {
    for (config, options) in [
        (SMALL.into(), ""),
        (format!("{SMALL} decoder.retry=guided decoder.attempts=2 hardware.restart=start"), ""),
        (SMALL_NR.into(), "--codes 30"),
        (format!("{SMALL} {MULTIPLEXED} decoder.retry=guided"), ""),
        (format!("{SMALL} {MULTIPLEXED} decoder.list=8"), ""),
        (format!("{SMALL} {LARGER_LIST}"), ""),
        (format!("{SMALL} {MULTIPLEXED} {SERIAL} decoder.list=8 decoder.splits=4"), ""),
        (ANY_NR.into(), "--codes 200"),
        (format!("{SMALL} hardware.architecture=unrolled"), ""),
        (format!("{SMALL} hardware.architecture=unrolled hardware.interval=2"), ""),
    ] {
        let folder = Folder::new();
        folder.polarflip(&format!("generate {config} --out .")).ok();
        let sound = folder.read("polarflip_decoder.v");
        let cosim = |any_row: bool| {
            let (verilog, rams) = with_garbage(&sound, any_row);
            assert_eq!(rams, sound.matches("synthesis ramstyle").count());
            folder.write("garbage.v", verilog);
            folder.polarflip(&format!(
                "cosim {config} {options} --verilog garbage.v --frames 600 --stall 0.2 --faults"
            ))
        };
        cosim(false).ok();
        if config == SMALL {
            assert_eq!(cosim(true).status, 1);
        }
    }
}

/// The harness gives random contents to every RAM that the Verilog does not fill.
#[test]
#[ignore = "long"]
fn a_core_works_whatever_its_large_rams_start_with() {
    let long = "code.n=512 code.k=200 decoder.list=2 hardware.lanes=4";
    for (config, options) in [
        (format!("{SMALL_NR} hardware.max_n=512"), "--codes 30"),
        (format!("{long} {MULTIPLEXED} decoder.retry=guided hardware.contexts=8"), "--ebn0 1"),
        (format!("{long} {LARGER_LIST} decoder.retry_list=8"), "--ebn0 1"),
        (format!("{ANY_NR} hardware.max_n=1024"), "--codes 60"),
    ] {
        let folder = Folder::new();
        folder.polarflip(&format!("generate {config} --out .")).ok();
        let verilog = folder.read("polarflip_decoder.v");
        assert!(verilog.contains("`ifndef SYNTHESIS"), "{config}");
        folder.write("core.v", format!("`define SYNTHESIS\n{verilog}"));
        folder
            .polarflip(&format!(
                "cosim {config} {options} --verilog core.v --frames 100 --stall 0.2"
            ))
            .ok();
    }

    // This core reads a row that nothing writes, and so needs a RAM that starts as zeros.
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --out .")).ok();
    let spare =
        "reg [31:0] spare_ram [0:1];\n`ifndef SYNTHESIS\ninitial spare_ram[1] = 0;\n`endif\n";
    let mut careless = folder
        .read("polarflip_decoder.v")
        .replace(" shifted <= ", " shifted <= |spare_ram[1] ? 0 : ");
    careless.insert_str(
        careless[..careless.find("|spare_ram").unwrap()].rfind("always @").unwrap(),
        spare,
    );
    for (define, status) in [("", 0), ("`define SYNTHESIS\n", 1)] {
        folder.write("core.v", format!("{define}{careless}"));
        assert_eq!(
            folder.polarflip(&format!("cosim {SMALL} --verilog core.v --frames 100")).status,
            status
        );
    }
}
