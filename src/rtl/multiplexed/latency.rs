//! Chooses the contexts, stores and tickets of a multiplexed core for one code. Also estimates its
//! throughput, and bounds a frame's latency, both alone and under load.

use std::iter::repeat_n;

use super::common::shape::Shape;
use super::dispatch::dispatcher::Dispatcher;
use super::dispatch::program::Program;
use super::input::gain_control::GainControl;
use super::input::intake::Intake;
use super::list::pipeline::List;
use super::output::reorder::Reorder;
use super::pass::Pass;
use super::sorter::lap::LAP;
use super::sorter::ring::Ring;
use super::sorter::serial::SerialSorter;
use crate::config::MAX_CONTEXTS;
use crate::rtl::bounds::{Latency, Pace, Sharing};
use crate::{Config, Result};

/// The cycles of the shortest trunk step: two words for one path, and the idle cycle.
const SHORTEST_STEP: usize = 3;
/// The most cycles that a new pass waits for the dispatcher. Tokens from the list pipeline, which
/// go first, come at most every second cycle, and those from the trunk once for each step.
const LAUNCH_WAIT: usize = 2 * SHORTEST_STEP;
/// By default, no more payloads than this wait for a retry with a larger list.
const MAX_DEFAULT_TICKETS: usize = 64;

/// The cycle counts of each kind of pass that a core runs.
struct Passes {
    first: Pass,
    /// The retry, if it has a larger list.
    larger: Option<Pass>,
}

impl Passes {
    fn new(shape: &Shape, program: &Program) -> Self {
        let larger = program.passes.get(1).map(|own| Pass::new(shape, own, shape.max_list));
        Self { first: Pass::new(shape, &program.passes[0], shape.list), larger }
    }

    /// The cycles that each retry adds to a frame that is alone in the core.
    fn retry(&self) -> usize {
        self.first.planning + self.own(true).alone
    }

    /// The cycles for which a frame without a retry occupies the busiest unit.
    fn period(&self, config: &Config, shape: &Shape) -> usize {
        let outside = [input_cycles(shape), gain_cycles(shape), sending(config, shape)];
        self.first.demands().into_iter().chain(outside).fold(1, usize::max)
    }

    /// An estimate of the throughput, which both the busiest unit and the number of frames in
    /// flight limit.
    fn pace(&self, config: &Config, shape: &Shape) -> Pace {
        // Frames queue for a unit before it is fully busy, so the two limits meet in a curve.
        let limit = |busiest: usize, stay: usize, at_once: usize| match at_once {
            1 => stay.max(busiest) as f64,
            _ => ((busiest as f64).powi(4) + (stay as f64 / at_once as f64).powi(4)).powf(0.25),
        };
        let stay = input_cycles(shape) + self.first.alone;
        let busiest = self.own(true).demands().into_iter().fold(1, usize::max);
        let retries = if self.larger.is_some() { shape.stores } else { shape.contexts };
        let first_pass = limit(self.period(config, shape), stay, shape.contexts);
        // A larger list spends about half its time in a sorter that first passes do not use.
        let has_own_sorter = self.larger.is_some() && shape.ring.is_some();
        let overlap = if has_own_sorter && shape.contexts > shape.stores { 0.45 } else { 0.0 };
        Pace { overlap, ..Pace::new(config, first_pass, limit(busiest, self.retry(), retries)) }
    }

    /// The most cycles that a pass waits for other frames. With `is_larger`, the pass is a retry
    /// with a larger list.
    fn waits(&self, shape: &Shape, is_larger: bool) -> usize {
        let alone = self.own(is_larger).alone;
        let mut waits = self.waits_within(shape, is_larger, usize::MAX);
        // Each bound limits how long the pass stays, and so gives a bound that is no higher.
        loop {
            let lower = self.waits_within(shape, is_larger, alone + waits);
            if std::mem::replace(&mut waits, lower) == lower {
                return waits;
            }
        }
    }

    /// The first pass, or with `is_larger` the retry with a larger list if the core has one.
    fn own(&self, is_larger: bool) -> &Pass {
        self.larger.as_ref().filter(|_| is_larger).unwrap_or(&self.first)
    }

    /// The most cycles that a pass waits for other frames, if it is known to `stay` in the core for
    /// no longer than so many cycles.
    ///
    /// Every queue is first in, first out. So each time a frame joins one, each other frame in
    /// flight goes before it at most once. Nor can another context bring the same job more often
    /// than it can run whole passes during that stay.
    fn waits_within(&self, shape: &Shape, is_larger: bool, stay: usize) -> usize {
        let own = self.own(is_larger);
        let others = shape.contexts - 1;
        let in_stores = (shape.retries_at_once() - usize::from(is_larger)).min(others);
        let at_queue = |visits: usize, jobs_of: &dyn Fn(&Pass) -> Vec<usize>| {
            let longest_jobs = |pass: &Pass| -> usize {
                let mut jobs = jobs_of(pass);
                jobs.sort_unstable();
                let repeated =
                    |&cycles: &usize| repeat_n(cycles, (stay / pass.alone + 1).min(visits));
                jobs.iter().rev().flat_map(repeated).take(visits).sum()
            };
            others * longest_jobs(&self.first)
                + in_stores * self.larger.as_ref().map_or(0, longest_jobs)
        };

        let at_trunk = at_queue(own.steps.len(), &|pass| pass.steps.clone()) + own.steps.len();
        let nodes = own.turns.len();
        let at_issue =
            at_queue(nodes, &|pass| pass.issues.clone()) - nodes * self.done_meanwhile(shape);
        // If the ring is the only sorter, turns begin as far apart as the write-back can take them.
        // So a node waits at the write-back only for as long as other nodes stay longer in the
        // ring.
        let later_laps = shape.ring.map_or(0, |(node_splits, _)| node_splits - 1);
        let at_write_back = nodes * LAP * later_laps
            + at_queue(if shape.serial_passes() > 0 { nodes } else { 0 }, &|pass| {
                pass.turns.clone()
            });
        let occupancies =
            |pass: &Pass| pass.laps.iter().map(|laps| SerialSorter::occupancy(laps)).collect();
        let gaps = own.laps.iter().map(|laps| SerialSorter::gaps(laps)).sum();
        let at_sorter =
            at_queue(own.laps.len(), &occupancies) + at_queue(gaps, &|pass| pass.laps.concat());
        let at_finish =
            at_queue(1, &|pass| vec![pass.finishing + self.first.planning + LAUNCH_WAIT]);
        2 * LAUNCH_WAIT + at_trunk + at_issue + at_write_back + at_sorter + at_finish
    }

    /// The cycles by which a node's wait for the list pipeline is sure to be shorter than one turn
    /// of every other frame. Jobs reach that pipeline's queue only so fast, and it serves them as
    /// they come. So when a node joins the queue, some of the others' work is done, or has not
    /// arrived.
    fn done_meanwhile(&self, shape: &Shape) -> usize {
        let Some(ring) = shape.of_ring().filter(|_| shape.serial_passes() == 0) else { return 0 };
        // A frame whose turn began within the last `away` cycles is not back in the queue yet.
        let away = Dispatcher::DELAY + List::delay(shape, Ring::delay(&ring, 0));
        let longest = self.first.issues.iter().copied().fold(0, usize::max);
        let done_in = |cycles: usize| {
            let arrivals = cycles / shape.list + 1 + (cycles + 1) / SHORTEST_STEP + 1;
            cycles + (shape.contexts - 1).saturating_sub(arrivals) * shape.list
        };
        (0..=away.saturating_sub(longest))
            .map(done_in)
            .fold((shape.contexts - 1) * shape.list, usize::min)
    }

    /// The most cycles from a frame's launch to the end of its last pass, in any traffic.
    fn under_load(&self, shape: &Shape) -> usize {
        let first = self.first.alone + self.waits(shape, false);
        let Some(larger) = &self.larger else {
            return first + shape.attempts * (self.first.planning + first);
        };
        // Every other frame may wait for a store before this one. One of their retries always makes
        // progress, unless it waits for a first pass, and the tickets limit how many of those run.
        let ahead = shape.contexts - 1;
        let first_passes = (shape.contexts + shape.tickets) * self.first.work();
        let for_store = ahead * self.retry() + first_passes.min(ahead * self.waits(shape, true));
        first + for_store + self.first.planning + larger.alone + self.waits(shape, true)
    }
}

/// The cycles for which a frame has its context before its first pass is launched.
fn input_cycles(shape: &Shape) -> usize {
    let replaying = if shape.has_gain_control() { GainControl::LEAD } else { 0 };
    replaying + shape.beat_layout.beats() + Intake::GAP
}

/// The cycles that automatic gain control adds to a frame's latency, and takes for each frame.
fn gain_cycles(shape: &Shape) -> usize {
    if shape.has_gain_control() { GainControl::delay(shape.beat_layout) } else { 0 }
}

/// The cycles between the first output beats of two frames that both wait at the output.
fn sending(config: &Config, shape: &Shape) -> usize {
    let beats = config.code.k().div_ceil(config.hardware.bits_per_beat)
        + config.decoder_framing().word_beats[1];
    Reorder::delay(config, shape).max(beats + 1)
}

/// Gives the `shape` the contexts, stores and tickets that the config asks for. The defaults are
/// enough to keep the busiest unit at work. Without a `program` (in the NR core), the shape has its
/// default contexts already.
pub(super) fn make_room(
    config: &Config,
    shape: &mut Shape,
    program: Option<&Program>,
) -> Result<()> {
    let hardware = &config.hardware;
    if shape.stores > 0 {
        // A store is large, and a long code's retry keeps the trunk busy by itself.
        let is_one_enough = shape.n > 256 || shape.store_groups > 1;
        shape.stores = hardware.retry_stores.unwrap_or(if is_one_enough { 1 } else { 2 });
    }
    let mut during_retry = 0;
    if let Some(program) = program {
        let passes = Passes::new(shape, program);
        let period = passes.period(config, shape);
        let stay = input_cycles(shape) + passes.first.alone;
        // Frames do not come to a unit evenly, so add an eighth, and one more, for those that wait
        // in the queues.
        shape.contexts = ((9 * stay).div_ceil(8 * period) + 1 + shape.stores).min(MAX_CONTEXTS);
        during_retry =
            passes.larger.map_or(0, |larger| (larger.alone / period).min(MAX_DEFAULT_TICKETS));
    }
    shape.contexts = hardware.contexts.unwrap_or(shape.contexts);
    shape.stores = shape.stores.min(shape.contexts);
    shape.store_groups = shape.store_groups.min(shape.contexts.next_power_of_two());
    // While one frame is retried, the other contexts finish frames whose payloads then wait.
    let waiting = if shape.contexts > 1 { during_retry } else { 0 };
    shape.tickets = hardware.tickets.unwrap_or(waiting.max(2 * shape.contexts).next_power_of_two());
    if shape.tickets < shape.contexts {
        let cause = format!(
            "every frame in flight needs one, and the core has {} contexts",
            shape.contexts
        );
        return Err(config.refuse("hardware.tickets", cause));
    }
    Ok(())
}

/// The latency and throughput of a core with this `shape` and `program`.
pub(super) fn latency(config: &Config, shape: &Shape, program: &Program) -> Latency {
    let passes = Passes::new(shape, program);
    let outside = Intake::DELAY + Reorder::delay(config, shape);
    let first_pass = gain_cycles(shape) + outside + passes.first.alone;
    // Older frames keep the same bound, but all of them may still have to be sent. An older frame
    // whose context a later frame has reused is at least a whole pass ahead of that frame.
    let (engines, sending) = (config.hardware.engines, sending(config, shape));
    let behind = |older: usize| {
        let head_start = older / (engines * shape.contexts) * passes.first.alone;
        ((older + 1) * sending).saturating_sub(head_start)
    };
    let at_output = (0..engines * (shape.tickets + 1)).map(behind).fold(0, usize::max);
    let mut loaded = outside + passes.under_load(shape) + at_output;
    if shape.has_gain_control() {
        // A frame waits in its buffer for a context, and so does the frame before it. Both have one
        // once the frames inside have left, unless the core has only one context.
        loaded = loaded * if shape.contexts > 1 { 2 } else { 3 } + 2 * gain_cycles(shape);
    }
    // If every frame fails, the retries make progress as if they ran one after another.
    let slowest = |_| {
        let alone = passes.retry() + passes.first.work();
        let serially = input_cycles(shape) + passes.first.alone + passes.retry();
        let cycles = if shape.contexts > shape.stores { alone } else { serially };
        cycles.max(sending).max(gain_cycles(shape))
    };
    Latency {
        first_pass,
        worst: first_pass + shape.attempts * passes.retry(),
        any_code: loaded,
        pace: passes.pace(config, shape),
        shared: Some(Sharing {
            tickets: shape.tickets,
            contexts: shape.contexts,
            loaded,
            all_retried: passes.larger.as_ref().map(slowest),
        }),
    }
}
