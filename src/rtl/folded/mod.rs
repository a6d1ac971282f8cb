//! The folded architecture: a small machine that runs the schedule, one instruction a cycle.
//!
//! `program` compiles the schedule, and `shape` sizes the hardware for it. `engine` is a whole core
//! for one code, and `slots` is a whole core whose codes are loaded at run time. Both are built
//! around `decoder`, which wires the other units together.

mod checkpoints;
mod commit;
mod crc;
mod decoder;
mod engine;
mod flip;
mod guide_trace;
mod guides;
mod instruction;
mod latency;
mod left_sums;
mod limits;
mod llr_memory;
mod llr_tree;
mod node;
mod node_lanes;
mod node_sums;
mod nodes;
mod partial_sums;
mod payload;
mod plan;
mod pointers;
mod program;
mod receiver;
pub(crate) mod retry;
mod rows;
mod sequencer;
mod shape;
mod slots;
mod sorter;
mod steering;

use program::Program;
pub use slots::Slot;

use super::bounds::{Latency, check_size, search_comparators};
use super::interface::{Inside, Top, decoder_top};
use super::units::cluster;
use crate::schedule::Schedule;
use crate::{Config, Result};

/// Builds the folded core for `config`, and returns its top module and its latency.
pub(super) fn build(config: &Config) -> Result<(Top, Latency)> {
    limits::check(config)?;
    let schedule = Schedule::new(config);
    let program = Program::new(config, &schedule);
    let of_path = program.shape.lanes + search_comparators(program.shape.search_lanes);
    check_size(config, config.hardware.engines * config.decoder.list * of_path)?;
    let latency = latency::latency(config, &schedule, &program);
    if config.hardware.slots > 0 {
        return slots::build(config, &program, latency);
    }
    Ok(decoder_top(config, None, |m, streams, _| {
        let engine = |m: &mut _, inputs| engine::build(m, config, &program, inputs);
        Inside {
            engine: cluster::build(m, config.hardware.engines, streams, engine),
            bus: None,
            latency,
        }
    }))
}
