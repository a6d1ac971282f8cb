//! Streams blocks of LLRs or bits from a file in any format.

use super::announced::{Text, open_text};
use super::array::{Arrays, Values};
use super::beats;
use super::format::format_of;
use super::named::{NamedBlock, NamedLines};
use super::request::{Content, Format, Options, Request};
use super::summary::Summary;
use super::text::Table;
use super::words::Encoding;
use crate::error::check_within;
use crate::files::input::{Input, Lines};
use crate::{Error, Packet, Result};

const RAW_ADVICE: &str =
    "the file looks binary, and a raw capture needs --format i8, u8, i16, f32 or f64";

enum Reader {
    Table(Box<Table>),
    /// A source of arrays, and the values that are left of the present array.
    Arrays(Box<dyn Arrays>, Values),
    Beats(Lines),
    Named(NamedLines),
}

impl Reader {
    fn new(input: Input, format: Format, request: &Request, summary: &mut Summary) -> Result<Self> {
        let (name, nothing) = (input.name.clone(), Box::new(std::iter::empty()));
        let refuse = |cause: String| Error::input(&name, cause);
        Ok(match format {
            Format::Beats => Self::Beats(input.lines()),
            Format::Blocks => Self::Named(NamedLines::new(input.lines())),
            _ if format.is_text() => match open_text(input.lines(), format, request, summary)? {
                Text::Rows(data) => Self::Table(Table::new(data, request, summary)?.into()),
                Text::Array(array) => Self::Arrays(Box::new(Some(array)), nothing),
            },
            _ => Self::Arrays(format.arrays(input, request, summary).map_err(refuse)?, nothing),
        })
    }
}

/// An iterator that gives blocks until the input ends or has an error. An input without any block
/// is an error.
pub(crate) struct Frames {
    name: String,
    request: Request,
    /// The reader, or `None` after the end of the input.
    reader: Option<Reader>,
    summary: Summary,
    count: usize,
    /// The fewest and the most LLRs in the packets that have been read, if there were any.
    packet_lengths: Option<(usize, usize)>,
    /// Whether the file marks the last packet as one that the core must refuse.
    pub has_refused_packet: bool,
    /// Whether any block has named its own code.
    pub has_named_blocks: bool,
    /// Whether every value so far has been 0 or 1.
    only_bits: bool,
    /// Whether the file is read as text although its first bytes look binary.
    may_be_raw: bool,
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
        let may_be_raw = format.is_text() && input.looks_binary();
        let reader = Reader::new(input, format, &request, &mut summary)
            .map_err(|error| error.advised(may_be_raw.then_some(RAW_ADVICE)))?;
        let reader = Some(reader);
        Ok(Self {
            name,
            request,
            reader,
            summary,
            count: 0,
            packet_lengths: None,
            has_refused_packet: false,
            has_named_blocks: false,
            only_bits: true,
            may_be_raw,
        })
    }

    /// The width in bits of the file's words, if the file or the user gives one.
    pub fn word_bits(&self) -> Option<u32> {
        self.request.options.word_bits.or(self.summary.word_bits)
    }

    /// Whether the values are those at a core's ports, as in polarflip's own vectors. This is known
    /// once the first block has been read.
    pub fn is_from_core(&self) -> bool {
        self.summary.from_core
    }

    /// The next packet with its sideband, if the file is one that polarflip has written for a core.
    /// Otherwise, and at the end, this returns `None`, and the caller goes on with `next`.
    ///
    /// `length` gives the number of LLRs that a packet must have, or why the core cannot take it.
    pub fn packet(
        &mut self,
        length: &dyn Fn(&mut Packet) -> Result<usize, String>,
    ) -> Result<Option<Packet>> {
        let Options { column, word_bits, encoding, .. } = &self.request.options;
        let is_plain = column.as_ref().is_none_or(|name| name == "llrs")
            && word_bits.is_none()
            && encoding.is_none();
        let may_be_packet = is_plain
            && self.request.content == Content::Llrs
            && (self.count == 0 || self.packet_lengths.is_some());
        let Some(mut reader) = self.reader.take_if(|_| may_be_packet) else { return Ok(None) };
        let (packet, beat_width) = match &mut reader {
            Reader::Table(_) | Reader::Named(_) => (None, 1),
            Reader::Arrays(arrays, _) => {
                (arrays.packet(&mut self.summary).map_err(|cause| self.error(cause))?, 1)
            }
            Reader::Beats(lines) => (
                beats::packet(lines, &self.request)?.map(|own| (own, false)),
                self.request.beat_width,
            ),
        };
        self.has_refused_packet = packet.as_ref().is_some_and(|(_, is_refused)| *is_refused);
        let fit = |(mut packet, is_refused): (Packet, bool)| {
            if is_refused {
                return Ok(packet);
            }
            let (wanted, found) =
                (length(&mut packet).map_err(|cause| self.error(cause))?, packet.llrs.len());
            if found != wanted.next_multiple_of(beat_width) {
                return Err(self.error(format!(
                    "has {found} LLRs, but its code takes {wanted}; give the config that the vectors were made for"
                )));
            }
            packet.llrs.truncate(wanted);
            Ok(packet)
        };
        let packet = packet.map(fit).transpose()?;
        packet.iter().for_each(|packet| self.count_packet(packet.llrs.len()));
        self.reader = Some(reader);
        Ok(packet)
    }

    /// The next block, if it names its own NR code. Otherwise, and at the end, this returns `None`,
    /// and the caller goes on with `next`. `check` says why the block cannot be decoded, if it
    /// cannot.
    pub fn named_block(
        &mut self,
        check: &dyn Fn(&NamedBlock) -> Result<(), String>,
    ) -> Result<Option<NamedBlock>> {
        // A record may hold several frames of the config's code, which must all come first.
        let may_be_named =
            self.request.content == Content::Llrs && (self.count == 0 || self.has_named_blocks);
        let Some(mut reader) = self.reader.take_if(|_| may_be_named) else { return Ok(None) };
        let block = match &mut reader {
            Reader::Named(lines) => lines.next(&mut self.summary)?,
            Reader::Arrays(arrays, _) => {
                arrays.named(&self.request, &mut self.summary).map_err(|cause| self.error(cause))?
            }
            Reader::Table(_) | Reader::Beats(_) => None,
        };
        let block = block.map(|block| {
            check(&block).map_err(|cause| self.error(cause))?;
            let values = self.decode_words(block.values)?;
            self.check_bytes(&values).map(|()| NamedBlock { values, ..block })
        });
        let block = block.transpose()?;
        if let Some(block) = &block {
            self.count_packet(block.values.len());
            self.has_named_blocks = true;
        }
        self.reader = Some(reader);
        Ok(block)
    }

    fn count_packet(&mut self, length: usize) {
        let (fewest, most) = self.packet_lengths.unwrap_or((length, length));
        (self.packet_lengths, self.count) =
            (Some((fewest.min(length), most.max(length))), self.count + 1);
    }

    /// A line for the user on what has been read so far.
    pub fn note(&self) -> String {
        let Request { width, content, .. } = &self.request;
        let width = match self.packet_lengths.unwrap_or((*width, *width)) {
            (fewest, most) if fewest == most => most.to_string(),
            (fewest, most) => format!("{fewest} to {most}"),
        };
        let frames = if self.count == 1 { "frame" } else { "frames" };
        format!(
            "read {}: {} {frames} of {width} {} from {}",
            self.name,
            self.count,
            content.plural(),
            self.summary
        )
    }

    /// A warning if the file is square and its rows were guessed to be the frames. Whether it is
    /// square is known only once it has ended.
    pub fn warning(&self) -> Option<String> {
        (self.summary.assumed_rows == Some(self.count) && self.count > 1).then(|| {
            format!(
                "{} is square, and its rows were taken for frames; if those are its columns, \
                     give --layout columns",
                self.name
            )
        })
    }

    /// An error in the frame that is being read.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: frame {}", self.name, self.count + 1), cause)
    }

    /// An error in the frame that has just been read.
    pub fn error_in_last(&self, cause: &str) -> Error {
        Error::input(format!("{}: frame {}", self.name, self.count), cause)
    }

    /// Reads the next block. polarflip's own files may have the two segments of a long NR block as
    /// two frames, which this joins. Those frames lack the last LLR if E is odd, and begin with a
    /// filler bit if A is odd.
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
        let options = &self.request.options;
        self.check_bytes(&block)?;
        let is_guess = options.format == Format::Auto && !options.bytes && !self.summary.from_core;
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

    /// With `--bytes`, refuses a `block` with a value that is not a signed byte.
    fn check_bytes(&self, block: &[f64]) -> Result<()> {
        let is_byte = |value: &f64| f64::from(*value as i8) == *value;
        if let Some(index) =
            block.iter().position(|value| self.request.options.bytes && !is_byte(value))
        {
            let advice = match block[index] {
                128.0..=255.0 if block[index].fract() == 0.0 => {
                    "; for unsigned bytes, give --word-bits 8"
                }
                _ => "",
            };
            return Err(self.error(format!(
                "value {}: {} is not a whole number from -128 to 127, as --bytes needs{advice}",
                index + 1,
                block[index]
            )));
        }
        Ok(())
    }

    fn frame(&mut self, reader: &mut Reader) -> Result<Option<Vec<f64>>> {
        let frame = match reader {
            Reader::Table(table) => table.frame(&mut self.summary)?,
            Reader::Beats(lines) => beats::frame(lines, &self.request)?,
            Reader::Named(lines) => match lines.next(&mut self.summary)? {
                Some(_) => {
                    return Err(
                        self.error("names its own code, which this use of the file cannot follow")
                    );
                }
                None => None,
            },
            Reader::Arrays(arrays, values) => loop {
                if let Some(frame) = self.take_frame(values)? {
                    break Some(frame);
                }
                match self.next_array(&mut **arrays) {
                    Ok(Some(next)) => *values = next,
                    Ok(None) => break None,
                    Err(cause) if self.count == 0 => return Err(Error::input(&self.name, cause)),
                    Err(cause) => return Err(self.error(cause)),
                }
            },
        };
        frame.map(|frame| self.decode_words(frame)).transpose()
    }

    fn next_array(&mut self, arrays: &mut dyn Arrays) -> Result<Option<Values>, String> {
        let array = arrays.next(&self.request, &mut self.summary)?;
        array
            .map(|array| array.by_frames(self.frame_width(), &self.request, &mut self.summary))
            .transpose()
    }

    /// Gives the values of a `frame` their signs, if the user has said that they are words.
    fn decode_words(&self, mut frame: Vec<f64>) -> Result<Vec<f64>> {
        let options = &self.request.options;
        if options.word_bits.is_none() && options.encoding.is_none() {
            return Ok(frame);
        }
        let bits = self.word_bits().ok_or_else(|| {
            Error::input(
                &self.name,
                "does not show the width of its words, so --encoding needs --word-bits",
            )
        })?;
        let encoding = options.encoding.unwrap_or(Encoding::TwosComplement);
        for (index, value) in frame.iter_mut().enumerate() {
            *value = encoding.decode(*value, bits).ok_or_else(|| {
                self.error(format!("value {}: {value} is not a word of {bits} bits", index + 1))
            })?;
        }
        Ok(frame)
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
            match content.allows(value) {
                true => Ok(value),
                false => Err(self.error(format!(
                    "value {}: {value} is not {}",
                    index + 1,
                    content.singular()
                ))),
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
        let block = match self.block(&mut reader) {
            Ok(None) if self.count == 0 => {
                let Request { width, content, .. } = &self.request;
                let cause = format!(
                    "holds no frame of {width} {}{}",
                    content.plural(),
                    self.summary.skipped()
                );
                Err(Error::input(&self.name, cause))
            }
            block => block,
        };
        if let Ok(Some(_)) = block {
            (self.reader, self.count) = (Some(reader), self.count + 1);
        }
        let advice = (self.may_be_raw && self.count == 0).then_some(RAW_ADVICE);
        block.map_err(|error| error.advised(advice)).transpose()
    }
}
