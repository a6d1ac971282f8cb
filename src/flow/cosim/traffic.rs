//! Writes the script of one simulation run: frames, faults, and writes to slots while frames flow.

use rand::prelude::*;

use super::bench::Script;
use crate::code::nr::MAX_FRAME_BITS;
use crate::flow::expected::{Expected, packet_id};
use crate::flow::random::{self, Fault};
use crate::packet::Transfer;
use crate::sim::channel::Transmitter;
use crate::{Config, Golden, Packet, Result, Slot};

/// A frame with all that is needed to judge it and to replay it.
#[derive(Clone)]
pub(super) struct Case {
    pub frame: Packet,
    pub expected: Expected,
    /// The keys of the code that was written into the frame's slot. `None` if the slot still has
    /// its code from the config.
    pub code: Option<String>,
}

#[derive(Clone)]
struct Loaded {
    model: Golden,
    code: Option<String>,
}

pub(super) struct Traffic<'a> {
    config: &'a Config,
    pub script: Script,
    pub cases: Vec<Case>,
    /// The number of faults in the script.
    pub faults: u64,
    /// The number of random codes in the script.
    pub codes: u64,
    slots: Vec<Option<Loaded>>,
    /// The slot whose writes may still be under way.
    rewriting: Option<(usize, Loaded)>,
    rng: StdRng,
}

impl<'a> Traffic<'a> {
    pub fn new(config: &'a Config, seed: u64) -> Self {
        let load = |config: &Config| Some(Loaded { model: Golden::new(config), code: None });
        let mut slots: Vec<_> = config.slot_configs().iter().map(load).collect();
        slots.resize(config.hardware.slots.max(1), None);
        Self {
            config,
            script: Script::default(),
            cases: Vec::new(),
            faults: 0,
            codes: 0,
            slots,
            rewriting: None,
            rng: StdRng::seed_from_u64(seed),
        }
    }

    pub fn send(&mut self, frame: Packet) {
        let loaded = self.slots.get(frame.slot()).and_then(Option::as_ref);
        let expected = Expected::of(self.config, loaded.map(|loaded| &loaded.model), &frame);
        let code = loaded.and_then(|loaded| loaded.code.clone());
        self.repeat(Case { frame, expected, code });
    }

    pub fn repeat(&mut self, case: Case) {
        self.script.packet(&self.transfer(&case.frame));
        self.cases.push(case);
    }

    /// Waits while the core clears its buffers, as one with changeable codes does after a reset.
    pub fn await_clearing(&mut self) {
        self.script.command("idle", &[self.config.hardware.max_n]);
    }

    /// Waits until the core is idle.
    pub fn drain(&mut self) {
        self.script.command("await", &[self.cases.len()]);
        let pause = self.config.hardware.interval;
        self.script.command("idle", &[4 + self.rng.random_range(0..pause)]);
    }

    /// A noisy frame for one of the slots that hold a code.
    pub fn noisy_frame(&mut self, transmitter: &mut Transmitter) -> Packet {
        if self.slots.iter().all(Option::is_none) {
            self.finish_rewrite();
        }
        let loaded = (0..self.slots.len()).filter(|&slot| self.slots[slot].is_some());
        let slot = loaded.choose(&mut self.rng).unwrap_or(0);
        self.noisy_frame_for(slot, transmitter)
    }

    fn noisy_frame_for(&self, slot: usize, transmitter: &mut Transmitter) -> Packet {
        let config = self.slots[slot].as_ref().map_or(self.config, |loaded| &loaded.model.config);
        transmitter.packet(config, slot)
    }

    /// About half the time, applies a fault. Returns a copy of the `sound` frame with a rare or
    /// malformed input, or `None` if the fault is a reset or there is no fault.
    pub fn fault(&mut self, sound: &Packet) -> Option<Packet> {
        let rewritten = self.rewriting.as_ref().map(|(slot, _)| *slot);
        let fault = random::fault(self.config, sound, rewritten, &mut self.rng)?;
        self.faults += 1;
        match fault {
            Fault::Packet(packet) => Some(packet),
            Fault::Reset => {
                self.reset_during(sound);
                None
            }
        }
    }

    /// The `frame` as the beats on the core's input stream.
    fn transfer(&self, frame: &Packet) -> Transfer {
        let beats = frame.beats(self.config.hardware.llrs_per_beat);
        self.config.decoder_framing().input(
            &beats,
            frame.sideband.pack(),
            packet_id(self.cases.len()),
        )
    }

    /// Resets the core partway through this `frame`, or while it still decodes earlier frames.
    fn reset_during(&mut self, frame: &Packet) {
        self.finish_rewrite();
        let (transfer, longest) = (self.transfer(frame), 2 * self.config.hardware.max_n);
        self.script.reset_within(&transfer, self.cases.len(), longest, &mut self.rng);
    }

    /// Starts to write `code` into `slot`, while the other slots go on decoding.
    pub fn rewrite(&mut self, slot: usize, code: &str) -> Result<()> {
        let config = self.config.with_code(code)?;
        let contents = Slot::new(&config, slot)?;
        self.finish_rewrite();
        self.slots[slot] = None;
        let last_use = self.cases.iter().rposition(|case| case.frame.slot() == slot);
        self.script.command("await", &[last_use.map_or(0, |index| index + 1)]);
        for &(address, data) in contents.writes() {
            self.script.command("write", &[address as usize, data as usize]);
        }
        self.rewriting =
            Some((slot, Loaded { model: Golden::new(&config), code: Some(code.into()) }));
        Ok(())
    }

    /// Waits until any writes to a slot have finished.
    pub fn finish_rewrite(&mut self) {
        if let Some((slot, loaded)) = self.rewriting.take() {
            self.script.command("written", &[]);
            self.slots[slot] = Some(loaded);
        }
    }

    /// Waits for the writes to `slot`, and then sends a frame of its new code.
    pub fn use_new_code(&mut self, slot: usize, transmitter: &mut Transmitter) {
        self.finish_rewrite();
        self.send(self.noisy_frame_for(slot, transmitter));
        self.codes += 1;
    }

    /// Starts to write a random legal NR code into a random slot, and returns that slot.
    pub fn load_random_code(&mut self) -> Result<usize> {
        let slot = self.rng.random_range(0..self.slots.len());
        let most_llrs = (4 * self.config.hardware.max_n).min(MAX_FRAME_BITS);
        let (code, _) = random::code(self.config, most_llrs, false, &mut self.rng);
        self.rewrite(slot, &code).map(|()| slot)
    }

    /// A random legal code of any link, for a block of the NR core.
    pub fn random_block_code(&mut self) -> Config {
        self.codes += 1;
        random::block_code(self.config, &mut self.rng)
    }
}
