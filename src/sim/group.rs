//! Decodes a range of frames with decoders that share their first pass. That pass runs once, and
//! only the frames that fail it go on to each decoder's retries.

use std::ops::Range;

use super::channel::Awgn;
use super::kernel::lanes::{LANES, Lanes, Packed};
use super::kernel::packed;
use super::kernel::vector::Vector;
use super::kernel::{Instructions, Kernel};
use super::source::{Quantizer, Source};
use super::statistics::Counts;
use super::variant::{Arithmetic, Variant};
use crate::config::Retry;
use crate::model::flip::Retries;
use crate::model::sorter::{Pruning, Sorter};
use crate::{Code, Config, Golden, Reference};

/// How one frame ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Outcome {
    pub frame: u64,
    pub bit_errors: u64,
    pub crc_ok: bool,
    pub retries: u64,
}

impl Outcome {
    fn is_clean(&self) -> bool {
        self.crc_ok && self.bit_errors == 0 && self.retries == 0
    }
}

enum Decoders {
    Fixed(Quantizer, Vec<Golden>),
    /// The first pass alone, then each decoder.
    Float(Box<Reference>, Vec<Reference>),
}

pub(super) struct Group<'a> {
    code: &'a Code,
    source: Source<'a>,
    decoders: Decoders,
}

/// A frame that waits for its retries.
struct Failure {
    first: Outcome,
    sent: Vec<i16>,
    channel: Vec<i16>,
}

impl<'a> Group<'a> {
    pub fn new(variants: &[&'a Variant], channel: Awgn, seed: u64, ebn0_db: f64) -> Self {
        let Variant { config: first, arithmetic, level_offset_db, .. } = variants[0];
        let configs = variants.iter().map(|variant| &variant.config);
        let float = |reference: fn(&Config) -> Reference| {
            let mut first_pass = first.clone();
            first_pass.decoder.retry = Retry::None;
            Decoders::Float(
                Box::new(reference(&first_pass)),
                configs.clone().map(reference).collect(),
            )
        };
        let decoders = match arithmetic {
            Arithmetic::Float => float(Reference::min_sum),
            Arithmetic::Exact => float(Reference::exact),
            Arithmetic::Fixed => Decoders::Fixed(
                Quantizer::new(channel, first.fixed, *level_offset_db),
                configs.map(Golden::new).collect(),
            ),
        };
        Self {
            code: &first.code,
            source: Source::new(&first.code, channel, seed, ebn0_db),
            decoders,
        }
    }

    /// One thread's working memory.
    pub fn kernel(&self, instructions: Instructions) -> Option<Kernel> {
        match &self.decoders {
            Decoders::Fixed(_, models) => Some(Kernel::new(&models[0], instructions)),
            Decoders::Float(..) => None,
        }
    }

    /// Each decoder's counts over its own range of blocks.
    pub fn count(&self, kernel: Option<&mut Kernel>, blocks: &[Range<u64>]) -> Vec<Counts> {
        let segments = self.code.segments as u64;
        let frames: Vec<Range<u64>> =
            blocks.iter().map(|range| range.start * segments..range.end * segments).collect();
        let count = |(mut outcomes, blocks): (Vec<Outcome>, &Range<u64>)| {
            outcomes.sort_by_key(|outcome| outcome.frame);
            let mut counts =
                Counts { frames: blocks.end.saturating_sub(blocks.start), ..Counts::default() };
            for block in outcomes.chunk_by(|a, b| a.frame / segments == b.frame / segments) {
                let bit_errors: u64 = block.iter().map(|outcome| outcome.bit_errors).sum();
                let crc_ok = block.iter().all(|outcome| outcome.crc_ok);
                counts.frame_errors += u64::from(bit_errors > 0 || !crc_ok);
                counts.undetected += u64::from(bit_errors > 0 && crc_ok);
                counts.bit_errors += bit_errors;
                counts.retries += block.iter().map(|outcome| outcome.retries).sum::<u64>();
            }
            counts
        };
        self.outcomes(kernel, &frames).into_iter().zip(blocks).map(count).collect()
    }

    /// For each decoder, the frames of its range that were wrong or retried.
    pub fn outcomes(
        &self,
        kernel: Option<&mut Kernel>,
        frames: &[Range<u64>],
    ) -> Vec<Vec<Outcome>> {
        let wanted = frames.iter().filter(|range| !range.is_empty());
        let span = wanted
            .cloned()
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or_default();
        let batches = span.start / LANES as u64..span.end.div_ceil(LANES as u64);
        match (&self.decoders, kernel) {
            (Decoders::Fixed(quantizer, models), Some(kernel)) => {
                let (undetected, failures) = self.first_passes(kernel, quantizer, batches);
                let finish = |(model, range): (&Golden, &Range<u64>)| {
                    let failures: Vec<&Failure> = failures
                        .iter()
                        .filter(|failure| range.contains(&failure.first.frame))
                        .collect();
                    let retried = failures
                        .chunks(LANES)
                        .flat_map(|failures| self.retry(kernel, model, failures));
                    retried
                        .chain(
                            undetected
                                .iter()
                                .copied()
                                .filter(|outcome| range.contains(&outcome.frame)),
                        )
                        .collect()
                };
                models.iter().zip(frames).map(finish).collect()
            }
            (Decoders::Float(first_pass, references), _) => {
                self.float_outcomes(first_pass, references, batches, frames)
            }
            (Decoders::Fixed(..), None) => unreachable!("a fixed-point group has a kernel"),
        }
    }

    fn bit_errors(
        &self,
        sent: impl Iterator<Item = i16>,
        decoded: impl Iterator<Item = i16>,
    ) -> u64 {
        let wrong = sent.zip(decoded).map(|(sent, decoded)| sent ^ decoded);
        if self.code.systematic {
            let payload = self.code.payload(&packed::unpack(wrong, self.code.n()));
            return payload.into_iter().map(u64::from).sum();
        }
        wrong
            .zip(&self.source.payload_mask)
            .map(|(wrong, mask)| u64::from((wrong as u16 & mask).count_ones()))
            .sum()
    }

    fn first_passes(
        &self,
        kernel: &mut Kernel,
        quantizer: &Quantizer,
        batches: Range<u64>,
    ) -> (Vec<Outcome>, Vec<Failure>) {
        let (mut undetected, mut failures, mut channel) = (Vec::new(), Vec::new(), Vec::new());
        for number in batches {
            let batch = self.source.batch(number);
            self.source.fixed_llrs(&batch, quantizer, &mut channel);
            let winners = kernel.pass(&channel, &mut []);
            let differs = batch
                .input
                .iter()
                .zip(&winners.input)
                .fold(Packed::of(0), |any, (&a, &b)| any | (a ^ b));
            for lane in (0..LANES).filter(|&lane| differs.0[lane] != 0) {
                let first = Outcome {
                    frame: number * LANES as u64 + lane as u64,
                    bit_errors: self.bit_errors(
                        packed::lane(&batch.input, lane),
                        packed::lane(&winners.input, lane),
                    ),
                    crc_ok: winners.crc_ok[lane],
                    retries: 0,
                };
                if first.crc_ok {
                    undetected.push(first);
                } else {
                    let [sent, channel] =
                        [&batch.input, &channel].map(|words| packed::lane(words, lane).collect());
                    failures.push(Failure { first, sent, channel });
                }
            }
        }
        (undetected, failures)
    }

    /// Repeats the first pass of a batch of failures to record it, then makes their attempts.
    fn retry(&self, kernel: &mut Kernel, model: &Golden, failures: &[&Failure]) -> Vec<Outcome> {
        let mut outcomes: Vec<Outcome> = failures.iter().map(|failure| failure.first).collect();
        let decoder = &model.config.decoder;
        if decoder.retry == Retry::None {
            return outcomes;
        }
        let mut pass = |attempts: Vec<(usize, Pruning)>| {
            let gather = |position: usize| {
                Lanes::from_fn(|lane| {
                    attempts.get(lane).map_or(0, |(index, _)| failures[*index].channel[position])
                })
            };
            let channel: Vec<Packed> = (0..self.code.n()).map(gather).collect();
            let (indices, mut sorters): (Vec<usize>, Vec<Sorter>) = attempts
                .into_iter()
                .map(|(index, pruning)| (index, model.planner.sorter(pruning)))
                .unzip();
            (kernel.pass(&channel, &mut sorters), indices.into_iter().zip(sorters))
        };
        let plan = |(index, sorter): (usize, Sorter)| {
            let failure = failures[index];
            let sent = (decoder.retry == Retry::Genie).then(|| {
                let channel: Vec<i8> = failure.channel.iter().map(|&llr| llr as i8).collect();
                model.sent_choices(
                    &channel,
                    &packed::unpack(failure.sent.iter().copied(), self.code.n()),
                )
            });
            Retries::new(&model.planner, sorter.history(), sent.as_deref())
        };
        let mut plans: Vec<Retries> =
            pass((0..failures.len()).map(|index| (index, Pruning::Best)).collect())
                .1
                .map(plan)
                .collect();
        loop {
            let open = (0..failures.len()).filter(|&index| !outcomes[index].crc_ok);
            let attempts: Vec<_> =
                open.filter_map(|index| Some((index, plans[index].next()?))).collect();
            if attempts.is_empty() {
                return outcomes;
            }
            let (winners, sorters) = pass(attempts);
            for (lane, (index, sorter)) in sorters.enumerate() {
                let outcome = &mut outcomes[index];
                (outcome.crc_ok, outcome.retries) = (winners.crc_ok[lane], outcome.retries + 1);
                if outcome.crc_ok {
                    outcome.bit_errors = self.bit_errors(
                        failures[index].sent.iter().copied(),
                        packed::lane(&winners.input, lane),
                    );
                }
                plans[index].learn(sorter.history());
            }
        }
    }

    fn float_outcomes(
        &self,
        first_pass: &Reference,
        references: &[Reference],
        batches: Range<u64>,
        frames: &[Range<u64>],
    ) -> Vec<Vec<Outcome>> {
        let mut outcomes = vec![Vec::new(); references.len()];
        for number in batches {
            let batch = self.source.batch(number);
            for (lane, llrs) in self.source.real_llrs(&batch).iter().enumerate() {
                let frame = number * LANES as u64 + lane as u64;
                if !frames.iter().any(|range| range.contains(&frame)) {
                    continue;
                }
                let sent = packed::unpack(packed::lane(&batch.input, lane), self.code.n());
                let payload = self.code.payload(&sent);
                let decode = |reference: &Reference| {
                    let decoded = reference.decode_frame(llrs, Some(&sent));
                    let bit_errors =
                        decoded.payload.iter().zip(&payload).filter(|(a, b)| a != b).count() as u64;
                    Outcome {
                        frame,
                        bit_errors,
                        crc_ok: decoded.crc_ok,
                        retries: decoded.retries as u64,
                    }
                };
                let first = decode(first_pass);
                for ((reference, range), outcomes) in
                    references.iter().zip(frames).zip(&mut outcomes)
                {
                    if range.contains(&frame) && !first.is_clean() {
                        outcomes.push(if first.crc_ok { first } else { decode(reference) });
                    }
                }
            }
        }
        outcomes
    }
}
