//! `Core`, the public type that generates a decoder or an encoder and reports on it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::bounds::{Latency, Pace, check_hardware};
use super::hdl::{Area, Design, Memory, Port, Scope};
use super::header::{ENCODER_FLAG, header};
use super::interface::Top;
use super::{encoder, folded, multiplexed, unrolled};
use crate::config::Architecture;
use crate::{Config, Result};

/// A generated decoder or encoder.
#[derive(Clone)]
pub struct Core {
    pub(crate) top: Top,
    pub(crate) design: Design,
    latency: Latency,
    /// The design without its testbench probes, as synthesis sees it. It is made on first use,
    /// since that means printing the design a second time.
    without_probes: OnceCell<Rc<Scope>>,
    warnings: Vec<String>,
}

impl Core {
    /// Generates the decoder, or says what in `config` hardware cannot do.
    pub fn new(config: &Config) -> Result<Self> {
        check_hardware(config)?;
        let (top, latency) = match config.hardware.architecture {
            Architecture::Folded => folded::build(config)?,
            Architecture::Multiplexed => multiplexed::build(config)?,
            Architecture::Unrolled => unrolled::build(config)?,
        };
        let warning =
            odd_width("hardware.bits_per_beat", "m_axis_tdata", config.hardware.bits_per_beat);
        Ok(Self::print(header(config, ""), top, latency, warning.into_iter().collect()))
    }

    /// Generates the encoder for the config's code, or the serial encoder for any NR code. Its name
    /// is the decoder's with `_encoder` appended. In each beat it takes `bits_per_beat` payload
    /// bits, or gives `llrs_per_beat` coded bits.
    pub fn encoder(config: &Config) -> Result<Self> {
        let (top, latency) = encoder::build(&config.for_encoder())?;
        let warnings = [
            odd_width(
                "hardware.bits_per_beat",
                "the encoder's s_axis_tdata",
                config.hardware.bits_per_beat,
            ),
            odd_width(
                "hardware.llrs_per_beat",
                "the encoder's m_axis_tdata",
                config.hardware.llrs_per_beat,
            ),
        ];
        Ok(Self::print(
            header(config, ENCODER_FLAG),
            top,
            latency,
            warnings.into_iter().flatten().collect(),
        ))
    }

    fn print(header: String, top: Top, latency: Latency, warnings: Vec<String>) -> Self {
        let mut design = Design::new(&top.face.definition, &top.face.definition.name);
        design.verilog.insert_str(0, &header);
        Self { top, design, latency, without_probes: OnceCell::new(), warnings }
    }

    /// The name of the core's top module.
    pub fn name(&self) -> &str {
        &self.top.face.definition.name
    }

    /// The whole core in Verilog-2005.
    pub fn verilog(&self) -> &str {
        &self.design.verilog
    }

    /// Warnings about unusual ports, which may trouble the design around the core.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Cycles from the last input beat to the first output beat, for a frame that needs no retry
    /// and arrives without pauses at an idle core.
    pub fn first_pass_cycles(&self) -> usize {
        self.latency.first_pass
    }

    /// A bound on the cycles from the last input beat to the first output beat of an idle core,
    /// with every retry at its longest.
    pub fn worst_cycles(&self) -> usize {
        self.latency.worst
    }

    /// For a multiplexed core, a bound on the cycles from the last input beat to the first output
    /// beat under any load, as long as the sink is ready.
    pub fn loaded_cycles(&self) -> Option<usize> {
        self.latency.shared.map(|shared| shared.loaded)
    }

    /// For a core with the larger-list retry: a bound on the average cycles that an engine needs
    /// for each frame, if every frame is retried. This gives the core's lowest throughput.
    pub fn all_retried_cycles(&self) -> Option<usize> {
        self.latency.shared?.all_retried
    }

    /// For a multiplexed core, the frames in flight in each engine.
    pub fn contexts(&self) -> Option<usize> {
        self.latency.shared.map(|shared| shared.contexts)
    }

    /// The RAMs that the core infers.
    pub fn memories(&self) -> &[Memory] {
        &self.synthesized().memories
    }

    /// The total bits of the RAMs that the core infers.
    pub fn memory_bits(&self) -> usize {
        self.memories().iter().map(|memory| memory.width * memory.depth).sum()
    }

    /// The block RAMs of 18 kbit that the core's RAMs and tables are likely to take.
    pub fn ram_blocks(&self) -> usize {
        self.synthesized().blocks
    }

    /// An estimate of the core's LUTs.
    pub(crate) fn estimated_area(&self) -> Area {
        self.synthesized().area
    }

    /// An estimate of the cycles that each frame takes under full load, if frames need this many
    /// `retries` on average.
    pub(crate) fn estimated_cycles_per_frame(&self, retries: f64) -> f64 {
        let Pace { first_pass, retry, overlap, streams } = self.latency.pace;
        (first_pass + retries * retry * (1.0 - overlap)).max(retries * retry).max(streams)
    }

    fn synthesized(&self) -> &Scope {
        self.without_probes
            .get_or_init(|| Design::without_probes(&self.top.face.definition, "").top)
    }

    pub(crate) fn ports(&self) -> &[Port] {
        &self.top.face.definition.ports
    }

    /// For a multiplexed core, the most frames between the input and the output of each engine.
    pub(crate) fn tickets(&self) -> Option<usize> {
        self.latency.shared.map(|shared| shared.tickets)
    }

    /// A bound on an idle core's latency for any code that it can decode.
    pub(crate) fn stall_bound(&self) -> usize {
        self.latency.any_code
    }
}

/// A warning if the config's `key` makes a `port` of `bits` that are not whole bytes.
fn odd_width(key: &str, port: &str, bits: usize) -> Option<String> {
    (!bits.is_multiple_of(8)).then(|| {
        format!(
            "{key} = {bits} makes {port} a width that is not whole bytes, as AXI4-Stream \
             requires; other vendors' stream cores will need it padded to {} bits",
            bits.next_multiple_of(8)
        )
    })
}
