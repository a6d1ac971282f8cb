//! The checked-in core, several cores in one design, and the board's self-test.

use crate::support::{Folder, ROOT, SMALL, SMALL_NR, finish};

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
            &format!("-g2005 -Wall -s {name}_tb -o bench {all} {name}/sim/{name}_tb.v"),
        );
        assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));
        assert!(
            folder.tool("vvp", &format!("bench +vectors={name}/sim")).ok().contains("PASS"),
            "{name}"
        );
    }
}

#[test]
fn the_board_self_test_lights_the_right_led() {
    let folder = Folder::new();
    assert_eq!(folder.polarflip(&format!("selftest {SMALL} --json")).json()["passed"], true);
    let sabotaged = folder.polarflip(&format!("selftest {SMALL} --sabotage"));
    assert!(sabotaged.status == 1 && sabotaged.stdout.contains("fail LED"), "{sabotaged:?}");
}
