//! The words of a memory file that gives each its address, in any order.

use std::rc::Rc;

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::rows::{Row, Rows};

/// The most words in a memory. They are held until the file ends.
pub(super) const MAX_DEPTH: usize = 1 << 20;

/// Each address that has been given a word, with that word and its line.
#[derive(Default)]
pub(super) struct Memory(Vec<Option<(usize, Rc<str>)>>);

impl Memory {
    /// A later word replaces an earlier one.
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

    /// The words by rising address. They may begin at any address, but leave no gap.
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
