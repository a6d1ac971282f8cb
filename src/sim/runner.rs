//! Spreads frames over threads and ranks, in rounds.
//!
//! Frames are numbered, and their counts are added in that order. A *unit* is a fixed number of
//! consecutive frames. A decoder stops at the end of the first unit that gives it enough errors, so
//! the result does not depend on which thread decoded what. A thread takes one *piece* of a unit at
//! a time. Pieces are small for a slow decoder, so that its rounds stay short.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::channel::Awgn;
use super::cluster::Cluster;
use super::group::Group;
use super::results::Results;
use super::statistics::Counts;
use super::variant::Variant;
use crate::kernel::Instructions;
use crate::{Result, interrupt};

/// The number of LLRs in a unit. A unit is large enough that its failed frames fill the batches of
/// the retry.
const UNIT_LLRS: usize = 1 << 19;
/// The intended length of a round. The counts are gathered after each round.
pub(crate) const ROUND: Duration = Duration::from_millis(500);
/// A round has at most this many times the frames of the round before.
const GROWTH: f64 = 8.0;

/// The limits at which a point is finished.
pub(crate) struct Limits {
    pub errors: u64,
    pub frames: u64,
    pub time: Duration,
    /// A decoder that has reached this BLER skips the points after it.
    pub bler: f64,
}

pub(crate) struct Run<'a> {
    pub variants: &'a [Variant],
    /// The Eb/N0 of each point, in rising order.
    pub ebn0_db: &'a [f64],
    pub limits: Limits,
    pub threads: usize,
    pub instructions: Instructions,
    pub cluster: &'a Cluster,
}

/// Where a point stands after a round.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The Eb/N0 of the point, in dB.
    pub ebn0_db: f64,
    /// The counts of the decoder that is furthest from its limits.
    pub counts: Counts,
    /// The share of the point that is done. It may be above 1.
    pub fraction: f64,
}

type Observer<'a> = dyn FnMut(&mut Results, Progress) -> Result<()> + 'a;

impl Run<'_> {
    /// Simulates every point, and adds the counts to `results`. Returns the number of frames that
    /// went through a first pass.
    pub fn execute(&self, results: &mut Results, observe: &mut Observer) -> Result<u64> {
        let mut groups: Vec<Vec<&Variant>> = Vec::new();
        for variant in self.variants {
            match groups.iter_mut().find(|group| group[0].shares_first_pass(variant)) {
                Some(group) => group.push(variant),
                None => groups.push(vec![variant]),
            }
        }
        let mut frames = 0;
        for &ebn0_db in self.ebn0_db {
            for group in groups.iter_mut().filter(|group| !group.is_empty()) {
                frames += self.point(group, ebn0_db, results, observe)?;
                group.retain(|variant| {
                    let counts = results.counts(variant, ebn0_db);
                    counts.frame_errors as f64 >= self.limits.bler * counts.frames as f64
                });
            }
        }
        Ok(frames)
    }

    fn fraction(&self, counts: &Counts) -> f64 {
        (counts.frame_errors as f64 / self.limits.errors as f64)
            .max(counts.frames as f64 / self.limits.frames as f64)
    }

    fn is_open(&self, counts: &Counts, unit: u64) -> bool {
        let has_its_errors =
            counts.frame_errors >= self.limits.errors && counts.frames.is_multiple_of(unit);
        !has_its_errors && counts.frames < self.limits.frames
    }

    /// Gives every rank the `values` of rank 0, so that all ranks take the same decision.
    fn agree(&self, values: Vec<u64>) -> Vec<u64> {
        self.cluster.sum(
            values.into_iter().map(|value| value * u64::from(self.cluster.rank == 0)).collect(),
        )
    }

    fn point(
        &self,
        variants: &[&Variant],
        ebn0_db: f64,
        results: &mut Results,
        observe: &mut Observer,
    ) -> Result<u64> {
        let code = &variants[0].config.code;
        let channel = Awgn::new(ebn0_db, code.rate());
        let channel = if results.noise_only { channel.without_signal() } else { channel };
        let group = Group::new(variants, channel, results.seed, ebn0_db);
        let unit = (UNIT_LLRS / code.e().max(code.n()).next_power_of_two()).min(4096) as u64;

        let stored = self.agree(
            variants
                .iter()
                .flat_map(|variant| results.counts(variant, ebn0_db).to_array())
                .collect(),
        );
        let mut totals: Vec<Counts> =
            stored.chunks(Counts::FIELDS).map(|counts| Counts::default().plus(counts)).collect();
        let workers = self.agree(self.cluster.sum(vec![self.threads as u64]))[0];
        let (started, mut round_frames, mut decoded, mut in_time) =
            (Instant::now(), workers, 0, true);
        let mut behind = self.furthest_behind(&totals);
        loop {
            for (variant, counts) in
                variants.iter().zip(&totals).filter(|(_, counts)| counts.frames > 0)
            {
                results.record(variant, ebn0_db, *counts);
            }
            observe(
                results,
                Progress { ebn0_db, counts: behind, fraction: self.fraction(&behind) },
            )?;
            let open = totals.iter().filter(|counts| self.is_open(counts, unit));
            let Some(first) = open.map(|counts| counts.frames).min().filter(|_| in_time) else {
                return Ok(decoded);
            };
            let wanted: Vec<Range<u64>> = totals
                .iter()
                .map(|counts| {
                    counts.frames..if self.is_open(counts, unit) { self.limits.frames } else { 0 }
                })
                .collect();
            // A piece is a power of two, as a unit is, so that no piece lies in two units.
            let piece = unit.min(1 << (round_frames / workers).max(1).ilog2());
            let count = (round_frames / piece).max(1).next_multiple_of(workers);
            let pieces =
                first / piece..(first / piece + count).min(self.limits.frames.div_ceil(piece));

            let round_started = Instant::now();
            let deadline = started.checked_add(self.limits.time.saturating_add(ROUND));
            let table = self.round(&group, pieces, piece, &wanted, deadline);
            // A piece that the deadline has cut has no frames, and those after it would leave a
            // gap.
            let rows = table.chunks(Counts::FIELDS * variants.len());
            for row in rows.take_while(|row| row.iter().any(|&count| count > 0)) {
                let mut most = 0;
                for (total, counts) in totals
                    .iter_mut()
                    .zip(row.chunks(Counts::FIELDS))
                    .filter(|(total, _)| self.is_open(total, unit))
                {
                    (*total, most) = (total.plus(counts), counts[0].max(most));
                }
                decoded += most;
            }
            behind = self.furthest_behind(&totals);
            let time_left = ROUND.min(self.limits.time.saturating_sub(started.elapsed()));
            let by_time = (count * piece) as f64
                * time_left.div_duration_f64(round_started.elapsed()).min(GROWTH);
            let by_need =
                ((1.0 / self.fraction(&behind) - 1.0) * behind.frames as f64).max(unit as f64);
            let next = self.agree(vec![by_time.min(by_need) as u64, (!time_left.is_zero()).into()]);
            (round_frames, in_time) = (next[0], next[1] == 1);
        }
    }

    fn furthest_behind(&self, totals: &[Counts]) -> Counts {
        totals
            .iter()
            .copied()
            .min_by(|a, b| self.fraction(a).total_cmp(&self.fraction(b)))
            .unwrap_or_default()
    }

    /// Decodes these `pieces` of `size` frames, and returns the counts of each decoder in each
    /// piece as one array. A piece that is not done by the `deadline` has counts of zero.
    fn round(
        &self,
        group: &Group,
        pieces: Range<u64>,
        size: u64,
        wanted: &[Range<u64>],
        deadline: Option<Instant>,
    ) -> Vec<u64> {
        let next = AtomicU64::new(pieces.start + self.cluster.rank);
        let rows = (pieces.end - pieces.start) as usize * wanted.len();
        let table = Mutex::new(vec![[0; Counts::FIELDS]; rows]);
        interrupt::on_threads(self.threads, &|| {
            let mut kernel = group.kernel(self.instructions);
            let numbers =
                std::iter::repeat_with(|| next.fetch_add(self.cluster.size, Ordering::Relaxed));
            let count = |number: u64| {
                let within = |range: &Range<u64>| {
                    range.start.max(number * size)..range.end.min((number + 1) * size)
                };
                let blocks: Vec<Range<u64>> = wanted.iter().map(within).collect();
                let counts = group.count(kernel.as_mut(), &blocks);
                let mut table = table.lock().expect("no worker has panicked");
                let row = &mut table[(number - pieces.start) as usize * wanted.len()..];
                row.iter_mut().zip(counts).for_each(|(cell, counts)| *cell = counts.to_array());
            };
            let is_late = move || deadline.is_some_and(|deadline| Instant::now() > deadline);
            interrupt::watch(is_late, || {
                numbers.take_while(|number| *number < pieces.end).for_each(count)
            });
        });
        self.cluster.sum(table.into_inner().expect("no worker has panicked").concat())
    }
}
