//! One packet at a decoder core's input: its bytes, and the sideband that comes with them.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::bits::bits_of;
use crate::code::BlockSizes;

/// The bit at which each field of a [`Sideband`] begins in `s_axis_tuser`. The slot or the link
/// begins at bit 0.
const RNTI_AT: usize = 8;
const NO_RETRY_AT: usize = 24;
const ANY_RNTI_AT: usize = 25;
const RETRY_LIST_AT: usize = 26;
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

    /// This packet with a request for a retry with this `list` size, unless it has a request
    /// already.
    pub(crate) fn asking_for(mut self, list: u8) -> Self {
        if self.sideband.retry_list == 0 {
            self.sideband.retry_list = list;
        }
        self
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

/// The width in bits of the in-band word, in an input packet and in an output packet.
pub(crate) const WORD_BITS: [usize; 2] = [64, 32];

/// One packet as the beats and sidebands of an AXI4-Stream.
pub(crate) struct Transfer {
    /// The bits of `tdata` in each beat.
    pub beats: Vec<Vec<bool>>,
    pub id: u8,
    /// The value of `tuser`.
    pub user: usize,
}

/// How packets are cut into beats on a core's two streams. Each field has the input first, and then
/// the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Framing {
    /// The width of `tdata`.
    pub beat_bits: [usize; 2],
    /// The beats of the in-band word before a packet's data, or 0 if there is none.
    pub word_beats: [usize; 2],
}

impl Framing {
    /// Whether the sidebands travel inside the packets, so that the streams have no `tuser` or
    /// `tid`.
    pub fn is_in_band(self) -> bool {
        self.word_beats[1] > 0
    }

    /// The input packet with these beats of `data`, and with `user` as its sideband.
    pub fn input(self, data: &[Vec<bool>], user: usize, id: u8) -> Transfer {
        self.transfer(0, data, user, id)
    }

    /// The output packet with these beats of `data`, and with these `flags`.
    pub fn output(self, data: &[Vec<bool>], flags: usize, id: u8) -> Transfer {
        self.transfer(1, data, flags, id)
    }

    fn transfer(self, side: usize, data: &[Vec<bool>], user: usize, id: u8) -> Transfer {
        let word = Vec::from_iter(bits_of(
            user,
            if self.word_beats[side] > 0 { WORD_BITS[side] } else { 0 },
        ));
        Transfer { beats: [beats(&word, self.beat_bits[side]), data.into()].concat(), id, user }
    }
}

/// What a packet asks of a core whose code can change. It travels in `s_axis_tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Sideband {
    pub slot: u8,
    #[serde(default)]
    pub rnti: u16,
    #[serde(default, with = "zero_or_one")]
    pub no_retry: bool,
    /// For the NR core: whether a downlink block may pass with an RNTI other than `rnti`.
    #[serde(default, with = "zero_or_one", skip_serializing_if = "std::ops::Not::not")]
    pub any_rnti: bool,
    /// For the NR core: the list size of this block's retry, or 0 for the core's own.
    #[serde(default, deserialize_with = "retry_list", skip_serializing_if = "is_zero")]
    pub retry_list: u8,
    /// The code of a block for the NR core, which has no slots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub block: Option<BlockSizes>,
}

impl Sideband {
    /// The `list` as a value of `retry_list`, if it is 0 or a power of two from 2 to 128.
    pub fn checked_list(list: usize) -> Option<u8> {
        u8::try_from(list).ok().filter(|&list| list == 0 || (list > 1 && list.is_power_of_two()))
    }

    /// The value of `s_axis_tuser`.
    pub fn pack(self) -> usize {
        let of_block = |BlockSizes { link, a, e }| {
            usize::from(link & 3) | usize::from(a) << A_AT | usize::from(e) << E_AT
        };
        self.block.map_or(self.slot.into(), of_block)
            | usize::from(self.rnti) << RNTI_AT
            | usize::from(self.no_retry) << NO_RETRY_AT
            | usize::from(self.any_rnti) << ANY_RNTI_AT
            | (self.retry_list.checked_ilog2().unwrap_or(0) as usize) << RETRY_LIST_AT
    }

    /// The sideband that packs into `word`, for the NR core or else for a core with slots.
    pub fn unpack(word: usize, is_for_nr_core: bool) -> Self {
        let block =
            BlockSizes { link: word as u8 & 3, a: (word >> A_AT) as u16, e: (word >> E_AT) as u16 };
        Self {
            slot: if is_for_nr_core { 0 } else { word as u8 },
            rnti: (word >> RNTI_AT) as u16,
            no_retry: word >> NO_RETRY_AT & 1 == 1,
            any_rnti: is_for_nr_core && word >> ANY_RNTI_AT & 1 == 1,
            retry_list: if is_for_nr_core { 1 << (word >> RETRY_LIST_AT & 7) & !1 } else { 0 },
            block: is_for_nr_core.then_some(block),
        }
    }
}

/// The value of `m_axis_tuser` for a block with these `flags`, this `quality`, and the `rnti` with
/// which it has passed.
pub(crate) fn status_word(flags: u8, quality: u8, rnti: Option<u16>) -> u32 {
    u32::from(flags) | u32::from(quality) << 8 | u32::from(rnti.unwrap_or(0)) << 16
}

fn is_zero(number: &u8) -> bool {
    *number == 0
}

fn retry_list<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
    let list = u8::deserialize(deserializer)?;
    let cause = || format!("retry_list is {list}, not 0 or a power of two from 2 on");
    Sideband::checked_list(list.into()).ok_or_else(|| D::Error::custom(cause()))
}

/// Serialises a flag as 0 or 1, as replay files have it.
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
            other => Err(D::Error::custom(format!("no_retry or any_rnti is {other}, not 0 or 1"))),
        }
    }
}
