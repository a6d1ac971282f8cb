//! The ports of a core's top module: their names, what they mean, and what vendors' tools must know.

use super::bounds::Latency;
use super::hdl::{Definition, Expr, Face, Module, Port, Ports, unit};
use super::units::bus::{BusRequest, BusResponse};
use super::units::stream::{Beat, BlockSignals, Engine, EngineInputs, SidebandSignals};
use crate::Config;
use crate::config::{Level, spelling};

unit! {
    /// The top module.
    CoreOutputs {
        delay: "as its data sheet says";
        inputs CoreInputs {
            /// Synchronous, active high. One cycle is enough.
            rst: Expr,
            s_axis: Beat,
            m_axis_tready: Expr,
            s_axil: Option<BusRequest>,
        }
        outputs {
            s_axis_tready: Expr,
            m_axis: Beat,
            s_axil: Option<BusResponse>,
        }
    }
}

pub(crate) type Top = Face<CoreInputs, CoreOutputs>;

/// What an architecture puts behind the ports.
pub(super) struct Inside {
    pub engine: Engine,
    pub bus: Option<BusResponse>,
    pub latency: Latency,
}

/// What the signals of the two streams carry.
struct Meanings {
    /// Of tdata, then of tuser.
    input: [String; 2],
    output: [String; 2],
}

/// A decoder's top module. With `bus_address_bits` it has AXI4-Lite, and a sideband for the slot.
pub(super) fn decoder_top(
    config: &Config,
    bus_address_bits: Option<usize>,
    build: impl FnOnce(&mut Module, EngineInputs, Option<BusRequest>) -> Inside,
) -> (Top, Latency) {
    let (fixed, hardware) = (&config.fixed, &config.hardware);
    let (sideband, about_sideband, more_flags) = match () {
        _ if hardware.takes_any_nr => (
            BlockSignals::blank().pack(),
            "Sampled on the first beat. Bits 1:0: uplink control, downlink control or broadcast. \
             Bits 23:8: the RNTI. Bit 24: no retry. Bits 47:32: A. Bits 63:48: E.",
            " Bit 3: its code is forbidden, or too long. Bits 15:8: its quality.",
        ),
        _ if hardware.slots > 0 => (
            SidebandSignals::blank().pack(),
            "Sampled on the first beat. Bits 7:0: the slot. Bits 23:8: the RNTI. Bit 24: no retry.",
            " Bit 3: its slot was empty.",
        ),
        _ => (Expr::absent(), "", ""),
    };
    let level = match fixed.level {
        Level::Fixed => format!(
            "round({} * LLR), positive for bit 0, saturated inside to {} bits.",
            fixed.scale, fixed.channel_bits
        ),
        Level::Auto => "positive for bit 0, with a mean magnitude from 8 to 48.".into(),
    };
    let meanings = Meanings {
        input: [
            format!(
                "{} LLRs, a two's-complement byte each, the earliest lowest: {level}",
                hardware.llrs_per_beat
            ),
            about_sideband.into(),
        ],
        output: [
            format!(
                "{} payload bits, the earliest in bit 0, the last beat padded with zeros.",
                hardware.bits_per_beat
            ),
            format!(
                "Bit 0: the CRC passed. Bit 1: retried. Bit 2: the packet had the wrong length.{more_flags}"
            ),
        ],
    };
    let what = format!(
        "A list decoder of the {} architecture for {}.",
        spelling(hardware.architecture),
        config.subject()
    );
    let inputs = CoreInputs::blank(
        Beat::blank(8 * hardware.llrs_per_beat, sideband.width()),
        bus_address_bits,
    );
    top(&config.name, &what, inputs, &meanings, build)
}

/// The encoder's top module.
pub(super) fn encoder_top(
    config: &Config,
    build: impl FnOnce(&mut Module, EngineInputs) -> Inside,
) -> (Top, Latency) {
    let hardware = &config.hardware;
    let meanings = Meanings {
        input: [
            format!(
                "{} payload bits, the earliest in bit 0. Padding in the last beat is ignored.",
                hardware.bits_per_beat
            ),
            String::new(),
        ],
        output: [
            format!(
                "{} coded bits, the earliest in bit 0, the last beat padded with zeros.",
                hardware.llrs_per_beat
            ),
            "Bit 2: the packet had the wrong length, and its data is zero. The others are low."
                .into(),
        ],
    };
    let what =
        format!("An encoder for the polar code {}, with CRC {}.", config.code, config.code.crc());
    let inputs = CoreInputs::blank(Beat::blank(hardware.bits_per_beat, 0), None);
    top(&format!("{}_encoder", config.name), &what, inputs, &meanings, |m, streams, _| {
        build(m, streams)
    })
}

impl CoreInputs {
    fn blank(s_axis: Beat, bus_address_bits: Option<usize>) -> Self {
        let low = Expr::flag(false);
        Self {
            rst: low.clone(),
            s_axis,
            m_axis_tready: low,
            s_axil: bus_address_bits.map(BusRequest::blank),
        }
    }
}

fn top(
    name: &str,
    what: &str,
    inputs: CoreInputs,
    meanings: &Meanings,
    build: impl FnOnce(&mut Module, EngineInputs, Option<BusRequest>) -> Inside,
) -> (Top, Latency) {
    let mut latency = Latency::default();
    let mut top = Face::top(inputs, |m, CoreInputs { rst, s_axis, m_axis_tready, s_axil }| {
        let streams = EngineInputs { rst: rst.clone(), s_axis: s_axis.clone(), m_axis_tready };
        let inside = build(m, streams, s_axil);
        latency = inside.latency;
        let Engine { s_axis_tready, m_axis, probe } = inside.engine;
        if probe.metrics.width() > 0 {
            probe.expose(m);
        }
        for (beat, [data, user], id) in [
            (&s_axis, &meanings.input, "Sampled on the last beat, and returned with the frame."),
            (&m_axis, &meanings.output, "The frame's s_axis_tid."),
        ] {
            m.explain(&beat.tdata, data);
            m.explain(&beat.tuser, user);
            m.explain(&beat.tid, id);
            m.explain(&beat.tlast, "High on the last beat of a frame.");
        }
        m.comment("A beat that was taken during a reset would be lost.");
        CoreOutputs {
            s_axis_tready: m.wire("s_axis_tready", s_axis_tready & !rst),
            m_axis,
            s_axil: inside.bus,
        }
    });
    let Latency { first_pass, worst, .. } = latency;
    let with_retries = if worst > first_pass {
        format!(", or at most {worst} with retries")
    } else {
        String::new()
    };
    let definition = top.retitle(
        name,
        format!(
            "{what} Each input packet gives one output packet, in order.\nDelay: {first_pass} \
             cycles from the last input beat to the first output beat{with_retries}."
        ),
    );
    group_by_interface(definition);
    (top, latency)
}

/// A group of ports. The names of AXI signals say which they belong to.
struct Interface {
    name: &'static str,
    heading: &'static str,
    /// Vivado's name for this kind of interface (UG994).
    kind: &'static str,
    /// Its signals in the usual order, as Vivado calls them. Ours are `name_signal`, in lower case.
    signals: &'static str,
}

const STREAM: &str = "xilinx.com:interface:axis:1.0";
const STREAM_SIGNALS: &str = "TDATA TVALID TREADY TLAST TID TUSER";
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
        heading: "The slots, AXI4-Lite: for the writes that `polarflip slot` prints.",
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
    clock.about = "The one clock.".into();
    clock.attributes = vec![
        info("xilinx.com:signal:clock:1.0", "clk", "CLK"),
        parameters(&format!("ASSOCIATED_BUSIF {}, ASSOCIATED_RESET rst", present.join(":"))),
    ];
    reset.attributes =
        vec![info("xilinx.com:signal:reset:1.0", "rst", "RST"), parameters("POLARITY ACTIVE_HIGH")];
    definition.ports.extend(grouped);
}
