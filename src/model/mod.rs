//! Decoders in software, written to be read.
//!
//! The voting retry is that of Zhang and Wu, "Low-Latency SCL Bit-Flipping Decoding of Polar
//! Codes", which these files call "the paper".

mod arithmetic;
pub(crate) mod fit;
pub(crate) mod flip;
pub(crate) mod golden;
pub(crate) mod reference;
pub(crate) mod sorter;
pub(crate) mod ties;

#[cfg(test)]
mod tests;

pub use arithmetic::Arithmetic;
use fit::Fit;
use flip::{Planner, Retries};
use sorter::{Pruning, Sorter};
use ties::{Tie, Ties};

use crate::code::Verdict;
use crate::{Code, Config, Result, interrupt};

/// The outcome of decoding one block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// The payload of the best path that passes the CRC, or else of the best path of the first
    /// pass.
    pub payload: Vec<bool>,
    /// Whether the payload passed its CRC. With `decoder.any_rnti`, passing with any RNTI counts.
    /// Always true for a code without a CRC.
    pub crc_ok: bool,
    /// The number of passes after the first.
    pub retries: usize,
    /// The first split at which the last retry departed from the first pass.
    pub flip_position: Option<usize>,
    /// The metrics at the end of the last pass, in list order. The list may not be full.
    pub metrics: Vec<f64>,
    /// How well the decoded word fits the LLRs, from 0 (not at all) to 255 (in every bit). Noise
    /// that passes the CRC by chance has a lower quality than a block that was sent.
    pub quality: u8,
    /// The RNTI with which a downlink block has passed. Only with `decoder.any_rnti` can it differ
    /// from the given one.
    pub rnti: Option<u16>,
    verdict: Verdict,
    fit: Fit,
}

impl Decoded {
    /// The outcome of a block of `code` that has this frame and then a `second` one.
    pub(crate) fn joined(self, second: Self, code: &Code) -> Self {
        let fit = self.fit + second.fit;
        Self {
            payload: [&self.payload[code.filler_bits()..], &second.payload].concat(),
            crc_ok: self.crc_ok && second.crc_ok,
            retries: self.retries + second.retries,
            quality: fit.quality(),
            fit,
            ..second
        }
    }

    /// The outcome once a `retry` has followed these failed passes. The retry changes the payload
    /// only if it passes the CRC.
    fn after(self, retry: Self) -> Self {
        let (retries, flip_position, metrics) =
            (self.retries + 1, retry.flip_position, retry.metrics.clone());
        Self { retries, flip_position, metrics, ..if retry.crc_ok { retry } else { self } }
    }
}

/// `crc_ok` in bit 0 and `retried` in bit 1, as the core's `m_axis_tuser` has them.
pub(crate) fn flags_of(crc_ok: bool, retries: usize) -> u8 {
    u8::from(crc_ok) | u8::from(retries > 0) << 1
}

/// A path at the end of a pass.
pub(crate) struct Finalist {
    /// The path's estimate of the vector u.
    pub input: Vec<bool>,
    pub metric: f64,
}

/// How one pass over a frame ended.
pub(crate) struct PassRecord {
    /// The paths, by their places in the list.
    pub finalists: Vec<Finalist>,
    /// The place of the best path that passes the CRC, or else of the best path.
    pub winner: usize,
    /// How far the winner meets the CRC.
    pub verdict: Verdict,
    /// The pass's sorter, with the candidates of every split.
    pub sorter: Sorter,
}

impl PassRecord {
    fn new(code: &Code, finalists: Vec<Finalist>, sorter: Sorter, planner: &Planner) -> Self {
        let (winner, verdict) = winner(code, &finalists, planner);
        Self { winner, verdict, finalists, sorter }
    }

    /// The places of the list by rising metric.
    pub fn by_metric(&self) -> Vec<usize> {
        by_metric(&self.finalists, Ties::default())
    }

    /// The split at which this pass lost the path that a `retry` with the same schedule has at
    /// `place`.
    pub fn lost(&self, retry: &Self, place: usize) -> Option<usize> {
        let (history, last) =
            (retry.sorter.history(), retry.sorter.history().splits().checked_sub(1)?);
        self.sorter.history().lost_at(&history.choices(last, history.survivors(last)[place]))
    }
}

/// The places of the `finalists` by rising metric. Of equal metrics, the lower place is first.
fn by_metric(finalists: &[Finalist], ties: Ties) -> Vec<usize> {
    let mut places: Vec<usize> = (0..finalists.len()).collect();
    ties.arrange(Tie::Winner, &mut places);
    places.sort_by(|&a, &b| finalists[a].metric.total_cmp(&finalists[b].metric));
    places
}

/// The place of the best path among those with the best verdict, and that verdict.
fn winner(code: &Code, finalists: &[Finalist], planner: &Planner) -> (usize, Verdict) {
    let judged =
        |place: usize| (place, code.verdict(&finalists[place].input, planner.decoder.any_rnti));
    let places = by_metric(finalists, planner.ties).into_iter().map(judged);
    places.min_by_key(|(_, verdict)| *verdict).expect("a list has a path")
}

/// Which pass over a frame is to be made.
#[derive(Clone, Copy)]
enum ListSize {
    /// The first pass, or a retry with the same list.
    First,
    /// The retry with a larger list.
    Larger,
}

/// Decodes a frame with a first pass and its retries, as in the paper's Algorithm 2. `pass` decodes
/// the frame once, with the sorter that it is given. `records` receives the end of each pass.
fn decode_with_retries(
    code: &Code,
    channel: &[impl Copy + Into<f64>],
    planner: &Planner,
    sent_choices: Option<&[bool]>,
    mut records: Option<&mut Vec<PassRecord>>,
    mut pass: impl FnMut(ListSize, &mut Sorter) -> Vec<Finalist>,
) -> Decoded {
    let mut run = |size: ListSize, sorter: &mut Sorter| {
        interrupt::check();
        let finalists = pass(size, sorter);
        let metrics: Vec<f64> = finalists.iter().map(|path| path.metric).collect();
        let (winner, verdict) = winner(code, &finalists, planner);
        let input = &finalists[winner].input;
        let (payload, fit) = (code.payload(input), Fit::new(code, channel, input));
        let rnti = code.rnti_of(input).filter(|_| verdict.is_accepted());
        if let Some(records) = &mut records {
            records.push(PassRecord { finalists, winner, verdict, sorter: sorter.clone() });
        }
        Decoded {
            payload,
            crc_ok: verdict.is_accepted(),
            verdict,
            rnti,
            retries: 0,
            flip_position: sorter.flip_position(),
            metrics,
            quality: fit.quality(),
            fit,
        }
    };
    let mut sorter = planner.sorter(Pruning::Best);
    let mut decoded = run(ListSize::First, &mut sorter);
    if decoded.verdict == Verdict::Valid {
        return decoded;
    }
    if let Some(list) = planner.decoder.retry_list {
        let mut sorter = Sorter::new(list, planner.splits.len(), Pruning::Best, planner.ties);
        return decoded.after(run(ListSize::Larger, &mut sorter));
    }
    let mut retries = Retries::new(planner, sorter.history(), sent_choices);
    while let Some(pruning) = retries.next() {
        sorter = sorter.again(pruning);
        decoded = decoded.after(run(ListSize::First, &mut sorter));
        if decoded.verdict == Verdict::Valid {
            break;
        }
        retries.learn(sorter.history());
    }
    decoded
}

/// Decodes each frame of a block, and joins the results.
fn decode_block<T>(
    config: &Config,
    llrs: &[T],
    decode: impl Fn(&[T]) -> Decoded,
) -> Result<Decoded> {
    refuse_genie(config)?;
    let join = |first: Decoded, second: Decoded| first.joined(second, &config.code);
    Ok(config.code.frames(llrs)?.map(decode).reduce(join).expect("a block has a frame"))
}

pub(crate) fn refuse_genie(config: &Config) -> Result<()> {
    match config.decoder.retry.needs_sent_payload() {
        true => {
            Err(config.refuse("decoder.retry", "the genie knows what was sent only in `simulate`"))
        }
        false => Ok(()),
    }
}
