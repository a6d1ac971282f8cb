//! A frame as the core's input takes it, and the packet that the golden model expects for it.

use serde::{Deserialize, Serialize};

use crate::bits::bits_of;
use crate::code::{BlockSizes, Link, nr};
use crate::rtl::units::stream::{CODE_ERROR, FRAMING_ERROR, QUALITY_BITS, SLOT_ERROR, Sideband};
use crate::{Config, Core, Decoded, Golden};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Frame {
    /// Of any length: the wrong number of beats makes a malformed packet.
    pub llrs: Vec<i8>,
    #[serde(flatten)]
    pub sideband: Sideband,
}

impl Frame {
    /// A frame of the config's code, in `slot` if the core has slots.
    pub fn new(config: &Config, slot: usize, llrs: Vec<i8>) -> Self {
        Self {
            llrs,
            sideband: Sideband {
                slot: slot as u8,
                rnti: config.code.rnti.unwrap_or(0),
                no_retry: false,
                block: config.block_sizes(),
            },
        }
    }

    pub fn slot(&self) -> usize {
        self.sideband.slot.into()
    }

    pub fn beats(&self, config: &Config) -> Vec<Vec<bool>> {
        let bits: Vec<bool> = self.llrs.iter().flat_map(|&llr| bits_of(llr as usize, 8)).collect();
        beats(&bits, 8 * config.hardware.llrs_per_beat)
    }
}

/// The `tid` of the packet at `index`. It changes in every bit, unlike a count.
pub(crate) fn packet_id(index: usize) -> u8 {
    (index as u8).wrapping_mul(167).wrapping_add(13)
}

/// Cycles without a beat on either stream that no correct core reaches.
pub(crate) fn patience(config: &Config, core: &Core) -> usize {
    // A bound under load needs no margin.
    core.loaded_cycles().unwrap_or(2 * core.stall_bound()) + 4 * config.hardware.max_n + 100
}

/// Cuts bits into beats, and pads the last with zeros.
pub(crate) fn beats(bits: &[bool], width: usize) -> Vec<Vec<bool>> {
    bits.chunks(width).map(|beat| [beat, &vec![false; width - beat.len()]].concat()).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Expected {
    pub beats: Vec<Vec<bool>>,
    pub flags: usize,
    /// What the model found, unless the packet was refused.
    pub decoded: Option<Decoded>,
}

impl Expected {
    /// `model` is that of the frame's slot, or `None` if the slot holds no code. A block for the
    /// NR core names its own.
    pub fn of(config: &Config, model: Option<&Golden>, frame: &Frame) -> Self {
        let (width, per_beat) = (config.hardware.bits_per_beat, config.hardware.llrs_per_beat);
        let refused = |bits: usize, flags: usize| Self {
            beats: beats(&vec![false; bits], width),
            flags,
            decoded: None,
        };
        let own = frame.sideband.block.map(|block| model_of_block(config, block));
        let Some(model) = own.as_ref().map_or(model, Option::as_ref) else {
            return refused(1, if own.is_some() { CODE_ERROR } else { SLOT_ERROR });
        };
        let length = model.config.packet_llrs();
        if frame.llrs.len().div_ceil(per_beat) != length.div_ceil(per_beat) {
            return refused(model.config.packet_bits(), FRAMING_ERROR);
        }
        let mut llrs = frame.llrs.clone();
        llrs.resize(length, 0);
        let adjusted = for_sideband(model, &frame.sideband);
        let model = adjusted.as_ref().unwrap_or(model);
        let (decoded, quality) = match own {
            Some(_) => {
                let decoded = model.decode(&llrs).expect("a whole block");
                let quality = usize::from(decoded.quality);
                (decoded, quality)
            }
            None => (model.decode_frame(&llrs, None), 0),
        };
        let flags = decoded.flags() | quality << QUALITY_BITS;
        Self { beats: beats(&decoded.payload, width), flags, decoded: Some(decoded) }
    }
}

/// `None` if the NR core must refuse the code.
pub(super) fn model_of_block(config: &Config, block: BlockSizes) -> Option<Golden> {
    let code =
        nr::code(*Link::ALL.get(usize::from(block.link))?, block.a.into(), block.e.into(), 0)
            .ok()?;
    (code.n() <= config.hardware.max_n).then(|| Golden::new(&config.for_code(code)))
}

/// The model with the frame's own RNTI and retry, where they differ from the config's.
pub(super) fn for_sideband(model: &Golden, sideband: &Sideband) -> Option<Golden> {
    let other_rnti = model.config.code.rnti.map_or(0, |rnti| u32::from(rnti ^ sideband.rnti));
    (other_rnti != 0 || sideband.no_retry).then(|| {
        let mut adjusted = model.clone();
        adjusted.config.code.valid_syndrome ^= other_rnti;
        if sideband.no_retry {
            adjusted.planner.decoder = model.planner.decoder.without_retry();
        }
        adjusted
    })
}
