//! Generates decoders in Verilog.

mod folded;
pub(crate) mod hdl;
mod header;
pub(crate) mod units;

pub use hdl::Memory;
use hdl::{Definition, Netlist, bits_for};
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
}

/// A generated decoder.
#[derive(Clone)]
pub struct Core {
    pub(crate) definition: Definition,
    verilog: String,
    latency: Latency,
}

impl Core {
    /// Generates the core, or says what in `config` hardware cannot do.
    pub fn new(config: &Config) -> Result<Self> {
        if config.code.n() > MAX_LENGTH {
            return Err(config.refuse("code.n", format!("hardware takes at most {MAX_LENGTH}")));
        }
        if !matches!(
            config.decoder.retry,
            Retry::None | Retry::Single | Retry::Votes | Retry::Guided
        ) {
            return Err(config.refuse(
                "decoder.retry",
                "hardware takes \"none\", \"single\", \"votes\" or \"guided\"",
            ));
        }
        let schedule = Schedule::new(config);
        let mut m = Netlist::new(&config.name);
        let inputs = Inputs::declare(&mut m, config);
        let (outputs, latency) = match config.hardware.architecture {
            Architecture::Folded => folded::build(&mut m, config, &schedule, &inputs)?,
        };
        outputs.connect(&mut m);
        let definition = m.finish();
        Ok(Self {
            verilog: header::header(config, latency) + &definition.verilog(),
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

    /// As [`first_pass_cycles`](Self::first_pass_cycles), with every retry at its longest.
    pub fn worst_cycles(&self) -> usize {
        self.latency.worst
    }

    /// The RAMs that the core infers.
    pub fn memories(&self) -> &[Memory] {
        &self.definition.memories
    }
}

/// The most retries that a frame can get. Each needs a pruning of its own.
fn attempts(config: &Config, schedule: &Schedule) -> usize {
    match config.decoder.retry {
        Retry::None => 0,
        _ => config
            .decoder
            .attempts
            .min(schedule.splits.iter().filter(|split| split.prunes).count()),
    }
}

/// The width of a metric with the normalisation offset added back. Each normalisation takes off
/// at most a full metric, so this never wraps.
fn total_metric_bits(config: &Config, schedule: &Schedule) -> usize {
    config.fixed.metric_bits
        + bits_for(
            schedule
                .nodes()
                .filter(|node| !node.splits.is_empty())
                .count(),
        )
}
