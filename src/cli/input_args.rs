//! The options that name an input file of LLRs or payloads, and say how to read it.

use std::path::{Path, PathBuf};

use clap::Args;

use super::choices::{Choices, one_of};
use super::idle;
use super::output::{note, warn};
use crate::capture::{Capture, Encoding, Format, Layout, Options, Padding, Payloads};
use crate::{Arithmetic, Config, Result};

const FORMATS: Choices = &[
    (&["auto"], "Detected from the file's content and its extension"),
    (&["text"], "Decimal numbers, or strings of 0 and 1"),
    (&["hex"], "Hexadecimal: two's-complement words as for $readmemh, or payloads"),
    (&["bin"], "Binary two's-complement words, as for $readmemb"),
    (&["json"], "JSON objects, such as polarflip prints and writes"),
    (&["beats"], "The input.hex or expected.hex that `polarflip vectors` writes"),
    (&["blocks"], "Lines that each begin with the link, A, E and RNTI of an NR block"),
    (&["npy"], "A NumPy array"),
    (&["npz"], "A NumPy archive of arrays"),
    (&["mat"], "A MATLAB MAT-file of version 5"),
    (&["sigmf"], "A SigMF recording, named by either of its two files"),
    (&["u8", "uint8"], "Raw unsigned bytes"),
    (&["i8", "int8"], "Raw signed bytes"),
    (&["i16", "int16"], "Raw little-endian int16"),
    (&["f32", "float32"], "Raw little-endian float32"),
    (&["f64", "float64"], "Raw little-endian float64"),
];
const LAYOUTS: Choices = &[
    (&["rows"], "A frame in each row"),
    (&["columns"], "A frame in each column"),
    (&["flat"], "One frame after another, wherever the lines end"),
];
const ENCODINGS: Choices = &[
    (&["twos-complement"], "The highest bit has a negative weight"),
    (&["sign-magnitude"], "The highest bit is the sign, and the others are the magnitude"),
    (&["offset"], "The word is unsigned, and the middle of its range stands for 0"),
];
const PADDINGS: Choices = &[
    (&["first"], "Before the payload, as in a number"),
    (&["last"], "After the payload, as in a stream of bytes"),
];

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// The file of LLRs or payloads to read, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The input's format [default: auto]
    #[arg(long, value_parser = one_of::<Format>(FORMATS))]
    format: Option<Format>,
    /// How the frames are arranged in the input [default: inferred from the frame length]
    #[arg(long, value_parser = one_of::<Layout>(LAYOUTS))]
    layout: Option<Layout>,
    /// The column, field or variable to read. A column may also be given by its number, from 1
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Reads only the lines on which this column or field is 1
    #[arg(long, value_name = "NAME", requires = "column")]
    valid: Option<String>,
    /// Skips this many lines at the top of the input
    #[arg(long, value_name = "LINES")]
    skip: Option<usize>,
    /// Skips this many cells at the start of each line
    #[arg(long, value_name = "CELLS")]
    skip_columns: Option<usize>,
    /// The width of each LLR in bits. A wider word in the file holds several LLRs, with the first
    /// in its lowest bits
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(2..=32))]
    word_bits: Option<u32>,
    /// How the bits of an LLR represent its sign [default: twos-complement]
    #[arg(long, value_parser = one_of::<Encoding>(ENCODINGS))]
    encoding: Option<Encoding>,
    /// Reads coded bits instead of LLRs
    #[arg(long)]
    hard_bits: bool,
    /// Reads the values as the core's own input bytes, from -128 to 127, and does not scale them
    #[arg(long, conflicts_with = "hard_bits")]
    bytes: bool,
    /// Where the padding zeros are, if bits written in hexadecimal do not fill a whole number of
    /// digits
    #[arg(long, value_parser = one_of::<Padding>(PADDINGS))]
    padding: Option<Padding>,
}

impl InputArgs {
    fn path(&self) -> &Path {
        self.input.as_deref().unwrap_or(Path::new("-"))
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        (options.format, options.layout) = (self.format.unwrap_or_default(), self.layout);
        (options.column, options.valid) = (self.column.clone(), self.valid.clone());
        (options.word_bits, options.padding) = (self.word_bits, self.padding);
        (options.skip, options.hard_bits) = (self.skip.unwrap_or(0), self.hard_bits);
        (options.skip_columns, options.encoding) = (self.skip_columns.unwrap_or(0), self.encoding);
        options.bytes = self.bytes;
        options
    }

    /// Opens the input as payloads. Without `--input`, reads standard input.
    pub fn payloads(&self, config: &Config) -> Result<Payloads> {
        Payloads::open(config, self.path(), self.options())
    }

    /// Opens the input as LLRs. Without `--input`, reads standard input.
    pub fn llrs(&self, config: &Config) -> Result<Capture> {
        Capture::open(config, self.path(), self.options())
    }

    /// Opens `--input` as LLRs, for a command that otherwise generates its own frames. Without
    /// `--input`, refuses the other input options.
    pub fn llrs_if_given(&self, config: &Config) -> Result<Option<Capture>> {
        if self.input.is_some() {
            return self.llrs(config).map(Some);
        }
        let given = [
            ("--format", self.format.is_some()),
            ("--layout", self.layout.is_some()),
            ("--column", self.column.is_some()),
            ("--skip", self.skip.is_some()),
            ("--word-bits", self.word_bits.is_some()),
            ("--skip-columns", self.skip_columns.is_some()),
            ("--encoding", self.encoding.is_some()),
            ("--hard-bits", self.hard_bits),
            ("--bytes", self.bytes),
            ("--padding", self.padding.is_some()),
        ];
        idle::refuse(&given, "without --input").map(|()| None)
    }
}

/// Prints what has been read from the `capture`, and what may be wrong with it. `tally` is the
/// number of blocks that failed their CRC and the number of all blocks, if they were decoded.
pub(super) fn report(capture: &Capture, arithmetic: Arithmetic, tally: Option<(usize, usize)>) {
    note(capture.note());
    let advice = capture.advice(arithmetic, tally);
    advice.scaling.iter().for_each(note);
    warn(&advice.warnings);
    advice.hint.into_iter().for_each(|hint| note(format!("hint: {hint}")));
}

/// Warns if `--frames` asks for more frames than the input has.
pub(super) fn warn_if_short(wanted: Option<u64>, found: u64) {
    if let Some(wanted) = wanted.filter(|&wanted| wanted > found) {
        warn(&[format!("--frames is {wanted}, but the input has only {found}")]);
    }
}
