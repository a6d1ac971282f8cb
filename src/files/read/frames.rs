//! Streams blocks of LLRs or bits from a file in any format.

use super::array::Values;
use super::beats;
use super::format::format_of;
use super::json::Records;
use super::request::{Content, Format, Request};
use super::summary::Summary;
use super::text::Table;
use super::words::signed;
use crate::error::check_within;
use crate::files::input::{Input, Lines};
use crate::{Error, Result};

enum Reader {
    Text(Box<Table>),
    Binary(Values),
    /// With what is left of the last record.
    Json(Records, Values),
    Beats(Lines),
}

/// Gives blocks until the input ends or is wrong. An input without any is wrong.
pub(crate) struct Frames {
    name: String,
    request: Request,
    /// `None` after the end.
    reader: Option<Reader>,
    summary: Summary,
    count: usize,
    /// Every value so far has been 0 or 1.
    only_bits: bool,
}

impl Frames {
    pub fn new(input: Input, request: Request) -> Result<Self> {
        let (name, format, mut summary) =
            (input.name.clone(), format_of(&input, &request), Summary::default());
        check_within("word_bits", request.options.word_bits.unwrap_or(2), 2..=32)?;
        let refuse = |cause: String| Error::input(&name, cause);
        if let Some(option) = format.idle_option(&request) {
            return Err(refuse(format!(
                "{option} has no meaning for {} in {}",
                request.content.plural(),
                format.description()
            )));
        }
        summary.describe(format.description());
        summary.from_core = format == Format::Beats;
        let reader = match format {
            _ if format.is_text() => {
                Reader::Text(Table::new(input.lines(), format, &request, &mut summary)?.into())
            }
            Format::Json => Reader::Json(Records::new(input), Box::new(std::iter::empty())),
            Format::Beats => Reader::Beats(input.lines()),
            _ => {
                let array = format.array(input, &request, &mut summary).map_err(refuse)?;
                Reader::Binary(
                    array.by_frames(request.width, &request, &mut summary).map_err(refuse)?,
                )
            }
        };
        Ok(Self { name, request, reader: Some(reader), summary, count: 0, only_bits: true })
    }

    /// The values are those at a core's ports. This is known from the first block on.
    pub fn is_from_core(&self) -> bool {
        self.summary.from_core
    }

    pub fn blocks(&self) -> usize {
        self.count
    }

    /// What has been read so far.
    pub fn note(&self) -> String {
        let Request { width, content, .. } = &self.request;
        let frames = if self.count == 1 { "frame" } else { "frames" };
        format!(
            "read {}: {} {frames} of {width} {} from {}",
            self.name,
            self.count,
            content.plural(),
            self.summary
        )
    }

    /// Whether rows were the right guess cannot be known before the file ends.
    pub fn warning(&self) -> Option<String> {
        (self.summary.assumed_rows && self.count == self.request.width && self.count > 1).then(
            || {
                format!(
                    "{} is square, and its rows were taken for frames; if those are its columns, \
                     give --layout columns",
                    self.name
                )
            },
        )
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: frame {}", self.name, self.count + 1), cause)
    }

    /// A core's files have the two frames of a long NR block apart. They lack the last LLR of an
    /// odd block, and have a filler before an odd payload.
    fn block(&mut self, reader: &mut Reader) -> Result<Option<Vec<f64>>> {
        let Some(mut block) = self.frame(reader)? else { return Ok(None) };
        if self.summary.from_core && self.request.segments > 1 {
            block.extend(
                self.frame(reader)?.ok_or_else(|| self.error("its second half is missing"))?,
            );
            block.drain(..block.len().saturating_sub(self.request.width));
            block.resize(self.request.width, 0.0);
        }
        self.only_bits &= block.iter().all(|&value| Content::Bits.allows(value));
        let is_guess = self.request.options.format == Format::Auto && !self.summary.from_core;
        if self.request.content == Content::Llrs
            && self.only_bits
            && is_guess
            && block.contains(&0.0)
            && block.contains(&1.0)
        {
            return Err(self.error(
                "has only the values 0 and 1, so these are bits, not LLRs; to decode them, give \
                 --hard-bits",
            ));
        }
        Ok(Some(block))
    }

    fn frame(&mut self, reader: &mut Reader) -> Result<Option<Vec<f64>>> {
        match reader {
            Reader::Text(table) => table.frame(&mut self.summary),
            Reader::Beats(lines) => beats::packet(lines, &self.request),
            Reader::Binary(values) => self.take_frame(values),
            Reader::Json(records, values) => loop {
                if let Some(frame) = self.take_frame(values)? {
                    return Ok(Some(frame));
                }
                match self.next_record(records).map_err(|cause| self.error(cause))? {
                    Some(next) => *values = next,
                    None => return Ok(None),
                }
            },
        }
    }

    fn next_record(&mut self, records: &mut Records) -> Result<Option<Values>, String> {
        let array = records.next(&self.request, &mut self.summary)?;
        array
            .map(|array| array.by_frames(self.frame_width(), &self.request, &mut self.summary))
            .transpose()
    }

    fn frame_width(&self) -> usize {
        if self.summary.from_core { self.request.core_width } else { self.request.width }
    }

    fn take_frame(&self, values: &mut Values) -> Result<Option<Vec<f64>>> {
        let (width, content) = (self.frame_width(), self.request.content);
        let check = |(index, value): (usize, std::io::Result<f64>)| {
            let value = value.map_err(|error| {
                self.error(format!("the file is cut short or damaged: {error}"))
            })?;
            let refuse =
                |kind: String| self.error(format!("value {}: {value} is not {kind}", index + 1));
            match self.request.options.word_bits {
                Some(bits) => {
                    signed(value, bits).ok_or_else(|| refuse(format!("a word of {bits} bits")))
                }
                None if content.allows(value) => Ok(value),
                None => Err(refuse(content.singular().into())),
            }
        };
        let frame: Vec<f64> = values.take(width).enumerate().map(check).collect::<Result<_>>()?;
        match frame.len() {
            0 => Ok(None),
            left if left < width => {
                Err(self.error(format!("the data ends {left} values into a frame of {width}")))
            }
            _ => Ok(Some(frame)),
        }
    }
}

impl Iterator for Frames {
    type Item = Result<Vec<f64>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut reader = self.reader.take()?;
        let block = self.block(&mut reader);
        match block {
            Ok(None) if self.count == 0 => {
                let Request { width, content, .. } = &self.request;
                let cause = format!(
                    "holds no frame of {width} {}{}",
                    content.plural(),
                    self.summary.skipped()
                );
                return Some(Err(Error::input(&self.name, cause)));
            }
            Ok(Some(_)) => (self.reader, self.count) = (Some(reader), self.count + 1),
            _ => {}
        }
        block.transpose()
    }
}
