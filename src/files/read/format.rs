//! Detects the format of a file from its first bytes and its name.

use std::path::Path;

use super::array::{Array, Arrays};
use super::beats::is_beats;
use super::json::{Records, is_json};
use super::mat::{MAT_MAGIC, mat};
use super::named::is_named;
use super::numpy::{NPY_MAGIC, Npy, ZIP_MAGIC, npz};
use super::raw::{Kind, NumberType, shared};
use super::request::{Content, Format, Request};
use super::sigmf::{ARCHIVE_EXTENSION, DATA_EXTENSION, META_EXTENSION, sigmf};
use super::summary::Summary;
use crate::files::input::Input;

/// The format of the `input`. The result is `Auto` for a text whose radix only its content can
/// show.
pub(super) fn format_of(input: &Input, request: &Request) -> Format {
    let extension = Path::new(&input.name).extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str().unwrap_or_default() {
        _ if request.options.format != Format::Auto => request.options.format,
        _ if input.head.starts_with(NPY_MAGIC) => Format::Npy,
        _ if input.head.starts_with(ZIP_MAGIC) => Format::Npz,
        // A text may begin with the same word, but has no zero bytes.
        _ if input.head.starts_with(MAT_MAGIC) && input.head.contains(&0) => Format::Mat,
        META_EXTENSION | DATA_EXTENSION | ARCHIVE_EXTENSION => Format::Sigmf,
        "u8" | "uint8" if input.looks_binary() => Format::U8,
        "i8" | "int8" | "s8" => Format::I8,
        "i16" | "int16" | "s16" => Format::I16,
        "f32" | "float32" => Format::F32,
        "f64" | "float64" => Format::F64,
        _ if is_json(&input.head_text()) => Format::Json,
        _ if is_beats(&input.head_text(), request) => Format::Beats,
        _ if may_be_named(request) && is_named(&input.head_text()) => Format::Blocks,
        "hex" if request.content != Content::Bits => Format::Hex,
        _ => Format::Auto,
    }
}

/// Whether the file may have blocks that name their own codes. Not if the user has said which cells
/// to read.
fn may_be_named(Request { content, options, .. }: &Request) -> bool {
    *content == Content::Llrs && options.column.is_none() && options.skip_columns == 0
}

impl Format {
    pub(super) fn is_text(self) -> bool {
        matches!(self, Self::Auto | Self::Text | Self::Hex | Self::Bin)
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Auto | Self::Text | Self::Hex | Self::Bin => "text",
            Self::Json => "JSON",
            Self::Beats => "polarflip's beats",
            Self::Blocks => "text, with a code for each block",
            Self::Npy => "a NumPy file",
            Self::Npz => "a NumPy archive",
            Self::Mat => "a MAT-file",
            Self::Sigmf => "a SigMF recording",
            Self::U8 => "raw uint8",
            Self::I8 => "raw int8",
            Self::I16 => "raw int16",
            Self::F32 => "raw float32",
            Self::F64 => "raw float64",
        }
    }

    /// The arrays in a file of this format, which is JSON or a binary one.
    pub(super) fn arrays(
        self,
        input: Input,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Box<dyn Arrays>, String> {
        let raw = |kind: Kind, bytes: usize, input: Input| {
            let number = NumberType::new(kind, bytes, false).expect("a size that this kind has");
            number.array(shared(input.bytes()))
        };
        Ok(Box::new(Some(match self {
            Self::Json => return Ok(Box::new(Records::new(input))),
            Self::Npy => return Ok(Box::new(Npy::new(input))),
            Self::Npz => Array::choose(npz(input)?, request, summary)?,
            Self::Mat => Array::choose(mat(input)?, request, summary)?,
            Self::Sigmf => sigmf(&input)?,
            Self::U8 => raw(Kind::Unsigned, 1, input),
            Self::I8 => raw(Kind::Signed, 1, input),
            Self::I16 => raw(Kind::Signed, 2, input),
            Self::F32 => raw(Kind::Float, 4, input),
            Self::F64 => raw(Kind::Float, 8, input),
            Self::Auto | Self::Text | Self::Hex | Self::Bin | Self::Beats | Self::Blocks => {
                unreachable!("{self:?} is read line by line")
            }
        })))
    }

    /// The first option given in the `request` that has no meaning for this format.
    pub(super) fn idle_option(self, request: &Request) -> Option<&'static str> {
        let (options, is_llrs) = (&request.options, request.content == Content::Llrs);
        let has_names = self.is_text() || matches!(self, Self::Json | Self::Npz | Self::Mat);
        let has_packets = matches!(self, Self::Beats | Self::Blocks);
        let uses = [
            (request.column_option(), options.column.is_some(), has_names),
            ("--valid", options.valid.is_some(), self.is_text()),
            ("--skip", options.skip > 0, self.is_text()),
            ("--skip-columns", options.skip_columns > 0, self.is_text()),
            ("--encoding", options.encoding.is_some(), is_llrs && !has_packets),
            ("--layout", options.layout.is_some(), !has_packets),
            ("--word-bits", options.word_bits.is_some(), is_llrs && !has_packets),
            ("--padding", options.padding.is_some(), !is_llrs && self == Self::Hex),
        ];
        uses.into_iter().find(|(_, is_given, applies)| *is_given && !applies).map(|(name, ..)| name)
    }
}
