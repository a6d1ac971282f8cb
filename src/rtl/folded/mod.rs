//! The folded architecture: a small machine that runs the schedule, one instruction a cycle.

mod check;
mod cluster;
mod engine;
mod flip;
mod guides;
mod input;
mod instruction;
mod latency;
mod list;
mod llr_tree;
mod node;
mod partial_sums;
mod payload;
mod program;
mod retry;
mod sequencer;
mod shape;

use super::Latency;
use super::hdl::Netlist;
use super::units::stream::{Inputs, Outputs};
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_ATTEMPTS: usize = 8;

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    schedule: &Schedule,
    inputs: &Inputs,
) -> Result<(Outputs, Latency)> {
    let (decoder, lanes) = (&config.decoder, config.hardware.lanes);
    if decoder.attempts > MAX_ATTEMPTS {
        return Err(config.refuse(
            "decoder.attempts",
            format!("hardware takes at most {MAX_ATTEMPTS}"),
        ));
    }
    if decoder.node_size > lanes {
        return Err(config.refuse(
            "decoder.node_size",
            format!("a node must fit in the {lanes} lanes of hardware.lanes"),
        ));
    }
    let program = program::Program::new(config, schedule);
    let outputs = cluster::build(m, inputs, config.hardware.engines, |m, inputs| {
        engine::build(m, config, &program, inputs)
    });
    Ok((outputs, latency::latency(config, schedule, &program)))
}
