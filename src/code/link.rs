//! The channels of 5G NR that use polar codes, each with one table of its properties. The software
//! and the NR core both take a link's rules from here. Clauses are those of 3GPP TS 38.212.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Crc;
use crate::Error;

/// A channel of 5G NR that uses a polar code. It parses from the names that `code.nr` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Link {
    /// Uplink control information.
    #[serde(alias = "pucch", alias = "pusch")]
    Uci,
    /// Downlink control information.
    #[serde(alias = "pdcch")]
    Dci,
    /// The broadcast channel.
    #[serde(alias = "bch")]
    Pbch,
    /// Second-stage sidelink control information.
    Sci2,
}

/// What the standard lays down for one link.
pub(crate) struct LinkRules {
    /// The legal numbers of payload bits, A.
    pub payloads: RangeInclusive<usize>,
    /// For error messages: the rule that too small a payload breaks, and the rule that too large a
    /// payload breaks.
    pub payload_rules: [&'static str; 2],
    /// The A and E of a config that gives neither.
    pub default_sizes: (usize, usize),
    /// The longest polar transform, N (clause 5.3.1).
    pub max_n: usize,
    /// The most rate-matched bits in one frame.
    pub max_frame_bits: usize,
    /// The clause that sets `max_frame_bits`.
    pub length_clause: &'static str,
    pub crc: Crc,
    /// A payload below this size has [`SHORT_CRC`] and parity-check bits in place of `crc`.
    pub short_below: usize,
    pub segmentation: Option<Segmentation>,
    /// The CRC is spread among the payload before encoding (clause 5.3.1.1).
    pub has_input_interleaver: bool,
    /// The rate-matched bits go through the triangular interleaver (clause 5.4.1.3).
    pub has_channel_interleaver: bool,
    /// The CRC covers 24 ones before the payload (clause 7.3.2).
    pub has_leading_ones: bool,
    /// The RNTI masks the last 16 bits of the CRC (clause 7.3.2).
    pub has_rnti: bool,
    /// The clause of TS 38.211 that scrambles the rate-matched bits, which a receiver undoes first.
    pub scrambling_clause: &'static str,
}

/// When a block is cut into two frames (clause 6.3.1.2.1).
#[derive(Clone, Copy)]
pub(crate) struct Segmentation {
    /// A block is cut from this A on, whatever E is.
    pub always_from: usize,
    /// A block is also cut from this A on, if E is at least `length_from`.
    pub payload_from: usize,
    pub length_from: usize,
}

/// The CRC of a payload that is below [`LinkRules::short_below`].
pub(crate) const SHORT_CRC: Crc = Crc::NR6;
/// The most rate-matched bits in one frame of any link.
pub(crate) const MAX_FRAME_BITS: usize = 8192;

const UPLINK_CONTROL: LinkRules = LinkRules {
    payloads: 12..=1706,
    payload_rules: [
        "clause 6.3.1.3 gives uplink payloads below 12 bits a block code",
        "clause 5.2.1 allows at most 1706 uplink payload bits",
    ],
    default_sizes: (64, 216),
    max_n: 1024,
    max_frame_bits: MAX_FRAME_BITS,
    length_clause: "5.4.1",
    crc: Crc::NR11,
    short_below: 20,
    segmentation: Some(Segmentation { always_from: 1013, payload_from: 360, length_from: 1088 }),
    has_input_interleaver: false,
    has_channel_interleaver: true,
    has_leading_ones: false,
    has_rnti: false,
    scrambling_clause: "6.3",
};

const DOWNLINK_CONTROL: LinkRules = LinkRules {
    payloads: 12..=140,
    payload_rules: [
        "clause 7.3.1 pads a downlink payload with zeros to 12 bits",
        "clause 5.3.1.1 interleaves at most 140 payload and 24 CRC bits",
    ],
    default_sizes: (64, 216),
    max_n: 512,
    max_frame_bits: MAX_FRAME_BITS,
    length_clause: "5.4.1",
    crc: Crc::NR24C,
    short_below: 0,
    segmentation: None,
    has_input_interleaver: true,
    has_channel_interleaver: false,
    has_leading_ones: true,
    has_rnti: true,
    scrambling_clause: "7.3.2.3",
};

const BROADCAST: LinkRules = LinkRules {
    payloads: 32..=32,
    payload_rules: ["clause 7.1.1 gives the broadcast channel 32 payload bits"; 2],
    default_sizes: (32, 864),
    has_leading_ones: false,
    has_rnti: false,
    scrambling_clause: "7.3.3",
    ..DOWNLINK_CONTROL
};

/// The rules of sidelink control. Clause 8.4 takes the downlink's CRC without its mask, the
/// downlink's polar code, and the uplink's channel interleaver.
const SIDELINK_CONTROL: LinkRules = LinkRules {
    payload_rules: [
        "clause 8.4.2 takes the CRC of a downlink payload, which has at least 12 bits",
        DOWNLINK_CONTROL.payload_rules[1],
    ],
    default_sizes: (35, 216),
    max_frame_bits: 4096,
    length_clause: "8.4.4",
    has_channel_interleaver: true,
    has_rnti: false,
    scrambling_clause: "8.3.1.1",
    ..DOWNLINK_CONTROL
};

impl Link {
    /// Every link, in the order of their numbers in the NR core's `s_axis_tuser`.
    pub(crate) const ALL: [Self; 4] = [Self::Uci, Self::Dci, Self::Pbch, Self::Sci2];

    /// The link that has this `number` in bits 1:0 of the NR core's `s_axis_tuser`.
    pub fn from_number(number: usize) -> crate::Result<Self> {
        let cause = || format!("{number} is not 0 (uci), 1 (dci), 2 (pbch) or 3 (sci2)");
        Self::ALL.get(number).copied().ok_or_else(|| Error::input("link", cause()))
    }

    pub(crate) fn rules(self) -> &'static LinkRules {
        match self {
            Self::Uci => &UPLINK_CONTROL,
            Self::Dci => &DOWNLINK_CONTROL,
            Self::Pbch => &BROADCAST,
            Self::Sci2 => &SIDELINK_CONTROL,
        }
    }

    /// The most payload bits in a block of any link.
    pub(crate) fn max_payload() -> usize {
        Self::ALL.iter().map(|link| *link.rules().payloads.end()).fold(0, usize::max)
    }
}

impl FromStr for Link {
    type Err = Error;

    fn from_str(name: &str) -> crate::Result<Self> {
        let cause = |_| Error::input("link", format!("`{name}` is not uci, dci, pbch or sci2"));
        Self::deserialize(serde_json::json!(name.to_lowercase())).map_err(cause)
    }
}

impl LinkRules {
    /// The frames that a block of `a` payload bits and `e` rate-matched bits is cut into.
    pub fn segments(&self, a: usize, e: usize) -> usize {
        let cuts = |rule: Segmentation| {
            a >= rule.always_from || (a >= rule.payload_from && e >= rule.length_from)
        };
        1 + usize::from(self.segmentation.is_some_and(cuts))
    }

    /// Whether a block of `a` payload bits has the short CRC and parity-check bits.
    pub fn is_short(&self, a: usize) -> bool {
        a < self.short_below
    }
}

/// The code that a block asks the NR core for. The standard may forbid it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct BlockSizes {
    /// The link, as its index in [`Link::ALL`].
    pub link: u8,
    pub a: u16,
    pub e: u16,
}

/// What comes with the LLRs of an NR block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NrBlock {
    /// The channel that the block was sent on.
    pub link: Link,
    /// A, the number of payload bits.
    pub a: usize,
    /// E, the number of rate-matched bits, each of which has an LLR.
    pub e: usize,
    /// The RNTI. Only downlink control has one.
    pub rnti: u16,
}

impl NrBlock {
    /// A block of `a` payload bits in `e` rate-matched bits.
    pub fn new(link: Link, a: usize, e: usize, rnti: u16) -> Self {
        Self { link, a, e, rnti }
    }

    pub(crate) fn sizes(self) -> crate::Result<BlockSizes> {
        let size = |name: &str, size: usize| {
            u16::try_from(size)
                .map_err(|_| Error::input(name, format!("{size} is too large for NR")))
        };
        Ok(BlockSizes { link: self.link as u8, a: size("A", self.a)?, e: size("E", self.e)? })
    }
}
