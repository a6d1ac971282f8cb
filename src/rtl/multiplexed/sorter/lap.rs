//! A lap is a job's way through a sorter for one split. This file has the bundle that describes a
//! lap, and the registers that follow each lap round the ring sorter.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, ports};
use crate::rtl::multiplexed::common::job::{Job, Turn};
use crate::rtl::multiplexed::common::shape::Shape;

/// The cycles of one lap round the ring. Five has no factor in common with a list's size, so jobs
/// that start a turn apart never collide.
pub(crate) const LAP: usize = 5;
/// Cycles from the comparison of the candidates' keys to the flags that name the survivors.
pub(crate) const RANK_DELAY: usize = 2;
/// Cycles by which a lap is announced before its keys are compared.
const NOTICE: usize = LAP - RANK_DELAY;

ports! {
    /// A job's way through a sorter for one split. A node without splits takes one lap too, in
    /// which no path changes its place.
    pub(crate) struct Lap {
        /// The lap is present in this cycle.
        valid: Expr,
        /// The lap has a split, so each path forks into two candidates.
        forks: Expr,
        /// One-hot: which of the node's least reliable bits choice 1 flips.
        weak_bit: Expr,
        /// The job. Its `splits` counts this split and those to come, and its `split_index` is this
        /// split's.
        job: Job,
    }
}

impl Lap {
    /// The first lap of a `job`.
    pub fn first(shape: &Shape, valid: &Expr, job: &Job) -> Self {
        Self {
            valid: valid.clone(),
            forks: job.splits.any_set(),
            weak_bit: concat([!&job.parity, job.parity.clone()]).resize(shape.weak_bits),
            job: job.clone(),
        }
    }

    /// The lap that follows this one. It is valid unless this one is the last.
    pub fn next(&self) -> Self {
        let (splits, split_index) = (self.job.splits.decrement(), self.job.split_index.increment());
        Self {
            valid: &self.valid & !self.is_last(),
            forks: Expr::flag(true),
            weak_bit: self.weak_bit.shift_up(1),
            job: Job { splits, split_index, ..self.job.clone() },
        }
    }

    /// A mask of the weak bits that choice 1 flips. In a parity node the weakest is one of them.
    pub fn toggled(&self) -> Expr {
        &self.weak_bit | self.job.parity.resize(self.weak_bit.width())
    }

    pub fn is_last(&self) -> Expr {
        !self.job.splits.at_least(2)
    }
}

/// The `signals` at the end of a lap, in the stage in which the next lap of their job sees them.
pub(crate) fn for_next_lap<T: Ports>(signals: &T) -> T {
    signals.for_item_behind(LAP as isize)
}

/// The laps in the ring, at each stage that needs them.
pub(crate) struct Laps {
    /// The lap whose keys are compared three cycles from now.
    pub upcoming: Lap,
    /// High if the keys of the next cycle are those of a new job.
    pub enters: Expr,
    /// The lap whose keys were compared in the previous cycle.
    pub ranking: Lap,
    /// The lap whose survivors are selected, two cycles after its keys were compared.
    pub selecting: Lap,
}

impl Laps {
    /// `keys` is the stage in which the ring compares a lap's candidates. Each further lap of a job
    /// goes through the same stages again.
    pub fn build(m: &mut Module, shape: &Shape, rst: &Expr, turn: &Turn, keys: Stage) -> Self {
        let later = |m: &mut Module, name: &str, stage: Stage, lap: &Lap| Lap {
            valid: m.align_cleared(format!("{name}_valid"), stage, rst, &lap.valid),
            ..m.align(name, stage, &Lap { valid: Expr::absent(), ..lap.clone() })
        };
        let first = Lap::first(shape, &(&turn.begins & !&turn.job.list.is_serial), &turn.job);
        let entering = later(m, "entering", keys - NOTICE - 1, &first);
        let upcoming = m.declare_at("upcoming", keys - NOTICE, &first);
        let ranking = later(m, "ranking", keys + 1, &upcoming);
        let again = for_next_lap(&ranking.next());
        let valid = (&entering.valid | m.wire("goes_on", &again.valid)) & !rst;
        m.clock_in(&upcoming, &Lap { valid, ..Lap::mux(&entering.valid, &entering, &again) });

        Self {
            enters: m.align("enters", keys - 1, &entering.valid),
            selecting: later(m, "selecting", keys + RANK_DELAY, &ranking),
            upcoming,
            ranking,
        }
    }
}
