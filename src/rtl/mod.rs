//! Generates cores in Verilog.

mod encoder;
mod folded;
#[cfg(test)]
mod formal;
pub(crate) mod hdl;
mod header;
pub(crate) mod selftest;
pub(crate) mod units;
mod unrolled;
pub(crate) mod wrapper;

pub use folded::Slot;
pub use hdl::Memory;
use hdl::{Definition, Netlist, bits_for};
pub(crate) use header::port_meaning;
use units::stream::Inputs;

use crate::config::{Architecture, Retry};
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_LENGTH: usize = 1024;

/// Cycles from the last input beat to the first output beat of an idle core.
#[derive(Clone, Copy)]
struct Latency {
    first_pass: usize,
    worst: usize,
    /// No frame of any slot takes longer.
    any_code: usize,
}

impl Latency {
    fn of_one_code(first_pass: usize, worst: usize) -> Self {
        Self { first_pass, worst, any_code: worst }
    }
}

/// A generated decoder or encoder.
#[derive(Clone)]
pub struct Core {
    pub(crate) definition: Definition,
    verilog: String,
    latency: Latency,
}

impl Core {
    /// Generates the decoder, or says what in `config` hardware cannot do.
    pub fn new(config: &Config) -> Result<Self> {
        check_hardware(config)?;
        let mut m = Netlist::new(&config.name);
        let inputs = Inputs::declare(&mut m, 8 * config.hardware.llrs_per_beat);
        let (outputs, latency) = match config.hardware.architecture {
            Architecture::Folded => folded::build(&mut m, config, &inputs)?,
            Architecture::Unrolled => unrolled::build(&mut m, config, &inputs)?,
        };
        outputs.connect(&mut m);
        let definition = m.finish();
        Ok(Self {
            verilog: header::decoder(config, &definition, latency) + &definition.verilog(),
            definition,
            latency,
        })
    }

    /// Generates the encoder for the config's code, named after the decoder with `_encoder`. It
    /// takes `bits_per_beat` payload bits a beat, and gives `llrs_per_beat` coded bits.
    pub fn encoder(config: &Config) -> Result<Self> {
        check_length(config)?;
        let (definition, latency) =
            (encoder::build(config), Latency::of_one_code(encoder::LATENCY, encoder::LATENCY));
        Ok(Self {
            verilog: header::encoder(config, &definition) + &definition.verilog(),
            definition,
            latency,
        })
    }

    /// The whole core in Verilog-2005.
    pub fn verilog(&self) -> &str {
        &self.verilog
    }

    /// Cycles from the last input beat to the first output beat, for a frame that needs no retry
    /// and arrives without pauses at an idle core.
    pub fn first_pass_cycles(&self) -> usize {
        self.latency.first_pass
    }

    /// A bound on the same, with every retry at its longest.
    pub fn worst_cycles(&self) -> usize {
        self.latency.worst
    }

    /// The RAMs that the core infers.
    pub fn memories(&self) -> &[Memory] {
        &self.definition.memories
    }

    pub(crate) fn stall_bound(&self) -> usize {
        self.latency.any_code
    }
}

fn check_length(config: &Config) -> Result<()> {
    let key = if config.code.n() > MAX_LENGTH { "code.n" } else { "hardware.max_n" };
    match config.hardware.max_n {
        ..=MAX_LENGTH => Ok(()),
        _ => Err(config.refuse(key, format!("hardware takes at most {MAX_LENGTH}"))),
    }
}

fn check_hardware(config: &Config) -> Result<()> {
    check_length(config)?;
    if matches!(config.decoder.retry, Retry::Critical | Retry::Genie) {
        return Err(config.refuse(
            "decoder.retry",
            "hardware takes \"none\", \"single\", \"votes\" or \"guided\"",
        ));
    }
    match config.decoder.flips {
        1 => Ok(()),
        _ => Err(config.refuse("decoder.flips", "hardware flips one position in an attempt")),
    }
}

/// The most retries that a frame can get. Each needs a pruning of its own.
fn attempts(config: &Config, schedule: &Schedule) -> usize {
    match config.decoder.retry {
        Retry::None => 0,
        _ => {
            config.decoder.attempts.min(schedule.splits.iter().filter(|split| split.prunes).count())
        }
    }
}

/// The width of a metric with the normalisation offset added back. Each normalisation takes off
/// at most a full metric, so this never wraps.
fn total_metric_bits(config: &Config, schedule: &Schedule) -> usize {
    config.fixed.metric_bits
        + bits_for(schedule.nodes().filter(|node| !node.splits.is_empty()).count())
}
