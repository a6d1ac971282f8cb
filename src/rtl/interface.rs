//! The ports of a core's top module: their names, their comments, and the attributes by which
//! vendors' tools recognise them.

use super::bounds::{Latency, check_in_band};
use super::hdl::{Definition, Expr, Face, Module, Port, Ports, unit};
use super::units::bus::{BusRequest, BusResponse};
use super::units::in_band;
use super::units::stream::{Beat, BlockSignals, Engine, EngineInputs, SidebandSignals};
use crate::config::{Level, spelling};
use crate::packet::{Framing, WORD_BITS};
use crate::{Config, Link, Result};

unit! {
    /// The top module.
    CoreOutputs {
        delay: "as its data sheet says";
        inputs CoreInputs {
            /// Synchronous reset, active high. One cycle is enough, and drops the frames inside.
            rst: Expr,
            /// The input stream, with one packet for each frame.
            s_axis: Beat,
            /// High when the sink can take a beat. A beat moves when `m_axis_tvalid` is high too.
            m_axis_tready: Expr,
            /// The AXI4-Lite master's signals, in a core with slots.
            s_axil: Option<BusRequest>,
        }
        outputs {
            /// High when the core can take a beat, and low in reset. A beat moves when
            /// `s_axis_tvalid` is high too.
            s_axis_tready: Expr,
            /// The output stream, with one packet for each input packet.
            m_axis: Beat,
            /// Always all ones: every byte counts, even the padding of a packet's last beat.
            m_axis_tkeep: Option<Expr>,
            /// The AXI4-Lite slave's signals, in a core with slots.
            s_axil: Option<BusResponse>,
        }
    }
}

/// A core's top module.
#[derive(Clone)]
pub(crate) struct Top {
    pub face: Face<CoreInputs, CoreOutputs>,
    pub framing: Framing,
    /// The widths of the input's and the output's sideband, whether that travels in `tuser` or in
    /// an in-band word.
    pub sideband_bits: [usize; 2],
}

/// What an architecture puts behind the ports.
pub(super) struct Inside {
    pub engine: Engine,
    pub bus: Option<BusResponse>,
    pub latency: Latency,
}

/// The comments for the ports of the two streams, which depend on the config.
struct Meanings {
    /// What the input's `tdata` carries, and what its `tuser` carries.
    input: [String; 2],
    /// What the output's `tdata` carries, and what its `tuser` carries.
    output: [String; 2],
}

/// Builds a decoder's top module. With `bus_address_bits` the module has AXI4-Lite, and a sideband
/// that names the slot.
pub(super) fn decoder_top(
    config: &Config,
    bus_address_bits: Option<usize>,
    build: impl FnOnce(&mut Module, EngineInputs, Option<BusRequest>) -> Inside,
) -> (Top, Latency) {
    let (fixed, hardware) = (&config.fixed, &config.hardware);
    let (sideband_bits, about_sideband, more_flags) = match () {
        _ if hardware.takes_any_nr => {
            let any_rnti = config.decoder.any_rnti;
            let only = |applies: bool, text| if applies { text } else { "" };
            let of_decoder = [
                " Bit 24: turns the retry off.",
                only(any_rnti, " Bit 25: accepts any RNTI."),
                only(
                    config.decoder.retry_list.is_some(),
                    " Bits 28:26: log2 of the retry's list size, or 0 for the largest.",
                ),
            ];
            let rnti = only(any_rnti, " Bits 31:16: the RNTI with which the CRC passed.");
            (
                BlockSignals::blank().pack().width(),
                block_sideband(config, &of_decoder.concat()),
                format!("{CODE_ERROR} Bits 15:8: the quality.{rnti}"),
            )
        }
        _ if hardware.slots > 0 => (
            SidebandSignals::blank().pack().width(),
            "Bits 7:0: the slot. Bits 23:8: the RNTI. Bit 24: turns the retry off.".into(),
            " Bit 3: the slot held no code.".into(),
        ),
        _ if config.reports_quality() => (0, String::new(), " Bits 15:8: the quality.".into()),
        _ => (0, String::new(), String::new()),
    };
    let scaling = match fixed.level {
        Level::Fixed => format!(
            "round({} * LLR), positive for bit 0, saturated inside to {} bits.",
            fixed.scale, fixed.channel_bits
        ),
        Level::Auto => "positive for bit 0, with a mean magnitude from 8 to 48.".into(),
    };
    let meanings = Meanings {
        input: [
            format!(
                "{} LLRs, valid while s_axis_tvalid is high. Each is a two's-complement byte, the \
                 earliest in the low byte: {scaling}",
                hardware.llrs_per_beat
            ),
            about_sideband,
        ],
        output: [
            format!(
                "{} payload bits, valid while m_axis_tvalid is high. The earliest is in bit 0, and \
                 the last beat is padded with zeros.",
                hardware.bits_per_beat
            ),
            format!(
                "Bit 0: the CRC passed. Bit 1: the frame was retried. Bit 2: the input packet had \
                 the wrong length.{more_flags}"
            ),
        ],
    };
    let what = format!(
        "A list decoder of the {} architecture for {}.",
        spelling(hardware.architecture),
        config.subject()
    );
    let ports =
        TopPorts { framing: config.decoder_framing(), sideband_bits, bus_address_bits, meanings };
    top(&config.name, &what, ports, build)
}

/// What bit 3 of the output's sideband means in a core for any NR code.
const CODE_ERROR: &str = " Bit 3: the code is forbidden, or too long for this core.";

/// What the input's sideband means in a core for any NR code. `between` describes the bits between
/// the RNTI and A.
fn block_sideband(config: &Config, between: &str) -> String {
    let name = |link: Link| match link {
        Link::Uci => "0 uplink control",
        Link::Dci => "1 downlink control",
        Link::Pbch => "2 broadcast",
        Link::Sci2 => "3 sidelink control",
    };
    let links = Vec::from_iter(config.hardware.links().into_iter().map(name)).join(", ");
    format!("Bits 1:0: {links}. Bits 23:8: the RNTI.{between} Bits 47:32: A. Bits 63:48: E.")
}

/// Builds an encoder's top module.
pub(super) fn encoder_top(
    config: &Config,
    build: impl FnOnce(&mut Module, EngineInputs) -> Inside,
) -> Result<(Top, Latency)> {
    let hardware = &config.hardware;
    check_in_band(
        config,
        &[
            ("hardware.bits_per_beat", hardware.bits_per_beat),
            ("hardware.llrs_per_beat", hardware.llrs_per_beat),
        ],
    )?;
    let (sideband_bits, about_sideband, more_flags, what) = match hardware.takes_any_nr {
        true => (
            BlockSignals::blank().pack().width(),
            block_sideband(config, ""),
            CODE_ERROR,
            format!("An encoder for every polar code of 5G NR up to N={}.", hardware.max_n),
        ),
        false => (
            0,
            String::new(),
            "",
            format!(
                "An encoder for the polar code {}, with CRC {}.",
                config.code,
                config.code.crc()
            ),
        ),
    };
    let meanings = Meanings {
        input: [
            format!(
                "{} payload bits, valid while s_axis_tvalid is high. The earliest is in bit 0, and \
                 padding in the last beat is ignored.",
                hardware.bits_per_beat
            ),
            about_sideband,
        ],
        output: [
            format!(
                "{} coded bits, valid while m_axis_tvalid is high. The earliest is in bit 0, and \
                 the last beat is padded with zeros.",
                hardware.llrs_per_beat
            ),
            format!(
                "Bit 2: the input packet had the wrong length, so the data is zero.{more_flags} \
                 The other bits are low."
            ),
        ],
    };
    let framing = config.framing([hardware.bits_per_beat, hardware.llrs_per_beat]);
    let ports = TopPorts { framing, sideband_bits, bus_address_bits: None, meanings };
    Ok(top(&format!("{}_encoder", config.name), &what, ports, |m, streams, _| build(m, streams)))
}

/// The widths and the meanings of a core's ports.
struct TopPorts {
    framing: Framing,
    /// The width of the input's sideband.
    sideband_bits: usize,
    /// The width of the AXI4-Lite addresses, if the core has that bus.
    bus_address_bits: Option<usize>,
    meanings: Meanings,
}

impl TopPorts {
    fn blank_inputs(&self) -> CoreInputs {
        let mut s_axis = Beat::blank(self.framing.beat_bits[0], self.sideband_bits);
        if self.framing.is_in_band() {
            (s_axis.tid, s_axis.tuser) = (Expr::absent(), Expr::absent());
        }
        let low = Expr::flag(false);
        CoreInputs {
            rst: low.clone(),
            s_axis,
            m_axis_tready: low,
            s_axil: self.bus_address_bits.map(BusRequest::blank),
        }
    }

    /// Gives the signals of the input and the output stream their comments.
    fn explain(&self, m: &mut Module, streams: [&Beat; 2]) {
        let ids = [
            "The frame's id. Sampled on the last beat, and returned on m_axis_tid.",
            "The frame's s_axis_tid, on every beat.",
        ];
        for (side, [data, user]) in
            [&self.meanings.input, &self.meanings.output].into_iter().enumerate()
        {
            let (beat, word_beats) = (streams[side], self.framing.word_beats[side]);
            m.explain(&beat.tlast, "High on the last beat of a packet. Valid with tvalid.");
            if word_beats > 0 {
                let (bytes, beats) = (
                    WORD_BITS[side] / 8,
                    if word_beats == 1 { "beat".into() } else { format!("{word_beats} beats") },
                );
                m.explain(&beat.tdata, format!("In a packet's first {beats}, a little-endian word of {bytes} bytes. {user} In the other beats, {data}"));
                continue;
            }
            m.explain(&beat.tdata, data);
            if !self.framing.is_in_band() {
                m.explain(
                    &beat.tuser,
                    format!("{}{user}", ["Sampled on the first beat. ", "On every beat. "][side]),
                );
                m.explain(&beat.tid, ids[side]);
            }
        }
    }
}

fn top(
    name: &str,
    what: &str,
    ports: TopPorts,
    build: impl FnOnce(&mut Module, EngineInputs, Option<BusRequest>) -> Inside,
) -> (Top, Latency) {
    let (framing, mut latency, mut flag_bits) = (ports.framing, Latency::default(), 0);
    let mut face =
        Face::top(ports.blank_inputs(), |m, CoreInputs { rst, s_axis, m_axis_tready, s_axil }| {
            let (streams, mut bus) =
                (EngineInputs { rst: rst.clone(), s_axis: s_axis.clone(), m_axis_tready }, None);
            let inner = |m: &mut Module, streams| {
                let inside = build(m, streams, s_axil);
                (latency, bus, flag_bits) =
                    (inside.latency, inside.bus, inside.engine.m_axis.tuser.width());
                inside.engine
            };
            let Engine { s_axis_tready, m_axis, probe } = match framing.is_in_band() {
                true => in_band::wrap(m, framing, ports.sideband_bits, streams, inner),
                false => inner(m, streams),
            };
            if probe.metrics.width() > 0 {
                probe.expose(m);
            }
            ports.explain(m, [&s_axis, &m_axis]);
            m.comment("The input is not ready in reset, since a beat taken then would be lost.");
            CoreOutputs {
                s_axis_tready: m.wire("s_axis_tready", s_axis_tready & !rst),
                m_axis_tkeep: framing.is_in_band().then(|| Expr::ones(m_axis.tdata.width() / 8)),
                m_axis,
                s_axil: bus,
            }
        });
    let Latency { first_pass, worst, .. } = latency;
    let with_retries = if worst > first_pass {
        format!(", or at most {worst} with retries")
    } else {
        String::new()
    };
    let definition = face.retitle(
        name,
        format!(
            "{what} Each input packet gives one output packet, in order.\nDelay: {first_pass} \
             cycles from the last input beat to the first output beat{with_retries}."
        ),
    );
    group_by_interface(definition);
    (Top { face, framing, sideband_bits: [ports.sideband_bits, flag_bits] }, latency)
}

/// A group of ports that form one AXI interface. A port's name says which group it belongs to.
struct Interface {
    name: &'static str,
    heading: &'static str,
    /// Vivado's name for this kind of interface (UG994).
    kind: &'static str,
    /// The interface's signals in the usual order, as Vivado calls them. The core's ports are
    /// called `name_signal`, in lower case.
    signals: &'static str,
}

const STREAM: &str = "xilinx.com:interface:axis:1.0";
const STREAM_SIGNALS: &str = "TDATA TKEEP TVALID TREADY TLAST TID TUSER";
const INTERFACES: [Interface; 3] = [
    Interface {
        name: "s_axis",
        heading: "The input, AXI4-Stream.",
        kind: STREAM,
        signals: STREAM_SIGNALS,
    },
    Interface {
        name: "m_axis",
        heading: "The output, AXI4-Stream.",
        kind: STREAM,
        signals: STREAM_SIGNALS,
    },
    Interface {
        name: "s_axil",
        heading: "AXI4-Lite, which loads the slots with the writes that `polarflip slot` prints.",
        kind: "xilinx.com:interface:aximm:1.0",
        signals: "AWADDR AWVALID AWREADY WDATA WSTRB WVALID WREADY BRESP BVALID BREADY ARADDR \
                  ARVALID ARREADY RDATA RRESP RVALID RREADY",
    },
];

/// Orders the ports, and gives them the attributes by which Vivado's block designer wires them.
fn group_by_interface(definition: &mut Definition) {
    let info = |kind: &str, interface: &str, signal: &str| {
        format!("X_INTERFACE_INFO = \"{kind} {interface} {signal}\"")
    };
    let parameters = |list: &str| format!("X_INTERFACE_PARAMETER = \"{list}\"");
    let (mut grouped, mut present): (Vec<Port>, Vec<&str>) = (Vec::new(), Vec::new());
    for Interface { name, heading, kind, signals } in INTERFACES {
        for signal in signals.split_whitespace() {
            let port_name = format!("{name}_{}", signal.to_lowercase());
            let Some(index) = definition.ports.iter().position(|port| port.name == port_name)
            else {
                continue;
            };
            let mut port = definition.ports.remove(index);
            (port.heading, port.attributes) = (heading.into(), vec![info(kind, name, signal)]);
            if !present.contains(&name) {
                present.push(name);
                port.attributes.extend((kind != STREAM).then(|| parameters("PROTOCOL AXI4LITE")));
            }
            grouped.push(port);
        }
    }
    let [clock, reset] = &mut definition.ports[..] else {
        unreachable!("all other ports are in an interface")
    };
    clock.about = "The only clock. All other ports are synchronous to its rising edge.".into();
    clock.attributes = vec![
        info("xilinx.com:signal:clock:1.0", "clk", "CLK"),
        parameters(&format!("ASSOCIATED_BUSIF {}, ASSOCIATED_RESET rst", present.join(":"))),
    ];
    reset.attributes =
        vec![info("xilinx.com:signal:reset:1.0", "rst", "RST"), parameters("POLARITY ACTIVE_HIGH")];
    definition.ports.extend(grouped);
}
