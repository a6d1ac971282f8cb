//! One packet at a decoder core's input: its bytes, and the sideband that comes with them.

use serde::{Deserialize, Serialize};

use crate::bits::bits_of;
use crate::code::BlockSizes;

/// Where each field of a [`Sideband`] begins in `s_axis_tuser`. The slot or the link is lowest.
const RNTI_AT: usize = 8;
const NO_RETRY_AT: usize = 24;
const A_AT: usize = 32;
const E_AT: usize = 48;

/// One packet as a decoder core receives it: a frame, or for the NR core a whole block.
///
/// [`Config::packets`](crate::Config::packets) makes packets of bytes, and
/// [`Capture::packets`](crate::capture::Capture::packets) reads them from a file.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Packet {
    /// The LLRs, a byte each. The wrong number of beats makes a malformed packet.
    pub(crate) llrs: Vec<i8>,
    #[serde(flatten)]
    pub(crate) sideband: Sideband,
    /// The payload that the transmitter sent, if that is known.
    #[serde(skip)]
    pub(crate) sent: Option<Vec<bool>>,
}

impl Packet {
    /// The LLRs as the core's input takes them, a byte each.
    pub fn bytes(&self) -> &[i8] {
        &self.llrs
    }

    pub(crate) fn slot(&self) -> usize {
        self.sideband.slot.into()
    }

    /// The bits of `s_axis_tdata` in each beat.
    pub(crate) fn beats(&self, llrs_per_beat: usize) -> Vec<Vec<bool>> {
        let bits: Vec<bool> = self.llrs.iter().flat_map(|&llr| bits_of(llr as usize, 8)).collect();
        beats(&bits, 8 * llrs_per_beat)
    }
}

/// Cuts bits into beats, and pads the last with zeros.
pub(crate) fn beats(bits: &[bool], width: usize) -> Vec<Vec<bool>> {
    bits.chunks(width).map(|beat| [beat, &vec![false; width - beat.len()]].concat()).collect()
}

/// What a packet asks of a core whose code can change. It travels in `s_axis_tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Sideband {
    pub slot: u8,
    #[serde(default)]
    pub rnti: u16,
    #[serde(default, with = "zero_or_one")]
    pub no_retry: bool,
    /// The code of a block for the NR core, which has no slots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub block: Option<BlockSizes>,
}

impl Sideband {
    /// The value of `s_axis_tuser`.
    pub fn pack(self) -> usize {
        let of_block = |BlockSizes { link, a, e }| {
            usize::from(link & 3) | usize::from(a) << A_AT | usize::from(e) << E_AT
        };
        self.block.map_or(self.slot.into(), of_block)
            | usize::from(self.rnti) << RNTI_AT
            | usize::from(self.no_retry) << NO_RETRY_AT
    }

    /// The sideband that packs into `word`, for the NR core or else for a core with slots.
    pub fn unpack(word: usize, is_for_nr_core: bool) -> Self {
        let block =
            BlockSizes { link: word as u8 & 3, a: (word >> A_AT) as u16, e: (word >> E_AT) as u16 };
        Self {
            slot: if is_for_nr_core { 0 } else { word as u8 },
            rnti: (word >> RNTI_AT) as u16,
            no_retry: word >> NO_RETRY_AT & 1 == 1,
            block: is_for_nr_core.then_some(block),
        }
    }
}

/// Replay files have the flag as a number.
mod zero_or_one {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(flag: &bool, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(u8::from(*flag))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
        match u8::deserialize(deserializer)? {
            0 => Ok(false),
            1 => Ok(true),
            other => Err(D::Error::custom(format!("no_retry is {other}, not 0 or 1"))),
        }
    }
}
