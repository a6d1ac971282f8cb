//! What a polar code consists of: its sizes, and which bits carry what.

use std::fmt;

use super::{Crc, Link, RateMatching, SentSpan};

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
    /// Whether the positions of the payload and its CRC are positions in the codeword, and not in
    /// the vector u.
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
    /// The RNTI, for a code whose CRC is masked with one. `valid_syndrome` includes that mask.
    pub(crate) rnti: Option<u16>,
    pub(crate) link: Option<Link>,
    pub(crate) rate_matching: RateMatching,
    /// The frames in a block.
    pub(crate) segments: usize,
    pub(super) k: usize,
    pub(super) e: usize,
}

impl Code {
    /// The code whose `information` positions carry the payload and then the CRC, in rising order.
    pub(crate) fn new(n: usize, mut information: Vec<usize>, crc: Crc) -> Self {
        information.sort_unstable();
        Self::in_order(n, information, crc)
    }

    /// The code whose `information` positions carry the payload and then the CRC, in this order.
    pub(crate) fn in_order(n: usize, mut information: Vec<usize>, crc: Crc) -> Self {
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

    /// The same code with another initial value of the CRC's register, and a final XOR.
    pub(crate) fn with_crc_ends(self, crc_init: u32, crc_xor: u32) -> Self {
        let valid_syndrome = self.crc.remainder_from(crc_init, &vec![false; self.k]) ^ crc_xor;
        Self { crc_init, crc_xor, valid_syndrome, ..self }
    }

    /// This code, punctured or shortened so that only the `sent` span of its coded bits is sent.
    pub(crate) fn sending(self, sent: SentSpan) -> Self {
        Self { rate_matching: RateMatching::of_span(sent), e: sent.e(), ..self }
    }

    /// The coded bits that a code outside NR sends. An NR code has interleavers in place of such a
    /// span, so its span is always all N bits.
    pub(crate) fn sent_span(&self) -> SentSpan {
        match (self.link, self.rate_matching.shortened) {
            (Some(_), _) => SentSpan::whole(self.n()),
            (None, true) => SentSpan::shortened(self.n(), self.e),
            (None, false) => SentSpan::punctured(self.n(), self.e),
        }
    }

    /// Masks the CRC with another RNTI, if the code has one.
    pub(crate) fn set_rnti(&mut self, rnti: u16) {
        if let Some(own) = &mut self.rnti {
            self.valid_syndrome ^= u32::from(std::mem::replace(own, rnti) ^ rnti);
        }
    }

    /// The code that is left once rate matching has been undone.
    pub(crate) fn recovered(self) -> Self {
        Self {
            rate_matching: RateMatching::identity(self.n()),
            e: self.segments * self.n(),
            ..self
        }
    }

    /// True if this is a code of 5G NR.
    pub fn is_nr(&self) -> bool {
        self.link.is_some()
    }

    pub(crate) fn has_channel_interleaver(&self) -> bool {
        self.link.is_some_and(|link| link.rules().has_channel_interleaver)
    }

    pub(crate) fn is_recovered(&self) -> bool {
        self.link.is_some() && self.rate_matching == RateMatching::identity(self.n())
    }

    /// The positions of the payload and its CRC, in rising order.
    pub fn information_positions(&self) -> Vec<usize> {
        self.positions_of(Role::Information)
    }

    /// The positions that are always zero, in rising order. NR's parity-check bits are neither
    /// among these nor among the information positions.
    pub fn frozen_positions(&self) -> Vec<usize> {
        self.positions_of(Role::Frozen)
    }

    fn positions_of(&self, role: Role) -> Vec<usize> {
        (0..self.n()).filter(|&position| self.roles[position] == role).collect()
    }

    /// Whether the payload and its CRC lie at the information positions of the codeword, and not at
    /// those of the vector u.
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
}

/// Writes the sizes as `(128,64+8)`, which is the sent bits and the payload plus its CRC. An NR
/// code has the letters of the standard, as in `UCI A=64, E=216`.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(link) = self.link {
            let link = format!("{link:?}").to_uppercase();
            return write!(f, "{link} A={}, E={}", self.k, self.e);
        }
        let sent = self.sent_span();
        if !sent.is_whole() {
            f.write_str(if sent.is_shortened() { "shortened " } else { "punctured " })?;
        }
        write!(f, "({},{}+{})", self.e, self.k, self.crc.width())
    }
}
