//! The comment at the top of a generated core.

use super::Latency;
use crate::Config;

pub(super) fn header(config: &Config, latency: Latency) -> String {
    let (code, fixed, hardware) = (&config.code, &config.fixed, &config.hardware);
    let lower = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
    format!(
        "\
// {name}: a list decoder for a polar code of {n} bits with {k} payload bits and CRC {crc}.
// List size {list}, retry \"{retry}\", {architecture} architecture.
// Written by `polarflip generate` {version}. Use it for any purpose, without conditions.
//
// clk, rst       One clock. The reset is synchronous and active high.
// s_axis_tdata   {llrs} LLRs, a two's-complement byte each, the earliest in the low byte.
//                round({scale} * LLR), positive for bit 0. The core saturates them to {bits} bits.
// s_axis_tlast   High on the last beat of a frame.
// s_axis_tid     Sampled on the last beat, and returned as m_axis_tid.
// m_axis_tdata   {payload} payload bits, the earliest in bit 0, the last beat padded with zeros.
// m_axis_tuser   Bit 0: the CRC passed. Bit 1: retried. Bit 2: the packet had the wrong length.
//
// From the last input beat to the first output beat: {first} cycles, or at most {worst} with retries.

",
        name = config.name,
        n = code.n(),
        k = code.k(),
        crc = code.crc(),
        list = config.decoder.list,
        retry = lower(&config.decoder.retry),
        architecture = lower(&hardware.architecture),
        version = env!("CARGO_PKG_VERSION"),
        llrs = hardware.llrs_per_beat,
        scale = fixed.scale,
        bits = fixed.channel_bits,
        payload = hardware.bits_per_beat,
        first = latency.first_pass,
        worst = latency.worst,
    )
}
