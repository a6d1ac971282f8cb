//! The folded core's latency: the sum of its units' delays and its program's cycles.

use super::crc::Crc;
use super::decoder::ListDecoder;
use super::flip::FlipFinder;
use super::guide_trace::GuideTrace;
use super::guides::Guides;
use super::program::Program;
use super::receiver::Receiver;
use super::retry::RetryMachine;
use super::sequencer::Sequencer;
use super::slots::banks::ROW_LLRS;
use super::slots::extract::Extractor;
use super::slots::recovery::RateRecovery;
use crate::Config;
use crate::rtl::bounds::{Latency, Pace, attempts};
use crate::rtl::units::matching::BeatLayout;
use crate::rtl::units::sender::Sender;
use crate::schedule::Schedule;

pub(super) fn latency(config: &Config, schedule: &Schedule, program: &Program) -> Latency {
    let shape = &program.shape;
    let retries = retries(config, schedule, program);
    if !shape.programmable {
        let first_pass = first_pass(config, program);
        let busy = program.instructions.len() + Sequencer::START_DELAY + ListDecoder::DELAY;
        let pace = Pace::new(config, busy as f64, retries as f64 / shape.attempts.max(1) as f64);
        return Latency { pace, ..Latency::of_one_code(first_pass, first_pass + retries) };
    }
    let first_pass = slot_first_pass(config, program);
    // The bound for any code: a pass takes at most a slot's whole program, plus a trace of the
    // guides and one of the winner.
    let any_code =
        (1 + shape.attempts) * (shape.instructions + 2 * shape.n) + config.hardware.llrs_per_beat;
    Latency { first_pass, worst: first_pass + retries, any_code, ..Latency::default() }
}

/// The latency of a frame without a retry in a core for one code, from its last input beat. The
/// cycles are first counted from the first beat, since decoding begins before the last.
fn first_pass(config: &Config, program: &Program) -> usize {
    let (shape, beat_llrs) = (&program.shape, config.hardware.llrs_per_beat);
    let layout = BeatLayout { sent: shape.sent, beat_llrs };
    let last_beat = layout.beats() - 1;
    let wait = if Receiver::bypasses(shape, beat_llrs) { 0 } else { Receiver::DELAY };
    let ready_at = |row_end: usize| match row_end.div_ceil(beat_llrs) - 1 - layout.first_group() {
        beat if beat <= last_beat => beat + wait,
        // No beat completes a row that ends in shortened bits, so it waits for the whole packet.
        _ => last_beat + Receiver::DELAY,
    };
    let mut last_issue = 0;
    for instruction in &program.instructions {
        // A row of channel LLRs is complete when its word of the frame's second half has arrived.
        let row_end = shape.n / 2 + (instruction.read_row + 1) * shape.lanes;
        let earliest = if instruction.from_channel { ready_at(row_end) } else { 0 };
        last_issue = earliest.max(last_issue + 1);
    }
    last_issue + ListDecoder::DELAY + Sender::DELAY - last_beat
}

/// The latency of a frame without a retry in a core with slots, for the config's code.
fn slot_first_pass(config: &Config, program: &Program) -> usize {
    let (code, hardware) = (&config.code, &config.hardware);
    let llrs_in_last_beat = (code.frame_length() - 1) % hardware.llrs_per_beat + 1;
    let waits_for_header = code.frame_length() <= hardware.llrs_per_beat;
    let recovery = llrs_in_last_beat
        + usize::from(waits_for_header)
        + RateRecovery::DELAY
        + code.n() / ROW_LLRS;
    let decoding = Receiver::DELAY + Sequencer::START_DELAY + program.instructions.len() - 1
        + ListDecoder::DELAY;
    let first_beat_bits = hardware.bits_per_beat.min(code.frame_payload());
    recovery + decoding + Extractor::DELAY + code.n().div_ceil(hardware.lanes) + first_beat_bits
}

/// The most cycles that all retries of a frame add. In the worst case each retry begins at the
/// first pruning.
fn retries(config: &Config, schedule: &Schedule, program: &Program) -> usize {
    let (shape, instructions) = (&program.shape, &program.instructions);
    let attempts = attempts(config, schedule);
    let Some(first_pruning) =
        schedule.splits.iter().position(|split| split.prunes).filter(|_| attempts > 0)
    else {
        return 0;
    };
    // The flip logic works on the last split while the pass ends and is judged.
    let until_judged =
        instructions.iter().rev().take_while(|step| !step.split).count() + Crc::DELAY;
    let drains = |delay: usize| delay.saturating_sub(until_judged);
    let (first_wait, trace) = match shape.is_guided() {
        true => (drains(Guides::DELAY), GuideTrace::DELAY + schedule.splits.len() - first_pruning),
        false => (drains(FlipFinder::delay(shape)), 0),
    };
    let launch_to_issue = RetryMachine::DELAY + Sequencer::JUMP_DELAY;
    let issues_after_first = instructions.len() - 1 - program.restart_point(first_pruning);
    first_wait + attempts * (trace + launch_to_issue + issues_after_first + ListDecoder::DELAY)
}
