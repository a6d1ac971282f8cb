//! Polar codes: which bits carry what, how they are checked, and the encoder.

pub(crate) mod construction;
mod crc;
mod nr_sequence;

pub use crc::Crc;

use crate::{Error, Result};

/// What one input of the polar transform carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Frozen,
    /// A payload or CRC bit.
    Information,
    /// A parity-check bit, equal to this bit of the syndrome of the inputs before it.
    Check(usize),
}

/// A polar code with its CRC, in natural bit order and non-systematic.
///
/// Every check is linear, so all decoders test a word the same way: they XOR one column for each
/// set input bit and compare the sum with a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Code {
    pub(crate) crc: Crc,
    pub(crate) roles: Vec<Role>,
    /// The input position of each payload bit.
    pub(crate) payload_positions: Vec<usize>,
    /// The input position of each CRC bit.
    pub(crate) crc_positions: Vec<usize>,
    /// What each input bit adds to the syndrome: the CRC in the low bits, parity checks above.
    pub(crate) syndrome_columns: Vec<u32>,
    /// The syndrome of a valid word.
    pub(crate) valid_syndrome: u32,
}

impl Code {
    /// The code whose `information` positions carry the payload and then the CRC, in rising order.
    pub(crate) fn new(n: usize, mut information: Vec<usize>, crc: Crc) -> Self {
        information.sort_unstable();
        let k = information.len() - crc.width();
        let mut roles = vec![Role::Frozen; n];
        let mut syndrome_columns = vec![0; n];
        for (&position, column) in information.iter().zip(crc.syndrome_columns(k)) {
            roles[position] = Role::Information;
            syndrome_columns[position] = column;
        }
        let crc_positions = information.split_off(k);
        Self {
            crc,
            roles,
            payload_positions: information,
            crc_positions,
            syndrome_columns,
            valid_syndrome: 0,
        }
    }

    /// The number of coded bits.
    pub fn n(&self) -> usize {
        self.roles.len()
    }

    /// The number of payload bits, without the CRC.
    pub fn k(&self) -> usize {
        self.payload_positions.len()
    }

    /// The code's CRC.
    pub fn crc(&self) -> Crc {
        self.crc
    }

    /// Encodes `k` payload bits into `n` coded bits.
    pub fn encode(&self, payload: &[bool]) -> Result<Vec<bool>> {
        if payload.len() != self.k() {
            let cause = format!(
                "has {} bits, but the code takes {}",
                payload.len(),
                self.k()
            );
            return Err(Error::input("payload", cause));
        }
        let mut bits = self.transform_input(payload);
        polar_transform(&mut bits);
        Ok(bits)
    }

    /// The vector u: payload, CRC and parity-check bits in their places.
    pub(crate) fn transform_input(&self, payload: &[bool]) -> Vec<bool> {
        let mut input = vec![false; self.n()];
        for (&position, &bit) in self.payload_positions.iter().zip(payload) {
            input[position] = bit;
        }
        let missing = self.syndrome(&input) ^ self.valid_syndrome;
        for (power, &position) in self.crc_positions.iter().rev().enumerate() {
            input[position] = missing >> power & 1 == 1;
        }
        for (position, role) in self.roles.iter().enumerate() {
            if let Role::Check(bit) = role {
                input[position] = self.syndrome(&input[..position]) >> bit & 1 == 1;
            }
        }
        input
    }

    /// The syndrome of the first bits of u.
    pub(crate) fn syndrome(&self, input: &[bool]) -> u32 {
        input
            .iter()
            .zip(&self.syndrome_columns)
            .filter(|(bit, _)| **bit)
            .fold(0, |sum, (_, column)| sum ^ column)
    }

    /// The number of syndrome bits.
    pub(crate) fn syndrome_width(&self) -> usize {
        self.crc.width()
            + self
                .roles
                .iter()
                .filter(|role| matches!(role, Role::Check(_)))
                .count()
    }

    pub(crate) fn passes(&self, input: &[bool]) -> bool {
        self.syndrome(input) == self.valid_syndrome
    }

    pub(crate) fn payload(&self, input: &[bool]) -> Vec<bool> {
        self.payload_positions
            .iter()
            .map(|&position| input[position])
            .collect()
    }
}

/// Multiplies by the Kronecker power of Arıkan's kernel. The transform is its own inverse.
pub(crate) fn polar_transform<T: Clone + std::ops::BitXor<Output = T>>(bits: &mut [T]) {
    for level in 0..bits.len().ilog2() {
        for block in bits.chunks_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            for (left, right) in left.iter_mut().zip(right) {
                *left = left.clone() ^ right.clone();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_the_generator_are_in_natural_order() {
        let code = Code::new(4, vec![1, 2], Crc::NONE);
        assert_eq!(
            code.encode(&[true, false]).unwrap(),
            [true, true, false, false]
        );
        assert_eq!(
            code.encode(&[false, true]).unwrap(),
            [true, false, true, false]
        );
        assert!(code.encode(&[true]).is_err());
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
