//! The plan of a retry, and the bundles that pass between the retry logic, the sorter and the unit
//! that finishes a pass.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, ports};
use crate::rtl::multiplexed::common::job::Job;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::sorter::lap::Lap;
use crate::rtl::multiplexed::sorter::ring::Sorted;

ports! {
    /// How a pass differs from the frame's first pass. A first pass's plan is all zeros.
    pub(crate) struct Plan {
        /// The number of this retry, counted from 1. Zero in a first pass.
        retries: Expr,
        /// For the voting retry: a bit for each item of the first ranked list that has been
        /// elected.
        tried: Expr,
        /// The first split at which the retry departs from the first pass.
        position: Expr,
    }

    /// Asks for the plan of a frame's next pass. All fields but `starts` are steady until the
    /// answer.
    pub(crate) struct PlanRequest {
        /// High for one cycle, to ask for a plan.
        starts: Expr,
        /// The context of the frame that has failed.
        context: Expr,
        /// The plan of the pass that has failed.
        last: Plan,
        /// In the NR core: the number of the frame's last split.
        last_split: Option<Expr>,
    }

    /// The retry logic's answer to a request for a plan.
    pub(crate) struct PlanAnswer {
        /// High when the plan that was asked for is ready.
        ready: Expr,
        /// The plan of the next pass. Valid from `ready` until that pass is launched.
        plan: Plan,
    }

    /// The two metrics from which the confidence of a pruning follows.
    pub(crate) struct Pruning {
        /// The metric of the best candidate that the pruning discards.
        best_discard: Expr,
        /// The metric of the best survivor. Valid a cycle after that of the best discard.
        best_survivor: Expr,
    }

    /// The inputs of the single-metric, the voting and the guided retry's logic.
    pub(crate) struct RetryInputs {
        rst: Expr,
        /// Each lap of the sorter, at least a cycle before its `pruning`.
        upcoming: Lap,
        /// The metrics of each lap's best discard and best survivor.
        pruning: Pruning,
        /// For the guided retry: the whole result of a lap, valid with its best discard.
        sorted: Option<Sorted>,
        /// Writes the plan of each pass as it is launched, by context.
        plans: Write,
        /// Asks for the plan of a failed frame's next pass.
        request: PlanRequest,
    }

    /// What the sorter must know of a plan.
    pub(crate) struct PlanSummary {
        /// The pass is a retry.
        is_retry: Expr,
        /// The flip position: the split at which the retry keeps its discards.
        position: Expr,
    }

    /// A lap of the sorter, with the plan of its pass.
    pub(crate) struct PlannedLap {
        /// The lap is valid, and has a split.
        splits: Expr,
        /// The plan of the lap's pass.
        plan: PlanSummary,
        /// The job, and which of its splits this is.
        lap: Lap,
    }
}

impl Plan {
    pub fn blank(shape: &Shape) -> Self {
        let votes_again = shape.retry.votes() && shape.attempts > 1;
        Self {
            retries: Expr::zeros(bits_for(shape.attempts + 1)),
            tried: Expr::zeros(if votes_again { shape.ranked_depth } else { 0 }),
            position: Expr::zeros(if shape.retry.has_flip_position() {
                shape.split_bits()
            } else {
                0
            }),
        }
    }
}

impl PlanRequest {
    /// This request with the stages that the retry logic may rely on. The other fields are valid a
    /// cycle before `starts`.
    pub fn timed(&self) -> Self {
        let asking = Stage::first("planning");
        Self { starts: self.starts.at(asking), ..self.held_from(asking - 1) }
    }
}

impl PlanSummary {
    /// The plan of the current pass over the frame in this `context`, read without delay.
    pub fn look_up(m: &mut Module, shape: &Shape, plans: &Write, context: &Expr) -> Self {
        if !shape.retry.has_flip_position() {
            return Self { is_retry: Expr::flag(false), position: Expr::absent() };
        }
        let plan = Plan::blank(shape).unpack(&plans.data);
        // The guides themselves say where they leave the first pass.
        let position = if shape.is_guided() { Expr::absent() } else { plan.position };
        let needed = Self { is_retry: plan.retries.any_set(), position };
        let write = Write { data: needed.pack(), ..plans.clone() };
        shape.by_context().look_up(m, "plan", &needed, write, context)
    }

    /// High if the split of this `job` keeps its discards.
    pub fn flips(&self, job: &Job) -> Expr {
        &self.is_retry & self.position.equals(&job.split_index.resize(self.position.width()))
    }
}

impl PlannedLap {
    /// The upcoming lap with its plan, a cycle later.
    pub fn look_up(m: &mut Module, shape: &Shape, inputs: &RetryInputs) -> Self {
        let lap = inputs.upcoming.clone();
        let plan = PlanSummary::look_up(m, shape, &inputs.plans, &lap.job.owner.context);
        m.delay("planned", &Self { splits: &lap.valid & &lap.forks, plan, lap })
    }

    /// High if the lap is a split of a first pass, which the retry logic records.
    pub fn is_recorded(&self) -> Expr {
        &self.splits & !&self.plan.is_retry
    }

    pub fn context(&self) -> &Expr {
        &self.lap.job.owner.context
    }

    /// High if the lap's split is the first of its pass.
    pub fn is_first(&self) -> Expr {
        self.lap.job.split_index.is(0)
    }
}
