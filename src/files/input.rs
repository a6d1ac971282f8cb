//! Reads an input file as bytes, or as lines of text in any encoding and with any line ends.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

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
    /// The file's path, by which the files beside it can be found. `None` for standard input, and
    /// for bytes in memory.
    pub(super) path: Option<PathBuf>,
    /// Whether reading may have to wait for a writer, as with a pipe or a terminal.
    pub is_live: bool,
    pub(super) head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Input {
    /// Opens the file at `path`, where `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        match path == Path::new("-") {
            true => Self::new("standard input", None, std::io::stdin()),
            false => Self::file(path),
        }
    }

    pub fn file(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        Self::new(&path.display().to_string(), Some(path), file)
    }

    fn new(name: &str, path: Option<&Path>, mut reader: impl Read + 'static) -> Result<Self> {
        let is_live = !path.unwrap_or(Path::new("/dev/stdin")).is_file();
        let mut head = Vec::new();
        reader
            .by_ref()
            .take(SNIFFED_BYTES)
            .read_to_end(&mut head)
            .map_err(Error::io(name.as_ref()))?;
        Ok(Self {
            name: name.into(),
            path: path.map(Into::into),
            is_live,
            head,
            rest: Box::new(reader),
        })
    }

    pub(super) fn of_bytes(name: &str, bytes: &[u8]) -> Self {
        let (head, rest) = bytes.split_at(bytes.len().min(SNIFFED_BYTES as usize));
        let rest = Box::new(Cursor::new(rest.to_vec()));
        Self { name: name.into(), path: None, is_live: false, head: head.into(), rest }
    }

    /// All the bytes of a file, which may not be longer than `MAX_SMALL_BYTES`.
    pub fn small_bytes(path: &Path) -> Result<Vec<u8>> {
        let file = File::open(path).map_err(Error::io(path))?;
        read_held(file, MAX_SMALL_BYTES).map_err(|cause| Error::input(path.display(), cause))
    }

    pub(super) fn bytes(self) -> impl BufRead {
        BufReader::new(Cursor::new(self.head).chain(self.rest))
    }

    /// Detects UTF-16 without a byte-order mark, which shows as printable ASCII between zero bytes.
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

    /// Whether the first bytes include a zero, or more control characters and invalid UTF-8 than a
    /// text would.
    pub(super) fn looks_binary(&self) -> bool {
        let text = self.head_text();
        let is_odd = |letter: &char| {
            *letter == char::REPLACEMENT_CHARACTER
                || (letter.is_control() && !letter.is_whitespace())
        };
        text.contains('\0') || 4 * text.chars().filter(is_odd).count() > text.chars().count()
    }

    pub(super) fn lines(self) -> Lines {
        Lines {
            name: self.name.clone(),
            is_live: self.is_live,
            number: 0,
            ahead: VecDeque::new(),
            reader: Box::new(self.utf8()),
            after_return: false,
        }
    }

    /// The whole input as UTF-8, with Unix line ends.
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
    pub is_live: bool,
    /// The number of the line that was read last.
    pub number: usize,
    /// The lines after line `number` that `peek` has looked at, and that are still to be read.
    ahead: VecDeque<String>,
    reader: Box<dyn BufRead>,
    after_return: bool,
}

impl Lines {
    /// An error in the line that was read last.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.error_at(self.number, cause)
    }

    pub fn error_at(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{line}", self.name), cause)
    }

    pub fn read(&mut self) -> Result<Option<String>> {
        self.peek(0)?;
        self.number += usize::from(!self.ahead.is_empty());
        Ok(self.ahead.pop_front())
    }

    /// Looks at the line that comes `index` lines after the next one, without consuming it.
    pub fn peek(&mut self, index: usize) -> Result<Option<&str>> {
        while self.ahead.len() <= index
            && let Some(line) = self.fetch()?
        {
            self.ahead.push_back(line);
        }
        Ok(self.ahead.get(index).map(String::as_str))
    }

    /// Takes one more line from the file. Bytes of a legacy code page become replacement
    /// characters, which are harmless in a comment.
    fn fetch(&mut self) -> Result<Option<String>> {
        let (mut line, number) = (Vec::new(), self.number + self.ahead.len() + 1);
        loop {
            let buffer = self.reader.fill_buf().map_err(Error::io(self.name.as_ref()))?;
            if buffer.is_empty() {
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
                Some(0) => return Err(self.error_at(number, "is not text")),
                Some(byte) => {
                    self.after_return = byte == b'\r';
                    return Ok(Some(String::from_utf8_lossy(&line).into()));
                }
                None if line.len() > MAX_LINE_BYTES => {
                    let cause = format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20);
                    return Err(self.error_at(number, cause));
                }
                None => {}
            }
        }
    }
}

/// All the text of a file, which may not be longer than `MAX_SMALL_BYTES`.
pub(crate) fn read_small(path: &Path) -> Result<String> {
    Input::of_bytes(&path.display().to_string(), &Input::small_bytes(path)?).whole_text()
}
