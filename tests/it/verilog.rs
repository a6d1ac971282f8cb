//! The generated files in Verilator's lint, Icarus and Yosys, and the flow behind them.

use crate::support::{Folder, ROOT, SMALL, SMALL_NR, finish, number};

/// Debian's own tools start at once, where the pinned ones first compile themselves for minutes.
fn with_debian_tools() -> Folder {
    Folder::new()
        .with("POLARFLIP_YOSYS", "/usr/bin/yosys")
        .with("POLARFLIP_NEXTPNR_ICE40", "/usr/bin/nextpnr-ice40")
}

#[test]
fn hdl_out_is_the_default_core() {
    let folder = Folder::new();
    folder.polarflip("generate").ok();
    let difference = folder.tool("diff", &format!("--recursive --brief hdl_out {ROOT}/hdl_out"));
    assert_eq!(difference.status, 0, "run `make hdl`: {}", difference.stdout);
}

#[test]
fn differently_named_cores_are_clean_together_and_pass_their_benches() {
    let folder = Folder::new();
    let cores = [
        ("a", SMALL.into()),
        ("a_node", format!("{SMALL} hardware.architecture=unrolled")),
        ("b", format!("{SMALL_NR} decoder.retry=guided")),
    ];
    for (name, config) in &cores {
        folder.polarflip(&format!("generate name={name} {config} --encoder --out {name}")).ok();
        for file in [format!("{name}/{name}.v"), format!("{name}/{name}_encoder.v")] {
            folder.tool("verilator", &format!("--lint-only -Wall -Wno-DECLFILENAME {file}")).ok();
        }
    }
    let all = "a/a.v a/a_encoder.v a_node/a_node.v b/b.v";
    let yosys = finish(folder.command("yosys", all).args([
        "-q",
        "-p",
        "proc; check -assert; select -assert-none t:$dlatch",
    ]));
    assert_eq!((yosys.status, yosys.stdout + &yosys.stderr), (0, String::new()));
    for (name, _) in &cores {
        let compiled = folder.tool(
            "iverilog",
            &format!(
                "-g2005 -Wall -Wno-timescale -s {name}_tb -o bench {all} {name}/sim/{name}_tb.v"
            ),
        );
        assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));
        assert!(
            folder.tool("vvp", &format!("bench +vectors={name}/sim")).ok().contains("PASS"),
            "{name}"
        );
    }
}

#[test]
fn the_plain_bench_fails_on_a_corrupted_vector_in_both_simulators() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --out core")).ok();
    let tally = folder
        .polarflip(&format!("vectors {SMALL} --frames 40 --ebn0 1 --trace --out . --json"))
        .json();
    assert!(number(&tally["retried"]) > 0.0);
    let frames: Vec<serde_json::Value> = folder
        .read("frames.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(
        frames.len() == 40
            && frames.iter().all(|frame| frame["passes"].as_array().unwrap().len() as f64
                == 1.0 + number(&frame["retries"]))
    );

    let sources = "polarflip_decoder_tb.v core/polarflip_decoder.v";
    folder.tool("iverilog", &format!("-o bench {sources}")).ok();
    folder.tool("verilator", &format!("--binary --timing -Wno-fatal -o bench -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 {sources}")).ok();
    let run = || {
        [
            folder.tool("vvp", "bench"),
            folder.tool(folder.path("obj_dir/bench").to_str().unwrap(), ""),
        ]
    };
    assert!(run().into_iter().all(|ran| ran.ok().contains("PASS")));

    let mut expected = folder.read("expected.hex").into_bytes();
    let digit = expected.iter().rposition(u8::is_ascii_hexdigit).unwrap();
    expected[digit] = if expected[digit] == b'0' { b'1' } else { b'0' };
    folder.write("expected.hex", expected);
    assert!(run().iter().all(|ran| ran.status != 0 && ran.stdout.contains("FAIL: output beat 79")));
}

#[test]
fn the_board_self_test_lights_the_right_led() {
    let folder = Folder::new();
    assert_eq!(folder.polarflip(&format!("selftest {SMALL} --json")).json()["passed"], true);
    let sabotaged = folder.polarflip(&format!("selftest {SMALL} --sabotage"));
    assert!(sabotaged.status == 1 && sabotaged.stdout.contains("fail LED"), "{sabotaged:?}");
}

const TINY: &str = "code.n=16 code.k=5 code.crc=0x3/3 decoder.list=2 decoder.retry=single hardware.lanes=2 hardware.llrs_per_beat=2";

#[test]
fn synth_routes_a_core_and_names_its_critical_path() {
    let report =
        with_debian_tools().polarflip(&format!("synth {TINY} --target ice40-hx8k --json")).json();
    assert!(
        number(&report["fmax_mhz"]) > 10.0
            && number(&report["lut"]) > number(&report["lut_by_unit"]["node"]),
        "{report}"
    );
    let end = report["critical_path"].as_array().unwrap().last().unwrap();
    approx::assert_relative_eq!(
        number(&end["arrival_ns"]),
        1000.0 / number(&report["fmax_mhz"]),
        max_relative = 0.02
    );
}

#[test]
fn synth_gives_no_fmax_for_xilinx_and_says_so() {
    let ran = with_debian_tools().polarflip(&format!("synth {TINY} --target xc7 --json"));
    assert!(ran.stderr.contains("resources only"));
    let report = ran.json();
    assert!(
        report["fmax_mhz"].is_null()
            && number(&report["lut"]) > 100.0
            && number(&report["ff"]) > 100.0,
        "{report}"
    );
}

#[test]
fn a_design_that_does_not_fit_gets_a_plain_message() {
    let config = format!("{TINY} decoder.list=1 decoder.retry=none hardware.slots=64");
    let ran = with_debian_tools().polarflip(&format!("synth {config} --target ice40-hx8k"));
    assert!(ran.status == 1 && ran.stderr.contains("does not fit: it needs"), "{ran:?}");
}

#[test]
fn every_example_generates() {
    let examples =
        std::fs::read_dir(format!("{ROOT}/examples")).unwrap().map(|entry| entry.unwrap().path());
    let configs: Vec<_> = examples
        .filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    assert!(configs.len() >= 8);
    for path in configs {
        let config = polarflip::Config::load(&path, &[]).unwrap();
        assert_eq!(config.warnings(), [] as [String; 0]);
        assert!(
            polarflip::Core::new(&config)
                .unwrap()
                .verilog()
                .contains(&format!("module {}(", config.name()))
        );
    }
}
