//! The SIMD encoder, which encodes one frame in each element of a vector.

use super::elements::Packed;
use super::packed::{self, WORD_BITS};
use super::vector::Vector;
use crate::Code;
use crate::code::Role;

pub(crate) struct Encoder {
    /// For a systematic code, the positions that are not frozen.
    systematic: Option<Vec<u16>>,
    /// Each CRC or parity-check bit: its position, the inputs that it sums, and its constant.
    checks: Vec<(usize, Vec<u16>, bool)>,
}

impl Encoder {
    pub fn new(code: &Code) -> Self {
        let columns = code.placed_columns();
        let check = |(bit, position): (usize, usize)| {
            (position, packed::syndrome_mask(&columns, bit), code.valid_syndrome >> bit & 1 == 1)
        };
        let unfrozen = || packed::mask(code.n(), |position| code.roles[position] != Role::Frozen);
        Self {
            systematic: code.systematic.then(unfrozen),
            checks: code.check_positions().map(check).collect(),
        }
    }

    /// Turns `words`, which hold only the payload bits in their positions, into the vector u.
    /// Returns the codeword.
    pub fn encode(&self, words: &mut [Packed]) -> Vec<Packed> {
        for (position, mask, constant) in &self.checks {
            let bit = packed::parity(words, mask) ^ Packed::of(usize::from(*constant));
            let word = &mut words[position / WORD_BITS];
            *word = *word | bit << (position % WORD_BITS);
        }
        if let Some(unfrozen) = &self.systematic {
            packed::transform(words);
            for (word, &mask) in words.iter_mut().zip(unfrozen) {
                *word = *word & Packed::of(mask.into());
            }
        }
        let mut codeword = words.to_vec();
        packed::transform(&mut codeword);
        codeword
    }
}
