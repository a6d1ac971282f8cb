//! Simulates the error rates of a search. The counts are kept in the cache as they come, so that a
//! later run repeats no frame.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::flow::tools::cache_path;
use crate::sim::threshold::pass_cost;
use crate::sim::tolerance::tested_paths;
use crate::sim::{Cluster, Point, Progress, Rate, Settings, Variant, simulate_on};
use crate::{Config, Result};

/// A long simulation reports its counts this often.
const REPORT_PAUSE: Duration = Duration::from_secs(20);
/// A wrong path passes the CRC up to this many times as often as a random word would, since it is
/// close to a codeword. That is a margin above the factor of about 2 that the default code shows.
const UNDETECTED_MARGIN: f64 = 3.0;

/// The simulator, for one seed.
#[derive(Clone, Copy)]
pub(super) struct Simulator<'a> {
    pub seed: u64,
    pub progress: &'a dyn Fn(&str),
}

impl Simulator<'_> {
    /// Simulates the `config` at one Eb/N0, until it has these `errors` or `max_frames`.
    pub fn point(
        self,
        config: &Config,
        ebn0_db: f64,
        errors: u64,
        max_frames: u64,
    ) -> Result<Point> {
        let decoder = Variant::new(config);
        let identity =
            format!("{} {ebn0_db} {errors} {max_frames} {}", decoder.settings(), self.seed);
        let settings = Settings {
            seed: self.seed,
            checkpoint: Some(cache_path("counts", &[&identity, env!("CARGO_PKG_VERSION")])?),
            ..Settings::of_point(ebn0_db, errors, max_frames)
        };
        let due = Cell::new(Instant::now() + REPORT_PAUSE);
        let mut report = |Progress { counts, .. }: Progress| {
            if Instant::now() > due.get() {
                let (errors, frames) = (counts.frame_errors, counts.frames);
                (self.progress)(&format!(
                    "  at {ebn0_db} dB, {errors} errors in {frames} frames so far"
                ));
                due.set(Instant::now() + REPORT_PAUSE);
            }
            Ok(())
        };
        Ok(simulate_on(&Cluster::alone(), &[decoder], &settings, &mut report)?.into_point())
    }
}

/// The number of frame errors that a simulation of the `config` at this `bler` finds in a computing
/// time of `work`, which is in the units of [`pass_cost`].
pub(super) fn errors_for(config: &Config, bler: f64, work: f64) -> f64 {
    // At low error rates, about one frame in thirty needs the retry, but its batches are only
    // partly full.
    let cost = pass_cost(config, config.list()) + pass_cost(config, config.retry_list()) / 12.0;
    bler * work / cost
}

/// Whether the undetected errors at a `point` of the `config` are within a `limit`. If the frames
/// are too few to show that, an estimate from the CRC's length must be within the limit too.
pub(super) fn has_few_undetected(config: &Config, point: &Point, limit: Option<f64>) -> bool {
    let seen = Rate::new(point.counts.undetected, point.counts.frames);
    let first_failures = (point.counts.retries as f64 / point.counts.frames as f64).max(point.bler);
    let wrong_paths = first_failures * config.list() as f64
        + point.bler * (tested_paths(config) - config.list()) as f64;
    let expected = UNDETECTED_MARGIN * wrong_paths * 0.5f64.powi(config.code.crc().width() as i32);
    limit.is_none_or(|limit| seen.high <= limit || seen.rate.max(expected) <= limit)
}
