//! An open file: its bytes, or its lines whatever their encoding and their ends.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result};

const MAX_LINE_BYTES: usize = 64 << 20;
/// The limit for configs, frozen sets and replay files, which are read whole.
const MAX_SMALL_BYTES: u64 = 4 << 20;
/// The limit for `.mat` and `.npz` files, before and after they are inflated.
pub(super) const MAX_HELD_BYTES: u64 = 1 << 30;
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
            false => Self::file(path),
        }
    }

    /// Whether reading `path` may have to wait for a writer, as with a pipe or a terminal.
    pub fn is_live(path: &Path) -> bool {
        let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
        !path.is_file()
    }

    pub fn file(path: &Path) -> Result<Self> {
        Self::new(&path.display().to_string(), File::open(path).map_err(Error::io(path))?)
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

    pub(super) fn of_bytes(name: &str, bytes: &[u8]) -> Self {
        let (head, rest) = bytes.split_at(bytes.len().min(SNIFFED_BYTES as usize));
        Self { name: name.into(), head: head.into(), rest: Box::new(Cursor::new(rest.to_vec())) }
    }

    /// All of a file that must be small.
    pub fn small_bytes(path: &Path) -> Result<Vec<u8>> {
        let file = File::open(path).map_err(Error::io(path))?;
        read_held(file, MAX_SMALL_BYTES).map_err(|cause| Error::input(path.display(), cause))
    }

    pub(super) fn bytes(self) -> impl BufRead {
        BufReader::new(Cursor::new(self.head).chain(self.rest))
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

    pub(super) fn utf8(self) -> impl BufRead {
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(self.unmarked_utf16()).bom_override(true).strip_bom(true);
        BufReader::new(builder.build(self.bytes()))
    }

    /// The first bytes, as text.
    pub(super) fn head_text(&self) -> String {
        self.unmarked_utf16().unwrap_or(UTF_8).decode(&self.head).0.into()
    }

    pub(super) fn lines(self) -> Lines {
        Lines {
            name: self.name.clone(),
            number: 0,
            reader: Box::new(self.utf8()),
            after_return: false,
        }
    }

    /// As UTF-8 with plain line ends.
    pub fn whole_text(self) -> Result<String> {
        let (mut lines, mut text) = (self.lines(), String::new());
        while let Some(line) = lines.read()? {
            text.extend([line.trim_matches(['\u{feff}', '\u{1a}']), "\n"]);
        }
        Ok(text)
    }
}

/// All the bytes of `reader`, unless they are more than `limit`.
pub(super) fn read_held(reader: impl Read, limit: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match reader.take(limit + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 <= limit => Ok(bytes),
        Ok(_) => Err(format!("is larger than the limit of {} MiB", limit.div_ceil(1 << 20))),
        Err(error) => Err(format!("cannot be read: {error}")),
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
                    return Err(
                        self.error("is not text; a raw capture needs --format i8, i16, f32 or f64")
                    );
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

/// All the text of a file that must be small.
pub(crate) fn read_small(path: &Path) -> Result<String> {
    Input::of_bytes(&path.display().to_string(), &Input::small_bytes(path)?).whole_text()
}
