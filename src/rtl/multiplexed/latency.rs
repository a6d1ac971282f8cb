//! Adds up the delays of the units along the way of a token.

use super::common::shape::Shape;
use super::dispatch::dispatcher::Dispatcher;
use super::dispatch::program::{Instruction, Program};
use super::input::intake::Intake;
use super::list::pipeline::List;
use super::list::winner::Winner;
use super::list::write_back::WriteBack;
use super::output::finish::Finish;
use super::output::reorder::Reorder;
use super::output::trace::Trace;
use super::retry::flip::FlipFinder;
use super::retry::guides::GuideTraceback;
use super::sorter::lap::LAP;
use super::trunk::steps::TrunkSteps;
use crate::Config;
use crate::config::MAX_CONTEXTS;
use crate::rtl::bounds::{Latency, Sharing};
use crate::rtl::retry_logic::RetryLogic;

/// The list's tokens come at most every second cycle, and the trunk's every third. So a new pass
/// waits for the dispatcher no longer than this.
const LAUNCH_WAIT: usize = 6;

/// The cycles that one pass takes, or takes from each unit.
pub(super) struct Pass {
    /// From its launch until it is traced, if no other frame is in its way.
    pub alone: usize,
    /// Of each step.
    trunk: Vec<usize>,
    nodes: usize,
    /// From the end of the trace until the next pass is launched.
    planning: usize,
    /// In the unit that finishes it, without planning.
    finishing: usize,
}

impl Pass {
    pub fn new(shape: &Shape, program: &[Instruction]) -> Self {
        let steps = |node: &Instruction| {
            let paths = node.last_place + 1;
            (0..node.levels.count_ones()).map(move |level| paths * (2 << level))
        };
        let trunk: Vec<usize> = program.iter().flat_map(steps).collect();
        let in_trunk: usize =
            trunk.iter().map(|words| Dispatcher::DELAY + TrunkSteps::DELAY + words).sum();
        let in_list: usize =
            program.iter().map(|node| Dispatcher::DELAY + List::delay(shape, node.splits)).sum();
        let last_path = WriteBack::PATH_DELAY + shape.list - 1;
        let branches = program.iter().filter(|node| node.levels != 0).count();
        let finishing = Finish::DELAY + Trace::DELAY * branches;
        let splits: usize = program.iter().map(|node| node.splits).sum();
        let answer = match shape.retry {
            RetryLogic::None | RetryLogic::Single | RetryLogic::Votes => FlipFinder::DELAY,
            RetryLogic::Guided => GuideTraceback::DELAY + splits - 1,
        };
        Self {
            alone: in_trunk + in_list + last_path + Winner::DELAY + finishing,
            trunk,
            nodes: program.len(),
            planning: answer + 1,
            finishing,
        }
    }

    /// What each retry adds.
    pub fn retry(&self) -> usize {
        self.planning + self.alone
    }

    /// The most that a pass waits for other frames, if their passes are no longer.
    ///
    /// Every queue is first in, first out. So each time a frame joins one, each other frame in
    /// flight goes before it at most once.
    pub fn waits(&self, shape: &Shape) -> usize {
        let others = shape.contexts - 1;
        let longest_step = self.trunk.iter().max().map_or(0, |words| words + 1);
        let at_trunk = self.trunk.len() * (others * longest_step + 1);
        // A turn also bars the cycles that it reserves. Turns begin as far apart as the write-back
        // takes them, so a node waits for that only as long as others stay longer in the ring.
        let later_laps = shape.node_splits - 1;
        let at_list = self.nodes * (others * (shape.list + later_laps) + LAP * later_laps);
        let at_finish = others * (self.finishing + self.planning + LAUNCH_WAIT);
        2 * LAUNCH_WAIT + at_trunk + at_list + at_finish
    }
}

fn input_beats(config: &Config) -> usize {
    config.code.n() / config.hardware.llrs_per_beat
}

/// Between the first beats of two frames that wait at the output.
fn sending(config: &Config, shape: &Shape) -> usize {
    let beats = config.code.k().div_ceil(config.hardware.bits_per_beat);
    Reorder::delay(config, shape).max(beats + 1)
}

/// The frames in flight that keep the busiest unit at work.
pub(super) fn contexts(config: &Config, shape: &Shape, program: &Program) -> usize {
    let pass = Pass::new(shape, &program.instructions);
    let busiest = [
        shape.nodes * shape.list,
        pass.trunk.iter().map(|words| words + 1).sum(),
        pass.finishing,
        input_beats(config) + Intake::GAP,
        sending(config, shape),
    ];
    let period = busiest.into_iter().fold(1, usize::max);
    let stay = input_beats(config) + Intake::GAP + pass.alone;
    // Frames do not come to a unit evenly. An eighth more, and one, wait in the queues.
    ((9 * stay).div_ceil(8 * period) + 1).min(MAX_CONTEXTS)
}

pub(super) fn latency(config: &Config, shape: &Shape, program: &Program) -> Latency {
    let pass = Pass::new(shape, &program.instructions);
    let first_pass = Intake::DELAY + pass.alone + Reorder::delay(config, shape);
    let worst = first_pass + shape.attempts * pass.retry();
    let waits = (1 + shape.attempts) * pass.waits(shape);
    // Older frames are finished no later than that, but may all be still to send.
    let at_output = config.hardware.engines * (shape.tickets() + 1) * sending(config, shape);
    let loaded = worst + waits + at_output;
    Latency {
        first_pass,
        worst,
        any_code: loaded,
        shared: Some(Sharing { contexts: shape.contexts, loaded }),
    }
}
