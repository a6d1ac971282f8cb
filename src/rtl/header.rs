//! The comment at the top of a generated core, and what each port means.

use super::Latency;
use super::hdl::Definition;
use crate::Config;
use crate::config::spelling;

const TERMS: &str = concat!(
    "// Written by `polarflip generate` ",
    env!("CARGO_PKG_VERSION"),
    ". Use it for any purpose, without conditions.\n"
);

pub(crate) fn port_meaning(config: &Config, port: &str) -> String {
    let (fixed, hardware) = (&config.fixed, &config.hardware);
    match port {
        "clk" => "The one clock.".into(),
        "rst" => "Synchronous, active high. One cycle is enough.".into(),
        "s_axis_tdata" => format!(
            "{} LLRs, a two's-complement byte each, the earliest lowest: round({} * LLR), positive for bit 0, saturated inside to {} bits.",
            hardware.llrs_per_beat, fixed.scale, fixed.channel_bits
        ),
        "s_axis_tuser" => {
            "Sampled on the first beat. Bits 7:0: the slot. Bits 23:8: the RNTI. Bit 24: no retry."
                .into()
        }
        "s_axis_tid" => "Sampled on the last beat, and returned with the frame.".into(),
        "m_axis_tid" => "The frame's s_axis_tid.".into(),
        "s_axis_tlast" | "m_axis_tlast" => "High on the last beat of a frame.".into(),
        "m_axis_tdata" => format!(
            "{} payload bits, the earliest in bit 0, the last beat padded with zeros.",
            hardware.bits_per_beat
        ),
        "m_axis_tuser" => format!(
            "Bit 0: the CRC passed. Bit 1: retried. Bit 2: the packet had the wrong length.{}",
            if hardware.slots > 0 { " Bit 3: its slot was empty." } else { "" }
        ),
        _ if port.starts_with("s_axil") => {
            "AXI4-Lite, for the writes that `polarflip slot` prints.".into()
        }
        _ => "AXI4-Stream handshake.".into(),
    }
}

pub(super) fn decoder(config: &Config, definition: &Definition, latency: Latency) -> String {
    let is_described = |port: &&str| {
        *port == "s_axil_awaddr"
            || !(port.starts_with("s_axil") || port.ends_with("valid") || port.ends_with("ready"))
    };
    let ports = definition.ports.iter().map(|port| port.name.as_str()).filter(is_described);
    format!(
        "// {}: a {} list decoder for the polar code {}, with CRC {}.\n{TERMS}//\n{}//\n\
         // From the last input beat to the first output beat: {} cycles, or at most {} with retries.\n\n",
        config.name,
        spelling(config.hardware.architecture),
        config.summary(),
        config.code.crc(),
        ports
            .map(|port| format!("// {port:14} {}\n", port_meaning(config, port)))
            .collect::<String>(),
        latency.first_pass,
        latency.worst,
    )
}

pub(super) fn encoder(config: &Config, definition: &Definition) -> String {
    format!(
        "// {}: an encoder for the polar code {}, with CRC {}.\n{TERMS}//\n\
         // s_axis_tdata   {} payload bits, the earliest in bit 0. Padding in the last beat is ignored.\n\
         // m_axis_tdata   {} coded bits, the earliest in bit 0, the last beat padded with zeros.\n\
         // m_axis_tuser   Bit 2: the packet had the wrong length, and its data is zero.\n\
         // The other ports are the decoder's.\n\n",
        definition.name,
        config.code,
        config.code.crc(),
        config.hardware.bits_per_beat,
        config.hardware.llrs_per_beat,
    )
}
