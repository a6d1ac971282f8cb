//! Reads AMD's `.coe` coefficient files. Each statement is `keyword = value;`, and a line that
//! begins with a semicolon is a comment. The data words are the value of
//! `memory_initialization_vector`, separated by commas or spaces.

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::rows::{Declared, Listing, Row, Rows};
use crate::files::read::summary::Summary;
use crate::files::read::text::Cleaner;
use crate::files::read::words::quote;

const RADIX: &str = "memory_initialization_radix";
const VECTOR: &str = "memory_initialization_vector";

/// The keyword of a statement in lower case, and the text after its `=`.
fn statement(text: &str) -> Option<(String, &str)> {
    let (keyword, rest) = text.split_once('=').filter(|(keyword, _)| !keyword.contains(';'))?;
    Some((keyword.trim().to_lowercase(), rest))
}

pub(super) fn announces(line: &str) -> bool {
    statement(line).is_some_and(|(keyword, _)| keyword == RADIX || keyword == VECTOR)
}

struct Coe {
    lines: Lines,
    cleaner: Cleaner,
    /// What follows the vector's `=` on its line.
    first: Option<String>,
    has_ended: bool,
}

pub(super) fn open(lines: Lines, summary: &mut Summary) -> Result<Listing> {
    let mut coe = Coe { lines, cleaner: Cleaner::default(), first: None, has_ended: false };
    let mut radix = None;
    while coe.first.is_none() {
        let no_vector = format!("the file has no {VECTOR}");
        let text = coe.line(summary)?.ok_or_else(|| coe.lines.error(no_vector))?;
        if !announces(&text) {
            summary.skip(coe.lines.number);
        }
        let mut rest = text.as_str();
        while let Some((keyword, after)) = statement(rest) {
            let (value, next) = after.split_once(';').unwrap_or((after, ""));
            if keyword == VECTOR {
                coe.first = Some(after.into());
                break;
            } else if keyword == RADIX {
                let known = value.trim().parse().ok().filter(|radix| [2, 10, 16].contains(radix));
                radix = Some(known.ok_or_else(|| coe.lines.error("the radix is not 2, 10 or 16"))?);
            }
            rest = next;
        }
    }
    Ok((Box::new(coe), Declared { radix, ..Declared::default() }))
}

impl Coe {
    /// The next line that is neither blank nor a comment.
    fn line(&mut self, summary: &mut Summary) -> Result<Option<String>> {
        while let Some(raw) = self.lines.read()? {
            let text = self.cleaner.clean(&raw);
            // A semicolon alone ends the vector.
            let is_comment = text.trim().strip_prefix(';').is_some_and(|rest| !rest.is_empty());
            if !is_comment && !text.trim().is_empty() {
                return Ok(Some(text));
            } else if !raw.trim().is_empty() {
                summary.skip(self.lines.number);
            }
        }
        Ok(None)
    }
}

impl Rows for Coe {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>> {
        while let Some(text) =
            self.first.take().map_or_else(|| self.line(summary), |first| Ok(Some(first)))?
        {
            let (words, rest) = text.split_once(';').unwrap_or((&text, ""));
            if !self.has_ended {
                self.has_ended = text.contains(';');
                if rest.contains(|letter: char| letter.is_ascii_digit()) {
                    summary.leave([format!(
                        "what follows the semicolon in line {}",
                        self.lines.number
                    )
                    .as_str()]);
                }
                let cells = words.split([',', ' ', '\t']).filter(|word| !word.is_empty());
                return Ok(Some(Row::of_words(
                    self.lines.number,
                    cells.map(String::from).collect(),
                )));
            } else if !words.trim().is_empty()
                && statement(words).is_none_or(|(keyword, _)| keyword == VECTOR)
            {
                let cause =
                    format!("{} follows the semicolon that ends the vector", quote(words.trim()));
                return Err(self.lines.error(cause));
            }
            summary.skip(self.lines.number);
        }
        match self.has_ended {
            true => Ok(None),
            false => Err(self.lines.error(
                "the vector has no closing semicolon, so the file may be cut short; if it is whole, add one",
            )),
        }
    }
}
