//! The `[fixed]` section: the number formats that every fixed-point decoder shares.

use serde::{Deserialize, Serialize};

use super::Hardware;
use super::source::Source;
use crate::{Code, Result};

/// The range of the input bytes' mean magnitude that suits automatic gain control.
const INPUT_MEANS: std::ops::RangeInclusive<f64> = 8.0..=48.0;
/// The mean magnitude to which software scales the input bytes, for automatic gain control.
pub(crate) const INPUT_MEAN: f64 = 20.0;

/// How the input's gain is set, so that the LLRs fit `fixed.channel_bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// The user sets the gain, with `fixed.scale`.
    Fixed,
    /// Automatic gain control (AGC): the decoder finds the gain for each frame.
    Auto,
}

impl Level {
    fn is_fixed(&self) -> bool {
        *self == Self::Fixed
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Fixed {
    pub channel_bits: usize,
    pub llr_bits: usize,
    pub metric_bits: usize,
    pub scale: f64,
    /// Not serialised when it is `Fixed`, so that simulations stored by releases without this field
    /// still resume.
    #[serde(skip_serializing_if = "Level::is_fixed")]
    pub level: Level,
}

impl Fixed {
    pub(super) fn read(source: &Source, code: &Code, hardware: &Hardware) -> Result<Self> {
        let channel_bits = source.integer("fixed.channel_bits", 6, 2..=8)?;
        // Long codes and low rates gather more evidence for a bit, and need the range for it.
        let headroom =
            usize::from(hardware.max_n > 128 || hardware.is_programmable() || code.rate() < 0.35);
        let llr_bits = source.integer("fixed.llr_bits", channel_bits.max(5) + headroom, 2..=16)?;
        if llr_bits < channel_bits {
            return Err(source.error(
                "fixed.llr_bits",
                format!("{llr_bits} bits cannot hold a channel LLR of {channel_bits}"),
            ));
        }
        // Metrics are not normalised within a run of frozen bits, and those runs grow with the
        // code. A metric that is too narrow for them saturates in every path, which costs whole
        // decibels.
        let for_runs =
            headroom + usize::from(hardware.max_n > 256) + usize::from(hardware.max_n > 1024);
        let metric_bits = source.integer("fixed.metric_bits", llr_bits + for_runs, 2..=24)?;
        if metric_bits < llr_bits - 1 {
            let cause =
                format!("{metric_bits} bits cannot hold the magnitude of an LLR of {llr_bits}");
            return Err(source.error("fixed.metric_bits", cause));
        }
        let level = source.get("fixed.level")?;
        let level = level.unwrap_or(if hardware.takes_any_nr { Level::Auto } else { Level::Fixed });
        // Automatic gain control brings every code to about the scale that suits a medium rate.
        let rate = if level == Level::Auto { 0.25 } else { code.rate() };
        let scale = source.real("fixed.scale", default_scale(rate, channel_bits), 1e-6..=1e6)?;
        Ok(Self { channel_bits, llr_bits, metric_bits, scale, level })
    }

    pub fn channel_max(&self) -> i32 {
        (1 << (self.channel_bits - 1)) - 1
    }

    pub fn llr_max(&self) -> i32 {
        (1 << (self.llr_bits - 1)) - 1
    }

    pub fn metric_max(&self) -> u32 {
        (1 << self.metric_bits) - 1
    }

    /// The largest magnitude of an input byte that the decoder can use.
    pub fn input_max(&self) -> i32 {
        if self.level == Level::Auto { i8::MAX.into() } else { self.channel_max() }
    }

    /// Scales a real LLR, rounds it half away from zero, and saturates it symmetrically.
    pub fn quantize(&self, llr: f64) -> i8 {
        let limit = f64::from(self.input_max());
        let scaled = (llr * self.scale).clamp(-limit, limit);
        // This equals `round`, which is a slow library call on most processors.
        (scaled + 0.5f64.next_down().copysign(scaled)) as i8
    }

    /// Quantises a block of `llrs`. With automatic gain control, a block whose bytes would be too
    /// weak or too strong for the decoder is scaled to a mean magnitude of `INPUT_MEAN` instead.
    pub fn quantize_block(&self, llrs: &[f64], bytes: &mut [i8]) {
        let fill = |scale: f64, bytes: &mut [i8]| {
            let fixed = Self { scale, ..*self };
            bytes.iter_mut().zip(llrs).for_each(|(byte, &llr)| *byte = fixed.quantize(llr));
        };
        fill(self.scale, bytes);
        let total = || bytes.iter().map(|byte| u64::from(byte.unsigned_abs())).sum::<u64>();
        if self.level == Level::Fixed || INPUT_MEANS.contains(&(total() as f64 / llrs.len() as f64))
        {
            return;
        }
        // An infinite LLR says nothing about the size of the others, so the mean leaves it out.
        let finite = || llrs.iter().filter(|llr| llr.is_finite());
        let count = finite().count() as f64;
        let scale = INPUT_MEAN / finite().map(|llr| llr.abs() / count).sum::<f64>();
        if scale.is_finite() {
            fill(scale, bytes);
        }
    }
}

/// The default of `fixed.scale`. A code of low rate operates where LLRs are small, and so needs
/// finer steps.
fn default_scale(rate: f64, channel_bits: usize) -> f64 {
    let for_six_bits = match rate {
        0.35.. => 2.25,
        0.15.. => 3.0,
        _ => 4.0,
    };
    let scale: f64 = for_six_bits * [0.1, 0.2, 0.3, 0.55, 1.0, 1.6, 3.2][channel_bits - 2];
    (8.0 * scale).round() / 8.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn quantising_rounds_as_the_standard_library_does_around_every_tie() {
        let keys = ["fixed.scale=1", "fixed.channel_bits=8"];
        let fixed = crate::Config::parse("", &keys).unwrap().fixed;
        let ties = (-260..=260).map(|halves| f64::from(halves) / 2.0);
        let odd = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
        for llr in ties.flat_map(|tie| [tie.next_down(), tie, tie.next_up()]).chain(odd) {
            assert_eq!(fixed.quantize(llr), llr.round().clamp(-127.0, 127.0) as i8, "{llr}");
        }
    }
}
