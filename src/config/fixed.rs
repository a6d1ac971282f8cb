//! The `[fixed]` section: the number formats that every fixed-point decoder shares.

use serde::Serialize;

use super::Hardware;
use super::source::Source;
use crate::{Code, Result};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Fixed {
    pub channel_bits: usize,
    pub llr_bits: usize,
    pub metric_bits: usize,
    pub scale: f64,
}

impl Fixed {
    pub(super) fn read(source: &Source, code: &Code, hardware: &Hardware) -> Result<Self> {
        let channel_bits = source.integer("fixed.channel_bits", 6, 2..=8)?;
        // Long codes and low rates gather more evidence for a bit, and need the range for it.
        let headroom =
            usize::from(hardware.max_n > 128 || hardware.slots > 0 || code.rate() < 0.35);
        let llr_bits = source.integer("fixed.llr_bits", channel_bits.max(5) + headroom, 2..=16)?;
        if llr_bits < channel_bits {
            return Err(source.error(
                "fixed.llr_bits",
                format!("{llr_bits} bits cannot hold a channel LLR of {channel_bits}"),
            ));
        }
        // Nothing is normalised within a run of frozen bits, and the runs grow with the code. A metric
        // that is too narrow for them saturates in every path, which costs whole decibels.
        let for_runs =
            headroom + usize::from(hardware.max_n > 256) + usize::from(hardware.max_n > 1024);
        let metric_bits = source.integer("fixed.metric_bits", llr_bits + for_runs, 2..=24)?;
        if metric_bits < llr_bits - 1 {
            let cause =
                format!("{metric_bits} bits cannot hold the magnitude of an LLR of {llr_bits}");
            return Err(source.error("fixed.metric_bits", cause));
        }
        let scale = source.real("fixed.scale", default_scale(code, channel_bits), 1e-6..=1e6)?;
        Ok(Self { channel_bits, llr_bits, metric_bits, scale })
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

    /// Scales a real LLR, rounds it half away from zero, and saturates it symmetrically.
    pub fn quantize(&self, llr: f64) -> i8 {
        let limit = f64::from(self.channel_max());
        (llr * self.scale).round().clamp(-limit, limit) as i8
    }
}

/// A code of low rate works where LLRs are small, and needs finer steps.
fn default_scale(code: &Code, channel_bits: usize) -> f64 {
    let for_six_bits = match code.rate() {
        0.35.. => 2.25,
        0.15.. => 3.0,
        _ => 4.0,
    };
    let scale: f64 = for_six_bits * [0.1, 0.2, 0.3, 0.55, 1.0, 1.6, 3.2][channel_bits - 2];
    (8.0 * scale).round() / 8.0
}
