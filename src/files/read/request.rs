//! What a file should hold, and what the user has said about its format.

use serde::Deserialize;

use super::words::Encoding;
use crate::code::BlockSizes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Llrs,
    Bits,
    /// The positions or the mask of a frozen set.
    Indices,
}

/// The format of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Detected from the file's content and its extension.
    #[default]
    Auto,
    /// Decimal numbers, or strings of 0 and 1.
    Text,
    /// Hexadecimal: two's-complement words as for `$readmemh`, or payloads.
    Hex,
    /// Binary two's-complement words, as for `$readmemb`.
    Bin,
    /// JSON objects, such as polarflip prints and writes.
    Json,
    /// The `input.hex` or `expected.hex` of polarflip's vectors.
    Beats,
    /// A NumPy array.
    Npy,
    /// A NumPy archive of arrays.
    Npz,
    /// MATLAB's MAT-file of version 5.
    Mat,
    /// Raw signed bytes.
    #[serde(alias = "int8")]
    I8,
    /// Raw little-endian 16-bit integers.
    #[serde(alias = "int16")]
    I16,
    /// Raw little-endian 32-bit floats.
    #[serde(alias = "float32")]
    F32,
    /// Raw little-endian 64-bit floats.
    #[serde(alias = "float64")]
    F64,
    /// A SigMF recording, given by either of its two files.
    Sigmf,
    /// Raw unsigned bytes.
    #[serde(alias = "uint8")]
    U8,
    /// Lines of text that each begin with the link, A, E and RNTI of an NR block.
    Blocks,
}

/// How the frames are arranged in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layout {
    /// A frame in each row.
    Rows,
    /// A frame in each column.
    Columns,
    /// One frame after another, wherever the lines end.
    Flat,
}

/// Where a hexadecimal payload has the zeros that pad it to whole digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Padding {
    /// Before the payload, as in a number.
    First,
    /// After the payload, as in a stream of bytes.
    Last,
}

/// The options that settle how a file is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The file's format.
    pub format: Format,
    /// How the frames are arranged. With `None`, that is inferred from the length of a frame.
    pub layout: Option<Layout>,
    /// The column, field or variable that has the values.
    pub column: Option<String>,
    /// A column or field that says which lines to read: those on which it is 1.
    pub valid: Option<String>,
    /// Each LLR is a word of this many bits, from 2 to 32. A wider word in the file packs several.
    pub word_bits: Option<u32>,
    /// How an LLR's word holds its sign. `None` means two's complement.
    pub encoding: Option<Encoding>,
    /// Where the padding is, for bits that are written in hexadecimal.
    pub padding: Option<Padding>,
    /// The number of lines to skip at the top of the file.
    pub skip: usize,
    /// The number of cells to skip at the start of each line.
    pub skip_columns: usize,
    /// Whether the file has coded bits instead of LLRs.
    pub hard_bits: bool,
    /// Whether the values are the bytes that the core receives, from −128 to 127. Neither the
    /// config's `[files]` section nor its scale applies to such bytes.
    pub bytes: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub content: Content,
    /// The number of values in a block.
    pub width: usize,
    /// The number of packets in which the core takes a block.
    pub segments: usize,
    /// The number of values in one of the core's packets.
    pub core_width: usize,
    /// The number of values in one beat of such a packet.
    pub beat_width: usize,
    /// The link, A and E of the config's code, if the config is for the NR core.
    pub block: Option<BlockSizes>,
    /// The beats of the in-band word of an input packet and of an output packet.
    pub word_beats: [usize; 2],
    /// A wrong width that rows are likely to have, with the advice to give for it.
    pub near_miss: Option<(usize, &'static str)>,
    /// The names of the field with the values, in polarflip's own JSON.
    pub own_fields: &'static [&'static str],
    pub options: Options,
}

impl Request {
    pub fn new(content: Content, width: usize, options: Options) -> Self {
        Self {
            content,
            width,
            segments: 1,
            core_width: width,
            beat_width: 8,
            block: None,
            word_beats: [0; 2],
            near_miss: None,
            own_fields: &[],
            options,
        }
    }

    /// The name of the setting that picks a column.
    pub(super) fn column_option(&self) -> &'static str {
        if self.content == Content::Indices { "code.column" } else { "--column" }
    }

    /// Refuses an option that only a table in plain text has, for a file of this `kind`.
    pub(super) fn check_no_table_options(&self, kind: &str, has_names: bool) -> Result<(), String> {
        let given = [
            (self.column_option(), self.options.column.is_some() && !has_names),
            ("--valid", self.options.valid.is_some()),
            ("--skip-columns", self.options.skip_columns > 0),
        ];
        match given.into_iter().find(|(_, is_given)| *is_given) {
            Some((option, _)) => Err(format!("{option} has no meaning for {kind}")),
            None => Ok(()),
        }
    }

    /// What to add to a message about rows of the wrong `width`.
    pub(super) fn advice_for(&self, width: usize) -> Option<&'static str> {
        self.near_miss.filter(|(other, _)| *other == width).map(|(_, advice)| advice)
    }
}

impl Content {
    pub(super) fn allows(self, value: f64) -> bool {
        match self {
            // A frozen set may be given as a real measure of reliability for each position.
            Self::Llrs | Self::Indices => !value.is_nan(),
            Self::Bits => value == 0.0 || value == 1.0,
        }
    }

    pub(super) fn singular(self) -> &'static str {
        match self {
            Self::Llrs => "a number",
            Self::Bits => "a bit",
            Self::Indices => "an index",
        }
    }

    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Llrs => "LLRs",
            Self::Bits => "bits",
            Self::Indices => "indices",
        }
    }
}
