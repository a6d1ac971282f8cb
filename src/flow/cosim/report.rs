//! What a cosimulation found.

use serde::Serialize;

use super::replay::Replay;
use super::scoreboard::Score;

/// What a cosimulation found. Latency is from the last input beat to the first output beat.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of frames that came out and were compared.
    pub frames: u64,
    /// Differences from the model, or from the data sheet. The run ends soon after the first.
    pub mismatches: u64,
    /// Frames that had more than one pass.
    pub retried: u64,
    /// Retried frames that passed their CRC in the end, except those that are `miscorrected`.
    pub rescued: u64,
    /// Retried frames that passed their CRC, but with a wrong payload. `None` if no frame's sent
    /// payload is known.
    pub miscorrected: Option<u64>,
    /// Frames whose CRC failed in the end.
    pub failed: u64,
    /// Packets that came back with a framing, slot or code error.
    pub refused: u64,
    /// Frames that were in the core at a reset.
    pub lost_to_resets: u64,
    /// The number of faults that were applied: resets, and frames that were really changed.
    pub faults: u64,
    /// The number of random NR codes that were used. Each got a frame, in a core with slots after
    /// it was written into one.
    pub codes: u64,
    /// The longest latency on an idle core among the frames without a retry, if there were any.
    pub first_pass_cycles: Option<usize>,
    /// The mean latency on an idle core of the frames with a retry.
    pub mean_retried_cycles: Option<f64>,
    /// The longest latency that was seen on an idle core.
    pub worst_cycles: Option<usize>,
    /// The data sheet's bound on `worst_cycles`.
    pub worst_case_bound: usize,
    /// For a multiplexed core and a sink that never stalls, the longest latency under load.
    pub loaded_cycles: Option<usize>,
    /// The data sheet's bound on `loaded_cycles`.
    pub loaded_bound: Option<usize>,
    /// The mean number of cycles from one output frame to the next, with retries and stalls.
    pub cycles_per_frame: Option<f64>,
    /// The cycles from the first beat in to the last beat out, with all stalls.
    pub total_cycles: u64,
    /// The first of the mismatches.
    pub first_mismatch: Option<Mismatch>,
}

/// A difference between the core and the model.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The number of the frame, counted from 0.
    pub frame: u64,
    /// The signal that differs, with its values in the core and in the model.
    pub what: String,
    /// The frame's input, with which it can be run alone.
    #[serde(skip)]
    pub replay: Option<Replay>,
}

impl Report {
    /// Counts the mismatches of one run, and keeps the first of all. `first` is the number of the
    /// run's first frame, and `replay` returns the input of the frame with an index in the run.
    pub(super) fn add_mismatches(
        &mut self,
        score: &Score,
        first: u64,
        replay: impl Fn(usize) -> Option<Replay>,
    ) {
        self.mismatches += score.mismatches.len() as u64;
        if let (None, Some((index, what))) = (&self.first_mismatch, score.mismatches.first()) {
            self.first_mismatch = Some(Mismatch {
                frame: first + *index as u64,
                what: what.clone(),
                replay: replay(*index),
            });
        }
    }
}
