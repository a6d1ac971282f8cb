//! Turns 16 random bits into the quantised LLR of a noisy sample, without computing the sample.
//!
//! The LLR never falls as the bits rise, so nearly all their values give one byte whatever the
//! sample's further bits are. The few that lie on a step between two bytes are left `UNDECIDED`.

use super::channel::Awgn;
use crate::config::{Fixed, INPUT_MEAN, Level};
use crate::kernel::elements::Packed;
use crate::kernel::{Instructions, Steps};

pub(super) const COARSE_BITS: u32 = 16;
pub(super) const UNDECIDED: i16 = i8::MIN as i16;
/// The table is indexed by this many of the coarse bits, and so fits the first-level cache.
const TABLE_BITS: u32 = 14;

pub(super) struct Quantizer {
    /// The number format, with the scale at which LLRs become input bytes.
    pub fixed: Fixed,
    table: Box<[i8; 1 << TABLE_BITS]>,
    /// The table as a list of its steps, for a search with vector instructions. It is `None` if
    /// there are too many steps.
    steps: Option<Steps>,
}

impl Quantizer {
    /// A quantiser whose bytes are `offset_db` above their nominal size. With automatic gain
    /// control, the nominal size is a mean magnitude, as a receiver's own gain control would hold
    /// it.
    pub fn new(channel: Awgn, fixed: Fixed, offset_db: f64) -> Self {
        let nominal = match fixed.level {
            Level::Fixed => fixed.scale,
            Level::Auto => INPUT_MEAN / channel.mean_magnitude(),
        };
        let fixed = Fixed { scale: nominal * 10f64.powf(offset_db / 20.0), ..fixed };
        let byte = |uniform: u64| fixed.quantize(channel.llr(uniform));
        // This binary search finds the coarse value within which the byte steps up to `target`.
        let step = |target: i8| {
            let try_bit = |found: u64, bit: u32| {
                let tried = found | 1 << bit;
                if byte(tried << (u64::BITS - COARSE_BITS)) < target { tried } else { found }
            };
            (0..COARSE_BITS).rev().fold(0, try_bit) as u16
        };
        let least = byte(0);
        let steps: Vec<u16> = (least..byte(u64::MAX)).map(|below| step(below + 1)).collect();
        let cell = |coarse: u16| usize::from(coarse >> (COARSE_BITS - TABLE_BITS));
        let mut table = Box::new([least; 1 << TABLE_BITS]);
        for (index, &step) in steps.iter().enumerate() {
            table[cell(step) + 1..].fill(least.wrapping_add((index + 1) as i8));
        }
        steps.iter().for_each(|&step| table[cell(step)] = UNDECIDED as i8);
        Self { fixed, table, steps: Steps::new(&steps, least.into(), UNDECIDED) }
    }

    pub fn bytes(&self, instructions: Instructions, noise: &[Packed], bytes: &mut Vec<Packed>) {
        bytes.clear();
        if !self.steps.as_ref().is_some_and(|steps| steps.search(instructions, noise, bytes)) {
            bytes.extend_from_slice(noise);
            for value in bytes.iter_mut().flat_map(|Packed(values)| values) {
                *value =
                    self.table[usize::from(*value as u16 >> (COARSE_BITS - TABLE_BITS))].into();
            }
        }
    }
}
