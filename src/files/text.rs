//! Lines of text, whatever their encoding and line ends.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result};

const MAX_LINE_BYTES: usize = 64 << 20;
/// The limit for configs and frozen sets, which are read whole.
pub(super) const MAX_SMALL_BYTES: u64 = 4 << 20;
const SNIFFED_BYTES: u64 = 256;

/// An open input, whose first bytes can be looked at before it is read.
pub(crate) struct Input {
    pub name: String,
    pub(super) head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        match path == Path::new("-") {
            true => Self::new("standard input", std::io::stdin()),
            false => {
                Self::new(&path.display().to_string(), File::open(path).map_err(Error::io(path))?)
            }
        }
    }

    pub fn new(name: &str, mut reader: impl Read + 'static) -> Result<Self> {
        let mut head = Vec::new();
        reader
            .by_ref()
            .take(SNIFFED_BYTES)
            .read_to_end(&mut head)
            .map_err(Error::io(name.as_ref()))?;
        Ok(Self { name: name.into(), head, rest: Box::new(reader) })
    }

    /// Reads all of a file that must be small.
    pub(super) fn small(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_SMALL_BYTES + 1).read_to_end(&mut bytes))
            .map_err(Error::io(path))?;
        if bytes.len() as u64 > MAX_SMALL_BYTES {
            let cause = format!("is larger than the limit of {} MiB", MAX_SMALL_BYTES >> 20);
            return Err(Error::input(path.display(), cause));
        }
        Self::new(&path.display().to_string(), std::io::Cursor::new(bytes))
    }

    pub(super) fn bytes(self) -> impl BufRead {
        BufReader::new(std::io::Cursor::new(self.head).chain(self.rest))
    }

    /// UTF-16 without a byte-order mark shows as printable ASCII between zero bytes.
    fn unmarked_utf16(&self) -> Option<&'static Encoding> {
        let holds_text_at = |offset: usize| {
            let is_ascii = |pair: &&[u8]| pair[1 - offset] == 0 && (9..127).contains(&pair[offset]);
            20 * self.head.chunks_exact(2).filter(is_ascii).count() > 9 * self.head.len()
        };
        [UTF_16LE, UTF_16BE]
            .into_iter()
            .enumerate()
            .find(|(offset, _)| holds_text_at(*offset))
            .map(|(_, encoding)| encoding)
    }

    pub(super) fn lines(self) -> Lines {
        let name = self.name.clone();
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(self.unmarked_utf16())
            .bom_override(true)
            .strip_bom(true)
            .build(self.bytes());
        Lines { name, number: 0, reader: Box::new(BufReader::new(decoder)), after_return: false }
    }
}

pub(super) struct Lines {
    pub name: String,
    /// The number of the line that was read last.
    pub number: usize,
    reader: Box<dyn BufRead>,
    after_return: bool,
}

impl Lines {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{}", self.name, self.number), cause)
    }

    /// Bytes of a legacy code page become replacement characters, which only comments survive.
    pub fn read(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(Error::io(self.name.as_ref()))?;
            if buffer.is_empty() {
                self.number -= usize::from(line.is_empty());
                return Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into()));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| b"\r\n\0".contains(byte));
            let (length, terminator) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            line.extend(&buffer[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            match terminator {
                Some(0) => {
                    return Err(self.error("is not text; a raw capture needs --format f32 or i8"));
                }
                Some(byte) => {
                    self.after_return = byte == b'\r';
                    return Ok(Some(String::from_utf8_lossy(&line).into()));
                }
                None if line.len() > MAX_LINE_BYTES => {
                    return Err(
                        self.error(format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20))
                    );
                }
                None => {}
            }
        }
    }
}

/// A whole config, as UTF-8 with plain line ends.
pub(crate) fn read_small(path: &Path) -> Result<String> {
    let (mut lines, mut text) = (Input::small(path)?.lines(), String::new());
    while let Some(line) = lines.read()? {
        text.extend([line.trim_matches(['\u{feff}', '\u{1a}']), "\n"]);
    }
    Ok(text)
}
