//! Every kind of core with its plain testbench, in other people's simulators.

use crate::kinds::every_kind;
use crate::support::{Folder, SMALL, number};

/// The options of the testbench's two variants: the plain one, and one whose `tready` is set only
/// by its initialiser.
const BENCHES: [&str; 2] = ["", "-DPOLARFLIP_STEADY"];
/// Builds quickly: without optimisation, and as one C++ file, which reads the headers once.
const VERILATOR: &str = "--binary --timing -o bench -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS \
                         OPT_GLOBAL=-O0 -MAKEFLAGS OBJCACHE=ccache -MAKEFLAGS \
                         VM_PARALLEL_BUILDS=0";

#[test]
#[ignore = "long"]
fn icarus_passes_as_verilog_and_as_systemverilog() {
    for core in every_kind() {
        let runs =
            ["-g2005", "-g2012"].map(|language| BENCHES.map(|bench| format!("{language} {bench}")));
        // The NR core takes half a minute a run, so it gets only the last, which is the hardest.
        let is_slow = core.folder.read("core/a.json").contains("takes_any_nr");
        for options in runs.concat().into_iter().skip(if is_slow { 3 } else { 0 }) {
            let printed = core.in_icarus(&options);
            assert!(printed.contains("PASS"), "{options}: {printed}");
        }
    }
}

#[test]
fn the_steady_bench_finds_logic_that_waits_for_an_event() {
    let core = every_kind().next().unwrap();
    let waits =
        "reg late_ready; always @(*) late_ready = ready;\n    assign taken = valid & late_ready;";
    core.folder.write(
        &core.verilog_file(),
        core.verilog().replace("assign taken = valid & ready;", waits),
    );
    assert!(core.in_icarus("-g2012 -DPOLARFLIP_STEADY").contains("FAIL"));
    assert!(core.in_icarus("-g2005").contains("PASS"));
}

#[test]
#[ignore = "long"]
fn verilator_passes_without_a_waiver() {
    for core in every_kind() {
        core.folder
            .tool(
                "verilator",
                &format!("--lint-only -Wall -Wno-DECLFILENAME {}", core.verilog_file()),
            )
            .ok();
        for bench in BENCHES {
            core.folder
                .tool(
                    "verilator",
                    &format!("{VERILATOR} {bench} {} {}", core.bench_file(), core.verilog_file()),
                )
                .ok();
            let program = core.folder.path("obj_dir/bench");
            assert!(
                core.folder
                    .tool(program.to_str().unwrap(), &format!("+vectors={}", core.bench))
                    .ok()
                    .contains("PASS")
            );
        }
    }
}

#[test]
fn slang_accepts_core_and_bench_together_in_either_order() {
    for core in every_kind() {
        let slang = |arguments: String| {
            core.folder.tool("python", &format!("$ROOT/tests/slang.py {arguments}"))
        };
        let (design, bench) = (core.verilog_file(), core.bench_file());
        slang(format!("--std 1364-2005 {design}")).ok();
        slang(format!("{design} {bench}")).ok();
        slang(format!("--single-unit {bench} {design}")).ok();
        core.folder.write(&design, core.verilog().replace("`timescale", "//"));
        assert!(slang(format!("{design} {bench}")).stderr.contains("time scale"));
    }
}

#[test]
fn no_ready_is_high_during_a_reset() {
    for core in every_kind() {
        let readies = ["s_axis_tready", "s_axil_awready", "s_axil_wready", "s_axil_arready"];
        let present = readies.iter().filter(|port| core.verilog().contains(*port));
        let present: Vec<String> =
            present.map(|port| format!("{}_tb.core.{port}", core.name)).collect();
        // This monitor resets the bench once more, after the core has become ready.
        let monitor = format!(
            "`timescale 1ns / 1ps\nmodule monitor;\nwire [{}:0] ready = {{{}}};\ninitial begin #1 \
             $display(\"at power-up %b\", |ready); wait (&ready); #1 force {}_tb.rst = 1; #1 \
             $display(\"later %b\", |ready); $finish; end\nendmodule\n",
            present.len() - 1,
            present.join(", "),
            core.name
        );
        core.folder.write("monitor.v", monitor);
        let printed = core.in_icarus("monitor.v");
        assert!(printed.contains("at power-up 0\nlater 0\n"), "{printed}");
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
    let frames = folder.frames(".");
    assert!(
        frames.len() == 40
            && frames.iter().all(|frame| frame["passes"].as_array().unwrap().len() as f64
                == 1.0 + number(&frame["retries"]))
    );

    let sources = "polarflip_decoder_tb.v core/polarflip_decoder.v";
    folder.tool("iverilog", &format!("-o bench {sources}")).ok();
    folder.tool("verilator", &format!("{VERILATOR} {sources}")).ok();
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
