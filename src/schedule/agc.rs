//! Automatic gain control: the gain that fits one frame's LLRs to the channel's width.

use crate::Code;
use crate::config::Fixed;

/// A gain is one of these multipliers, divided by a power of two.
pub(crate) const MULTIPLIERS: std::ops::RangeInclusive<u32> = 4..=7;

/// With 6 channel bits, the mean magnitude to aim at is `LEAST_MEAN + MEAN_PER_RATE * rate`.
///
/// A code of low rate works where LLRs are small, and its g steps add many of them up, which needs
/// headroom. At a high rate the LLRs are large, and the few weak ones need fine steps. Either way
/// this mean gives about three quantisation steps for each natural-log unit, which the guided retry
/// relies on.
pub(crate) const LEAST_MEAN: usize = 2;
pub(crate) const MEAN_PER_RATE: usize = 16;

/// What the magnitudes of a frame's LLRs should add up to, once its repeats are combined.
pub(crate) fn wanted_total(code: &Code, fixed: &Fixed) -> u32 {
    let for_six_bits = LEAST_MEAN * code.sent_bits() + MEAN_PER_RATE * code.carried_bits();
    (for_six_bits << fixed.channel_bits >> 6) as u32
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gain {
    multiplier: u32,
    shift: u32,
}

impl Gain {
    /// The largest gain that keeps the `total` of the magnitudes within the `wanted` total.
    pub fn new(total: u32, wanted: u32) -> Self {
        let fits = |multiplier: u32, shift: u32| {
            u64::from(total * multiplier) <= u64::from(wanted) << shift
        };
        let shift = (0..).find(|&shift| fits(*MULTIPLIERS.start(), shift)).unwrap_or(0);
        let multiplier = MULTIPLIERS.rev().find(|&multiplier| fits(multiplier, shift));
        Self { multiplier: multiplier.expect("the least one fits"), shift }
    }

    /// The gain as a number.
    pub fn factor(self) -> f32 {
        self.multiplier as f32 / (1u32 << self.shift) as f32
    }

    /// The `llr` times the gain, rounded half away from zero, and saturated to the channel's width.
    pub fn apply(self, llr: i16, fixed: &Fixed) -> i8 {
        let halves = (2 * u32::from(llr.unsigned_abs()) * self.multiplier) >> self.shift;
        (halves.div_ceil(2).min(fixed.channel_max() as u32) as i8) * llr.signum() as i8
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    #[test]
    fn the_gain_is_the_largest_that_fits_and_rounds_away_from_zero() {
        // 1000 * 6 / 8 is 750, and 1000 * 7 / 8 would be too much.
        let gain = Gain::new(1000, 800);
        assert_eq!(gain, Gain { multiplier: 6, shift: 3 });
        let fixed = Config::parse("", &[]).unwrap().fixed;
        assert_eq!(
            [0, 1, 2, -2, 3, -4096].map(|llr| gain.apply(llr, &fixed)),
            [0, 1, 2, -2, 2, -31]
        );
        assert_eq!(Gain::new(0, 800), Gain { multiplier: 7, shift: 0 });
    }
}
