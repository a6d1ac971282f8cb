//! Vectors of bits, sixteen positions to a word, so that a path's decisions are cheap to copy.

use super::elements::Packed;
use super::vector::Vector;

pub(crate) const WORD_BITS: usize = 16;

pub(crate) fn words_for(bits: usize) -> usize {
    bits.div_ceil(WORD_BITS)
}

/// The number of vectors that hold this many LLRs of each frame, since two LLRs share an element.
pub(super) fn pairs_for(llrs: usize) -> usize {
    llrs.div_ceil(2)
}

pub(crate) fn mask(bits: usize, is_set: impl Fn(usize) -> bool) -> Vec<u16> {
    let mut words = vec![0; words_for(bits)];
    for position in (0..bits).filter(|&position| is_set(position)) {
        words[position / WORD_BITS] |= 1 << (position % WORD_BITS);
    }
    words
}

/// A mask of the positions that add to this `bit` of the syndrome.
pub(crate) fn syndrome_mask(columns: &[u32], bit: usize) -> Vec<u16> {
    mask(columns.len(), |position| columns[position] >> bit & 1 == 1)
}

/// The sum modulo two of the bits under `mask`, as 0 or 1.
#[inline(always)]
pub(crate) fn parity<V: Vector>(words: &[V], mask: &[u16]) -> V {
    let mut sum = V::of(0);
    for (&word, &mask) in words.iter().zip(mask) {
        sum = sum ^ (word & V::of(mask.into()));
    }
    for shift in [8, 4, 2, 1] {
        sum = sum ^ sum >> shift;
    }
    sum & V::of(1)
}

/// The polar transform. A vector shorter than a word must be padded with zeros.
#[inline(always)]
pub(crate) fn transform(words: &mut [Packed]) {
    for word in words.iter_mut() {
        for (shift, left) in [(1, 0x5555), (2, 0x3333), (4, 0x0F0F), (8, 0x00FF)] {
            *word = *word ^ (*word >> shift & Packed::of(left));
        }
    }
    crate::code::polar_transform(words);
}

/// The words of the frame in this `element`.
pub(crate) fn element(words: &[Packed], element: usize) -> impl Iterator<Item = i16> {
    words.iter().map(move |word| word.0[element])
}

/// Reads the bits at these `positions` of the frame in this `element` into `bits`.
pub(crate) fn read_bits(words: &[Packed], element: usize, positions: &[usize], bits: &mut [bool]) {
    for (bit, &position) in bits.iter_mut().zip(positions) {
        *bit = words[position / WORD_BITS].0[element] >> (position % WORD_BITS) & 1 == 1;
    }
}

pub(crate) fn copy_element(source: &[Packed], from: usize, target: &mut [Packed], to: usize) {
    target.iter_mut().zip(source).for_each(|(own, word)| own.0[to] = word.0[from]);
}

pub(crate) fn unpack(words: impl IntoIterator<Item = i16>, bits: usize) -> Vec<bool> {
    words
        .into_iter()
        .flat_map(|word| crate::bits::bits_of(word as usize, WORD_BITS))
        .take(bits)
        .collect()
}
