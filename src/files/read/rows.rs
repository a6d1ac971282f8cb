//! The rows that every reader of text gives. Their cells are still to be parsed as numbers.

use super::summary::Summary;
use crate::Result;

/// A row of data, or as much of one as a line has.
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether the row of data continues in the next `Row`.
    pub continues: bool,
    /// Whether the row continues for certain, as when its line ends with a comma. Otherwise a line
    /// end within brackets may also end a row, as in MATLAB.
    pub is_open: bool,
}

impl Row {
    /// Some words of a memory or a stream, in which the ends of lines mean nothing.
    pub fn of_words(line: usize, cells: Vec<String>) -> Self {
        Self { line, cells, continues: true, is_open: true }
    }
}

pub(crate) trait Rows {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>>;
}

impl Rows for std::vec::IntoIter<Row> {
    fn next(&mut self, _: &mut Summary) -> Result<Option<Row>> {
        Ok(Iterator::next(self))
    }
}

/// What a file says of its own numbers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Declared {
    pub radix: Option<u32>,
    /// The width of a word in the file.
    pub word_bits: Option<u32>,
    /// The width of each LLR in such a word, if it packs several.
    pub packed_bits: Option<u32>,
}

/// The rows of a format from `announced`, and what the file says of their numbers.
pub(crate) type Listing = (Box<dyn Rows>, Declared);
