//! The plain Verilog testbench, and the two files of beats that it reads.

use std::path::Path;

use rand::prelude::*;

use super::defines::defines;
use super::expected::{packet_id, patience};
use super::template::plain;
use crate::bits::hex_string;
use crate::files::store::FileSet;
use crate::packet::beats;
use crate::rtl::hdl::Expr;
use crate::{Config, Core};

const TESTBENCH: &str = include_str!("../../testbenches/verilog/core_tb.v");
const ENDING: &str = "_tb.v";
pub(super) const INPUT_FILE: &str = "input.hex";
pub(super) const OUTPUT_FILE: &str = "expected.hex";

pub(super) fn file_name(core: &Core) -> String {
    format!("{}{ENDING}", core.name())
}

/// If the `set` replaces the vectors in a `folder`, the testbench of any other core there would fail
/// on a correct design. This has the set remove each such bench, and returns a warning for it.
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

/// For files of this many beats.
pub(super) fn testbench(
    config: &Config,
    core: &Core,
    input_beats: usize,
    output_beats: usize,
) -> String {
    let macros = format!(
        "{}`define BENCH {}_tb\n`define IN_BEATS {input_beats}\n\
         `define OUT_BEATS {output_beats}\n`define PATIENCE {}\n",
        defines(core),
        core.name(),
        patience(config, core)
    );
    // The macros must not leak into the files that are compiled after this one.
    let undefine = |line: &str| Some(format!("`undef {}\n", line.split(' ').nth(1)?));
    format!(
        "{macros}{}{}",
        plain(TESTBENCH),
        macros.lines().filter_map(undefine).collect::<String>()
    )
}

/// The bits of `tuser` in a row of each file.
#[derive(Clone, Copy)]
pub(super) struct RowFormat {
    pub input_user: usize,
    pub output_user: usize,
}

impl RowFormat {
    pub fn of(core: &Core) -> Self {
        let digits = |port: &Expr| port.width().next_multiple_of(4);
        Self {
            input_user: digits(&core.top.inputs.s_axis.tuser).max(28),
            output_user: digits(&core.top.outputs.m_axis.tuser),
        }
    }

    /// The rows of one input packet.
    pub fn input_rows(self, beats: &[Vec<bool>], user: usize, id: u8) -> String {
        rows(beats, &format!("{user:0digits$x}{id:02x}", digits = self.input_user / 4))
    }

    /// The rows of one output packet.
    pub fn output_rows(self, beats: &[Vec<bool>], flags: usize, id: u8) -> String {
        rows(beats, &format!("{flags:0digits$x}{id:02x}", digits = self.output_user / 4))
    }
}

fn rows(beats: &[Vec<bool>], prefix: &str) -> String {
    let row = |(index, beat): (usize, &Vec<bool>)| {
        format!("{prefix}{}{}\n", u8::from(index + 1 == beats.len()), hex_string(beat))
    };
    beats.iter().enumerate().map(row).collect()
}

/// The encoder's testbench with random payloads and their codewords: each file's name and text.
pub(super) fn encoder_files(
    config: &Config,
    encoder: &Core,
    frames: usize,
    seed: u64,
) -> [(String, String); 3] {
    let (code, hardware, mut rng) = (&config.code, &config.hardware, StdRng::seed_from_u64(seed));
    let (mut inputs, mut outputs, format) = (String::new(), String::new(), RowFormat::of(encoder));
    for id in (0..frames).map(packet_id) {
        let payload: Vec<bool> = (0..code.frame_payload()).map(|_| rng.random()).collect();
        inputs += &format.input_rows(&beats(&payload, hardware.bits_per_beat), 0, id);
        outputs += &format.output_rows(
            &beats(&code.encode_frame(&payload), hardware.llrs_per_beat),
            0,
            id,
        );
    }
    let bench = testbench(config, encoder, inputs.lines().count(), outputs.lines().count());
    [(file_name(encoder), bench), (INPUT_FILE.into(), inputs), (OUTPUT_FILE.into(), outputs)]
}
