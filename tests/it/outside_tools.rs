//! FuseSoC, cocotb, the C library's callers, and a second NR implementation.

use std::path::Path;

use crate::support::{BINARY, FULL_NR, Folder, IN_BAND, SMALL, SMALL_NR, finish};

/// Where Cargo has put libpolarflip.so.
fn library_folder() -> String {
    Path::new(BINARY).with_file_name("deps").display().to_string()
}

#[test]
fn fusesoc_lints_and_simulates() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --encoder --out core")).ok();
    let run = |target: &str| {
        folder
            .tool(
                "fusesoc",
                &format!(
                    "--cores-root core run --target {target} polarflip:cores:polarflip_decoder"
                ),
            )
            .ok()
    };
    run("lint");
    run("lint_encoder");
    for bench in ["sim", "sim_encoder"] {
        let beats = folder.read(&format!("core/{bench}/input.hex")).lines().count();
        assert!(run(bench).contains(&format!("PASS: {beats} beats in")), "{bench}");
    }
}

#[test]
#[ignore = "long"]
fn cocotb_passes_with_a_third_partys_source_and_sink() {
    for (config, tests) in [
        (SMALL, "TESTS=2 PASS=2"),
        (SMALL_NR, "TESTS=4 PASS=4"),
        (&format!("name=other {FULL_NR} {IN_BAND}"), "TESTS=3 PASS=3"),
    ] {
        let folder = Folder::new();
        folder.polarflip(&format!("generate {config} --out core")).ok();
        folder.write("writes.txt", folder.polarflip(&format!("slot {config} --index 1")).stdout);
        let log =
            folder.with("SLOT_WRITES", "writes.txt").tool("make", "-f core/cocotb/Makefile").ok();
        assert!(log.contains(tests), "{log}");
    }
}

#[test]
#[ignore = "long"]
fn cocotb_tests_the_core_that_it_is_given_and_fails_with_it() {
    let folder = Folder::new();
    for name in ["broken", "sound"] {
        folder.polarflip(&format!("generate {SMALL} --out {name}")).ok();
    }
    let file = "broken/polarflip_decoder.v";
    folder.write(file, folder.read(file).replace(" shifted <= ", " shifted <= 1'b0 & "));
    let run = |core: &str| {
        folder.tool("make", &format!("-f $ROOT/testbenches/cocotb/Makefile CORE={core}"))
    };
    run("sound").ok();
    let ran = run("broken");
    assert!(
        ran.status != 0 && ran.stdout.contains("TESTS=2") && !ran.stdout.contains("FAIL=0"),
        "{ran:?}"
    );
}

#[test]
fn the_c_library_matches_its_header_and_the_command() {
    let library = library_folder();
    let folder = Folder::new().with("LD_LIBRARY_PATH", &library);
    folder
        .tool(
            "cc",
            &format!(
                "-Wall -Werror -I $ROOT/include $ROOT/tests/c_library.c -o caller -L{library} \
                 -lpolarflip"
            ),
        )
        .ok();
    let writes = folder.tool(folder.path("caller").to_str().unwrap(), "").ok();
    assert_eq!(
        writes,
        folder.polarflip("slot hardware.slots=2 --index 1 --code nr=dci,k=40,e=108,rnti=7").ok()
    );
}

#[test]
fn the_dpi_scoreboard_passes_and_can_fail() {
    let library = library_folder();
    let folder = Folder::new().with("LD_LIBRARY_PATH", &library);
    let config = |list: usize| {
        format!(
            "code = {{ n = 32, k = 12, crc = \"nr6\" }}\ndecoder.list = {list}\nhardware.lanes = 4"
        )
    };
    folder.write("right.toml", config(2));
    folder.write("wrong.toml", config(1));
    folder.polarflip("generate right.toml --out core").ok();
    let arguments = "--binary --timing -Wno-fatal -DN=32 -DK=12 -MAKEFLAGS OPT_FAST=-O0 \
                     -MAKEFLAGS OPT_GLOBAL=-O0 $ROOT/testbenches/dpi/scoreboard.sv \
                     core/polarflip_decoder.v -LDFLAGS";
    finish(folder.command("verilator", arguments).arg(format!("-L{library} -lpolarflip"))).ok();
    let run = |config: &str| {
        folder.tool(
            folder.path("obj_dir/Vscoreboard").to_str().unwrap(),
            &format!("+config={config}"),
        )
    };
    assert!(run("right.toml").ok().contains("PASS: 200 frames"));
    assert!(run("wrong.toml").stdout.contains("FAIL: frame"));
}

#[test]
#[ignore = "long"]
fn the_generated_dpi_scoreboard_suits_its_core() {
    let library = library_folder();
    for config in [
        format!("{FULL_NR} {IN_BAND} hardware.llrs_per_beat=4"),
        format!("{SMALL_NR} hardware.bits_per_beat=3"),
    ] {
        let folder = Folder::new().with("LD_LIBRARY_PATH", &library);
        folder.polarflip(&format!("generate name=a {config} --out .")).ok();
        let arguments = "--binary --timing -Wno-fatal -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 \
                         -MAKEFLAGS VM_PARALLEL_BUILDS=0 dpi/scoreboard.sv a.v -LDFLAGS";
        finish(folder.command("verilator", arguments).arg(format!("-L{library} -lpolarflip"))).ok();
        let printed = folder.tool(folder.path("obj_dir/Vscoreboard").to_str().unwrap(), "").ok();
        assert!(
            printed.contains("PASS: 200 frames") && !printed.contains(" 0 retried"),
            "{printed}"
        );
    }
}

#[test]
fn the_downlink_matches_py3gpp() {
    let folder = Folder::new();
    let cases = folder.tool("python", "$ROOT/tests/downlink_peer.py").ok();
    assert_eq!(cases.lines().count(), 7);
    for case in cases.lines() {
        let [link, k, e, rnti, payload, coded] = case.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{case}")
        };
        folder.write("payload.txt", payload);
        let ours = folder
            .polarflip(&format!(
                "encode code.nr={link} code.k={k} code.e={e} code.rnti={rnti} --input payload.txt"
            ))
            .ok();
        assert_eq!(ours.trim(), coded, "{link} {k} {e}");
    }
}

#[test]
fn the_uplink_matches_python_5gtoolbox() {
    let cases: Vec<_> = include_str!("../data/uplink.txt")
        .lines()
        .skip(2)
        .filter_map(|line| line.split_once(' '))
        .collect();
    assert_eq!(cases.len(), 11);
    for (payload, coded) in cases {
        let (folder, code) =
            (Folder::new(), format!("code.nr=uci code.k={} code.e={}", payload.len(), coded.len()));
        folder.write("payload.txt", payload);
        assert_eq!(
            folder.polarflip(&format!("encode {code} --input payload.txt")).ok().trim(),
            coded,
            "{code}"
        );
    }
}

#[test]
fn a_checkout_with_windows_line_ends_has_the_same_templates() {
    let folder = Folder::new();
    folder.tool("cp", "$ROOT/.gitattributes $ROOT/constraints/core.xdc .").ok();
    let checked_out = || {
        for command in
            ["init --quiet", "add core.xdc", "checkout-index --force --prefix=clone/ core.xdc"]
        {
            folder.tool("git", &format!("-c core.autocrlf=true {command}")).ok();
        }
        folder.read("clone/core.xdc")
    };
    assert_eq!(checked_out(), folder.read("core.xdc"));
    folder.write(".gitattributes", "");
    assert!(checked_out().contains("\r\n"));
}
