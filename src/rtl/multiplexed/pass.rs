//! The cycles of one pass: how long it takes alone, and how long it keeps each unit from others.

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

pub(super) struct Pass {
    /// From its launch until it is traced, if no other frame is in its way.
    pub alone: usize,
    /// The cycles that each step takes from the trunk.
    pub steps: Vec<usize>,
    /// The cycles that each node takes from the list pipeline.
    pub turns: Vec<usize>,
    /// The cycles for which each node keeps others from starting their turns. A node that goes round
    /// the ring again also bars the cycles that it reserves.
    pub issues: Vec<usize>,
    /// The cycles that each lap of each node takes from the serial sorter, if the pass goes there.
    pub laps: Vec<Vec<usize>>,
    /// From the end of its trace until the next pass is launched.
    pub planning: usize,
    /// The cycles that it takes from the unit that finishes it, without planning.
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

    /// The most that it can hold up another frame, in all units together.
    pub fn work(&self) -> usize {
        // Its turns count twice: at the head of the list pipeline, and in the write-back.
        self.demands().iter().sum::<usize>() + self.turns.iter().sum::<usize>()
    }

    /// The cycles that it takes from the trunk, the list pipeline, the serial sorter and the unit
    /// that finishes it.
    pub fn demands(&self) -> [usize; 4] {
        let laps = self.laps.iter().flatten().sum();
        [self.steps.iter().sum(), self.turns.iter().sum(), laps, self.finishing]
    }
}
