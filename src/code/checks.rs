//! Checks a decoded vector u against the CRC and the parity checks, and takes its payload out.

use super::{Code, Role, polar_transform};

impl Code {
    /// The syndrome of the first bits of u.
    pub(crate) fn syndrome(&self, input: &[bool]) -> u32 {
        sum_of_columns(&self.syndrome_columns, input)
    }

    /// The number of syndrome bits.
    pub(crate) fn syndrome_width(&self) -> usize {
        self.crc.width() + self.roles.iter().filter(|role| matches!(role, Role::Check(_))).count()
    }

    pub(crate) fn passes(&self, input: &[bool]) -> bool {
        self.syndrome(input) == self.valid_syndrome
    }

    pub(crate) fn payload(&self, input: &[bool]) -> Vec<bool> {
        let mut placed = input.to_vec();
        if self.systematic {
            polar_transform(&mut placed);
        }
        self.payload_positions.iter().map(|&position| placed[position]).collect()
    }
}

/// The XOR of the `columns` of the bits that are set in `word`.
pub(super) fn sum_of_columns(columns: &[u32], word: &[bool]) -> u32 {
    word.iter().zip(columns).filter(|(bit, _)| **bit).fold(0, |sum, (_, column)| sum ^ column)
}
