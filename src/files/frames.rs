//! Streams frames of LLRs or payload bits from a file in any format.

use std::path::Path;

use super::binary::{self, NPY_MAGIC, Values};
use super::content::Content;
use super::table::Table;
use super::text::Input;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// By the file's first bytes and its extension
    Auto,
    Text,
    Npy,
    /// Raw little-endian float32
    #[value(alias = "float32")]
    F32,
    /// Raw signed bytes
    #[value(alias = "int8")]
    I8,
}

enum Reader {
    Text(Table),
    Binary(Values),
}

/// Gives frames until the input ends or is wrong. An input without any frame is wrong.
pub(crate) struct Frames {
    name: String,
    reader: Option<Reader>,
    content: Content,
    width: usize,
    count: usize,
}

impl Frames {
    pub fn new(input: Input, format: Format, content: Content, width: usize) -> Result<Self> {
        let name = input.name.clone();
        let extension = Path::new(&name).extension().unwrap_or_default().to_ascii_lowercase();
        let format = match (format, extension.to_str()) {
            (Format::Auto, _) if input.head.starts_with(NPY_MAGIC) => Format::Npy,
            (Format::Auto, Some("f32" | "float32")) => Format::F32,
            (Format::Auto, Some("i8" | "int8" | "s8")) => Format::I8,
            (Format::Auto, _)
                if input.head.starts_with(b"PK\x03\x04") || input.head.starts_with(b"MATLAB ") =>
            {
                return Err(Error::input(
                    name,
                    "is a workbook, archive or MAT-file; export it as CSV or .npy",
                ));
            }
            _ => format,
        };
        let reader = match format {
            Format::Auto | Format::Text => Reader::Text(Table::new(input.lines(), content, width)),
            Format::Npy => Reader::Binary(
                binary::npy(input, Some(width)).map_err(|cause| Error::input(&name, cause))?,
            ),
            Format::F32 => {
                Reader::Binary(binary::raw(input, |bytes| f32::from_le_bytes(bytes).into()))
            }
            Format::I8 => {
                Reader::Binary(binary::raw(input, |bytes| i8::from_le_bytes(bytes).into()))
            }
        };
        Ok(Self { name, reader: Some(reader), content, width, count: 0 })
    }

    fn binary_frame(&self, values: &mut Values) -> Result<Option<Vec<f64>>> {
        let refuse =
            |cause: String| Error::input(format!("{}: frame {}", self.name, self.count + 1), cause);
        let frame: std::io::Result<Vec<f64>> = values.take(self.width).collect();
        let frame =
            frame.map_err(|error| refuse(format!("the file is cut short or damaged: {error}")))?;
        match (frame.len(), frame.iter().position(|&value| !self.content.allows(value))) {
            (0, _) => Ok(None),
            (_, Some(place)) => Err(refuse(format!(
                "value {}: {} is not {}",
                place + 1,
                frame[place],
                self.content.singular()
            ))),
            (left, _) if left < self.width => {
                Err(refuse(format!("the file ends {left} values into a frame of {}", self.width)))
            }
            _ => Ok(Some(frame)),
        }
    }
}

impl Iterator for Frames {
    type Item = Result<Vec<f64>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut reader = self.reader.take()?;
        let frame = match &mut reader {
            Reader::Text(table) => table.frame(),
            Reader::Binary(values) => self.binary_frame(values),
        };
        match frame {
            Ok(None) if self.count == 0 => {
                let cause = format!("holds no frame of {} {}", self.width, self.content.plural());
                return Some(Err(Error::input(&self.name, cause)));
            }
            Ok(Some(_)) => (self.reader, self.count) = (Some(reader), self.count + 1),
            _ => {}
        }
        frame.transpose()
    }
}
