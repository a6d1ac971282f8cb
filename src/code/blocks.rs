//! Cuts a block's payload and LLRs into its frames.

use std::ops::Range;

use super::Code;
use crate::{Error, Result};

impl Code {
    /// The payload of each frame of a block. A block of two frames with an odd number of bits gets
    /// a zero in front, the filler bit.
    pub(crate) fn segment(&self, payload: &[bool]) -> Vec<Vec<bool>> {
        let filled = [&vec![false; self.filler_bits()][..], payload].concat();
        filled.chunks(self.frame_payload()).map(<[bool]>::to_vec).collect()
    }

    pub(crate) fn filler_bits(&self) -> usize {
        self.segments * self.frame_payload() - self.k
    }

    /// The range of a `frame`'s bits in the payloads of consecutive blocks, and the position of
    /// each of those bits in the code.
    pub(crate) fn payload_of_frame(&self, frame: usize) -> (Range<usize>, &[usize]) {
        let (block, segment) = (frame / self.segments, frame % self.segments);
        let positions =
            &self.payload_positions[if segment == 0 { self.filler_bits() } else { 0 }..];
        let end = block * self.k + (segment + 1) * self.frame_payload() - self.filler_bits();
        (end - positions.len()..end, positions)
    }

    /// Refuses the real `llrs` of the block with this `number`, unless there are `e` of them and
    /// none is NaN.
    pub(crate) fn check_llrs(&self, number: usize, llrs: &[f64]) -> Result<()> {
        self.frames(llrs).map(drop)?;
        // This is a fold, since a search that can end early would not be vectorised.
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
