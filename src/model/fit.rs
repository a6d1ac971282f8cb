//! How well a decoded word fits the LLRs that it was decoded from.

use crate::Code;
use crate::code::polar_transform;

/// Sums of the magnitudes of LLRs, over the coded bits that were sent. Fixed-point sums are whole
/// numbers, which an `f64` holds exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fit {
    /// The sum over all sent bits.
    pub total: f64,
    /// The sum over the bits whose LLR disagrees with the decoded word.
    pub against: f64,
}

impl Fit {
    /// The fit of one frame. `channel` has the N LLRs after rate recovery, and `input` is the
    /// decoded vector u.
    pub fn new(code: &Code, channel: &[impl Copy + Into<f64>], input: &[bool]) -> Self {
        let mut codeword = input.to_vec();
        polar_transform(&mut codeword);
        let sent = channel.iter().zip(codeword).zip(code.rate_matching.sent(code.n()));
        let of_bit = |((&llr, bit), _): ((&_, bool), bool)| {
            let llr: f64 = Into::into(llr);
            Self { total: llr.abs(), against: if (llr < 0.0) == bit { 0.0 } else { llr.abs() } }
        };
        sent.filter(|(_, is_sent)| *is_sent).map(of_bit).fold(Self::default(), |sum, fit| sum + fit)
    }

    /// The correlation of the word with the LLRs, in 256ths of the most that it can be.
    pub fn quality(self) -> u8 {
        // The cast rounds down and saturates. For a frame of zeros it takes 0 / 0 to 0.
        (256.0 * (self.total - 2.0 * self.against) / self.total) as u8
    }
}

impl std::ops::Add for Fit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { total: self.total + other.total, against: self.against + other.against }
    }
}
