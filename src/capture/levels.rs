//! Judges LLRs by their signs and their size alone.

use crate::Config;
use crate::bits::bits_for;
use crate::config::Level;

/// The share of LLRs at zero or at the limit above which their scale is suspect.
const SUSPECT_SHARE: f64 = 0.6;
/// The median magnitude, as a share of the channel's range, that a suggested gain aims at.
const GOOD_MEDIAN: f64 = 0.25;

/// What all the values of a file have in common.
#[derive(Default)]
pub(super) struct Signs {
    least: f64,
    largest: f64,
    has_fraction: bool,
}

impl Signs {
    pub fn add(&mut self, block: &[f64]) {
        for &value in block {
            (self.least, self.largest) = (self.least.min(value), self.largest.max(value));
            self.has_fraction |= value.fract() != 0.0;
        }
    }

    /// LLRs without a sign decode to zeros, which pass most CRCs.
    pub fn warning(&self) -> Option<String> {
        let cause = match self.largest {
            _ if self.least < 0.0 => return None,
            0.0 => {
                return Some("every LLR is zero, which says nothing and passes most CRCs".into());
            }
            1.0 if !self.has_fraction => "if they are bits, give --hard-bits".into(),
            ..=1.0 => {
                "if they are probabilities p of a one, convert them to ln((1 - p) / p)".into()
            }
            largest if !self.has_fraction && largest <= u32::MAX.into() => {
                format!(
                    "if they are two's-complement words, give --word-bits {}",
                    bits_for(largest as usize + 1)
                )
            }
            _ => "check that they have kept their signs".into(),
        };
        Some(format!("no LLR is negative, which suits only a word of zeros; {cause}"))
    }
}

/// The gain that would fit the sample to the channel's width, if the present one does not.
pub(super) fn better_gain(config: &Config, sample: &[Vec<f64>]) -> Option<(f64, &'static str)> {
    if config.fixed.level == Level::Auto {
        return None;
    }
    let mut magnitudes: Vec<f64> = sample
        .iter()
        .flatten()
        .map(|value| value.abs())
        .filter(|value| value.is_normal())
        .collect();
    magnitudes.sort_by(f64::total_cmp);
    let (median, limit) = (*magnitudes.get(magnitudes.len() / 2)?, config.fixed.channel_max());
    let share = |level: i32| {
        let at_level = magnitudes
            .iter()
            .filter(|&&value| i32::from(config.fixed.quantize(value * config.files.gain)) == level);
        at_level.count() as f64 / magnitudes.len() as f64
    };
    // Hard decisions have nothing to lose by saturating.
    let are_soft = magnitudes[0] < magnitudes[magnitudes.len() - 1];
    let fault =
        match (share(0) > SUSPECT_SHARE, share(limit) > SUSPECT_SHARE && are_soft && limit > 1) {
            (true, _) => "most LLRs round to zero",
            (_, true) => "most LLRs saturate",
            _ => return None,
        };
    Some(((GOOD_MEDIAN * f64::from(limit)).max(1.0) / (median * config.fixed.scale), fault))
}
