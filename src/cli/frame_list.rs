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

    /// Each of the `frames` is a line, or a JSON object. Returns whether anyone is still reading.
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

    /// There must have been a frame.
    pub fn finish(self) -> Result<()> {
        if self.json { print("]}") } else { Ok(()) }
    }
}

/// With bit 0 first.
pub(super) fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| char::from(b'0' + u8::from(bit))).collect()
}
