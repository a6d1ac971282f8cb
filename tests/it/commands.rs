//! Configs, help, missing tools, and the files that must not be lost.

use crate::support::{Folder, SMALL};

#[test]
fn an_impossible_config_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (keys, message) in [
        ("code.n=100", "100 is not a power of two"),
        ("code.k=121", "do not fit in n = 128"),
        ("code.n=2048", "hardware takes at most 1024"),
        ("code.crc=0x621", "with its degree"),
        ("decoder.lsit=8", "did you mean `decoder.list`"),
        ("decoder.retry=critical", "hardware takes"),
        ("decoder.attempts=9", "at most 8"),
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
    assert_eq!(commands.len(), 11);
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
