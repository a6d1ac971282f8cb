//! What a file should hold, and what the user has said about its form.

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

/// The form of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// By the file's content and its extension.
    #[default]
    Auto,
    /// Decimal numbers, or runs of bits.
    Text,
    /// Hexadecimal: two's-complement words as for `$readmemh`, or payloads.
    Hex,
    /// Binary two's-complement words, as for `$readmemb`.
    Bin,
    /// Objects, such as polarflip prints and writes.
    Json,
    /// The `input.hex` or `expected.hex` of polarflip's vectors.
    Beats,
    /// NumPy's array.
    Npy,
    /// NumPy's archive.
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

/// Where the frames lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layout {
    /// One in each row.
    Rows,
    /// One in each column.
    Columns,
    /// One after another, wherever the lines end.
    Flat,
}

/// Where a hexadecimal payload has the bits that only fill up its digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Padding {
    /// Before the payload, as in a number.
    First,
    /// After it, as in a stream of bytes.
    Last,
}

/// The options that settle how a file is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Its form.
    pub format: Format,
    /// Without one, as the length of its frames shows.
    pub layout: Option<Layout>,
    /// The column, field or variable that has the values.
    pub column: Option<String>,
    /// The column or field that is 1 on the lines that count.
    pub valid: Option<String>,
    /// Each LLR is a word of this many bits, from 2 to 32. A wider word in the file packs several.
    pub word_bits: Option<u32>,
    /// How such a word holds its sign. Without one, in two's complement.
    pub encoding: Option<Encoding>,
    /// For hexadecimal bits.
    pub padding: Option<Padding>,
    /// The lines at the top that are no data.
    pub skip: usize,
    /// The cells at the start of each line that are no data.
    pub skip_columns: usize,
    /// A file of LLRs has coded bits in their place.
    pub hard_bits: bool,
    /// The values are the bytes that the core receives, from −128 to 127. Neither the config's
    /// `[files]` section nor its scale applies to them.
    pub bytes: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub content: Content,
    /// The values in a block.
    pub width: usize,
    /// The frames that a core makes of a block.
    pub segments: usize,
    /// The values in one such frame, and in one of its beats.
    pub core_width: usize,
    pub beat_width: usize,
    /// What the NR core's blocks must ask for.
    pub block: Option<BlockSizes>,
    /// The beats of the in-band word of an input packet and of an output packet.
    pub word_beats: [usize; 2],
    /// Another width that rows may have, with what to do about it.
    pub near_miss: Option<(usize, &'static str)>,
    /// What polarflip's own JSON calls the values.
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
            // A frozen set may be given by a real figure for each position.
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
