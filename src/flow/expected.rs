//! What a correct core gives back for a packet, and how soon.

use std::borrow::Cow;

use crate::packet::{Sideband, beats};
use crate::rtl::units::stream::{CODE_ERROR, FRAMING_ERROR, QUALITY_BITS, SLOT_ERROR};
use crate::{Config, Core, Decoded, Golden, Packet};

/// The `tid` of the packet at `index`. It changes in every bit, unlike a count.
pub(crate) fn packet_id(index: usize) -> u8 {
    (index as u8).wrapping_mul(167).wrapping_add(13)
}

/// Cycles without a beat on either stream that no correct core reaches.
pub(crate) fn patience(config: &Config, core: &Core) -> usize {
    // A bound under load needs no margin.
    core.loaded_cycles().unwrap_or(2 * core.stall_bound()) + 4 * config.hardware.max_n + 100
}

/// The output packet of a correct core.
#[derive(Clone, Debug)]
pub(crate) struct Expected {
    /// The bits of `m_axis_tdata` in each beat.
    pub beats: Vec<Vec<bool>>,
    /// The value of `m_axis_tuser`.
    pub flags: usize,
    /// What the model found, unless the packet was refused.
    pub decoded: Option<Decoded>,
}

impl Expected {
    /// `model` is that of the packet's slot, or `None` if the slot holds no code. A block for the
    /// NR core names its own code.
    pub fn of(config: &Config, model: Option<&Golden>, packet: &Packet) -> Self {
        let (width, per_beat) = (config.hardware.bits_per_beat, config.hardware.llrs_per_beat);
        let refused = |bits: usize, flags: usize| Self {
            beats: beats(&vec![false; bits], width),
            flags,
            decoded: None,
        };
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
        let (decoded, quality) = match is_block {
            true => {
                let decoded = model.decode(&llrs).expect("a whole block");
                let quality = usize::from(decoded.quality);
                (decoded, quality)
            }
            false => (model.decode_frame(&llrs, None), 0),
        };
        let flags = decoded.flags() | quality << QUALITY_BITS;
        Self { beats: beats(&decoded.payload, width), flags, decoded: Some(decoded) }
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
