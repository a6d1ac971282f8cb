//! Counts the cycles that a program takes.

use super::program::Program;
use crate::Config;
use crate::config::Retry;
use crate::rtl::Latency;
use crate::schedule::Schedule;

/// From an instruction's issue to the cycle in which its result is judged.
const ISSUE_TO_JUDGE: usize = 2;
/// From deciding on a retry to issuing its first instruction.
const LAUNCH_TO_ISSUE: usize = 2;

pub(super) fn latency(config: &Config, schedule: &Schedule, program: &Program) -> Latency {
    let (shape, steps) = (&program.shape, &program.instructions);
    let beat = config.hardware.llrs_per_beat;
    // Cycle 0 follows the first beat.
    let mut issue = 0;
    for step in steps {
        let arrives = (shape.n / 2 + (step.read_row + 1) * shape.lanes).div_ceil(beat) - 1;
        issue = 1 + if step.from_channel == 1 {
            issue.max(arrives)
        } else {
            issue
        };
    }
    let judged = issue - 1 + ISSUE_TO_JUDGE;
    let first_pass = judged + 2 - (shape.n / beat - 1);

    let Some(first_pruning) = schedule
        .splits
        .iter()
        .position(|split| split.prunes)
        .filter(|_| shape.attempts > 0)
    else {
        return Latency {
            first_pass,
            worst: first_pass,
        };
    };
    let after_last_split = steps
        .iter()
        .rev()
        .take_while(|step| step.split == 0)
        .count()
        + 1;
    let drains = |depth: usize| depth.saturating_sub(after_last_split);
    let (first_wait, wait) = match shape.retry {
        Retry::Guided => (drains(3), 1 + shape.splits - first_pruning),
        Retry::Single => (drains(4), 0),
        _ => (drains(6), 0),
    };
    let retry = wait
        + LAUNCH_TO_ISSUE
        + (steps.len() - 1 - program.restart_point(first_pruning))
        + ISSUE_TO_JUDGE;
    Latency {
        first_pass,
        worst: first_pass + first_wait + shape.attempts * retry,
    }
}
