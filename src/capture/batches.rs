//! Decodes a file of LLRs in batches. All the blocks of one batch have the same code.

use std::borrow::Cow;

use super::Capture;
use crate::packet::Sideband;
use crate::{Arithmetic, Batch, BatchDecoder, Config, Packet, Result};

/// A batch has about this many LLRs, which bounds memory.
const BATCH_LLRS: usize = 1 << 18;

/// What the blocks of one batch have in common.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    sideband: Sideband,
    /// Whether the values are the core's input bytes, and not natural-log LLRs.
    has_bytes: bool,
}

impl Capture {
    /// Decodes the file's blocks in their order. The blocks of one batch have the same code. If a
    /// block is damaged, the results of all earlier blocks come before its error.
    pub fn batches(&mut self, arithmetic: Arithmetic) -> impl Iterator<Item = Result<Batch>> {
        // Blocks go one at a time in floating point, which gains nothing from a batch, and from a
        // pipe, whose writer may be waiting for results.
        let most = if arithmetic == Arithmetic::Fixed && !self.is_live { BATCH_LLRS } else { 0 };
        let (mut ahead, mut last_decoder): (_, Option<(Sideband, BatchDecoder)>) = (None, None);
        std::iter::from_fn(move || {
            let (kind, mut values) = match ahead.take().or_else(|| self.block().transpose())? {
                Ok(first) => first,
                Err(error) => return Some(Err(error)),
            };
            while values.len() < most {
                match self.block().transpose() {
                    Some(Ok((own, more))) if own == kind => values.extend(more),
                    other => {
                        ahead = other;
                        break;
                    }
                }
            }
            last_decoder.take_if(|(sideband, _)| *sideband != kind.sideband);
            let (_, decoder) = last_decoder.get_or_insert_with(|| {
                (kind.sideband, BatchDecoder::new(&self.config_for(kind.sideband), arithmetic))
            });
            if kind.has_bytes && arithmetic == Arithmetic::Fixed {
                let bytes: Vec<i8> = values.iter().map(|&value| value as i8).collect();
                return Some(decoder.decode_bytes(&bytes));
            }
            if kind.has_bytes {
                self.unscale(&mut values);
            }
            Some(decoder.decode(&values))
        })
    }

    /// The config that decodes a packet with this `sideband`. The packet must have been read from
    /// the file, which has checked that the sideband is legal.
    fn config_for(&self, sideband: Sideband) -> Cow<'_, Config> {
        self.slots[usize::from(sideband.slot)].for_sideband(sideband).expect("a legal sideband")
    }

    /// The values of the next whole block.
    fn block(&mut self) -> Result<Option<(Kind, Vec<f64>)>> {
        let Some(Packet { mut llrs, sideband, .. }) = self.own_packet()? else {
            if let Some((sideband, values)) = self.named_block()? {
                return Ok(Some((Kind { sideband, has_bytes: self.has_bytes() }, values)));
            }
            let values = self.next_values().transpose()?;
            let kind = Kind { sideband: self.config.sideband(), has_bytes: self.has_bytes() };
            return Ok(values.map(|values| (kind, values)));
        };
        if self.frames.has_refused_packet {
            return Err(self.frames.error_in_last(
                "is a fault that the core refuses, which only `cosim` and `vectors` take",
            ));
        }
        let config = self.config_for(sideband);
        let (packets, length) = (config.packets_per_block(), config.code.e());
        for _ in 1..packets {
            let missing = self.frames.error("is not the second half of the block before it");
            let second = self.own_packet()?.filter(|second| second.sideband == sideband);
            llrs.extend(second.ok_or(missing)?.llrs);
        }
        // If E is odd, the packets of a block's two segments lack its last LLR.
        llrs.resize(length, 0);
        Ok(Some((Kind { sideband, has_bytes: true }, llrs.into_iter().map(f64::from).collect())))
    }
}
