//! Decodes a caller's blocks in fixed point with the SIMD kernel, and returns the results in the
//! order of the blocks.

use super::outcome::Batch;
use crate::code::Verdict;
use crate::kernel::elements::{ELEMENTS, Packed};
use crate::kernel::packed::{self, WORD_BITS};
use crate::kernel::recovery::recover;
use crate::kernel::retry::Failures;
use crate::kernel::vector::Vector;
use crate::kernel::{Kernel, Winners};
use crate::model::fit::Fit;
use crate::{Code, Golden, Result};

/// One call's work: the first passes, and the failed frames that wait for their retries.
pub(super) struct Run<'a> {
    golden: &'a Golden,
    kernel: &'a mut Kernel,
    frames: Frames<'a>,
    failures: Failures,
    /// The number of the frame in each element of `failures`.
    failed: Vec<usize>,
}

/// The results of all frames so far. A block has one frame, or two.
struct Frames<'a> {
    code: &'a Code,
    /// The RNTI that the blocks are given with, if the code has one.
    rnti: Option<u16>,
    is_sent: Vec<bool>,
    payloads: Vec<bool>,
    outcomes: Vec<Outcome>,
}

#[derive(Clone, Copy, Default)]
struct Outcome {
    crc_ok: bool,
    rnti: Option<u16>,
    retries: usize,
    fit: Fit,
}

impl<'a> Run<'a> {
    pub fn new(golden: &'a Golden, kernel: &'a mut Kernel, blocks: usize) -> Self {
        let code = &golden.config.code;
        let frames = Frames {
            code,
            rnti: code.rnti.map(|own| own ^ kernel.rnti_change),
            is_sent: code.rate_matching.sent(code.n()),
            payloads: vec![false; blocks * code.k()],
            outcomes: vec![Outcome::default(); blocks * code.segments],
        };
        Self { golden, kernel, frames, failures: Failures::new(code.n()), failed: Vec::new() }
    }

    /// Decodes all blocks. `fill` gets the number of a block, and writes that block's bytes.
    pub fn decode(mut self, mut fill: impl FnMut(usize, &mut [i8]) -> Result<()>) -> Result<Batch> {
        let (code, frames) = (self.frames.code, self.frames.outcomes.len());
        let (mut bytes, mut channel) = (vec![0; code.e()], Vec::new());
        let mut received = vec![Packed::of(0); code.frame_length()];
        for first in (0..frames).step_by(ELEMENTS) {
            let elements = ELEMENTS.min(frames - first);
            for element in 0..elements {
                let (block, segment) = ((first + element) / code.segments, element % code.segments);
                if segment == 0 {
                    fill(block, &mut bytes)?;
                }
                for (own, &byte) in received.iter_mut().zip(&bytes[segment * code.frame_length()..])
                {
                    own.0[element] = byte.into();
                }
            }
            recover(&self.golden.config, &received, &mut channel);
            let winners = self.kernel.pass(&channel, &mut []);
            let fits = self.frames.fits(&channel, &winners);
            for (element, fit) in fits.into_iter().enumerate().take(elements) {
                self.frames.keep(first + element, &winners, element, fit);
                if winners.verdicts[element] != Verdict::Valid {
                    self.failures.push(&channel, element);
                    self.failed.push(first + element);
                }
                if self.failures.is_full() {
                    self.retry();
                }
            }
        }
        self.retry();
        Ok(self.frames.joined())
    }

    fn retry(&mut self) {
        let Self { golden, kernel, frames, failures, failed } = self;
        let sent = |_| unreachable!("the genie has been refused");
        failures.retry(kernel, golden, sent, |winners, element| {
            frames.outcomes[failed[element]].retries += 1;
            if winners.verdicts[element].is_accepted() {
                let fit = frames.fits(&failures.channel, winners)[element];
                frames.keep(failed[element], winners, element, fit);
            }
        });
        failures.count = 0;
        failed.clear();
    }
}

impl Frames<'_> {
    fn keep(&mut self, frame: usize, winners: &Winners, element: usize, fit: Fit) {
        let words = if self.code.systematic { &winners.codeword } else { &winners.input };
        let (bits, positions) = self.code.payload_of_frame(frame);
        packed::read_bits(words, element, positions, &mut self.payloads[bits]);
        let (outcome, verdict) = (&mut self.outcomes[frame], winners.verdicts[element]);
        (outcome.crc_ok, outcome.fit) = (verdict.is_accepted(), fit);
        outcome.rnti = match verdict {
            Verdict::Valid => self.rnti,
            Verdict::OtherRnti => self
                .code
                .rnti_of(&packed::unpack(packed::element(&winners.input, element), self.code.n())),
            Verdict::Invalid => None,
        };
    }

    fn fits(&self, channel: &[Packed], winners: &Winners) -> [Fit; ELEMENTS] {
        /// The magnitudes of this many LLRs can be added up without overflowing an element.
        const SUMMED: usize = 256;
        let mut fits = [Fit::default(); ELEMENTS];
        for first in (0..channel.len()).step_by(SUMMED) {
            let (mut total, mut against) = (Packed::of(0), Packed::of(0));
            for position in (first..channel.len()).take(SUMMED).filter(|&at| self.is_sent[at]) {
                let ones = winners.codeword[position / WORD_BITS].bit_mask(position % WORD_BITS);
                let in_favour = channel[position].negate_where(ones);
                (total, against) =
                    (total + in_favour.abs(), against - in_favour.min(Packed::of(0)));
            }
            for (element, fit) in fits.iter_mut().enumerate() {
                *fit = *fit
                    + Fit { total: total.0[element].into(), against: against.0[element].into() };
            }
        }
        fits
    }

    fn joined(self) -> Batch {
        let blocks = || self.outcomes.chunks(self.code.segments);
        let fit = |block: &[Outcome]| block.iter().fold(Fit::default(), |sum, own| sum + own.fit);
        Batch {
            crc_ok: blocks().map(|block| block.iter().all(|own| own.crc_ok)).collect(),
            retries: blocks().map(|block| block.iter().map(|own| own.retries).sum()).collect(),
            quality: blocks().map(|block| fit(block).quality()).collect(),
            rnti: blocks().map(|block| block[0].rnti).collect(),
            payloads: self.payloads,
        }
    }
}
