//! What a cosimulation found.

use serde::Serialize;

use super::replay::Replay;
use super::scoreboard::Score;

/// What a cosimulation found. Latency is from the last input beat to the first output beat.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Those that came out and were compared.
    pub frames: u64,
    /// Differences from the model, or from the data sheet. The run ends soon after the first.
    pub mismatches: u64,
    /// Frames that had more than one pass.
    pub retried: u64,
    /// Retried frames that passed their CRC in the end, but for those that are `miscorrected`.
    pub rescued: u64,
    /// Retried frames that passed their CRC with another payload than was sent. `None` if no frame's
    /// sent payload is known.
    pub miscorrected: Option<u64>,
    /// Frames whose CRC failed in the end.
    pub failed: u64,
    /// Packets that came back with a framing or slot error.
    pub refused: u64,
    /// Frames that were in the core at a reset.
    pub lost_to_resets: u64,
    /// The resets and the changed frames that were really made.
    pub faults: u64,
    /// The codes that were written into a slot, each of which then got a frame.
    pub codes: u64,
    /// The longest latency of an idle core without a retry, if there was such a frame.
    pub first_pass_cycles: Option<usize>,
    /// The mean latency of an idle core with a retry.
    pub mean_retried_cycles: Option<f64>,
    /// The longest latency that was seen on an idle core.
    pub worst_cycles: Option<usize>,
    /// The bound that the data sheet states.
    pub worst_case_bound: usize,
    /// For a multiplexed core and a sink that never stalls, the longest latency under load.
    pub loaded_cycles: Option<usize>,
    /// The data sheet's bound on that.
    pub loaded_bound: Option<usize>,
    /// The mean distance of frames at the output, with retries and stalls.
    pub cycles_per_frame: Option<f64>,
    /// From the first beat in to the last beat out, with all stalls.
    pub total_cycles: u64,
    /// The first of the mismatches.
    pub first_mismatch: Option<Mismatch>,
}

/// A difference between the core and the model.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// Counted from 0.
    pub frame: u64,
    /// The signal, and both its values.
    pub what: String,
    /// The input, to run it alone.
    #[serde(skip)]
    pub replay: Option<Replay>,
}

impl Report {
    /// `first` is the number of the run's first frame.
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
