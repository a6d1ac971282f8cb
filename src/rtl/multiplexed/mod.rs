//! The multiplexed architecture: one deep pipeline that takes one path per cycle, and that several
//! frames share.
//!
//! A frame in flight has a *context*: its share of every RAM. It also has one *token*, which says
//! where in the program the frame is. The token is always in some queue or under way in some unit,
//! so a queue with a row for each context never overflows, and nothing stalls. `engine` shows the
//! way that a token takes.
//!
//! The *trunk* computes the upper levels of the tree, down to a subtree that is called a *branch*.
//! The *list pipeline* decodes the nodes of that branch. One node of one frame is a *job*, and the
//! cycles that a unit gives to a job, one for each path, are its *turn*. A *place* is a position in
//! the list of paths.
//!
//! A frame goes through the folders in this order: `input`, `dispatch`, `trunk`, `list` with its
//! `sorter` and `retry` logic, and `output`. `nr` has the input and output of the NR core.

pub(crate) mod common;
mod dispatch;
mod engine;
pub(crate) mod input;
mod latency;
mod list;
mod nr;
pub(crate) mod output;
mod pass;
pub(crate) mod retry;
pub(super) mod sorter;
#[cfg(test)]
mod tests;
mod trunk;

use common::shape::Shape;
use dispatch::program::Program;
pub(crate) use nr::latency::Budget;

use super::bounds::{Latency, check_program, check_size, search_comparators};
use super::interface::{Inside, Top, decoder_top};
use super::retry_logic::RetryLogic;
use super::units::cluster;
use crate::config::{Nodes, Sorter};
use crate::schedule::Schedule;
use crate::{Code, Config, Result};

/// The words of the trunk in one branch, which is the largest size that a node may have.
const BRANCH_WORDS: usize = 2;

/// Refuses a config that the multiplexed architecture cannot build.
fn check(config: &Config) -> Result<()> {
    let decoder = &config.decoder;
    let (key, limit) = match () {
        _ if config.hardware.slots > 0 => ("hardware.slots", "has no slots"),
        _ if decoder.list == 1 => ("decoder.list", "takes 2 paths or more"),
        _ if config.hardware.sorter == Sorter::Serial && RetryLogic::of(config).is_guided() => {
            ("hardware.sorter", "has the guided retry only with the sorter \"parallel\"")
        }
        _ if !config.hardware.takes_any_nr => return check_program(config, BRANCH_WORDS),
        _ if decoder.nodes == Nodes::Bit => ("decoder.nodes", "decodes NR by whole nodes"),
        _ if !(4..=16).contains(&config.hardware.lanes) => {
            ("hardware.lanes", "has 4, 8 or 16 lanes for NR")
        }
        _ if !(4..=16).contains(&decoder.node_size) => {
            ("decoder.node_size", "has nodes of up to 4, 8 or 16 bits for NR")
        }
        _ if decoder.search < (decoder.node_size / 2).max(4) => (
            "decoder.search",
            "searches at least 4 bits for NR, and at least half of decoder.node_size",
        ),
        _ => return check_program(config, BRANCH_WORDS),
    };
    Err(config.refuse(key, format!("the multiplexed architecture {limit}")))
}

/// Bounds on the cycles that the config's NR core takes for any traffic of these `codes`, if every
/// block asks for a retry with `retry_list` paths.
pub(crate) fn nr_budget(config: &Config, codes: &[Code], retry_list: usize) -> Result<Budget> {
    let mut shape = Shape::for_nr(config);
    latency::make_room(config, &mut shape, None)?;
    Ok(nr::latency::budget(config, &shape, codes, retry_list))
}

/// Builds the top module of a multiplexed decoder, and works out its latency.
pub(super) fn build(config: &Config) -> Result<(Top, Latency)> {
    check(config)?;
    let schedules: Vec<Schedule> =
        config.decoder.passes().map(|pass| Schedule::of_pass(config, pass)).collect();
    let takes_any_nr = config.hardware.takes_any_nr;
    let mut shape =
        if takes_any_nr { Shape::for_nr(config) } else { Shape::new(config, &schedules) };
    check_size(config, config.hardware.engines * search_comparators(shape.search_lanes))?;
    // The NR core compiles its own programs.
    let program = (!takes_any_nr).then(|| Program::new(config, &shape, &schedules));
    latency::make_room(config, &mut shape, program.as_ref())?;
    let latency = match &program {
        Some(program) => latency::latency(config, &shape, program),
        None => nr::latency::latency(config, &shape),
    };
    Ok(decoder_top(config, None, |m, streams, _| {
        let engine = |m: &mut _, inputs| engine::build(m, config, &shape, program.as_ref(), inputs);
        Inside {
            engine: cluster::build(m, config.hardware.engines, streams, engine),
            bus: None,
            latency,
        }
    }))
}
