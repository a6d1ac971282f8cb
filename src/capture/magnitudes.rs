//! Warns of LLRs whose signs or magnitudes look wrong, without decoding them.

use crate::bits::bits_for;
use crate::config::{Conventions, Level};
use crate::{Arithmetic, Config};

/// The scale is suspect if more than this fraction of the LLRs round to zero, or saturate.
const SUSPECT_SHARE: f64 = 0.6;
/// The median magnitude that a suggested gain aims at, as a fraction of the largest channel LLR.
const GOOD_MEDIAN: f64 = 0.25;

/// The number of blocks at the start of a file whose magnitudes are judged, and on which hints are
/// tried.
pub(super) const SAMPLE_BLOCKS: usize = 32;

/// Where some LLRs come from, which decides what the user can do about them.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    File,
    /// A file of the core's own bytes, which no setting scales.
    Bytes,
    Array,
}

/// The warning that a [`Capture`](super::Capture) would give, for natural-log `llrs` in memory. It
/// covers hard bits, values without a sign, and a scale at which most saturate or round to zero.
pub fn warning_for(config: &Config, arithmetic: Arithmetic, llrs: &[f64]) -> Option<String> {
    let sample: Vec<Vec<f64>> =
        llrs.chunks(config.code.e()).take(SAMPLE_BLOCKS).map(Vec::from).collect();
    let mut signs = Signs::default();
    // One negative value settles the question of signs, so a large array seldom needs a full scan.
    signs.add(llrs.iter().find(|llr| **llr < 0.0).map_or(llrs, std::slice::from_ref));
    let mut as_given = config.clone();
    as_given.files = Conventions { negate: false, bit_reversed: false, gain: 1.0 };
    warning(&as_given, arithmetic, Some(&signs), &sample, Origin::Array)
        .filter(|_| !llrs.is_empty())
}

/// A warning about the `signs` of all the values, or else about the magnitudes in a `sample`. Words
/// that were read without their sign are also too large, so one warning is enough.
pub(super) fn warning(
    config: &Config,
    arithmetic: Arithmetic,
    signs: Option<&Signs>,
    sample: &[Vec<f64>],
    origin: Origin,
) -> Option<String> {
    signs.and_then(|signs| signs.warning(origin)).or_else(|| {
        let (gain, fault) =
            better_gain(config, sample).filter(|_| arithmetic == Arithmetic::Fixed)?;
        Some(match origin {
            Origin::File => format!("{fault}; try --set files.gain={gain:.1e}"),
            Origin::Bytes => {
                format!("{fault} in the core, whose range is ±{}", config.fixed.channel_max())
            }
            Origin::Array => format!("{fault}; try multiplying them by {gain:.1e}"),
        })
    })
}

/// The range of all the values in a file, and whether any has a fraction.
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

    /// Whether every value could be a signed byte, and some are negative.
    pub fn suit_bytes(&self) -> bool {
        !self.has_fraction && (-128.0..0.0).contains(&self.least) && self.largest <= 127.0
    }

    /// A warning if no value is negative. Such LLRs decode to zeros, which pass most CRCs.
    fn warning(&self, origin: Origin) -> Option<String> {
        let cause = match self.largest {
            _ if self.least < 0.0 => return None,
            0.0 => {
                return Some("every LLR is zero, which says nothing and passes most CRCs".into());
            }
            1.0 if !self.has_fraction => match origin {
                Origin::File | Origin::Bytes => "if they are bits, give --hard-bits".into(),
                Origin::Array => "if they are hard bits b, convert them to 4 - 8 * b".into(),
            },
            ..=1.0 => {
                "if they are probabilities p of a one, convert them to ln((1 - p) / p)".into()
            }
            largest if !self.has_fraction && largest <= u32::MAX.into() => {
                let bits = bits_for(largest as usize + 1);
                match origin {
                    Origin::File | Origin::Bytes => {
                        format!(
                            "if they are two's-complement words, give --word-bits {bits}, and for another kind of word --encoding too"
                        )
                    }
                    Origin::Array => format!(
                        "if they are unsigned words of {bits} bits, convert them to signed numbers"
                    ),
                }
            }
            _ => "check that they have kept their signs".into(),
        };
        Some(format!("no LLR is negative, which suits only a word of zeros; {cause}"))
    }
}

/// If most LLRs of the `sample` saturate or round to zero, returns a `files.gain` that would fit
/// them to the channel's width, and a phrase that names the fault.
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
    let share = |byte: i32| {
        let equal = magnitudes
            .iter()
            .filter(|&&value| i32::from(config.fixed.quantize(value * config.files.gain)) == byte);
        equal.count() as f64 / magnitudes.len() as f64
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
