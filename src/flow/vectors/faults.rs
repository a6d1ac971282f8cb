//! Chooses the faulty packets that a testbench sends after its vector files. Each is made from a
//! packet in those files.

use super::corners::forbidden_blocks;
use super::entry::Entry;
use crate::config::Architecture;
use crate::flow::expected::Expected;
use crate::flow::testbench::{AddedPacket, Faults, RESETS};
use crate::packet::Sideband;
use crate::rtl::units::stream::{CODE_ERROR, FRAMING_ERROR};
use crate::{Config, Core, Golden, Packet};

/// The most packets that are kept as sources of faults: without a retry, and with one.
const KEPT: [usize; 2] = [6, 3];

/// A packet of the vector files, with the first row of its data in `input.hex` and in
/// `expected.hex`.
struct Source {
    entry: Entry,
    rows: [usize; 2],
}

/// The packets of the vector files that are quickest to decode: those without a retry, and those
/// with one.
#[derive(Default)]
pub(super) struct Sources([Vec<Source>; 2]);

impl Sources {
    /// Keeps the `entry` if it is among the shortest so far. Its data begins at these `rows` of the
    /// two files.
    pub fn add(&mut self, entry: Entry, rows: [usize; 2]) {
        let is_refused = entry.expected.is_refused();
        // A payload of zeros makes a poor source, since a refused packet also comes back as zeros.
        let is_blank = !entry.expected.beats.iter().flatten().any(|&bit| bit);
        if is_refused || (is_blank && self.0.iter().any(|kept| !kept.is_empty())) {
            return;
        }
        let kind = usize::from(entry.expected.is_retried());
        let kept = &mut self.0[kind];
        let place = kept.partition_point(|other| other.entry.input.len() <= entry.input.len());
        kept.insert(place, Source { entry, rows });
        kept.truncate(KEPT[kind]);
    }

    /// The faults for a `core` whose files have this many `packets`.
    pub fn faults(
        &self,
        config: &Config,
        core: &Core,
        models: &[Golden],
        packets: usize,
    ) -> Faults {
        let [quick, retried] = &self.0;
        let mut sound = if quick.is_empty() { retried } else { quick }.iter().cycle();
        let Some(first) = sound.clone().next() else { return Faults::default() };
        let mut faulty = first.malformed();
        let changed = |source: &Source, purpose: &str, change: &dyn Fn(&mut Sideband)| {
            source.with_sideband(config, models, purpose, change)
        };
        if config.hardware.is_programmable() {
            let without_retry = |sideband: &mut Sideband| sideband.no_retry = true;
            faulty.extend(
                quick
                    .iter()
                    .take(1)
                    .chain(retried)
                    .filter_map(|source| changed(source, "The retry turned off", &without_retry)),
            );
        }
        for slot in [models.len(), config.hardware.slots, u8::MAX.into()] {
            let choose = |sideband: &mut Sideband| sideband.slot = slot as u8;
            let is_empty = config.hardware.slots > 0 && (models.len()..256).contains(&slot);
            faulty.extend(changed(first, "A slot without a code", &choose).filter(|_| is_empty));
        }
        for (purpose, block) in forbidden_blocks(config) {
            let user = Sideband { block: Some(block), ..first.entry.sideband }.pack();
            faulty.push(AddedPacket { user, ..first.refused(purpose, CODE_ERROR) });
        }
        if core.top.framing.word_beats[0] > 0 && config.hardware.slots <= u8::MAX.into() {
            faulty.push(AddedPacket {
                input_rows: 0..0,
                ..first.refused("A word without data", FRAMING_ERROR)
            });
        }

        let mut copy = |purpose: &str| sound.next().expect("an endless cycle").copy(purpose);
        let mut undisturbed = Vec::new();
        // A sound packet follows only every second fault, so that faults also come back to back.
        for (index, packet) in faulty.into_iter().enumerate() {
            undisturbed.push(packet);
            undisturbed.extend((index % 2 == 0).then(|| copy("Sound")));
        }
        let missing = (2 * capacity(config, core) + 8).saturating_sub(packets + undisturbed.len());
        undisturbed
            .extend((0..missing).map(|_| copy("Sound, so that the core's counters wrap round")));
        let among_resets = (0..RESETS + 4).map(|index| match retried.get(index / 3) {
            Some(source) if index % 3 == 1 => source.copy("Retried, among resets"),
            _ => copy("Sound, among resets"),
        });
        Faults { undisturbed, among_resets: among_resets.collect() }
    }
}

/// An estimate of the most packets that the core can hold at once.
fn capacity(config: &Config, core: &Core) -> usize {
    let hardware = &config.hardware;
    match hardware.architecture {
        Architecture::Folded => 3 * hardware.engines,
        Architecture::Multiplexed => core.tickets().unwrap_or(0) * hardware.engines,
        Architecture::Unrolled => core.worst_cycles() / hardware.interval,
    }
}

impl Source {
    fn copy(&self, purpose: &str) -> AddedPacket {
        let Entry { input, sideband, expected, .. } = &self.entry;
        AddedPacket {
            purpose: purpose.into(),
            input_rows: self.rows[0]..self.rows[0] + input.len(),
            user: sideband.pack(),
            output_row: Some(self.rows[1]),
            output_beats: expected.beats.len(),
            flags: expected.flags,
        }
    }

    /// A copy that must come back as one beat of zeros with these `flags`.
    fn refused(&self, purpose: &str, flags: usize) -> AddedPacket {
        AddedPacket { output_row: None, output_beats: 1, flags, ..self.copy(purpose) }
    }

    /// Copies with the wrong number of beats. Some are so long that a beat counter could wrap
    /// round.
    fn malformed(&self) -> Vec<AddedPacket> {
        let beats = self.entry.input.len();
        let mut lengths = vec![1, beats - 1, beats + 1, beats + beats.next_power_of_two()];
        lengths.push(beats + 2 * beats.next_power_of_two());
        lengths.retain(|&length| length > 0 && length != beats);
        lengths.dedup();
        let packet = |length: usize| AddedPacket {
            input_rows: self.rows[0]..self.rows[0] + length,
            output_row: None,
            flags: FRAMING_ERROR,
            ..self.copy(&format!("Malformed: {length} of {beats} beats"))
        };
        lengths.into_iter().map(packet).collect()
    }

    /// A copy after a `change` to its sideband. The testbench knows only the payloads in the files,
    /// so this returns `None` if the core would answer with a different payload.
    fn with_sideband(
        &self,
        config: &Config,
        models: &[Golden],
        purpose: &str,
        change: &dyn Fn(&mut Sideband),
    ) -> Option<AddedPacket> {
        let mut packet: Packet = self.entry.packet.clone()?;
        change(&mut packet.sideband);
        let Expected { beats, flags, decoded } =
            Expected::of(config, models.get(packet.slot()), &packet);
        (decoded.is_none() || beats == self.entry.expected.beats).then(|| AddedPacket {
            user: packet.sideband.pack(),
            output_row: decoded.map(|_| self.rows[1]),
            output_beats: beats.len(),
            flags,
            ..self.copy(purpose)
        })
    }
}
