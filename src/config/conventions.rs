//! The `[files]` section: how a user's files differ from the conventions of the core.

use super::source::Source;
use crate::code::bit_reverse;
use crate::{Code, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conventions {
    /// A positive LLR means bit 1.
    pub negate: bool,
    /// Coded bits are in bit-reversed order.
    pub bit_reversed: bool,
    /// What turns the file's numbers into natural-log LLRs.
    pub gain: f64,
}

impl Conventions {
    pub(super) fn read(source: &Source, code: &Code) -> Result<Self> {
        let bit_reversed = source.flag("files.bit_reversed")?;
        if bit_reversed && code.link.is_some() {
            return Err(
                source.error("files.bit_reversed", "the standard fixes the order of NR codes")
            );
        }
        Ok(Self {
            negate: source.flag("files.negate")?,
            bit_reversed,
            gain: source.real("files.gain", 1.0, 1e-30..=1e30)?,
        })
    }

    /// From the file's order to the natural one, or back.
    pub fn reorder<T: Copy>(&self, coded: &[T]) -> Vec<T> {
        match self.bit_reversed {
            true => (0..coded.len()).map(|index| coded[bit_reverse(index, coded.len())]).collect(),
            false => coded.to_vec(),
        }
    }

    /// A file's frame as the decoders take it.
    pub fn llrs(&self, values: &[f64]) -> Vec<f64> {
        let factor = if self.negate { -self.gain } else { self.gain };
        self.reorder(values).into_iter().map(|value| value * factor).collect()
    }
}
