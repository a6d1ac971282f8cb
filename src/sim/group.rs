//! Decodes a range of frames with decoders that share their first pass. That pass runs once, and
//! only the frames that fail it go on to each decoder's retries.

use std::ops::Range;

use super::channel::Awgn;
use super::quantizer::Quantizer;
use super::source::Source;
use super::statistics::Counts;
use super::variant::Variant;
use crate::code::Verdict;
use crate::kernel::elements::{ELEMENTS, Packed};
use crate::kernel::packed;
use crate::kernel::recovery::recover;
use crate::kernel::retry::Failures;
use crate::kernel::vector::Vector;
use crate::kernel::{Instructions, Kernel, Winners};
use crate::{Arithmetic, Code, Config, Decoded, Golden, Reference};

/// How one frame ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Outcome {
    pub frame: u64,
    pub bit_errors: u64,
    pub crc_ok: bool,
    /// The frame has passed with another RNTI than it was sent with.
    pub has_wrong_rnti: bool,
    pub retries: u64,
}

impl Outcome {
    /// The outcome of a `frame` that was `sent` as this vector u, and that a model has `decoded`.
    pub fn of(code: &Code, frame: u64, sent: &[bool], decoded: &Decoded) -> Self {
        let wrong_bits = decoded.payload.iter().zip(code.payload(sent)).filter(|(a, b)| **a != *b);
        Self {
            frame,
            bit_errors: wrong_bits.count() as u64,
            crc_ok: decoded.crc_ok,
            has_wrong_rnti: decoded.crc_ok && decoded.rnti != code.rnti_of(sent),
            retries: decoded.retries as u64,
        }
    }

    pub fn is_clean(&self) -> bool {
        self.crc_ok && !self.is_wrong() && self.retries == 0
    }

    fn is_wrong(&self) -> bool {
        self.bit_errors > 0 || self.has_wrong_rnti
    }
}

enum Decoders {
    Fixed(Box<Quantizer>, Vec<Golden>),
    /// A floating-point decoder for the shared first pass, and one for each variant.
    Float(Box<Reference>, Vec<Reference>),
}

pub(super) struct Group<'a> {
    code: &'a Code,
    source: Source<'a>,
    decoders: Decoders,
}

/// Frames that wait for their retries, one in each element.
struct Waiting {
    failures: Failures,
    /// How the first pass of each frame ended.
    outcomes: Vec<Outcome>,
    /// The vector u with which each frame was sent.
    sent: Vec<Packed>,
}

impl<'a> Group<'a> {
    pub fn new(variants: &[&'a Variant], channel: Awgn, seed: u64, ebn0_db: f64) -> Self {
        let Variant { config: first, arithmetic, level_offset_db, .. } = variants[0];
        let configs = variants.iter().map(|variant| &variant.config);
        let float = |reference: fn(&Config) -> Reference| {
            let mut first_pass = first.clone();
            first_pass.decoder = first.decoder.without_retry();
            Decoders::Float(
                Box::new(reference(&first_pass)),
                configs.clone().map(reference).collect(),
            )
        };
        let decoders = match arithmetic {
            Arithmetic::Float => float(Reference::min_sum),
            Arithmetic::Exact => float(Reference::exact),
            Arithmetic::Fixed => Decoders::Fixed(
                Box::new(Quantizer::new(channel, first.fixed, *level_offset_db)),
                configs.map(Golden::new).collect(),
            ),
        };
        Self { code: &first.code, source: Source::new(first, channel, seed, ebn0_db), decoders }
    }

    /// A kernel for one thread. A floating-point group needs none.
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
                let is_wrong = block.iter().any(Outcome::is_wrong);
                counts.frame_errors += u64::from(is_wrong || !crc_ok);
                counts.undetected += u64::from(is_wrong && crc_ok);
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
        let batches = span.start / ELEMENTS as u64..span.end.div_ceil(ELEMENTS as u64);
        match (&self.decoders, kernel) {
            (Decoders::Fixed(quantizer, models), Some(kernel)) => {
                self.fixed_outcomes(kernel, quantizer, models, batches, frames)
            }
            (Decoders::Float(first_pass, references), _) => {
                self.float_outcomes(first_pass, references, batches, frames)
            }
            (Decoders::Fixed(..), None) => unreachable!("a fixed-point group has a kernel"),
        }
    }

    fn bit_errors(&self, sent: &[Packed], decoded: &[Packed], element: usize) -> u64 {
        let wrong =
            sent.iter().zip(decoded).map(|(sent, decoded)| sent.0[element] ^ decoded.0[element]);
        if self.code.systematic {
            let payload = self.code.payload(&packed::unpack(wrong, self.code.n()));
            return payload.into_iter().map(u64::from).sum();
        }
        wrong
            .zip(&self.source.payload_mask)
            .map(|(wrong, mask)| u64::from((wrong as u16 & mask).count_ones()))
            .sum()
    }

    /// How a pass has ended for the `frame` in this `element`.
    fn outcome(&self, frame: u64, sent: &[Packed], winners: &Winners, element: usize) -> Outcome {
        let crc_ok = winners.verdicts[element].is_accepted();
        Outcome {
            frame,
            bit_errors: self.bit_errors(sent, &winners.input, element),
            crc_ok,
            has_wrong_rnti: crc_ok && self.source.has_other_rnti(sent, &winners.input, element),
            retries: 0,
        }
    }

    fn fixed_outcomes(
        &self,
        kernel: &mut Kernel,
        quantizer: &Quantizer,
        models: &[Golden],
        batches: Range<u64>,
        frames: &[Range<u64>],
    ) -> Vec<Vec<Outcome>> {
        let n = self.code.n();
        let sent = vec![Packed::of(0); packed::words_for(n)];
        let mut waiting = Waiting { failures: Failures::new(n), outcomes: Vec::new(), sent };
        let (mut received, mut channel) = ([Vec::new(), Vec::new()], Vec::new());
        let mut outcomes = vec![Vec::new(); models.len()];
        let retry = |kernel: &mut Kernel, waiting: &mut Waiting, outcomes: &mut [Vec<Outcome>]| {
            for ((model, range), own) in models.iter().zip(frames).zip(outcomes) {
                if waiting.outcomes.iter().any(|outcome| range.contains(&outcome.frame)) {
                    own.extend(self.retry(kernel, model, waiting));
                }
            }
            waiting.failures.count = 0;
            waiting.outcomes.clear();
        };
        for number in batches {
            let batch = self.source.batch(number);
            self.source.bytes(&batch, quantizer, kernel.instructions, &mut received);
            recover(&models[0].config, &received[1], &mut channel);
            let winners = kernel.pass(&channel, &mut []);
            let wrong = batch.input.iter().zip(&winners.input).map(|(&sent, &won)| sent ^ won);
            let differs = wrong.fold(Packed::of(0), |any, wrong| any | wrong);
            let is_valid = |element: usize| winners.verdicts[element] == Verdict::Valid;
            for element in
                (0..ELEMENTS).filter(|&element| differs.0[element] != 0 || !is_valid(element))
            {
                let frame = number * ELEMENTS as u64 + element as u64;
                let first = self.outcome(frame, &batch.input, &winners, element);
                if is_valid(element) {
                    outcomes.iter_mut().for_each(|own| own.push(first));
                } else if frames.iter().any(|range| range.contains(&first.frame)) {
                    packed::copy_element(
                        &batch.input,
                        element,
                        &mut waiting.sent,
                        waiting.failures.count,
                    );
                    waiting.failures.push(&channel, element);
                    waiting.outcomes.push(first);
                }
                if waiting.failures.is_full() {
                    retry(kernel, &mut waiting, &mut outcomes);
                }
            }
        }
        retry(kernel, &mut waiting, &mut outcomes);
        for (own, range) in outcomes.iter_mut().zip(frames) {
            own.retain(|outcome| range.contains(&outcome.frame));
        }
        outcomes
    }

    fn retry(&self, kernel: &mut Kernel, model: &Golden, waiting: &Waiting) -> Vec<Outcome> {
        let mut outcomes = waiting.outcomes.clone();
        let sent =
            |element: usize| packed::unpack(packed::element(&waiting.sent, element), self.code.n());
        waiting.failures.retry(kernel, model, sent, |winners, element| {
            let outcome = &mut outcomes[element];
            outcome.retries += 1;
            if winners.verdicts[element].is_accepted() {
                let rescue = self.outcome(outcome.frame, &waiting.sent, winners, element);
                *outcome = Outcome { retries: outcome.retries, ..rescue };
            }
        });
        outcomes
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
            for (element, llrs) in self.source.real_llrs(&batch).iter().enumerate() {
                let frame = number * ELEMENTS as u64 + element as u64;
                if !frames.iter().any(|range| range.contains(&frame)) {
                    continue;
                }
                let sent = packed::unpack(packed::element(&batch.input, element), self.code.n());
                let first = first_pass.decode_frame(llrs, Some(&sent));
                let is_final = first.crc_ok && first.rnti == self.code.rnti;
                for ((reference, range), outcomes) in
                    references.iter().zip(frames).zip(&mut outcomes)
                {
                    if range.contains(&frame) {
                        let again = (!is_final).then(|| reference.decode_frame(llrs, Some(&sent)));
                        let outcome =
                            Outcome::of(self.code, frame, &sent, again.as_ref().unwrap_or(&first));
                        outcomes.extend((!outcome.is_clean()).then_some(outcome));
                    }
                }
            }
        }
        outcomes
    }
}
