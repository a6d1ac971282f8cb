//! The plain Verilog testbench, and the two files of beats that it reads.

use std::ops::Range;
use std::path::Path;

use super::defines::defines;
use super::expected::patience;
use super::template::plain;
use crate::bits::hex_string;
use crate::files::store::FileSet;
use crate::packet::Transfer;
use crate::{Config, Core};

const TESTBENCH: &str = include_str!("../../testbenches/verilog/core_tb.v");
const ENDING: &str = "_tb.v";
pub(super) const INPUT_FILE: &str = "input.hex";
pub(super) const OUTPUT_FILE: &str = "expected.hex";

pub(super) fn file_name(core: &Core) -> String {
    format!("{}{ENDING}", core.name())
}

/// Makes the `set` remove other cores' testbenches from the `folder`, if the set replaces the
/// vectors there. Such a testbench would fail on a correct design. Returns a warning for each.
pub(super) fn remove_others(set: &mut FileSet, folder: &Path, core: &Core) -> Vec<String> {
    let mut warnings = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        let Some(other) = name.to_str().and_then(|name| name.strip_suffix(ENDING)) else {
            continue;
        };
        let reads_vectors =
            || std::fs::read_to_string(&path).is_ok_and(|text| text.contains(OUTPUT_FILE));
        if other != core.name()
            && reads_vectors()
            && [INPUT_FILE, OUTPUT_FILE].iter().any(|name| set.changes(&folder.join(name)))
        {
            let fate =
                if set.remove(path.clone()) { "has been removed" } else { "no longer suits them" };
            warnings.push(format!(
                "the vectors in {} are now those of `{}`, so the testbench of `{other}` {fate}; give each core a folder of its own",
                folder.display(),
                core.name()
            ));
        }
    }
    warnings
}

/// An extra packet, which the testbench assembles from rows of the vector files, and sends after it
/// has played those files.
pub(super) struct AddedPacket {
    /// What the packet tests, for a comment in the testbench.
    pub purpose: String,
    /// The rows of `input.hex` with the packet's data. They wrap round at the end of that file.
    pub input_rows: Range<usize>,
    pub user: usize,
    /// The first row of `expected.hex` with the data that must come back, or `None` for zeros.
    pub output_row: Option<usize>,
    pub output_beats: usize,
    pub flags: usize,
}

/// The packets that the testbench sends after it has played the vector files.
#[derive(Default)]
pub(super) struct Faults {
    pub undisturbed: Vec<AddedPacket>,
    /// The last packets, among which the core is reset.
    pub among_resets: Vec<AddedPacket>,
}

/// The number of times that the testbench resets a busy core.
pub(super) const RESETS: usize = 4;

/// The testbench for files with these numbers of input and output `beats`.
pub(super) fn testbench(
    config: &Config,
    core: &Core,
    beats: [usize; 2],
    faults: &Faults,
) -> String {
    let added = || faults.undisturbed.iter().chain(&faults.among_resets);
    let [input_word, output_word] = core.top.framing.word_beats;
    let output_beats = |packet: &AddedPacket| output_word + packet.output_beats;
    let numbers = [
        ("IN_BEATS", beats[0]),
        ("OUT_BEATS", beats[1]),
        ("FAULT_IN_BEATS", added().map(|packet| input_word + packet.input_rows.len()).sum()),
        ("FAULT_OUT_BEATS", added().map(output_beats).sum()),
        ("BEATS_BEFORE_RESETS", faults.undisturbed.iter().map(output_beats).sum()),
        ("RESETS", RESETS),
        ("IDLE_LATENCY", core.worst_cycles() + 8),
        ("PATIENCE", patience(config, core)),
    ];
    let numbers = numbers.map(|(name, value)| format!("`define {name} {value}\n")).concat();
    let macros = format!("{}`define BENCH {}_tb\n{numbers}", defines(core), core.name());
    let format = RowFormat::of(core);
    let call = |packet: &AddedPacket| {
        let AddedPacket { purpose, input_rows, user, output_row, output_beats, flags } = packet;
        format!(
            "      add_packet({}, {}, {}'h{user:x}, {}, {output_beats}, {}'h{flags:x});  // {purpose}\n",
            input_rows.start,
            input_rows.len(),
            format.input_user,
            output_row.map_or(-1, |row| row as i64),
            format.output_user,
        )
    };
    let bench = plain(TESTBENCH).replace("@FAULTS@\n", &added().map(call).collect::<String>());
    // The macros must not leak into the files that are compiled after this one.
    let undefine = |line: &str| Some(format!("`undef {}\n", line.split(' ').nth(1)?));
    format!("{macros}{bench}{}", macros.lines().filter_map(undefine).collect::<String>())
}

/// The width of the `tuser` field in a row of each vector file.
#[derive(Clone, Copy)]
pub(super) struct RowFormat {
    pub input_user: usize,
    pub output_user: usize,
}

impl RowFormat {
    pub fn of(core: &Core) -> Self {
        let [input, output] = core.top.sideband_bits.map(|bits| bits.next_multiple_of(4));
        Self { input_user: input.max(28), output_user: output }
    }

    /// The rows of one input packet.
    pub fn input_rows(self, packet: &Transfer) -> String {
        rows(packet, self.input_user)
    }

    /// The rows of one output packet.
    pub fn output_rows(self, packet: &Transfer) -> String {
        rows(packet, self.output_user)
    }
}

fn rows(Transfer { beats, id, user }: &Transfer, user_bits: usize) -> String {
    let prefix = format!("{user:0digits$x}{id:02x}", digits = user_bits / 4);
    let row = |(index, beat): (usize, &Vec<bool>)| {
        format!("{prefix}{}{}\n", u8::from(index + 1 == beats.len()), hex_string(beat))
    };
    beats.iter().enumerate().map(row).collect()
}
