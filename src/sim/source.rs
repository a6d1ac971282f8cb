//! Makes batches of noisy frames. A batch depends only on the seed, the Eb/N0 and its number.

use rand::prelude::*;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::channel::Awgn;
use super::kernel::lanes::{LANES, Lanes, Packed};
use super::kernel::packed::{self, WORD_BITS};
use super::kernel::vector::Vector;
use crate::Code;
use crate::code::Role;
use crate::config::{Fixed, INPUT_LEVEL, Level};
use crate::schedule::level::{Gain, wanted_total};

/// Each sample draws this many bits, and the rest only where they matter.
const COARSE_BITS: u32 = 16;
/// The table is indexed by this many of them, and so fits the first-level cache.
const TABLE_BITS: u32 = 14;
/// In the table, a cell that holds a boundary between two quantised values.
const UNDECIDED: i8 = i8::MIN;

pub(super) struct Source<'a> {
    code: &'a Code,
    channel: Awgn,
    key: u64,
    pub payload_mask: Vec<u16>,
    information_mask: Vec<u16>,
    /// Each CRC or parity-check bit: its position, the inputs that it sums, and its constant.
    checks: Vec<(usize, Vec<u16>, bool)>,
}

pub(super) struct Batch {
    /// The vector u.
    pub input: Vec<Packed>,
    codeword: Vec<Packed>,
    noise_key: u64,
}

impl<'a> Source<'a> {
    pub fn new(code: &'a Code, channel: Awgn, seed: u64, ebn0_db: f64) -> Self {
        let columns = code.placed_columns();
        let check = |(bit, position): (usize, usize)| {
            (position, packed::syndrome_mask(&columns, bit), code.valid_syndrome >> bit & 1 == 1)
        };
        Self {
            code,
            channel,
            key: mix(mix(seed) ^ ebn0_db.to_bits()),
            payload_mask: packed::mask(code.n(), |position| {
                code.payload_positions.contains(&position)
            }),
            information_mask: packed::mask(code.n(), |position| {
                code.roles[position] != Role::Frozen
            }),
            checks: code.check_positions().map(check).collect(),
        }
    }

    pub fn batch(&self, number: u64) -> Batch {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(mix(self.key ^ number));
        let noise_key = rng.next_u64();
        let mut input: Vec<Packed> = self
            .payload_mask
            .iter()
            .map(|&mask| Lanes(draw(&mut rng).map(|bits| (bits & mask) as i16)))
            .collect();
        for (position, mask, constant) in &self.checks {
            let bit = packed::parity(&input, mask) ^ Packed::of(usize::from(*constant));
            input[position / WORD_BITS] =
                input[position / WORD_BITS] | bit << (position % WORD_BITS);
        }
        if self.code.systematic {
            packed::transform(&mut input);
            input
                .iter_mut()
                .zip(&self.information_mask)
                .for_each(|(word, &mask)| *word = *word & Packed::of(mask.into()));
        }
        let mut codeword = input.clone();
        packed::transform(&mut codeword);
        Batch { input, codeword, noise_key }
    }

    /// Calls `receive` for each sent bit with its index, its sign in each lane and the coarse noise.
    #[inline(always)]
    fn send(&self, batch: &Batch, mut receive: impl FnMut(usize, Packed, [u16; LANES])) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(batch.noise_key);
        for (index, &source) in self.code.rate_matching.sources.iter().enumerate() {
            receive(
                index,
                batch.codeword[source / WORD_BITS].bit_mask(source % WORD_BITS),
                draw(&mut rng),
            );
        }
    }

    fn llr(&self, batch: &Batch, index: usize, lane: usize, coarse: u16) -> f64 {
        let fine = mix(!batch.noise_key ^ (index * LANES + lane) as u64) >> COARSE_BITS;
        self.channel.llr(u64::from(coarse) << (u64::BITS - COARSE_BITS) | fine)
    }

    /// Each frame's LLRs as they were received.
    pub fn real_llrs(&self, batch: &Batch) -> [Vec<f64>; LANES] {
        let mut frames = [(); LANES].map(|()| Vec::with_capacity(self.code.frame_length()));
        self.send(batch, |index, ones, noise| {
            for (lane, frame) in frames.iter_mut().enumerate() {
                frame.push(self.llr(batch, index, lane, noise[lane]) * f64::from(ones.0[lane] | 1));
            }
        });
        frames
    }

    #[cold]
    fn decide(
        &self,
        batch: &Batch,
        quantizer: &Quantizer,
        index: usize,
        noise: [u16; LANES],
        values: &mut Packed,
    ) {
        for (lane, value) in
            values.0.iter_mut().enumerate().filter(|(_, value)| **value == i16::from(UNDECIDED))
        {
            *value = quantizer.fixed.quantize(self.llr(batch, index, lane, noise[lane])).into();
        }
    }

    /// The same LLRs quantised, with rate matching undone.
    pub fn fixed_llrs(&self, batch: &Batch, quantizer: &Quantizer, llrs: &mut Vec<Packed>) {
        let (matching, fixed) = (&self.code.rate_matching, &quantizer.fixed);
        let is_auto = fixed.level == Level::Auto;
        // The automatic level adds repeats up in a wide word, which 32 bytes cannot overflow.
        let limit =
            Packed::of(if is_auto { i16::MAX as usize } else { fixed.channel_max() as usize });
        llrs.clear();
        llrs.resize(
            self.code.n(),
            if matching.shortened && !is_auto { limit } else { Packed::of(0) },
        );
        self.send(batch, |index, ones, noise| {
            let mut values = Lanes::from_fn(|lane| {
                i16::from(quantizer.table[usize::from(noise[lane] >> (COARSE_BITS - TABLE_BITS))])
            });
            if values.0.iter().fold(false, |any, &value| any | (value == i16::from(UNDECIDED))) {
                self.decide(batch, quantizer, index, noise, &mut values);
            }
            let (llr, total) = (values.negate_where(ones), &mut llrs[matching.sources[index]]);
            *total = if matching.shortened { llr } else { (*total + llr).clamp(limit) };
        });
        if is_auto {
            self.set_levels(fixed, llrs);
        }
    }

    /// Gives each lane's frame its own gain.
    fn set_levels(&self, fixed: &Fixed, sums: &mut [Packed]) {
        let (matching, wanted) = (&self.code.rate_matching, wanted_total(self.code, fixed));
        let total =
            |lane: usize| sums.iter().map(|sum| u32::from(sum.0[lane].unsigned_abs())).sum();
        let gains: [Gain; LANES] = std::array::from_fn(|lane| Gain::new(total(lane), wanted));
        for (sum, is_sent) in sums.iter_mut().zip(matching.sent(self.code.n())) {
            *sum = match matching.shortened && !is_sent {
                true => Packed::of(fixed.channel_max() as usize),
                false => Lanes::from_fn(|lane| gains[lane].apply(sum.0[lane], fixed).into()),
            };
        }
    }
}

/// The quantised LLR for each value of the coarse noise.
pub(super) struct Quantizer {
    /// With the scale of the input bytes.
    pub fixed: Fixed,
    table: Box<[i8; 1 << TABLE_BITS]>,
}

impl Quantizer {
    /// The bytes are `offset_db` above their nominal level. For the automatic level that is a mean
    /// magnitude, as a receiver's gain control would hold it.
    pub fn new(channel: Awgn, fixed: Fixed, offset_db: f64) -> Self {
        let nominal = match fixed.level {
            Level::Fixed => fixed.scale,
            Level::Auto => INPUT_LEVEL / channel.mean_magnitude(),
        };
        let fixed = Fixed { scale: nominal * 10f64.powf(offset_db / 20.0), ..fixed };
        let mut table = Box::new([0; 1 << TABLE_BITS]);
        for (coarse, entry) in table.iter_mut().enumerate() {
            let first = (coarse as u64) << (u64::BITS - TABLE_BITS);
            let [low, high] = [first, first | u64::MAX >> TABLE_BITS]
                .map(|uniform| fixed.quantize(channel.llr(uniform)));
            *entry = if low == high { low } else { UNDECIDED };
        }
        Self { fixed, table }
    }
}

fn mix(value: u64) -> u64 {
    SplitMix64::seed_from_u64(value).next_u64()
}

#[inline(always)]
fn draw(rng: &mut Xoshiro256PlusPlus) -> [u16; LANES] {
    let words: [u64; LANES / 4] = std::array::from_fn(|_| rng.next_u64());
    std::array::from_fn(|lane| (words[lane / 4] >> (16 * (lane % 4))) as u16)
}
