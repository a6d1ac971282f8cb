//! The automatic level: the gain that fits one frame's LLRs to the channel's width.

use crate::Code;
use crate::config::Fixed;

/// A gain is one of these, over a power of two.
pub(crate) const MULTIPLIERS: std::ops::RangeInclusive<u32> = 4..=7;

/// The mean magnitude to aim at, for 6 channel bits: for a rate up to 1/4, up to 1/2, and above.
///
/// At a low rate g adds many LLRs up, and needs the room. At a high one the LLRs lie close to
/// their mean, and what matters is how finely the few weak ones are told apart.
pub(crate) const MEAN_MAGNITUDES: [u32; 3] = [6, 8, 12];

pub(crate) fn mean_magnitudes() -> [u32; 3] {
    let text = std::env::var("MEANS").unwrap_or("6,8,12".into());
    let mut values = text.split(',').map(|value| value.parse().unwrap());
    [(); 3].map(|()| values.next().unwrap())
}

/// What the magnitudes of a frame's LLRs should add up to, once its repeats are combined.
pub(crate) fn wanted_total(code: &Code, fixed: &Fixed) -> u32 {
    let (carried, sent) =
        (code.frame_payload() + code.crc().width(), code.frame_length().min(code.n()));
    let class = usize::from(4 * carried > sent) + usize::from(2 * carried > sent);
    (mean_magnitudes()[class] * sent as u32) << fixed.channel_bits >> 6
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gain {
    multiplier: u32,
    shift: u32,
}

impl Gain {
    /// The largest that keeps the `total` of the magnitudes within the `wanted` one.
    pub fn new(total: u32, wanted: u32) -> Self {
        let fits = |multiplier: u32, shift: u32| {
            u64::from(total * multiplier) <= u64::from(wanted) << shift
        };
        let shift = (0..).find(|&shift| fits(*MULTIPLIERS.start(), shift)).unwrap_or(0);
        let multiplier = MULTIPLIERS.rev().find(|&multiplier| fits(multiplier, shift));
        Self { multiplier: multiplier.expect("the least one fits"), shift }
    }

    /// Rounds half away from zero, and saturates.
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
