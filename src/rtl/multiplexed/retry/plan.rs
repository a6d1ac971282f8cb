//! What the end of a pass and the retry logic tell each other.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, ports};
use crate::rtl::multiplexed::common::job::Job;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::sorter::lap::Lap;
use crate::rtl::multiplexed::sorter::ring::Sorted;

ports! {
    /// How a pass differs from the frame's first. For that one it is all zeros.
    pub(crate) struct Plan {
        /// The number of this retry.
        retries: Expr,
        /// The members of the first ranked list that have been elected.
        tried: Expr,
        /// The first split at which it leaves the first pass.
        position: Expr,
    }

    /// Asks for the plan of a frame's next pass. All but `starts` stays until the answer.
    pub(crate) struct PlanRequest {
        starts: Expr,
        context: Expr,
        /// Of the pass that has failed.
        last: Plan,
        /// The number of the frame's last split, in the NR core.
        last_split: Option<Expr>,
    }

    /// The answer. The plan stays until the next request.
    pub(crate) struct PlanAnswer {
        ready: Expr,
        plan: Plan,
    }

    /// The two metrics from which the confidence of a pruning follows.
    pub(crate) struct Pruning {
        best_discard: Expr,
        /// It comes a cycle after the discard.
        best_survivor: Expr,
    }

    /// What the logic of every retry with a flip position takes.
    pub(crate) struct RetryInputs {
        rst: Expr,
        /// Each lap of the sorter, at least a cycle before its pruning.
        upcoming: Lap,
        pruning: Pruning,
        /// The whole result of a lap of the ring, for the guided retry.
        sorted: Option<Sorted>,
        /// Each pass's plan, as it is launched.
        plans: Write,
        request: PlanRequest,
    }

    /// What the sorter must know of a plan.
    pub(crate) struct PlanSummary {
        is_retry: Expr,
        position: Expr,
    }

    /// A lap with its frame's plan.
    pub(crate) struct PlannedLap {
        /// It is valid, and forks.
        splits: Expr,
        plan: PlanSummary,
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
    /// That of the pass over the frame in this `context`, in the same cycle.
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
    /// A cycle after the upcoming lap.
    pub fn look_up(m: &mut Module, shape: &Shape, inputs: &RetryInputs) -> Self {
        let lap = inputs.upcoming.clone();
        let plan = PlanSummary::look_up(m, shape, &inputs.plans, &lap.job.owner.context);
        m.delay("planned", &Self { splits: &lap.valid & &lap.forks, plan, lap })
    }

    /// It is a split of a first pass.
    pub fn is_recorded(&self) -> Expr {
        &self.splits & !&self.plan.is_retry
    }

    pub fn context(&self) -> &Expr {
        &self.lap.job.owner.context
    }

    /// It is the first split of its pass.
    pub fn is_first(&self) -> Expr {
        self.lap.job.split_index.is(0)
    }
}
