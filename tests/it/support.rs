//! Runs programs in a folder of their own.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const BINARY: &str = env!("CARGO_BIN_EXE_polarflip");
/// A newer Verilator than Debian's, which `make test` installs.
pub const CURRENT_VERILATOR: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/.tools/verilator/verilator/bin/verilator");
/// A core that builds in a few seconds, and still retries and rescues.
pub const SMALL: &str = "code.n=32 code.k=12 code.crc=nr6 decoder.list=2 hardware.lanes=4";
pub const MULTIPLEXED: &str = "hardware.architecture=multiplexed";
pub const LARGER_LIST: &str = "hardware.architecture=multiplexed decoder.retry=list";
pub const SERIAL: &str = "hardware.sorter=serial";
pub const SMALL_NR: &str =
    "code.nr=uci code.k=14 code.e=50 decoder.list=2 hardware.lanes=8 hardware.slots=3";

/// The core for every NR code, with a list and a limit that build quickly.
pub const ANY_NR: &str = "code.nr=uci code.k=14 code.e=50 decoder.list=2 decoder.retry=guided \
                          hardware.architecture=multiplexed hardware.max_n=128";

/// An NR core with a larger list for its retry, and with every feature that a block can ask for.
pub const FULL_NR: &str = "code.nr=dci code.k=14 code.e=60 decoder.list=2 decoder.retry=list decoder.retry_list=16 \
                           decoder.any_rnti=true hardware.architecture=multiplexed hardware.max_n=64 \
                           hardware.sidelink=true hardware.lanes=8 hardware.contexts=3 hardware.encoder=serial";
pub const IN_BAND: &str = "hardware.sideband=in-band";

pub struct Folder {
    folder: TempDir,
    pub environment: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Asserts that standard error has these `words`.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "wanted `{words}`: {self:?}");
        self
    }

    #[track_caller]
    pub fn refused(self, message: &str) {
        assert!(self.status == 2 && self.stderr.contains(message), "wanted `{message}`: {self:?}");
    }
}

impl Folder {
    pub fn new() -> Self {
        let path = format!("{ROOT}/.tools/venv/bin:{}", std::env::var("PATH").unwrap());
        let environment = vec![
            ("PATH".into(), path),
            ("POLARFLIP_CACHE".into(), format!("{}/cache", env!("CARGO_TARGET_TMPDIR"))),
        ];
        Self { folder: tempfile::tempdir().unwrap(), environment }
    }

    /// Debian's own tools start at once, where the pinned ones first compile themselves. Debian has
    /// no nextpnr for the ECP5.
    pub fn with_debian_tools() -> Self {
        Self::new()
            .with("POLARFLIP_YOSYS", "/usr/bin/yosys")
            .with("POLARFLIP_NEXTPNR_ICE40", "/usr/bin/nextpnr-ice40")
    }

    /// A folder with a copy of the files in `tests/data/NAME`.
    pub fn of_data(name: &str) -> Self {
        let folder = Self::new();
        folder.tool("cp", &format!("--recursive {ROOT}/tests/data/{name}/. .")).ok();
        folder
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The lines of the `frames.jsonl` in `folder`.
    pub fn frames(&self, folder: &str) -> Vec<Value> {
        let lines = self.read(&format!("{folder}/frames.jsonl"));
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// `$ROOT` in an argument is the repository.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace().map(|word| word.replace("$ROOT", ROOT)));
        command
            .current_dir(self.folder.path())
            .envs(self.environment.clone())
            .env_remove("MAKEFLAGS");
        command
    }

    pub fn tool(&self, program: &str, arguments: &str) -> Ran {
        finish(&mut self.command(program, arguments))
    }

    /// Runs the command. A word of the `arguments` that starts with a config's key becomes a
    /// `--set`.
    pub fn polarflip(&self, arguments: &str) -> Ran {
        self.tool(BINARY, &with_sets(arguments))
    }
}

pub fn finish(command: &mut Command) -> Ran {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; run `make setup`"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
    Ran { status: output.status.code().unwrap_or(-1), stdout, stderr }
}

pub fn with_sets(arguments: &str) -> String {
    let is_key = |word: &str| {
        ["name=", "code.", "decoder.", "fixed.", "hardware.", "files."]
            .iter()
            .any(|start| word.starts_with(start) && word.contains('='))
    };
    arguments
        .split_whitespace()
        .map(|word| if is_key(word) { format!("--set {word} ") } else { format!("{word} ") })
        .collect()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

/// What the first group of `pattern` holds in each of its matches.
pub fn first_groups<'a>(pattern: &str, text: &'a str) -> Vec<&'a str> {
    let pattern = regex::Regex::new(pattern).unwrap();
    pattern.captures_iter(text).map(|found| found.get(1).unwrap().as_str()).collect()
}

/// The payloads on the lines of `decode` that have passed their CRC.
pub fn passing_payloads(output: &str) -> Vec<&str> {
    output
        .lines()
        .filter(|line| line.contains(" crc_ok=1"))
        .map(|line| line.split(' ').next().unwrap())
        .collect()
}
