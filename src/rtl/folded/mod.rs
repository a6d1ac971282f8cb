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
mod record;
mod retry;
mod sequencer;
mod shape;
mod slots;

use engine::Slots;
use program::Program;
pub use slots::Slot;
use slots::registers::Registers;
use slots::{Map, recovery};

use super::Latency;
use super::hdl::Netlist;
use super::units::stream::{Inputs, Outputs, Sideband};
use crate::config::Architecture;
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_ATTEMPTS: usize = 8;

fn check(config: &Config) -> Result<()> {
    let (decoder, hardware) = (&config.decoder, &config.hardware);
    let (key, cause) = match () {
        _ if hardware.architecture != Architecture::Folded => {
            ("hardware.architecture", "only the folded core has slots".into())
        }
        _ if decoder.attempts > MAX_ATTEMPTS => {
            ("decoder.attempts", format!("hardware takes at most {MAX_ATTEMPTS}"))
        }
        _ if decoder.node_size > hardware.lanes => (
            "decoder.node_size",
            format!("a node must fit in the {} lanes of hardware.lanes", hardware.lanes),
        ),
        _ if hardware.slots > 0 && hardware.engines > 1 => {
            ("hardware.engines", "a core with slots has one engine".into())
        }
        _ => return Ok(()),
    };
    Err(config.refuse(key, cause))
}

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    inputs: &Inputs,
) -> Result<(Outputs, Latency)> {
    check(config)?;
    let schedule = Schedule::new(config);
    let program = Program::new(config, &schedule);
    let outputs = if config.hardware.slots == 0 {
        cluster::build(m, inputs, config.hardware.engines, |m, inputs| {
            engine::build(m, config, &program, inputs, None)
        })
    } else {
        let sideband = Sideband::declare(m);
        let registers = Registers::new(m, config, Map::new(config, &program.shape), &inputs.reset)?;
        let recovered = m.unit("rate_recovery", |m| {
            recovery::build(m, &program.shape, inputs, &sideband, &registers)
        });
        engine::build(m, config, &program, inputs, Some(&Slots { registers, recovered }))
    };
    Ok((outputs, latency::latency(config, &schedule, &program)))
}
