//! What a correct core gives back for a packet, and how soon.

use std::borrow::Cow;

use crate::model::flags_of;
use crate::packet::{Sideband, beats, status_word};
use crate::rtl::units::stream::{CODE_ERROR, FRAMING_ERROR, SLOT_ERROR};
use crate::{Config, Core, Decoded, Golden, Packet};

/// The `tid` of the packet at `index`. Unlike a plain count, it exercises all eight bits within a
/// few packets.
pub(crate) fn packet_id(index: usize) -> u8 {
    (index as u8).wrapping_mul(167).wrapping_add(13)
}

/// The testbenches' timeout: more cycles than a correct core can go without a beat on either
/// stream.
pub(crate) fn patience(config: &Config, core: &Core) -> usize {
    // The bound under load covers any traffic, so it is not doubled for a margin.
    core.loaded_cycles().unwrap_or(2 * core.stall_bound()) + 4 * config.hardware.max_n + 100
}

/// The output packet of a correct core.
#[derive(Clone, Debug)]
pub(crate) struct Expected {
    /// The bits of `m_axis_tdata` in each beat.
    pub beats: Vec<Vec<bool>>,
    /// The value of `m_axis_tuser`.
    pub flags: usize,
    /// The golden model's result. `None` for a refused packet, and for an encoder.
    pub decoded: Option<Decoded>,
}

impl Expected {
    /// The decoder's answer to a `packet`. `model` is the model for the packet's slot, or `None` if
    /// that slot holds no code. A block for the NR core names its own code.
    pub fn of(config: &Config, model: Option<&Golden>, packet: &Packet) -> Self {
        Self::decoded_by(config, model, packet, Golden::decode_frame)
    }

    /// Like [`of`](Self::of), but calls `decode` for each frame of the packet, with that frame's
    /// model.
    pub fn decoded_by(
        config: &Config,
        model: Option<&Golden>,
        packet: &Packet,
        mut decode: impl FnMut(&Golden, &[i8]) -> Decoded,
    ) -> Self {
        let (width, per_beat) = (config.hardware.bits_per_beat, config.hardware.llrs_per_beat);
        let refused = |bits: usize, flags: usize| Self::refused(bits, width, flags);
        // Only a packet with an in-band word can be without data.
        if packet.llrs.is_empty() {
            return refused(1, FRAMING_ERROR);
        }
        let is_block = packet.sideband.block.is_some();
        let Some(model) = model.and_then(|model| model_for(model, packet.sideband)) else {
            return refused(1, if is_block { CODE_ERROR } else { SLOT_ERROR });
        };
        let length = model.config.packet_llrs();
        if packet.llrs.len().div_ceil(per_beat) != length.div_ceil(per_beat) {
            return refused(model.config.packet_bits(), FRAMING_ERROR);
        }
        let mut llrs = packet.llrs.clone();
        llrs.resize(length, 0);
        let code = &model.config.code;
        let frames = llrs.chunks_exact(code.frame_length()).map(|frame| decode(&model, frame));
        let decoded = frames.reduce(|first, second| first.joined(second, code)).expect("a frame");
        let flags = flags_of(decoded.crc_ok, decoded.retries);
        let rnti = decoded.rnti.filter(|_| config.decoder.any_rnti);
        let flags =
            status_word(flags, if config.reports_quality() { decoded.quality } else { 0 }, rnti)
                as usize;
        Self { beats: beats(&decoded.payload, width), flags, decoded: Some(decoded) }
    }

    /// The encoder's answer to a packet with this `sideband`, whose beats have these `bits`. The
    /// `config` must come from `Config::for_encoder`.
    pub fn of_encoder(config: &Config, sideband: Sideband, bits: &[bool]) -> Self {
        let (per_beat, width) = (config.hardware.bits_per_beat, config.hardware.llrs_per_beat);
        if bits.is_empty() {
            return Self::refused(1, width, FRAMING_ERROR);
        }
        let Some(config) = config.for_sideband(sideband) else {
            return Self::refused(1, width, CODE_ERROR);
        };
        if bits.len().div_ceil(per_beat) != config.packet_bits().div_ceil(per_beat) {
            return Self::refused(config.packet_llrs(), width, FRAMING_ERROR);
        }
        Self {
            beats: beats(&config.encode_packet(&bits[..config.packet_bits()]), width),
            flags: 0,
            decoded: None,
        }
    }

    /// The answer to a refused packet: this number of zero `bits`, in beats of this `width`.
    fn refused(bits: usize, width: usize, flags: usize) -> Self {
        Self { beats: beats(&vec![false; bits], width), flags, decoded: None }
    }

    /// Whether the packet has the wrong length, or names a code that the core lacks.
    pub fn is_refused(&self) -> bool {
        self.flags & (FRAMING_ERROR | CODE_ERROR) != 0
    }

    /// Whether the model made more than one pass.
    pub fn is_retried(&self) -> bool {
        self.decoded.as_ref().is_some_and(|decoded| decoded.retries > 0)
    }

    /// Counts the `packet` if it was retried and then passed its CRC: as `miscorrected` if its
    /// payload is known to differ from the sent one, and otherwise as `rescued`. `miscorrected`
    /// stays `None` until some packet's sent payload is known.
    pub fn count_rescue(&self, packet: &Packet, rescued: &mut u64, miscorrected: &mut Option<u64>) {
        let passed = self.decoded.as_ref().filter(|decoded| decoded.retries > 0 && decoded.crc_ok);
        let is_wrong = passed
            .zip(packet.sent.as_ref())
            .is_some_and(|(decoded, sent)| decoded.payload != *sent);
        *rescued += u64::from(passed.is_some() && !is_wrong);
        if packet.sent.is_some() {
            *miscorrected.get_or_insert(0) += u64::from(is_wrong);
        }
    }
}

/// The model that decodes a packet with this `sideband`, given the `model` of its slot. Returns
/// `None` if the NR core must refuse the block's code.
pub(super) fn model_for(model: &Golden, sideband: Sideband) -> Option<Cow<'_, Golden>> {
    Some(match model.config.for_sideband(sideband)? {
        Cow::Borrowed(_) => Cow::Borrowed(model),
        Cow::Owned(config) => Cow::Owned(Golden::new(&config)),
    })
}
