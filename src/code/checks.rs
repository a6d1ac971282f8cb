//! Checks a decoded vector u against the CRC and the parity checks, and takes its payload out.

use super::{Code, Role, polar_transform};

/// How far a vector u meets its checks. A better verdict compares as lower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    /// The vector meets the whole CRC, so the frame needs no further pass.
    Valid,
    /// With `decoder.any_rnti`: the vector meets the eight CRC bits that no RNTI masks, but not the
    /// other sixteen.
    OtherRnti,
    #[default]
    Invalid,
}

impl Verdict {
    /// Every verdict, the best first.
    pub const ALL: [Self; 3] = [Self::Valid, Self::OtherRnti, Self::Invalid];

    /// Whether a word with this verdict is given out with `crc_ok`.
    pub fn is_accepted(self) -> bool {
        self != Self::Invalid
    }
}

impl Code {
    /// The syndrome of `input`, which is the vector u or its first bits.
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

    /// The verdict on the vector u in `input`. Only with `any_rnti` can it be
    /// [`Verdict::OtherRnti`].
    pub(crate) fn verdict(&self, input: &[bool], any_rnti: bool) -> Verdict {
        match () {
            _ if self.passes(input) => Verdict::Valid,
            _ if any_rnti && self.rnti_of(input).is_some() => Verdict::OtherRnti,
            _ => Verdict::Invalid,
        }
    }

    /// The RNTI with which the vector u would pass. `None` if the code has no RNTI, or if no RNTI
    /// makes the vector pass.
    pub(crate) fn rnti_of(&self, input: &[bool]) -> Option<u16> {
        Some(self.rnti? ^ u16::try_from(self.syndrome(input) ^ self.valid_syndrome).ok()?)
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
