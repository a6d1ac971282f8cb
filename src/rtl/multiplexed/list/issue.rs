//! The head of the list pipeline, which queues the jobs and starts their turns.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, unit};
use crate::rtl::multiplexed::common::job::{Job, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::common::turns::Turns;
use crate::rtl::multiplexed::sorter::lap::LAP;

unit! {
    /// Gives each job a turn in the list pipeline, in the order in which the jobs come. Every job
    /// takes the same time from here to the ring sorter. So a job that will go round the ring more
    /// than once reserves the start cycles from which another job would collide with it there.
    Issue {
        delay: Turns::QUEUED_DELAY, "from `push` to the first cycle of the job's turn, if no other \
            job is ahead";
        inputs IssueInputs {
            rst: Expr,
            /// High for one cycle, to add `job` to the queue.
            push: Expr,
            /// The job to queue. Valid while `push` is high.
            job: Job,
        }
        outputs {
            /// The job and the path that enter the list pipeline in this cycle.
            turn: Turn,
        }
    }
}

impl Issue {
    pub fn build(m: &mut Module, shape: &Shape, inputs: IssueInputs) -> Self {
        let IssueInputs { rst, push, job } = inputs;
        // Bit i of `reserved` bars a start i cycles from now. A job's bits are set two cycles after
        // its own start.
        let later_laps = shape.ring.map_or(0, |(node_splits, _)| node_splits - 1);
        let reserved = m.declare("reserved", (LAP * later_laps).saturating_sub(1));
        let (turns, _, head) =
            Turns::with_queue(m, shape.contexts, [&rst, &push, &reserved.resize(1)], &job, |job| {
                job
            });
        let job = m.hold("turn_job", &turns.free, &head);
        let enters_ring = &turns.begins & !&job.list.is_serial;
        let claim = |cycles: usize| match cycles % LAP {
            0 => &enters_ring & job.splits.at_least(cycles / LAP + 1),
            _ => Expr::flag(false),
        };
        let claims = concat((2..reserved.width() + 2).map(claim));
        m.reset_to(&reserved, &rst, 0, reserved.shift_down(1) | claims);
        Self { turn: turns.of(job).at(Stage::first("list")) }
    }
}
