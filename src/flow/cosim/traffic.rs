//! Writes the script of one simulation run: frames, faults, and slots rewritten under traffic.

use rand::prelude::*;

use super::bench::Script;
use crate::code::construction::NR_MAX_LENGTH;
use crate::code::nr::MAX_FRAME_BITS;
use crate::code::{BlockSizes, Link};
use crate::flow::expected::{Expected, packet_id};
use crate::sim::channel::Transmitter;
use crate::{Config, Golden, Packet, Result, Slot};

/// A frame with all that is needed to judge it and to replay it.
#[derive(Clone)]
pub(super) struct Case {
    pub frame: Packet,
    pub expected: Expected,
    /// The code that was written into its slot, unless that is the config's.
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
    /// How many of each the script has.
    pub faults: u64,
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
        self.script.beats(
            &case.frame.beats(self.config.hardware.llrs_per_beat),
            true,
            packet_id(self.cases.len()),
            case.frame.sideband.pack(),
        );
        self.cases.push(case);
    }

    /// A core whose code changes clears its buffers after a reset.
    pub fn await_clearing(&mut self) {
        let hardware = &self.config.hardware;
        self.script
            .command("idle", &[if hardware.takes_any_nr { NR_MAX_LENGTH } else { hardware.max_n }]);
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

    /// About half the time, makes of a `sound` frame one that a core meets more rarely, or resets
    /// the core in its middle.
    pub fn fault(&mut self, sound: &Packet) -> Option<Packet> {
        let mut frame = Packet { sent: None, ..sound.clone() };
        let (rng, per_beat) = (&mut self.rng, self.config.hardware.llrs_per_beat);
        let (length, has_slots) = (frame.llrs.len(), self.config.hardware.slots > 0);
        let is_programmable = self.config.hardware.is_programmable();
        match rng.random_range(0..24) {
            0 => frame.llrs.fill(*[0, 0, -128, 127].choose(rng).unwrap_or(&0)),
            1 => frame.llrs.fill_with(|| if rng.random() { -128 } else { 127 }),
            2 => frame.llrs.fill_with(|| rng.random_range(-1..=1)),
            3 => frame.llrs.fill_with(|| rng.random()),
            4 => frame.llrs.iter_mut().for_each(|llr| *llr = llr.signum()),
            5 => frame.llrs.truncate(rng.random_range(1..=length)),
            6 => frame.llrs.resize(length + rng.random_range(1..=2 * length), 5),
            7 => frame.llrs.resize(
                if rng.random() {
                    length + per_beat
                } else {
                    length.saturating_sub(per_beat).max(1)
                },
                -3,
            ),
            8 => self.reset_during(&frame),
            9 if is_programmable => frame.sideband.no_retry = true,
            10 if is_programmable => frame.sideband.rnti ^= 1 << rng.random_range(0..16),
            11 if has_slots => {
                // A slot that is being written is neither empty nor full.
                let settled =
                    |slot: &usize| self.rewriting.as_ref().is_none_or(|(other, _)| other != slot);
                let slots = (0..self.slots.len() + 2)
                    .chain([255])
                    .filter(|slot| *slot < 256 && settled(slot));
                frame.sideband.slot = slots.choose(rng).map_or(u8::MAX, |slot| slot as u8);
            }
            11 | 12 => {
                frame.sideband.block = frame.sideband.block.map(|block| other_sizes(block, rng))
            }
            _ => {}
        }
        let is_changed = frame.beats(self.config.hardware.llrs_per_beat)
            != sound.beats(self.config.hardware.llrs_per_beat)
            || frame.sideband != sound.sideband;
        self.faults += u64::from(is_changed);
        is_changed.then_some(frame)
    }

    /// Resets the core within a packet, or while it decodes the ones before.
    fn reset_during(&mut self, frame: &Packet) {
        self.finish_rewrite();
        // Otherwise resets would wipe out nearly all frames of a deep pipeline.
        let in_flight = self.rng.random_range(1..12);
        self.script.command("await", &[self.cases.len().saturating_sub(in_flight)]);
        let beats = frame.beats(self.config.hardware.llrs_per_beat);
        let sent = self.rng.random_range(0..beats.len());
        self.script.beats(&beats[..sent], false, 0, frame.sideband.pack());
        let delay =
            self.rng.random_range(0..2 * self.config.hardware.max_n) >> self.rng.random_range(0..6);
        self.script.command("reset", &[delay]);
        self.faults += 1;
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

    /// Waits for the writes, if there are any.
    pub fn finish_rewrite(&mut self) {
        if let Some((slot, loaded)) = self.rewriting.take() {
            self.script.command("written", &[]);
            self.slots[slot] = Some(loaded);
        }
    }

    /// Sends a frame of the code that is being written to `slot`.
    pub fn use_new_code(&mut self, slot: usize, transmitter: &mut Transmitter) {
        self.finish_rewrite();
        self.send(self.noisy_frame_for(slot, transmitter));
        self.codes += 1;
    }

    /// Starts to write a random legal NR code into a random slot, which it returns.
    pub fn load_random_code(&mut self) -> Result<usize> {
        let slot = self.rng.random_range(0..self.slots.len());
        let (code, _) =
            self.random_code((4 * self.config.hardware.max_n).min(MAX_FRAME_BITS), false);
        self.rewrite(slot, &code).map(|()| slot)
    }

    /// A random legal code of any link, for a block of the NR core.
    pub fn random_block_code(&mut self) -> Config {
        self.codes += 1;
        self.random_code(2 * MAX_FRAME_BITS, true).1
    }

    /// Its keys, and the config with them.
    fn random_code(&mut self, most_llrs: usize, may_broadcast: bool) -> (String, Config) {
        loop {
            let broadcasts = may_broadcast && self.rng.random_ratio(1, 16);
            // Most control messages are short, so sizes are drawn on a logarithmic scale.
            let mut size = |low: usize, high: usize| {
                (low as f64 * (high as f64 / low as f64).powf(self.rng.random())) as usize
            };
            let e = size(18, most_llrs);
            let code = match size(1, 4) {
                _ if broadcasts => format!("nr=pbch,e={e}"),
                1 => format!("nr=uci,k={},e={e}", size(12, e.min(Link::max_payload()))),
                _ => format!("nr=dci,k={},e={e},rnti={}", size(12, 141), size(1, 65_536)),
            };
            let fits = |config: &Config| config.code.n() <= config.hardware.max_n;
            if let Some(config) = self.config.with_code(&code).ok().filter(fits) {
                return (code, config);
            }
        }
    }
}

/// Sizes that the standard mostly forbids, or that do not suit the packet.
fn other_sizes(block: BlockSizes, rng: &mut StdRng) -> BlockSizes {
    let BlockSizes { link, a, e } = block;
    let mut one_of = |sizes: &[u16]| sizes[rng.random_range(0..sizes.len())];
    match one_of(&[0, 1, 2]) {
        0 => BlockSizes { link: (link + one_of(&[1, 2, 3]) as u8) % 4, a, e },
        1 => BlockSizes { link, a: one_of(&[0, 11, 141, 1707, a | 1 << 11, u16::MAX]), e },
        _ => BlockSizes { link, a, e: one_of(&[0, a, 8193, 16386, e | 1 << 15, u16::MAX]) },
    }
}
