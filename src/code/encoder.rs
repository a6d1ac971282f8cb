//! The encoder, plain and systematic.

use super::checks::sum_of_columns;
use super::{Code, Role, codeword_columns, polar_transform};
use crate::{Error, Result};

impl Code {
    /// Encodes `k` payload bits into `e` bits.
    pub fn encode(&self, payload: &[bool]) -> Result<Vec<bool>> {
        if payload.len() != self.k {
            let cause = format!("has {} bits, but the code takes {}", payload.len(), self.k);
            return Err(Error::input("payload", cause));
        }
        let mut sent: Vec<bool> =
            self.segment(payload).iter().flat_map(|payload| self.encode_frame(payload)).collect();
        sent.resize(self.e, false);
        Ok(sent)
    }

    pub(crate) fn encode_frame(&self, payload: &[bool]) -> Vec<bool> {
        let mut codeword = self.transform_input(payload);
        polar_transform(&mut codeword);
        self.rate_matching.select(&codeword).collect()
    }

    /// The placed word: the payload, CRC and parity-check bits in their positions, with zeros
    /// between them.
    pub(crate) fn placed(&self, payload: &[bool]) -> Vec<bool> {
        let (mut word, columns) = (vec![false; self.n()], self.placed_columns());
        for (&position, &bit) in self.payload_positions.iter().zip(payload) {
            word[position] = bit;
        }
        for (bit, position) in self.check_positions() {
            word[position] =
                (sum_of_columns(&columns, &word) ^ self.valid_syndrome) >> bit & 1 == 1;
        }
        word
    }

    /// What each bit of a [`placed`](Self::placed) word adds to the syndrome.
    pub(crate) fn placed_columns(&self) -> Vec<u32> {
        if self.systematic {
            codeword_columns(&self.syndrome_columns)
        } else {
            self.syndrome_columns.clone()
        }
    }

    /// The vector u for a `payload`. Unless the code is systematic, u is the
    /// [`placed`](Self::placed) word itself.
    pub(crate) fn transform_input(&self, payload: &[bool]) -> Vec<bool> {
        let mut word = self.placed(payload);
        self.make_input(&mut word);
        word
    }

    /// Turns a placed `word` into the vector u.
    pub(crate) fn make_input(&self, word: &mut [bool]) {
        if self.systematic {
            self.transform_and_clear(word);
        }
    }

    /// Each syndrome bit with the position of the check bit that settles it, in the order in which
    /// the encoder sets those bits.
    pub(crate) fn check_positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let parity_checks =
            self.roles.iter().enumerate().filter_map(|(position, role)| match role {
                Role::Check(bit) => Some((*bit, position)),
                _ => None,
            });
        self.crc_positions.iter().rev().copied().enumerate().chain(parity_checks)
    }

    /// The systematic form of this code, or `None` if the method below does not work for its frozen
    /// set.
    ///
    /// The encoder transforms the placed word, clears the frozen positions and transforms again
    /// (Sarkis et al., "Flexible and Low-Complexity Encoding and Decoding of Systematic Polar
    /// Codes", 2016).
    pub(crate) fn into_systematic(self) -> Option<Self> {
        // Each bit of a `u64` tests one information position, so one transform tests 64 of them.
        let survives = |positions: &[usize]| {
            let mut placed = vec![0u64; self.n()];
            positions.iter().enumerate().for_each(|(bit, &position)| placed[position] = 1 << bit);
            let mut word = placed.clone();
            self.transform_and_clear(&mut word);
            self.transform_and_clear(&mut word);
            word == placed
        };
        let works = self.information_positions().chunks(u64::BITS as usize).all(survives);
        works.then(|| Self {
            systematic: true,
            syndrome_columns: codeword_columns(&self.syndrome_columns),
            ..self
        })
    }

    fn transform_and_clear<T: Clone + Default + std::ops::BitXor<Output = T>>(
        &self,
        word: &mut [T],
    ) {
        polar_transform(word);
        let frozen = word.iter_mut().zip(&self.roles).filter(|(_, role)| **role == Role::Frozen);
        frozen.for_each(|(bit, _)| *bit = T::default());
    }
}

#[cfg(test)]
mod tests {
    use crate::{Code, Crc};

    #[test]
    fn rows_of_the_generator_are_in_natural_order() {
        let code = Code::new(4, vec![1, 2], Crc::NONE);
        assert_eq!(code.encode(&[true, false]).unwrap(), [true, true, false, false]);
        assert_eq!(code.encode(&[false, true]).unwrap(), [true, false, true, false]);
        assert!(code.encode(&[true]).is_err());
    }

    #[test]
    fn a_first_value_and_a_final_xor_give_the_catalogues_check_values() {
        let message: Vec<bool> = b"123456789"
            .iter()
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
            .collect();
        // CRC-16/IBM-3740, CRC-16/GENIBUS, CRC-24/OPENPGP, CRC-32/BZIP2 and CRC-8/SAE-J1850.
        for (crc, init, xor, expected) in [
            ("nr16", 0xFFFF, 0, 0x29B1),
            ("nr16", 0xFFFF, 0xFFFF, 0xD64E),
            ("nr24a", 0xB7_04CE, 0, 0x21_CF02),
            ("0x04C11DB7/32", !0, !0, 0xFC89_1918),
            ("0x1D/8", 0xFF, 0xFF, 0x4B),
        ] {
            let crc: Crc = crc.parse().unwrap();
            let word = Code::new(128, (56 - crc.width()..128).collect(), crc)
                .with_crc_ends(init, xor)
                .placed(&message);
            assert_eq!(
                word[128 - crc.width()..].iter().fold(0, |sum, &bit| sum << 1 | u32::from(bit)),
                expected
            );
        }
    }

    #[test]
    fn the_syndrome_agrees_with_the_shift_register() {
        let code = Code::new(32, (8..32).collect(), Crc::PAPER);
        let payload: Vec<bool> = (0..16).map(|i| 0xB5E3 >> i & 1 == 1).collect();
        let mut input = code.transform_input(&payload);
        assert_eq!(input[24..], Crc::PAPER.parity(&payload));
        assert!(code.passes(&input));
        input[11] ^= true;
        assert!(!code.passes(&input));
    }
}
