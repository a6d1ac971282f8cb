//! How a config's core takes blocks as packets, and which code a packet's sideband selects.

use std::borrow::Cow;

use super::Config;
use crate::code::{BlockSizes, Link, nr};
use crate::packet::Sideband;
use crate::{Packet, Result};

impl Config {
    /// The packets in which the core takes the `e` `bytes` of one block. That is one packet, except
    /// that a core with slots takes each segment of a long uplink block in a packet of its own.
    pub fn packets(&self, bytes: &[i8]) -> Result<Vec<Packet>> {
        self.code.frames(bytes).map(drop)?;
        let packet = |llrs: &[i8]| self.packet(0, llrs.to_vec());
        Ok(bytes.chunks_exact(self.packet_llrs()).map(packet).collect())
    }

    /// A packet of this config's code, for `slot` if the core has slots.
    pub(crate) fn packet(&self, slot: usize, llrs: Vec<i8>) -> Packet {
        Packet { llrs, sideband: Sideband { slot: slot as u8, ..self.sideband() }, sent: None }
    }

    /// Refuses a `packet` with a sideband that this config's core has no port for. `subject` says
    /// where it comes from.
    pub(crate) fn check_packet(&self, packet: &Packet, subject: &str) -> Result<()> {
        let is_block = packet.sideband.block.is_some();
        if is_block != self.hardware.takes_any_nr {
            let not = if is_block { "" } else { "not " };
            let cause = format!("{subject} is {not}for the multiplexed NR core");
            return Err(self.refuse("hardware.architecture", cause));
        }
        match self.hardware.is_programmable() || packet.sideband.pack() == 0 {
            true => Ok(()),
            false => {
                Err(self.refuse("hardware.slots", format!("{subject} is for a core with slots")))
            }
        }
    }

    /// The sideband that asks for this config's code.
    pub(crate) fn sideband(&self) -> Sideband {
        let rnti = self.code.rnti.unwrap_or(0);
        Sideband { slot: 0, rnti, no_retry: false, block: self.block_sizes() }
    }

    /// The decoder that a packet with this `sideband` gets, where `self` has the code of its slot.
    /// Returns `None` if the NR core must refuse the block's code.
    pub(crate) fn for_sideband(&self, sideband: Sideband) -> Option<Cow<'_, Self>> {
        let mut config = Cow::Borrowed(self);
        if let Some(block) = sideband.block.filter(|&block| Some(block) != self.block_sizes()) {
            let link = *Link::ALL.get(usize::from(block.link))?;
            let code = nr::code(link, block.a.into(), block.e.into(), sideband.rnti).ok();
            config =
                Cow::Owned(self.for_code(code.filter(|code| code.n() <= self.hardware.max_n)?));
        }
        if config.code.rnti.is_some_and(|rnti| rnti != sideband.rnti) {
            config.to_mut().code.set_rnti(sideband.rnti);
        }
        if sideband.no_retry {
            config.to_mut().decoder = self.decoder.without_retry();
        }
        Some(config)
    }

    /// What a block of this code asks for, if the core is the one for every NR code.
    pub(crate) fn block_sizes(&self) -> Option<BlockSizes> {
        let link = self.code.link.filter(|_| self.hardware.takes_any_nr)?;
        Some(BlockSizes { link: link as u8, a: self.code.k() as u16, e: self.code.e() as u16 })
    }

    /// The packets in which the core takes a block, and gives it back.
    pub(crate) fn packets_per_block(&self) -> usize {
        if self.hardware.takes_any_nr { 1 } else { self.code.segments }
    }

    /// The LLRs in each input packet.
    pub(crate) fn packet_llrs(&self) -> usize {
        self.code.e() / self.packets_per_block()
    }

    /// The payload bits in each output packet.
    pub(crate) fn packet_bits(&self) -> usize {
        self.code.k().div_ceil(self.packets_per_block())
    }
}
