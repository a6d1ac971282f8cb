//! Reads Quartus's memory initialization files (`.mif`).
//!
//! The statements `WIDTH`, `DEPTH`, `ADDRESS_RADIX` and `DATA_RADIX` come first. Between
//! `CONTENT BEGIN` and `END`, `address : words;` fills addresses from that one on, and
//! `[first..last] : words;` repeats its words through a range. A comment follows `--`, or stands
//! between two `%`.

use std::collections::VecDeque;
use std::rc::Rc;

use super::memory::{MAX_DEPTH, Memory};
use crate::Result;
use crate::files::input::Lines;
use crate::files::read::request::{Content, Request};
use crate::files::read::rows::{Declared, Listing};
use crate::files::read::summary::Summary;
use crate::files::read::text::word_of_width;
use crate::files::read::words::quote;

const RADICES: [(&str, u32); 5] = [("BIN", 2), ("OCT", 8), ("DEC", 10), ("UNS", 10), ("HEX", 16)];
const MAX_WIDTH: usize = 1 << 16;

pub(super) fn announces(line: &str, before: &[String]) -> bool {
    let is_statement = |line: &str, keyword: &str| {
        line.to_uppercase().split(';').any(|part| part.trim().starts_with(keyword))
    };
    let has = |keyword| {
        is_statement(line, keyword) || before.iter().any(|line| is_statement(line, keyword))
    };
    line.len() < 1000 && is_statement(line, "CONTENT") && has("WIDTH") && has("DEPTH")
}

struct Tokens {
    lines: Lines,
    /// What is left of the present line, in upper case.
    ready: VecDeque<String>,
    in_comment: bool,
}

impl Tokens {
    fn next(&mut self) -> Result<Option<String>> {
        while self.ready.is_empty()
            && let Some(line) = self.lines.read()?
        {
            let mut text = String::new();
            for (offset, letter) in line.char_indices() {
                match letter {
                    '%' => self.in_comment ^= true,
                    _ if self.in_comment => {}
                    '-' if line[offset..].starts_with("--") => break,
                    '=' | ':' | ';' | '[' | ']' => text.extend([' ', letter, ' ']),
                    _ => text.push(letter.to_ascii_uppercase()),
                }
            }
            self.ready = text.replace("..", " .. ").split_whitespace().map(String::from).collect();
        }
        Ok(self.ready.pop_front())
    }

    fn take(&mut self) -> Result<String> {
        self.next()?.ok_or_else(|| self.lines.error("the file ends before its END"))
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        match self.take()? {
            token if token == wanted => Ok(()),
            token => {
                Err(self.lines.error(format!("has {} where `{wanted}` should be", quote(&token))))
            }
        }
    }

    /// Parses a `token` as a number below `limit`. `kind` says what it should be.
    fn number(&self, token: &str, radix: u32, limit: usize, kind: &str) -> Result<usize> {
        let number = usize::from_str_radix(token, radix).ok().filter(|&number| number < limit);
        number.ok_or_else(|| {
            self.lines.error(format!("{} is not {kind} below {limit}", quote(token)))
        })
    }
}

struct Header {
    width: usize,
    depth: usize,
    address_radix: u32,
    data_radix: u32,
}

pub(super) fn open(lines: Lines, request: &Request, summary: &mut Summary) -> Result<Listing> {
    let mut tokens = Tokens { lines, ready: VecDeque::new(), in_comment: false };
    let mut header = header(&mut tokens)?;
    // A payload takes every bit of each word, so its words are rewritten in binary.
    let memory = content(&mut tokens, &header, request.content == Content::Bits)?;
    if request.content == Content::Bits {
        header.data_radix = 2;
    }
    if let Some(token) = std::iter::from_fn(|| tokens.next().transpose())
        .find(|token| !token.as_ref().is_ok_and(|token| token == ";"))
    {
        return Err(tokens.lines.error(format!("{} follows the END", quote(&token?))));
    }
    if memory.words() < header.depth {
        summary.describe(format!("which fills {} of its {} words", memory.words(), header.depth));
    }
    let declared = Declared {
        radix: Some(header.data_radix),
        word_bits: Some(header.width as u32),
        packed_bits: None,
    };
    Ok((memory.rows(&tokens.lines)?, declared))
}

fn header(tokens: &mut Tokens) -> Result<Header> {
    let mut header = Header { width: 0, depth: 0, address_radix: 16, data_radix: 16 };
    loop {
        let keyword = tokens.take()?;
        if keyword == "CONTENT" && header.width > 0 {
            return tokens.expect("BEGIN").map(|()| header);
        }
        tokens.expect("=")?;
        let value = tokens.take()?;
        let radix = || {
            let known = RADICES.iter().find(|(name, _)| *name == value).map(|(_, radix)| *radix);
            known.ok_or_else(|| {
                tokens.lines.error(format!("{} is not BIN, OCT, DEC, UNS or HEX", quote(&value)))
            })
        };
        match keyword.as_str() {
            "WIDTH" if value == "0" => return Err(tokens.lines.error("the WIDTH is 0")),
            "WIDTH" => header.width = tokens.number(&value, 10, MAX_WIDTH + 1, "a width")?,
            "DEPTH" => header.depth = tokens.number(&value, 10, MAX_DEPTH + 1, "a depth")?,
            "ADDRESS_RADIX" => header.address_radix = radix()?,
            "DATA_RADIX" => header.data_radix = radix()?,
            _ => {
                return Err(tokens
                    .lines
                    .error(format!("{} is not a keyword of a .mif file", quote(&keyword))));
            }
        }
        tokens.expect(";")?;
    }
}

/// Reads up to `END`. With `as_bits`, each word is rewritten as its binary digits.
fn content(tokens: &mut Tokens, header: &Header, as_bits: bool) -> Result<Memory> {
    let mut memory = Memory::default();
    let address = |tokens: &Tokens, token: &str| {
        tokens.number(token, header.address_radix, header.depth, "an address")
    };
    loop {
        let (first, last) = match tokens.take()?.as_str() {
            "END" => return Ok(memory),
            "[" => {
                let first = tokens.take().and_then(|token| address(tokens, &token))?;
                tokens.expect("..")?;
                let last = tokens.take().and_then(|token| address(tokens, &token))?;
                tokens.expect("]")?;
                (first, Some(last))
            }
            token => (address(tokens, token)?, None),
        };
        tokens.expect(":")?;
        let mut words: Vec<Rc<str>> = Vec::new();
        while let Some(word) = Some(tokens.take()?).filter(|token| token != ";") {
            let bits =
                word_of_width(&word, header.data_radix, header.width as u32).ok_or_else(|| {
                    tokens.lines.error(format!(
                        "{} is not a word of {} bits in the DATA_RADIX",
                        quote(&word),
                        header.width
                    ))
                })?;
            let digits = || bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }).collect();
            words.push(if as_bits { digits() } else { word }.into());
        }
        let end = last.map_or(first + words.len(), |last| last + 1);
        if words.is_empty() || first + words.len() > end || end > header.depth {
            return Err(tokens.lines.error("the words do not fit their addresses"));
        }
        for (address, word) in (first..end).zip(words.iter().cycle()) {
            memory
                .store(address, tokens.lines.number, word.clone())
                .map_err(|cause| tokens.lines.error(cause))?;
        }
    }
}
