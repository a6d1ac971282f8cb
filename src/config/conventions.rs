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
    /// The factor that turns the file's numbers into natural-log LLRs.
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

    /// For each bit of a frame in a file, its index among the bits that the `code` sends. `None`
    /// without `bit_reversed`. A bit-reversed file has the codeword in bit-reversed order, without
    /// the bits that are not sent.
    fn natural_indices(&self, code: &Code) -> Option<impl Iterator<Item = usize> + use<>> {
        let sent = code.sent_span();
        let positions = (0..sent.n).map(move |index| bit_reverse(index, sent.n));
        let kept = positions.filter(move |position| sent.positions().contains(position));
        self.bit_reversed.then(|| kept.map(move |position| position - sent.start))
    }

    /// The `coded` bits that the `code` sends, in the order of a user's files.
    pub fn in_file_order(&self, code: &Code, coded: &[bool]) -> Vec<bool> {
        match self.natural_indices(code) {
            Some(indices) => indices.map(|index| coded[index]).collect(),
            None => coded.to_vec(),
        }
    }

    /// Converts the `values` of one frame in a file to the order, sign and scale of the decoders'
    /// LLRs.
    pub fn llrs(&self, code: &Code, values: &[f64]) -> Vec<f64> {
        let factor = if self.negate { -self.gain } else { self.gain };
        let mut llrs: Vec<f64> = values.iter().map(|value| value * factor).collect();
        for (index, value) in self.natural_indices(code).into_iter().flatten().zip(values) {
            llrs[index] = value * factor;
        }
        llrs
    }
}
