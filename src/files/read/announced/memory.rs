//! Collects the words of a memory file that gives each word's address, in any order.

use std::rc::Rc;

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::rows::{Row, Rows};

/// The most words in a memory. They are held until the file ends.
pub(super) const MAX_DEPTH: usize = 1 << 20;

/// For each address, the line that gave it a word, and that word.
#[derive(Default)]
pub(super) struct Memory(Vec<Option<(usize, Rc<str>)>>);

impl Memory {
    /// Stores a `word` at an `address`, replacing any earlier word there.
    pub fn store(&mut self, address: usize, line: usize, word: Rc<str>) -> Result<(), String> {
        if address >= MAX_DEPTH {
            return Err(format!("the memory has more than {MAX_DEPTH} words"));
        }
        self.0.resize(self.0.len().max(address + 1), None);
        self.0[address] = Some((line, word));
        Ok(())
    }

    pub fn words(&self) -> usize {
        self.0.iter().flatten().count()
    }

    /// The words by rising address. They may begin at any address, but a gap is an error.
    pub fn rows(self, lines: &Lines) -> Result<Box<dyn Rows>> {
        let mut rows: Vec<Row> = Vec::new();
        for (address, entry) in self.0.into_iter().enumerate() {
            match (entry, rows.last()) {
                (Some((line, word)), _) => {
                    rows.push(Row::of_words(line, vec![word.as_ref().into()]))
                }
                (None, Some(last)) => {
                    let cause = format!("the next address, {address} or {address:#x}, has no word");
                    return Err(lines.error_at(last.line, cause));
                }
                (None, None) => {}
            }
        }
        Ok(Box::new(rows.into_iter()))
    }
}
