//! Counts the cycles of one pass: how long it takes alone, and how long it occupies each unit. The
//! bounds on the latency are built from these counts.

use super::common::shape::Shape;
use super::dispatch::dispatcher::Dispatcher;
use super::dispatch::program::Instruction;
use super::list::pipeline::List;
use super::list::winner::Winner;
use super::list::write_back::WriteBack;
use super::output::finish::Finish;
use super::output::trace::Trace;
use super::retry::flip::FlipFinder;
use super::retry::guides::GuideTraceback;
use super::retry::larger_list::RetryQueue;
use super::sorter::ring::Ring;
use super::sorter::serial::SerialSorter;
use super::sorter::sorting::Sorting;
use super::trunk::steps::TrunkSteps;
use crate::rtl::retry_logic::RetryLogic;

/// The cycle counts of one pass through a program.
pub(super) struct Pass {
    /// The cycles from the pass's launch until its winner is traced, if no other frame is in its
    /// way.
    pub alone: usize,
    /// The cycles for which each step occupies the trunk.
    pub steps: Vec<usize>,
    /// The cycles for which each node occupies the list pipeline.
    pub turns: Vec<usize>,
    /// The cycles for which each node keeps others from starting their turns. For a node that goes
    /// round the ring sorter again, that includes the cycles that it reserves.
    pub issues: Vec<usize>,
    /// The cycles for which each lap of each node occupies the serial sorter. Empty for a pass that
    /// the ring sorts.
    pub laps: Vec<Vec<usize>>,
    /// The cycles from the end of the pass's trace until the next pass is launched.
    pub planning: usize,
    /// The cycles for which the pass occupies the `Finish` unit, without the planning of a retry.
    pub finishing: usize,
}

impl Pass {
    /// A pass through this `program`, with a `list` of this size.
    pub fn new(shape: &Shape, program: &[Instruction], list: usize) -> Self {
        let ring = shape.of_ring().filter(|ring| ring.list == list);
        let paths = |node: &Instruction| node.last_place + 1;
        let steps_of = |node: &Instruction| {
            let paths = paths(node);
            (0..node.levels.count_ones()).map(move |level| paths * (2 << level) + 1)
        };
        let steps: Vec<usize> = program.iter().flat_map(steps_of).collect();
        let laps_of =
            |node: &Instruction| SerialSorter::laps(shape, paths(node), list, node.splits);
        let sorting = |node: &Instruction| match &ring {
            Some(ring) => Ring::delay(ring, node.splits),
            None => {
                SerialSorter::delay(paths(node), &laps_of(node)) + Sorting::joining_delay(shape)
            }
        };
        let turn = |paths: usize| if ring.is_some() { list } else { paths.clamp(2, list) };
        let reserved =
            |node: &Instruction| if ring.is_some() { node.splits.saturating_sub(1) } else { 0 };

        // A step's idle cycle is the one in which its token is made.
        let step_delay = Dispatcher::DELAY + TrunkSteps::DELAY + shape.bank_delay();
        let in_trunk: usize = steps.iter().map(|cycles| step_delay + cycles - 1).sum();
        let in_list: usize =
            program.iter().map(|node| Dispatcher::DELAY + List::delay(shape, sorting(node))).sum();
        let splits: usize = program.iter().map(|node| node.splits).sum();
        let last_path = WriteBack::PATH_DELAY + turn(1 << splits.min(shape.place_bits())) - 1;
        let branches = program.iter().filter(|node| node.levels != 0).count();
        let finishing = Finish::DELAY + (Trace::DELAY + shape.bank_delay()) * branches;
        let planning = 1 + match shape.retry {
            RetryLogic::None => 0,
            // The serial sorter gives the discards that a retry keeps only after the survivors.
            RetryLogic::Single | RetryLogic::Votes => {
                FlipFinder::DELAY + if ring.is_some() { 0 } else { list }
            }
            RetryLogic::Guided => GuideTraceback::DELAY + splits - 1,
            RetryLogic::List => RetryQueue::DELAY,
        };
        Self {
            alone: in_trunk + in_list + last_path + Winner::DELAY + finishing,
            steps,
            turns: program.iter().map(|node| turn(paths(node))).collect(),
            issues: program.iter().map(|node| turn(paths(node)) + reserved(node)).collect(),
            laps: program.iter().filter(|_| ring.is_none()).map(laps_of).collect(),
            planning,
            finishing,
        }
    }

    /// The most cycles for which this pass can hold up another frame, in all units together.
    pub fn work(&self) -> usize {
        // The turns count twice: at the head of the list pipeline, and in the write-back.
        self.demands().iter().sum::<usize>() + self.turns.iter().sum::<usize>()
    }

    /// The cycles for which this pass occupies the trunk, the list pipeline, the serial sorter and
    /// the `Finish` unit.
    pub fn demands(&self) -> [usize; 4] {
        let laps = self.laps.iter().flatten().sum();
        [self.steps.iter().sum(), self.turns.iter().sum(), laps, self.finishing]
    }
}
