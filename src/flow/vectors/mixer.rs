//! Mixes other codes and faults into the frames of a set of vectors.

use rand::prelude::*;

use super::settings::Settings;
use crate::error::{check_within, each_part};
use crate::flow::random::{self, Fault, block_code, has_random_code};
use crate::flow::stimulus::{block_configs, noisy_packets};
use crate::sim::channel::Transmitter;
use crate::{Config, Packet, Result};

/// Adds random codes and faults to a stream of frames. The mixer has its own random numbers, so the
/// frames that it leaves alone are the same as without it.
pub(super) struct Mixer<'a> {
    config: &'a Config,
    settings: &'a Settings,
    /// The codes through which an NR core's blocks cycle.
    block_codes: Vec<Config>,
    rng: StdRng,
}

impl<'a> Mixer<'a> {
    pub fn new(config: &'a Config, settings: &'a Settings) -> Result<Self> {
        check_within("codes", settings.codes, 0..=settings.noisy_frames())?;
        if settings.codes > 0 && !config.hardware.takes_any_nr {
            let cause = "--codes needs a core for any NR code, since the testbench writes no slot";
            return Err(config.refuse("hardware.architecture", cause));
        }
        let block_codes = block_configs(config, &settings.block_codes)?;
        Ok(Self { config, settings, block_codes, rng: StdRng::seed_from_u64(!settings.seed) })
    }

    /// The code of the frame with this `index`, if it is one of those that get a random one.
    pub fn random_code(&mut self, index: usize) -> Option<Config> {
        has_random_code(index as u64, self.settings.codes, self.settings.noisy_frames())
            .then(|| block_code(self.config, &mut self.rng))
    }

    /// The code of the frame with this `index`, if the settings list any.
    pub fn listed_code(&self, index: usize) -> Option<Config> {
        self.block_codes.get(index % self.block_codes.len().max(1)).cloned()
    }

    /// An endless stream of noisy packets. A faulty packet replaces the one that it was made from.
    /// A packet with a random code gets no fault.
    pub fn noisy_packets(mut self) -> impl Iterator<Item = Packet> {
        let Settings { ebn0_db, seed, .. } = *self.settings;
        let mut transmitter = Transmitter::new(ebn0_db, !seed);
        let packets = noisy_packets(self.config, &self.block_codes, ebn0_db, seed);
        packets.enumerate().map(move |(index, packet)| match self.random_code(index) {
            Some(own) => transmitter.packet(&own, 0),
            None => self.fault(&packet).unwrap_or(packet),
        })
    }

    /// The user's `packets`, some of which are preceded by a faulty copy.
    pub fn with_faults(
        mut self,
        packets: impl Iterator<Item = Result<Packet>>,
    ) -> impl Iterator<Item = Result<Packet>> {
        let mut with_copy = move |packet: Packet| {
            self.fault(&packet).into_iter().chain([packet]).collect::<Vec<_>>()
        };
        each_part(packets.map(move |packet| packet.map(&mut with_copy)))
    }

    /// A faulty copy of a `sound` packet, now and then, if the settings ask for faults. A fault
    /// that is a reset is dropped, since the testbench makes its own resets.
    fn fault(&mut self, sound: &Packet) -> Option<Packet> {
        match self
            .settings
            .faults
            .then(|| random::fault(self.config, sound, None, &mut self.rng))??
        {
            Fault::Packet(packet) => Some(self.with_its_length(packet)),
            Fault::Reset => None,
        }
    }

    /// Cuts or pads a `packet` with the right number of beats to exactly its code's number of LLRs,
    /// so that `frames.jsonl` can be read back. The core's input means the same: the core ignores
    /// the LLRs that are cut, and its last beat has zeros where LLRs are added.
    fn with_its_length(&self, mut packet: Packet) -> Packet {
        let (slots, per_beat) = (self.config.slot_configs(), self.config.hardware.llrs_per_beat);
        let own = slots.get(packet.slot()).and_then(|slot| slot.for_sideband(packet.sideband));
        let length = own.map_or(0, |own| own.packet_llrs());
        if packet.llrs.len().div_ceil(per_beat) == length.div_ceil(per_beat) {
            packet.llrs.resize(length, 0);
        }
        packet
    }
}
