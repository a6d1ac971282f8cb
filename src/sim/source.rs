//! Makes batches of noisy frames. A batch depends only on the seed, the Eb/N0 and its number.

use rand::prelude::*;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::channel::Awgn;
use super::quantizer::{COARSE_BITS, Quantizer, UNDECIDED};
use crate::kernel::Instructions;
use crate::kernel::elements::{ELEMENTS, Packed};
use crate::kernel::encoder::Encoder;
use crate::kernel::packed::{self, WORD_BITS};
use crate::kernel::vector::Vector;
use crate::{Code, Config};

/// The number of frames that share a stream of random numbers. A batch has two such streams. A
/// seed's counts depend on this number, and not on the width of the kernel's vectors.
const STREAM_FRAMES: usize = 16;
const STREAMS: usize = ELEMENTS / STREAM_FRAMES;

pub(super) struct Source<'a> {
    code: &'a Code,
    channel: Awgn,
    key: u64,
    pub payload_mask: Vec<u16>,
    encoder: Encoder,
    /// If each frame gets a random RNTI, the positions of the CRC bits that it masks.
    rnti_positions: &'a [usize],
}

pub(super) struct Batch {
    /// The vector u of each frame, which is the input of the polar transform.
    pub input: Vec<Packed>,
    codeword: Vec<Packed>,
    noise_keys: [u64; STREAMS],
}

impl<'a> Source<'a> {
    pub fn new(config: &'a Config, channel: Awgn, seed: u64, ebn0_db: f64) -> Self {
        let code = &config.code;
        let masked = if config.accepts_any_rnti() { u16::BITS as usize } else { 0 };
        Self {
            rnti_positions: &code.crc_positions[code.crc_positions.len() - masked..],
            code,
            channel,
            key: mix(mix(seed) ^ ebn0_db.to_bits()),
            payload_mask: packed::mask(code.n(), |position| {
                code.payload_positions.contains(&position)
            }),
            encoder: Encoder::new(code),
        }
    }

    pub fn batch(&self, number: u64) -> Batch {
        let seed = |stream: usize| mix(self.key ^ (number * STREAMS as u64 + stream as u64));
        let mut streams = Streams::new(std::array::from_fn(seed));
        let noise_keys = streams.0.each_mut().map(|rng| rng.next_u64());
        let mut input = vec![Packed::of(0); self.payload_mask.len()];
        for (word, &mask) in input.iter_mut().zip(&self.payload_mask) {
            *word = streams.draw() & Packed::of(mask.into());
        }
        let mut codeword = self.encoder.encode(&mut input);
        if !self.rnti_positions.is_empty() {
            let random = streams.draw();
            for (bit, position) in self.rnti_positions.iter().enumerate() {
                let word = &mut input[position / WORD_BITS];
                *word = *word ^ (random >> bit & Packed::of(1)) << (position % WORD_BITS);
            }
            codeword.clone_from(&input);
            packed::transform(&mut codeword);
        }
        Batch { input, codeword, noise_keys }
    }

    /// Whether the frame in this `element` was `sent` with another RNTI than it was `decoded` with.
    pub fn has_other_rnti(&self, sent: &[Packed], decoded: &[Packed], element: usize) -> bool {
        self.rnti_positions.iter().any(|position| {
            let word = position / WORD_BITS;
            (sent[word].0[element] ^ decoded[word].0[element]) >> (position % WORD_BITS) & 1 == 1
        })
    }

    /// The mask of the elements in which this sent bit is a one.
    #[inline(always)]
    fn ones(&self, batch: &Batch, index: usize) -> Packed {
        let source = self.code.rate_matching.sources[index];
        batch.codeword[source / WORD_BITS].bit_mask(source % WORD_BITS)
    }

    /// The LLR of one sample, with a positive sign if it favours the sent bit. Only the sample's
    /// `coarse` random bits come from the stream. Its fine bits are a hash of its place, so they
    /// need be computed only where they matter.
    fn llr(&self, batch: &Batch, index: usize, element: usize, coarse: i16) -> f64 {
        let sample = (index * STREAM_FRAMES + element % STREAM_FRAMES) as u64;
        let fine = mix(!batch.noise_keys[element / STREAM_FRAMES] ^ sample) >> COARSE_BITS;
        self.channel.llr(u64::from(coarse as u16) << (u64::BITS - COARSE_BITS) | fine)
    }

    /// Each frame's LLRs as they were received.
    pub fn real_llrs(&self, batch: &Batch) -> [Vec<f64>; ELEMENTS] {
        let mut frames = [(); ELEMENTS].map(|()| Vec::with_capacity(self.code.frame_length()));
        let mut streams = Streams::new(batch.noise_keys);
        for index in 0..self.code.frame_length() {
            let (noise, ones) = (streams.draw(), self.ones(batch, index));
            for (element, frame) in frames.iter_mut().enumerate() {
                let sign = f64::from(ones.0[element] | 1);
                frame.push(self.llr(batch, index, element, noise.0[element]) * sign);
            }
        }
        frames
    }

    /// Writes each frame's LLRs to `bytes`, quantised as a core would get them. `noise` is working
    /// memory.
    pub fn bytes(
        &self,
        batch: &Batch,
        quantizer: &Quantizer,
        instructions: Instructions,
        [noise, bytes]: &mut [Vec<Packed>; 2],
    ) {
        let mut streams = Streams::new(batch.noise_keys);
        noise.resize(self.code.frame_length(), Packed::of(0));
        for noise in noise.iter_mut() {
            *noise = streams.draw();
        }
        quantizer.bytes(instructions, noise, bytes);
        for (index, values) in bytes.iter_mut().enumerate() {
            if values.0.iter().fold(false, |any, &value| any | (value == UNDECIDED)) {
                self.decide(batch, quantizer, index, &noise[index], values);
            }
            *values = values.negate_where(self.ones(batch, index));
        }
    }

    #[cold]
    fn decide(
        &self,
        batch: &Batch,
        quantizer: &Quantizer,
        index: usize,
        noise: &Packed,
        values: &mut Packed,
    ) {
        for (element, value) in
            values.0.iter_mut().enumerate().filter(|(_, value)| **value == UNDECIDED)
        {
            *value =
                quantizer.fixed.quantize(self.llr(batch, index, element, noise.0[element])).into();
        }
    }
}

fn mix(value: u64) -> u64 {
    SplitMix64::seed_from_u64(value).next_u64()
}

struct Streams([Xoshiro256PlusPlus; STREAMS]);

impl Streams {
    fn new(seeds: [u64; STREAMS]) -> Self {
        Self(seeds.map(Xoshiro256PlusPlus::seed_from_u64))
    }

    /// Sixteen random bits for each frame.
    #[inline(always)]
    fn draw(&mut self) -> Packed {
        let mut words = [0; ELEMENTS / 4];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.0[index / (STREAM_FRAMES / 4)].next_u64();
        }
        Packed::from_fn(|element| (words[element / 4] >> (16 * (element % 4))) as i16)
    }
}
