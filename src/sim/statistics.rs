//! Counts, the rates and intervals that follow from them, and gains in dB.

use serde::{Deserialize, Serialize};

use crate::Config;

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// What a decoder did at one point. A block of two segments counts as one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The frames that were decoded.
    pub frames: u64,
    /// The frames with a wrong payload or a failed CRC.
    pub frame_errors: u64,
    /// The frames with a wrong payload that passed its CRC.
    pub undetected: u64,
    /// The wrong payload bits in all frames.
    pub bit_errors: u64,
    /// The retries of all frames. A retry is any pass after a frame's first.
    pub retries: u64,
}

impl Counts {
    pub(crate) const FIELDS: usize = 5;

    pub(crate) fn to_array(self) -> [u64; Self::FIELDS] {
        [self.frames, self.frame_errors, self.undetected, self.bit_errors, self.retries]
    }

    /// The sum of these counts and others, which are in the form that `to_array` gives.
    pub(crate) fn plus(self, other: &[u64]) -> Self {
        let own = self.to_array();
        let [frames, frame_errors, undetected, bit_errors, retries] =
            std::array::from_fn(|field| own[field].saturating_add(other[field]));
        Self { frames, frame_errors, undetected, bit_errors, retries }
    }
}

/// How often something has happened among some frames.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// The frames in which the event has happened.
    pub count: u64,
    /// All frames.
    pub frames: u64,
    /// `count` over `frames`.
    pub rate: f64,
    /// The lower end of the rate's 95% interval, which is Wilson's.
    pub low: f64,
    /// The upper end of the rate's 95% interval.
    pub high: f64,
}

impl Rate {
    /// The rate of `count` events in `frames` frames. There must be at least one frame.
    pub(crate) fn new(count: u64, frames: u64) -> Self {
        let (events, all) = (count as f64, frames as f64);
        let (rate, spread) =
            (events / all, Z * (events * (all - events) / all + Z * Z / 4.0).sqrt());
        let bound = |offset: f64| ((events + Z * Z / 2.0 + offset) / (all + Z * Z)).clamp(0.0, 1.0);
        Self { count, frames, rate, low: bound(-spread).min(rate), high: bound(spread).max(rate) }
    }
}

/// The results of one decoder at one Eb/N0.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Eb/N0 in dB, where Eb is the energy of a payload bit.
    pub ebn0_db: f64,
    /// Es/N0 in dB for QPSK, which carries two sent bits in a symbol.
    pub esn0_db: f64,
    /// The counts that the rates are computed from.
    #[serde(flatten)]
    pub counts: Counts,
    /// The block error rate.
    pub bler: f64,
    /// The lower end of the block error rate's 95% interval, which is Wilson's.
    pub bler_low: f64,
    /// The upper end of the block error rate's 95% interval.
    pub bler_high: f64,
    /// The bit error rate.
    pub ber: f64,
    /// The average list size, which is the paper's measure of complexity: the list sizes of a
    /// frame's passes added up, and averaged over the frames.
    pub average_list: f64,
}

impl Point {
    /// The point with these `counts`, which must have at least one frame.
    pub(crate) fn new(config: &Config, ebn0_db: f64, counts: Counts) -> Self {
        let (frames, errors) =
            (counts.frames as f64, Rate::new(counts.frame_errors, counts.frames));
        let retries = counts.retries as f64 / frames / config.code.segments as f64;
        Self {
            ebn0_db,
            esn0_db: ebn0_db + symbol_gain_db(config),
            counts,
            bler: errors.rate,
            bler_low: errors.low,
            bler_high: errors.high,
            ber: counts.bit_errors as f64 / frames / config.code.k() as f64,
            average_list: config.list() as f64 + config.retry_list() as f64 * retries,
        }
    }

    /// The block error rate, or about one error's worth if there was no error. A search can always
    /// take the logarithm of this rate.
    pub(crate) fn nonzero_bler(&self) -> f64 {
        self.bler.max(self.bler_high / 4.0)
    }
}

/// Es/N0 less Eb/N0, for QPSK.
pub fn symbol_gain_db(config: &Config) -> f64 {
    10.0 * (2.0 * config.code.rate()).log10()
}

/// A figure in dB, with the half-width of its 95% interval.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Decibels {
    /// The figure, in dB.
    pub db: f64,
    /// The half-width of the figure's 95% interval, in dB.
    pub margin_db: f64,
}

impl Decibels {
    /// How much lower this figure is than the `baseline`. The margins add as if independent, which
    /// is cautious for curves on the same noise.
    pub fn gain_over(self, baseline: Self) -> Self {
        Self { db: baseline.db - self.db, margin_db: self.margin_db.hypot(baseline.margin_db) }
    }
}

/// The Eb/N0 at which a curve reaches `bler`, by a line in log BLER between two of its points.
pub(crate) fn crossing(points: &[Point], bler: f64) -> Option<Decibels> {
    let brackets =
        |pair: &&[Point]| pair[0].bler >= bler && bler > pair[1].bler && pair[1].bler > 0.0;
    let [above, below] = points.windows(2).find(brackets)? else { return None };
    let (fall, step) = ((above.bler / below.bler).ln(), below.ebn0_db - above.ebn0_db);
    let share = (above.bler / bler).ln() / fall;
    let spread = |point: &Point| (point.bler_high / point.bler_low).ln() / 2.0;
    let margin = ((1.0 - share) * spread(above)).hypot(share * spread(below));
    Some(Decibels { db: above.ebn0_db + share * step, margin_db: margin * step / fall })
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn point(ebn0_db: f64, frame_errors: u64, frames: u64) -> Point {
        Point::new(
            &Config::parse("", &[]).unwrap(),
            ebn0_db,
            Counts { frames, frame_errors, ..Counts::default() },
        )
    }

    #[test]
    fn the_interval_is_wilsons() {
        let Rate { low, high, .. } = Rate::new(10, 100);
        assert_abs_diff_eq!(low, 0.0552, epsilon = 1e-4);
        assert_abs_diff_eq!(high, 0.1744, epsilon = 1e-4);
        assert_eq!(point(0.0, 0, 100).bler_low, 0.0);
    }

    #[test]
    fn a_crossing_is_interpolated_and_never_extrapolated() {
        let curve = [point(2.0, 100, 10_000), point(3.0, 100, 1_000_000)];
        assert_abs_diff_eq!(crossing(&curve, 1e-3).unwrap().db, 2.5, epsilon = 1e-9);
        assert!(crossing(&curve, 1e-5).is_none());
    }
}
