//! Cuts a block's payload and LLRs into its frames.

use std::ops::Range;

use super::Code;
use crate::{Error, Result};

impl Code {
    /// The payload of each frame of a block. An odd block gets a zero in front.
    pub(crate) fn segment(&self, payload: &[bool]) -> Vec<Vec<bool>> {
        let filled = [&vec![false; self.filler_bits()][..], payload].concat();
        filled.chunks(self.frame_payload()).map(<[bool]>::to_vec).collect()
    }

    pub(crate) fn filler_bits(&self) -> usize {
        self.segments * self.frame_payload() - self.k
    }

    /// Where a `frame` has its bits among the payloads of one block after another, and the position of each.
    pub(crate) fn payload_of_frame(&self, frame: usize) -> (Range<usize>, &[usize]) {
        let (block, segment) = (frame / self.segments, frame % self.segments);
        let positions =
            &self.payload_positions[if segment == 0 { self.filler_bits() } else { 0 }..];
        let end = block * self.k + (segment + 1) * self.frame_payload() - self.filler_bits();
        (end - positions.len()..end, positions)
    }

    /// Refuses the real `llrs` of the block with this `number`, unless they are `e` numbers.
    pub(crate) fn check_llrs(&self, number: usize, llrs: &[f64]) -> Result<()> {
        self.frames(llrs).map(drop)?;
        // A search that can end early would not be vectorised.
        if !llrs.iter().fold(false, |any, llr| any | llr.is_nan()) {
            return Ok(());
        }
        let index = llrs.iter().take_while(|llr| !llr.is_nan()).count();
        Err(Error::input(format!("LLR [{number}, {index}]"), "is NaN"))
    }

    /// The LLRs of each frame of a block.
    pub(crate) fn frames<'a, T>(&self, llrs: &'a [T]) -> Result<std::slice::ChunksExact<'a, T>> {
        match llrs.len() == self.e {
            true => Ok(llrs.chunks_exact(self.frame_length())),
            false => Err(Error::input(
                "frame",
                format!("has {} LLRs, but the code takes {}", llrs.len(), self.e),
            )),
        }
    }
}
