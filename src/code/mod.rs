//! Polar codes: which bits carry what, how they are checked, and the encoder.

pub(crate) mod construction;
mod crc;
mod link;
pub(crate) mod nr;
pub(crate) mod partial_order;
mod rate_matching;

use std::fmt;
use std::ops::Range;

pub use crc::Crc;
pub(crate) use link::{BlockSizes, Link};
pub(crate) use rate_matching::RateMatching;

use crate::{Error, Result};

/// What one input of the polar transform carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Frozen,
    /// A payload or CRC bit.
    Information,
    /// A parity-check bit, equal to this bit of the syndrome of the inputs before it.
    Check(usize),
}

/// A polar code with its CRC, in natural bit order.
///
/// A block of [`k`](Self::k) payload bits is sent as [`e`](Self::e) bits. It is one frame, except
/// that NR cuts a long uplink block into two.
///
/// Every check is linear, so all decoders test a word the same way: they XOR one column for each
/// set input bit and compare the sum with a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Code {
    pub(crate) crc: Crc,
    pub(crate) crc_init: u32,
    pub(crate) crc_xor: u32,
    /// The payload and its CRC have their positions in the codeword, and not in the vector u.
    pub(crate) systematic: bool,
    pub(crate) roles: Vec<Role>,
    /// The position of each payload bit.
    pub(crate) payload_positions: Vec<usize>,
    /// The position of each CRC bit.
    pub(crate) crc_positions: Vec<usize>,
    /// What each input bit adds to the syndrome: the CRC in the low bits, parity checks above.
    pub(crate) syndrome_columns: Vec<u32>,
    /// The syndrome of a valid word.
    pub(crate) valid_syndrome: u32,
    /// The mask that `valid_syndrome` includes, for a code that has one.
    pub(crate) rnti: Option<u16>,
    pub(crate) link: Option<Link>,
    pub(crate) rate_matching: RateMatching,
    /// The frames in a block.
    pub(crate) segments: usize,
    k: usize,
    e: usize,
}

impl Code {
    /// The code whose `information` positions carry the payload and then the CRC, in rising order.
    pub(crate) fn new(n: usize, mut information: Vec<usize>, crc: Crc) -> Self {
        information.sort_unstable();
        Self::in_order(n, information, crc)
    }

    fn in_order(n: usize, mut information: Vec<usize>, crc: Crc) -> Self {
        let k = information.len() - crc.width();
        let mut roles = vec![Role::Frozen; n];
        let mut syndrome_columns = vec![0; n];
        for (&position, column) in information.iter().zip(crc.syndrome_columns(k)) {
            roles[position] = Role::Information;
            syndrome_columns[position] = column;
        }
        let crc_positions = information.split_off(k);
        Self {
            crc,
            crc_init: 0,
            crc_xor: 0,
            systematic: false,
            roles,
            payload_positions: information,
            crc_positions,
            syndrome_columns,
            valid_syndrome: 0,
            rnti: None,
            link: None,
            rate_matching: RateMatching::identity(n),
            segments: 1,
            k,
            e: n,
        }
    }

    /// The same with another first value of the CRC's register, and a final XOR.
    pub(crate) fn with_crc_ends(self, crc_init: u32, crc_xor: u32) -> Self {
        let valid_syndrome = self.crc.remainder_from(crc_init, &vec![false; self.k]) ^ crc_xor;
        Self { crc_init, crc_xor, valid_syndrome, ..self }
    }

    /// The systematic form of this code, unless its frozen set defeats the method.
    ///
    /// The encoder transforms the placed word, clears the frozen positions and transforms again
    /// (Sarkis et al., "Flexible and Low-Complexity Encoding and Decoding of Systematic Polar
    /// Codes", 2016).
    pub(crate) fn into_systematic(self) -> Option<Self> {
        // Each bit of a word tries one information position, so a transform tries 64.
        let survives = |positions: &[usize]| {
            let mut placed = vec![0u64; self.n()];
            positions.iter().enumerate().for_each(|(bit, &position)| placed[position] = 1 << bit);
            let mut word = placed.clone();
            self.transform_and_clear(&mut word);
            self.transform_and_clear(&mut word);
            word == placed
        };
        let works = self.information_positions().chunks(u64::BITS as usize).all(survives);
        works.then(|| Self {
            systematic: true,
            syndrome_columns: codeword_columns(&self.syndrome_columns),
            ..self
        })
    }

    fn transform_and_clear<T: Clone + Default + std::ops::BitXor<Output = T>>(
        &self,
        word: &mut [T],
    ) {
        polar_transform(word);
        let frozen = word.iter_mut().zip(&self.roles).filter(|(_, role)| **role == Role::Frozen);
        frozen.for_each(|(bit, _)| *bit = T::default());
    }

    /// The code that is left once rate matching has been undone.
    pub(crate) fn recovered(self) -> Self {
        Self {
            rate_matching: RateMatching::identity(self.n()),
            e: self.segments * self.n(),
            ..self
        }
    }

    /// Whether it is a code of 5G NR.
    pub fn is_nr(&self) -> bool {
        self.link.is_some()
    }

    pub(crate) fn is_recovered(&self) -> bool {
        self.link.is_some() && self.rate_matching == RateMatching::identity(self.n())
    }

    /// The positions of the payload and its CRC, in rising order.
    pub fn information_positions(&self) -> Vec<usize> {
        self.positions_of(Role::Information)
    }

    /// The positions that are always zero, in rising order. NR's parity-check bits are in neither list.
    pub fn frozen_positions(&self) -> Vec<usize> {
        self.positions_of(Role::Frozen)
    }

    fn positions_of(&self, role: Role) -> Vec<usize> {
        (0..self.n()).filter(|&position| self.roles[position] == role).collect()
    }

    /// Whether the payload and its CRC have those positions in the codeword, and not in the vector u.
    pub fn is_systematic(&self) -> bool {
        self.systematic
    }

    /// The frames in a block: 1, or 2 for a long uplink block of NR.
    pub fn frames_per_block(&self) -> usize {
        self.segments
    }

    /// The length of the polar transform.
    pub fn n(&self) -> usize {
        self.roles.len()
    }

    /// The number of payload bits in a block, without the CRC.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The number of bits that are sent for a block. Without rate matching it is [`n`](Self::n).
    pub fn e(&self) -> usize {
        self.e
    }

    /// The code's CRC.
    pub fn crc(&self) -> Crc {
        self.crc
    }

    /// Encodes `k` payload bits into `e` bits.
    pub fn encode(&self, payload: &[bool]) -> Result<Vec<bool>> {
        if payload.len() != self.k {
            let cause = format!("has {} bits, but the code takes {}", payload.len(), self.k);
            return Err(Error::input("payload", cause));
        }
        let mut sent: Vec<bool> =
            self.segment(payload).iter().flat_map(|payload| self.encode_frame(payload)).collect();
        sent.resize(self.e, false);
        Ok(sent)
    }

    pub(crate) fn encode_frame(&self, payload: &[bool]) -> Vec<bool> {
        let mut codeword = self.transform_input(payload);
        polar_transform(&mut codeword);
        self.rate_matching.select(&codeword).collect()
    }

    /// The payload of each frame of a block. An odd block gets a zero in front.
    pub(crate) fn segment(&self, payload: &[bool]) -> Vec<Vec<bool>> {
        let filled = [&vec![false; self.filler_bits()][..], payload].concat();
        filled.chunks(self.frame_payload()).map(<[bool]>::to_vec).collect()
    }

    pub(crate) fn filler_bits(&self) -> usize {
        self.segments * self.frame_payload() - self.k
    }

    /// Where a `frame` has its bits among the payloads of one block after another, and the position of each.
    pub(crate) fn payload_of_frame(&self, frame: usize) -> (Range<usize>, &[usize]) {
        let (block, segment) = (frame / self.segments, frame % self.segments);
        let positions =
            &self.payload_positions[if segment == 0 { self.filler_bits() } else { 0 }..];
        let end = block * self.k + (segment + 1) * self.frame_payload() - self.filler_bits();
        (end - positions.len()..end, positions)
    }

    /// Refuses the real `llrs` of the block with this `number`, unless they are `e` numbers.
    pub(crate) fn check_llrs(&self, number: usize, llrs: &[f64]) -> Result<()> {
        self.frames(llrs).map(drop)?;
        // A search that can end early would not be vectorised.
        if !llrs.iter().fold(false, |any, llr| any | llr.is_nan()) {
            return Ok(());
        }
        let index = llrs.iter().take_while(|llr| !llr.is_nan()).count();
        Err(Error::input(format!("LLR [{number}, {index}]"), "is NaN"))
    }

    /// The LLRs of each frame of a block.
    pub(crate) fn frames<'a, T>(&self, llrs: &'a [T]) -> Result<std::slice::ChunksExact<'a, T>> {
        match llrs.len() == self.e {
            true => Ok(llrs.chunks_exact(self.frame_length())),
            false => Err(Error::input(
                "frame",
                format!("has {} LLRs, but the code takes {}", llrs.len(), self.e),
            )),
        }
    }

    /// The payload bits in one frame.
    pub fn frame_payload(&self) -> usize {
        self.payload_positions.len()
    }

    /// The LLRs in one frame.
    pub fn frame_length(&self) -> usize {
        self.rate_matching.sources.len()
    }

    /// The payload and CRC bits in one frame.
    pub(crate) fn carried_bits(&self) -> usize {
        self.frame_payload() + self.crc.width()
    }

    /// The coded bits of one frame that are sent at least once.
    pub(crate) fn sent_bits(&self) -> usize {
        self.frame_length().min(self.n())
    }

    /// Payload bits over sent bits.
    pub fn rate(&self) -> f64 {
        self.k as f64 / self.e as f64
    }

    /// The payload, CRC and parity-check bits in their positions, with zeros between them.
    pub(crate) fn placed(&self, payload: &[bool]) -> Vec<bool> {
        let (mut word, columns) = (vec![false; self.n()], self.placed_columns());
        for (&position, &bit) in self.payload_positions.iter().zip(payload) {
            word[position] = bit;
        }
        for (bit, position) in self.check_positions() {
            word[position] =
                (sum_of_columns(&columns, &word) ^ self.valid_syndrome) >> bit & 1 == 1;
        }
        word
    }

    /// What each bit of such a word adds to the syndrome.
    pub(crate) fn placed_columns(&self) -> Vec<u32> {
        if self.systematic {
            codeword_columns(&self.syndrome_columns)
        } else {
            self.syndrome_columns.clone()
        }
    }

    /// The vector u, which unless the code is systematic is the placed word itself.
    pub(crate) fn transform_input(&self, payload: &[bool]) -> Vec<bool> {
        let mut word = self.placed(payload);
        if self.systematic {
            self.transform_and_clear(&mut word);
        }
        word
    }

    /// Each syndrome bit with the position that settles it, in an order in which to encode them.
    pub(crate) fn check_positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let parity_checks =
            self.roles.iter().enumerate().filter_map(|(position, role)| match role {
                Role::Check(bit) => Some((*bit, position)),
                _ => None,
            });
        self.crc_positions.iter().rev().copied().enumerate().chain(parity_checks)
    }

    /// The syndrome of the first bits of u.
    pub(crate) fn syndrome(&self, input: &[bool]) -> u32 {
        sum_of_columns(&self.syndrome_columns, input)
    }

    /// The number of syndrome bits.
    pub(crate) fn syndrome_width(&self) -> usize {
        self.crc.width() + self.roles.iter().filter(|role| matches!(role, Role::Check(_))).count()
    }

    pub(crate) fn passes(&self, input: &[bool]) -> bool {
        self.syndrome(input) == self.valid_syndrome
    }

    pub(crate) fn payload(&self, input: &[bool]) -> Vec<bool> {
        let mut placed = input.to_vec();
        if self.systematic {
            polar_transform(&mut placed);
        }
        self.payload_positions.iter().map(|&position| placed[position]).collect()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(link) = self.link {
            write!(f, "{} ", format!("{link:?}").to_uppercase())?;
        }
        write!(f, "({},{}+{})", self.e, self.k, self.segments * self.crc.width())
    }
}

fn sum_of_columns(columns: &[u32], word: &[bool]) -> u32 {
    word.iter().zip(columns).filter(|(bit, _)| **bit).fold(0, |sum, (_, column)| sum ^ column)
}

/// `index` with the bits of a position among `n` in reverse order.
pub(crate) fn bit_reverse(index: usize, n: usize) -> usize {
    index.reverse_bits() >> (usize::BITS - n.ilog2())
}

/// What each bit of a word's codeword adds to the syndrome, given that of each of its inputs. With
/// these, a check needs no transform.
pub(crate) fn codeword_columns(input_columns: &[u32]) -> Vec<u32> {
    // Reversed order gives the transpose of the transform.
    let mut columns: Vec<u32> = input_columns.iter().rev().copied().collect();
    polar_transform(&mut columns);
    columns.reverse();
    columns
}

/// Multiplies by the Kronecker power of Arıkan's kernel. The transform is its own inverse.
pub(crate) fn polar_transform<T: Clone + std::ops::BitXor<Output = T>>(bits: &mut [T]) {
    for level in 0..bits.len().ilog2() {
        for block in bits.chunks_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            for (left, right) in left.iter_mut().zip(right) {
                *left = left.clone() ^ right.clone();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_the_generator_are_in_natural_order() {
        let code = Code::new(4, vec![1, 2], Crc::NONE);
        assert_eq!(code.encode(&[true, false]).unwrap(), [true, true, false, false]);
        assert_eq!(code.encode(&[false, true]).unwrap(), [true, false, true, false]);
        assert!(code.encode(&[true]).is_err());
    }

    #[test]
    fn a_first_value_and_a_final_xor_give_the_catalogues_check_values() {
        let message: Vec<bool> = b"123456789"
            .iter()
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
            .collect();
        // CRC-16/IBM-3740, CRC-16/GENIBUS, CRC-24/OPENPGP, CRC-32/BZIP2 and CRC-8/SAE-J1850.
        for (crc, init, xor, expected) in [
            ("nr16", 0xFFFF, 0, 0x29B1),
            ("nr16", 0xFFFF, 0xFFFF, 0xD64E),
            ("nr24a", 0xB7_04CE, 0, 0x21_CF02),
            ("0x04C11DB7/32", !0, !0, 0xFC89_1918),
            ("0x1D/8", 0xFF, 0xFF, 0x4B),
        ] {
            let crc: Crc = crc.parse().unwrap();
            let word = Code::new(128, (56 - crc.width()..128).collect(), crc)
                .with_crc_ends(init, xor)
                .placed(&message);
            assert_eq!(
                word[128 - crc.width()..].iter().fold(0, |sum, &bit| sum << 1 | u32::from(bit)),
                expected
            );
        }
    }

    #[test]
    fn the_syndrome_agrees_with_the_shift_register() {
        let code = Code::new(32, (8..32).collect(), Crc::PAPER);
        let payload: Vec<bool> = (0..16).map(|i| 0xB5E3 >> i & 1 == 1).collect();
        let mut input = code.transform_input(&payload);
        assert_eq!(input[24..], Crc::PAPER.parity(&payload));
        assert!(code.passes(&input));
        input[11] ^= true;
        assert!(!code.passes(&input));
    }
}
