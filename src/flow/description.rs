//! A core's settings and figures, for programs to read.

use serde_json::json;

use crate::{Config, Core};

const FORMAT_VERSION: u64 = 1;

/// The contents of `NAME.json`.
pub(crate) fn description(config: &Config, core: &Core) -> serde_json::Value {
    let (code, fixed, hardware) = (&config.code, &config.fixed, &config.hardware);
    json!({
        "format": "polarflip-core",
        "format_version": FORMAT_VERSION,
        "name": config.name,
        "n": code.n(),
        "k": code.k(),
        "e": code.e(),
        "frames_per_block": code.segments,
        "crc": code.crc().to_string(),
        "channel_bits": fixed.channel_bits,
        "llr_bits": fixed.llr_bits,
        "metric_bits": fixed.metric_bits,
        "scale": fixed.scale,
        "llrs_per_beat": hardware.llrs_per_beat,
        "bits_per_beat": hardware.bits_per_beat,
        "first_pass_cycles": core.first_pass_cycles(),
        "worst_cycles": core.worst_cycles(),
        "memory_bits": core.memories().iter().map(|memory| memory.width * memory.depth).sum::<usize>(),
        "decoder": config.decoder,
        "hardware": hardware,
    })
}
