//! Counts the cycles that a program takes.

use super::program::Program;
use super::slots::recovery::ROW_LLRS;
use crate::Config;
use crate::config::Retry;
use crate::rtl::Latency;
use crate::schedule::Schedule;

/// From an instruction's issue to the cycle in which its result is judged.
const ISSUE_TO_JUDGE: usize = 2;
/// From deciding on a retry to issuing its first instruction.
const LAUNCH_TO_ISSUE: usize = 2;

/// In a core with slots, the pipeline registers of rate recovery, the start and the extraction.
const SLOT_OVERHEAD: usize = 13;

pub(super) fn latency(config: &Config, schedule: &Schedule, program: &Program) -> Latency {
    let shape = &program.shape;
    let first_pass = if shape.programmable {
        slot_first_pass(config, program)
    } else {
        first_pass(config, program)
    };
    let worst = first_pass + retries(config, schedule, program);
    if !shape.programmable {
        return Latency::of_one_code(first_pass, worst);
    }
    let any_code =
        (1 + shape.attempts) * (shape.instructions + 2 * shape.n) + config.hardware.llrs_per_beat;
    Latency { first_pass, worst, any_code }
}

fn first_pass(config: &Config, program: &Program) -> usize {
    let (shape, beat) = (&program.shape, config.hardware.llrs_per_beat);
    // Cycle 0 follows the first beat.
    let mut issue = 0;
    for step in &program.instructions {
        let arrives = (shape.n / 2 + (step.read_row + 1) * shape.lanes).div_ceil(beat) - 1;
        issue = 1 + if step.from_channel == 1 { issue.max(arrives) } else { issue };
    }
    let judged = issue - 1 + ISSUE_TO_JUDGE;
    judged + 2 - (shape.n / beat - 1)
}

fn slot_first_pass(config: &Config, program: &Program) -> usize {
    let (code, hardware) = (&config.code, &config.hardware);
    // A frame of one beat also waits for its header.
    let last_beat = (code.frame_length() - 1) % hardware.llrs_per_beat
        + 1
        + usize::from(code.frame_length() <= hardware.llrs_per_beat);
    let extraction =
        code.n().div_ceil(hardware.lanes) + hardware.bits_per_beat.min(code.frame_payload());
    last_beat + code.n() / ROW_LLRS + program.instructions.len() + extraction + SLOT_OVERHEAD
}

/// The most that all retries of a frame add.
fn retries(config: &Config, schedule: &Schedule, program: &Program) -> usize {
    let (shape, steps, attempts) =
        (&program.shape, &program.instructions, crate::rtl::attempts(config, schedule));
    let Some(first_pruning) =
        schedule.splits.iter().position(|split| split.prunes).filter(|_| attempts > 0)
    else {
        return 0;
    };
    let after_last_split = steps.iter().rev().take_while(|step| step.split == 0).count() + 1;
    let drains = |depth: usize| depth.saturating_sub(after_last_split);
    let (first_wait, wait) = match shape.retry {
        Retry::Guided => (drains(3), 1 + schedule.splits.len() - first_pruning),
        Retry::Single => (drains(4), 0),
        _ => (drains(7), 0),
    };
    let retry = wait
        + LAUNCH_TO_ISSUE
        + (steps.len() - 1 - program.restart_point(first_pruning))
        + ISSUE_TO_JUDGE;
    first_wait + attempts * retry
}
