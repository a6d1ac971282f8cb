//! Prints frames as they come: one a line, or inside one JSON object.

use super::output::{print, print_if_read};
use crate::Result;

pub(super) struct FrameList {
    json: bool,
    count: usize,
}

impl FrameList {
    pub fn new(json: bool) -> Self {
        Self { json, count: 0 }
    }

    /// Prints the `frames`, each of which is a line of text or a JSON object. Returns false once
    /// the reader of standard output has closed it.
    pub fn add(&mut self, frames: impl IntoIterator<Item = String>) -> Result<bool> {
        let mut text = String::new();
        for frame in frames {
            text += match (self.json, self.count) {
                (false, _) => "",
                (true, 0) => "{\"frames\":[\n ",
                (true, _) => ",",
            };
            text.extend([&frame, "\n"]);
            self.count += 1;
        }
        text.strip_suffix('\n').map_or(Ok(true), print_if_read)
    }

    /// Closes the JSON object. At least one frame must have been added, since the first opens it.
    pub fn finish(self) -> Result<()> {
        if self.json { print("]}") } else { Ok(()) }
    }
}

/// The `bits` as a string of 0 and 1, with bit 0 first.
pub(super) fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| char::from(b'0' + u8::from(bit))).collect()
}
