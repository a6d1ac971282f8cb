//! Configs, help, missing tools, and the files that must not be lost.

use std::process::Stdio;

use crate::support::{BINARY, Folder, SMALL, finish, with_sets};

#[test]
fn an_impossible_config_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (keys, message) in [
        ("code.n=100", "100 is not a power of two"),
        ("code.k=121", "do not fit in n = 128"),
        ("code.n=2048", "hardware takes at most 1024"),
        ("code.crc=0x621", "with its degree"),
        ("code.frozen=[0,1,1]", "position 1 stands twice"),
        ("code.frozen=[0,128]", "position 128 is not below code.n"),
        ("code.frozen=[0,1] code.construction=nr", "code.construction must be left out"),
        ("code.frozen=[0,1] code.k=64", "leaves 126"),
        ("code.n=8 code.frozen=[0,1]", "1 payload bits and 8 CRC bits do not fit"),
        ("decoder.lsit=8", "did you mean `decoder.list`"),
        ("decoder.banana=8", "those of `decoder` are list, nodes"),
        ("hardware.list=8", "did you mean `decoder.list`"),
        (
            "code.n=1024 hardware.slots=1 hardware.lanes=512 decoder.node_size=512 \
             decoder.search=512",
            "the limit is 262144",
        ),
        ("code.systematic=true hardware.slots=1", "only a core for one code"),
        ("decoder.retry=critical", "hardware takes"),
        ("decoder.attempts=9", "at most 8"),
        ("decoder.retry=list", "hardware.architecture = \"multiplexed\" has this retry"),
        ("decoder.retry=list hardware.architecture=unrolled", "\"multiplexed\" has this retry"),
        ("decoder.retry=list decoder.retry_list=4", "4 is not above decoder.list"),
        ("decoder.retry=list decoder.attempts=2", "makes one attempt"),
        ("decoder.list=64", "hardware takes at most 32"),
        ("decoder.list=64 decoder.retry=guided", "retry = \"guided\" takes at most 32"),
        (
            "hardware.architecture=multiplexed decoder.retry=list decoder.retry_list=64",
            "decoder.retry_list: hardware takes at most 32",
        ),
        (
            "hardware.architecture=multiplexed decoder.retry=guided hardware.sorter=serial",
            "the guided retry only with the sorter \"parallel\"",
        ),
        ("hardware.architecture=multiplexed hardware.tickets=2", "every frame in flight needs one"),
        ("decoder.node_size=32", "a node has at most 16 bits"),
        ("fixed.llr_bits=5", "cannot hold a channel LLR"),
        ("fixed.metric_bits=3", "cannot hold the magnitude"),
        ("name=module", "keyword"),
        ("name=a;exec", "not a letter followed by"),
        ("name=../up", "not a letter followed by"),
        ("code.nr=uci code.k=11", "clause 6.3.1.3"),
        ("code.nr=uci code.k=1707 code.e=9000", "at most 1706"),
        ("code.nr=uci code.k=19 code.e=27", "clause 5.3.1"),
        ("code.nr=dci code.k=141", "clause 5.3.1.1"),
        ("code.nr=dci code.e=8193", "at most 8192"),
        ("code.nr=pbch code.k=24", "32 payload bits"),
        ("hardware.architecture=unrolled code.n=512", "unrolled architecture takes at most 256"),
        ("hardware.architecture=unrolled decoder.list=16", "unrolled architecture takes at most 8"),
        ("hardware.architecture=unrolled decoder.retry=guided", "unrolled architecture takes"),
    ] {
        folder.polarflip(&format!("generate {keys} --out core")).refused(message);
        assert!(!folder.path("core").exists(), "{keys}");
    }
    folder.write("bad.toml", "[code]\n\nn = \"many\"\n");
    folder.polarflip("generate bad.toml").refused("bad.toml:3: code.n");
}

#[test]
fn init_writes_the_defaults_and_keeps_a_changed_file() {
    let folder = Folder::new();
    folder.polarflip("init").ok();
    assert_eq!(
        folder.polarflip("generate polarflip.toml --json").json(),
        folder.polarflip("generate --json").json()
    );
    folder.write("polarflip.toml", "decoder.list = 8");
    folder.polarflip("init").refused("has been changed");
    assert_eq!(folder.read("polarflip.toml"), "decoder.list = 8");
}

#[test]
fn generate_replaces_only_its_own_files() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --out .")).ok();
    folder.polarflip(&format!("generate {SMALL} --out . --clock-mhz 125")).ok();
    assert!(folder.read("polarflip_decoder.xdc").contains("-period 8.000"));
    let core = folder.read("polarflip_decoder.v");
    folder.write("polarflip_decoder.sdc", "# mine");
    folder
        .polarflip(&format!("generate {SMALL} decoder.list=1 --out ."))
        .refused("polarflip_decoder.sdc");
    assert_eq!(
        (folder.read("polarflip_decoder.v"), folder.read("polarflip_decoder.sdc")),
        (core, "# mine".into())
    );
}

#[test]
fn a_path_never_enters_a_generated_file() {
    let (folder, hostile) = (Folder::new(), "$(touch${IFS}x);[exec`y`]\"");
    folder.polarflip(&format!("generate {SMALL} --out {hostile}")).ok();
    folder.polarflip(&format!("generate {SMALL} --out plain")).ok();
    folder.tool("diff", &format!("--recursive plain {hostile}")).ok();
}

#[test]
fn a_missing_tool_is_named_with_how_to_install_it() {
    let folder = Folder::new().with("PATH", "");
    folder
        .polarflip(&format!("cosim {SMALL}"))
        .refused("verilator: not found; install it with `apt install verilator`");
}

#[test]
fn every_subcommand_has_an_example_and_a_completion() {
    let folder = Folder::new();
    let (help, completions) =
        (folder.polarflip("--help").ok(), folder.polarflip("completions bash").ok());
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 13);
    for command in commands {
        assert!(
            folder
                .polarflip(&format!("{command} --help"))
                .ok()
                .contains(&format!("polarflip {command} "))
        );
        assert!(
            folder.polarflip(&format!("{command} --help")).ok().contains("Example:")
                && completions.contains(command)
        );
    }
}

#[test]
fn names_and_values_take_any_letter_case() {
    let folder = Folder::new();
    folder.write(
        "loud.toml",
        "[Code]\nN = 64\nK = 20\nCRC = \"24C\"\nConstruction = \"GA:1\"\nSystematic = \
         True\n[DECODER]\nL = 8\nRetry = \"Guided\"\n",
    );
    let quiet = "code.n=64 code.k=20 code.crc=nr24c code.construction=ga:1 code.systematic=true \
                 decoder.list=8 decoder.retry=guided";
    assert_eq!(
        folder.polarflip("generate loud.toml --json").json(),
        folder.polarflip(&format!("generate {quiet} --json")).json()
    );
    folder.write("twice.toml", "[code]\nn = 64\nN = 32\n");
    folder.polarflip("describe twice.toml").refused("is already set at twice.toml:");
}

#[test]
fn the_data_sheet_counts_the_ram_blocks_that_yosys_uses_for_the_examples() {
    for (example, blocks) in [("throughput", 27), ("adaptive", 32), ("long", 80), ("compact", 13)] {
        let folder = Folder::new();
        let core = folder
            .polarflip(&format!("generate $ROOT/examples/{example}.toml name=a --out . --json"))
            .json();
        assert_eq!(core["ram_blocks"], blocks, "{example}");
        assert!(folder.read("a.md").contains(&format!("about {blocks} block RAMs")));
    }
}

#[test]
fn describe_shows_the_nodes_of_a_larger_list_too() {
    let describe = |keys: &str| Folder::new().polarflip(&format!("describe {keys} --json")).json();
    let both = describe("decoder.list=2 decoder.retry=list");
    assert_eq!(both["nodes"], describe("decoder.list=2 decoder.splits=2")["nodes"]);
    assert_eq!(
        both["retry_nodes"],
        describe("decoder.list=32 decoder.splits=4 decoder.search=8")["nodes"]
    );
    assert_ne!(both["nodes"], both["retry_nodes"]);
}

#[test]
fn describe_shows_the_set_the_crc_the_rate_matching_and_the_nodes() {
    let text = Folder::new().polarflip("describe code.n=8 code.k=3 code.crc=0x1/1").ok();
    let words: Vec<&str> = text.split_whitespace().collect();
    for part in [
        "crc: 0x1/1",
        "frozen_positions: 0 1 2 4 information_positions: 3 5 6 7",
        "0 4 1 repetition 4 4 2 parity",
    ] {
        assert!(words.join(" ").contains(part), "{text}");
    }
    for (e, kind) in [(100, "shortening"), (216, "puncturing"), (256, "none"), (270, "repetition")]
    {
        assert_eq!(
            Folder::new().polarflip(&format!("describe code.nr=uci code.e={e} --json")).json()["rate_matching"],
            kind
        );
    }
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    let folder = Folder::new();
    folder.write("llrs", "1 ".repeat(128));
    for (command, option) in [
        ("cosim --input llrs --ebn0 3", "--ebn0"),
        ("cosim --input llrs --codes 3", "--codes"),
        ("cosim --replay llrs --faults", "--faults"),
        ("cosim --replay llrs --frames 3", "--frames"),
        ("cosim --frames 10 --codes 11 hardware.slots=1", "each of the 11 codes needs a frame"),
        ("cosim --core encoder --ebn0 3", "--ebn0"),
        ("cosim --core loopback --save-mismatch x", "--save-mismatch"),
        ("cosim --format i8", "--format"),
        ("cosim --waves x --save-mismatch ./x", "--waves would replace"),
        ("vectors --input llrs --seed 3", "--seed"),
        ("vectors --hard-bits", "--hard-bits"),
        ("decode --input llrs --recovered", "--recovered"),
        ("decode --input llrs --padding last", "--padding"),
        ("encode --input llrs --word-bits 6", "--word-bits"),
        ("encode --input llrs --hard-bits", "has no effect on payloads"),
        ("simulate --title x", "--title"),
        ("synth --target xc7 --seed 2", "--seed"),
        ("synth --no-route --nextpnr x", "--nextpnr"),
        ("init - --json", "--json"),
    ] {
        folder.polarflip(command).refused(option);
    }
}

#[test]
fn a_closed_or_full_output_changes_no_verdict_and_loses_no_file() {
    let folder = Folder::new();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let full = || Stdio::from(std::fs::File::options().write(true).open("/dev/full").unwrap());
    let status = |command: &str, stdout: Stdio, stderr: Stdio| {
        finish(folder.command(BINARY, &with_sets(command)).stdout(stdout).stderr(stderr)).status
    };
    folder.polarflip(&format!("generate {SMALL} --out .")).ok();
    folder.write(
        "broken.v",
        folder.read("polarflip_decoder.v").replace(" shifted <= ", " shifted <= 1'b0 & "),
    );
    for failing in
        [format!("cosim {SMALL} --verilog broken.v"), format!("selftest {SMALL} --sabotage")]
    {
        assert_eq!(status(&failing, closed(), full()), 1, "{failing}");
    }
    assert_eq!(status("describe code.e=5", Stdio::null(), full()), 0);
    assert_eq!(status("describe code.n=5", Stdio::null(), full()), 2);
    for (name, stdout, expected) in [("closed.csv", closed(), 0), ("full.csv", full(), 2)] {
        assert_eq!(status(&format!("simulate --ebn0 1 --csv {name}"), stdout, closed()), expected);
        assert_eq!(folder.read(name).lines().count(), 2);
    }
}

#[test]
fn no_tool_is_taken_from_a_folder_above_the_binary() {
    let folder = Folder::new().with("PATH", "");
    for path in ["a/target/debug", "a/.tools/venv/bin", ".tools/venv/bin"] {
        std::fs::create_dir_all(folder.path(path)).unwrap();
    }
    // Another process copies, since a file that this one held open could not be run.
    for (from, to) in [
        (BINARY, "a/target/debug/polarflip"),
        ("/bin/true", "a/.tools/venv/bin/verilator"),
        ("/bin/true", ".tools/venv/bin/verilator"),
    ] {
        folder.tool("/bin/cp", &format!("{from} {to}")).ok();
    }
    folder
        .tool(folder.path("a/target/debug/polarflip").to_str().unwrap(), "cosim")
        .refused("verilator: not found");
}

#[test]
fn a_temporary_folder_may_have_a_space_in_its_name() {
    let spaced = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let path = spaced.path().to_str().unwrap();
    let folder = Folder::new().with("TMPDIR", path).with("POLARFLIP_CACHE", path);
    folder.polarflip(&format!("cosim {SMALL} decoder.list=1 --frames 10")).ok();
    folder.polarflip(&format!("selftest {SMALL} decoder.list=1 --frames 1")).ok();
}
