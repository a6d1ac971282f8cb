//! Records how a file was read and what was skipped, so that the user can be told.

use std::collections::BTreeSet;
use std::fmt;

use super::words::quote_all;

/// The most skipped lines whose numbers are kept.
const KEPT_LINES: usize = 1000;
/// The most runs of skipped lines that the summary lists.
const NAMED_RUNS: usize = 6;
const KEPT_NAMES: usize = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Phrases that describe the file's format, from the general to the particular.
    pub(super) form: Vec<String>,
    skipped: BTreeSet<usize>,
    skipped_beyond: usize,
    /// The names of the arrays, variables, columns and fields that were not read.
    unread: Vec<String>,
    /// The width in bits of the file's words, if the file or the user gives one.
    pub(super) word_bits: Option<u32>,
    /// Whether the values are those at a core's ports, as in the vectors that polarflip writes.
    pub from_core: bool,
    /// The number of cells in a row, if the reader has guessed that the rows are the frames.
    pub(super) assumed_rows: Option<usize>,
}

impl Summary {
    pub(super) fn describe(&mut self, words: impl Into<String>) {
        let words = words.into();
        if !self.form.contains(&words) {
            self.form.push(words);
        }
    }

    pub(super) fn skip(&mut self, line: usize) {
        self.skipped.insert(line);
        if self.skipped.len() > KEPT_LINES {
            self.skipped.pop_last();
            self.skipped_beyond += 1;
        }
    }

    /// Records that the file has data under these `names` that was not read.
    pub(super) fn leave<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        for name in names.into_iter().filter(|name| !name.is_empty()) {
            if self.unread.len() < KEPT_NAMES && !self.unread.iter().any(|known| known == name) {
                self.unread.push(name.into());
            }
        }
    }

    /// The skipped lines, as in "; skipped lines 1-2, 7". Empty if there are none.
    pub(super) fn skipped(&self) -> String {
        let lines: Vec<usize> = self.skipped.iter().copied().collect();
        let runs: Vec<&[usize]> =
            lines.chunk_by(|line, next| line + 1 == *next).take(NAMED_RUNS).collect();
        let name = |run: &&[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let names = runs.iter().map(name).collect::<Vec<_>>().join(", ");
        match (lines.len(), lines.len() + self.skipped_beyond - runs.concat().len()) {
            (0, _) => String::new(),
            (1, _) => format!("; skipped line {names}"),
            (_, 0) => format!("; skipped lines {names}"),
            (_, more) => format!("; skipped lines {names} and {more} more"),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.form.join(", "), self.skipped())?;
        match self.unread.is_empty() {
            true => Ok(()),
            false => write!(f, "; not read: {}", quote_all(self.unread.iter().map(String::as_str))),
        }
    }
}
