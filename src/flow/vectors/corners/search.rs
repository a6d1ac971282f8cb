//! Searches for the frames of a decoder's directed set.

use rand::prelude::*;

use super::classes::{self, Deviant, deviants, flip_positions, most_retries, observed, output};
use super::climb::frame_with_retry_at;
use super::frames::{Builder, Style, Target};
use super::nr_edges::{config_of, edges};
use super::sidebands;
use crate::code::BlockSizes;
use crate::flow::vectors::entry::{Class, DirectedSet, Entry};
use crate::{Config, Packet, interrupt};

/// The work that the search may spend on one class, in the units of [`pass_work`]. The limit is a
/// count and not a time, so that the set is the same on every machine.
const WORK_FOR_A_CLASS: usize = 12_000_000;
const LEAST_TRIES: usize = 3;
const MOST_TRIES: usize = 400;
/// The work that one hill climb toward a flip position may take.
const WORK_FOR_A_CLIMB: usize = 40_000_000;
/// The most first passes that one hill climb may run.
const LONGEST_CLIMB: usize = 4000;
/// Pairs of a limit on one frame's work, and the number of frames that each class gets below that
/// limit. A core above all the limits gets one frame a class, since it is slow to simulate.
const COPIES: [(usize, usize); 3] = [(2500, 6), (15_000, 3), (60_000, 2)];
/// For a small core, this many frames are drawn for each that is used, and the one whose target
/// path is most easily lost is kept.
const DRAWS: usize = 8;
/// The styles that the search cycles through for a class that needs no special style.
const MIXED: [Style; 5] =
    [Style::Nominal, Style::Strong, Style::Nominal, Style::Weak, Style::Extreme];

/// A measure of the time that the golden model takes for a pass with this many `paths`.
fn pass_work(config: &Config, paths: usize) -> usize {
    paths * config.code.n() * config.code.n().ilog2() as usize + 2 * config.code.frame_length()
}

struct Search {
    builder: Builder,
    rng: StdRng,
    /// The tries that one class gets.
    tries: usize,
    /// The number of frames that are wanted of each class.
    copies: usize,
    found: Vec<(Packet, Vec<Class>)>,
    wanted: Vec<Class>,
}

/// The directed set of the config's decoder. The search is repeated until the set has at least this
/// many `frames`. `entry` makes a packet into an entry of the set.
pub(crate) fn for_decoder(
    config: &Config,
    seed: u64,
    frames: usize,
    entry: &dyn Fn(Packet) -> Entry,
) -> DirectedSet {
    let builder = Builder::new(config);
    let segments = config.code.segments / config.packets_per_block();
    let work = segments
        * pass_work(config, config.list() + most_retries(&builder.model) * config.retry_list());
    let mut search = Search {
        builder,
        rng: StdRng::seed_from_u64(seed),
        // A try decodes its frame about three times.
        tries: (WORK_FOR_A_CLASS / (3 * work)).clamp(LEAST_TRIES, MOST_TRIES),
        copies: COPIES.iter().find(|(most_work, _)| work < *most_work).map_or(1, |row| row.1),
        found: Vec::new(),
        wanted: Vec::new(),
    };
    while search.found.len() < frames.max(1) {
        search.round(config);
    }

    let Search { mut found, wanted, mut rng, .. } = search;
    // Frames with and without a retry are mixed, so that they meet in the core.
    found[1..].shuffle(&mut rng);
    let entry = |(packet, mut classes): (Packet, Vec<Class>)| {
        classes.sort_unstable();
        classes.dedup();
        Entry { classes: Some(classes), ..entry(packet) }
    };
    DirectedSet { entries: found.into_iter().map(entry).collect(), wanted }
}

/// Makes the packet for the try with this number, or returns `None` if it cannot.
type Maker<'a> = &'a mut dyn FnMut(&Builder, usize, &mut StdRng) -> Option<Packet>;

impl Search {
    /// Adds frames of every class.
    fn round(&mut self, config: &Config) {
        let (first, deviants) = (self.found.len(), deviants(&self.builder.model));
        self.builder.draws = if self.copies > 2 { DRAWS } else { 1 };
        self.first_passes();
        self.constant_frames();
        if config.code.crc.width() > 0 {
            self.crc_corners();
        }
        self.rescues();
        self.flip_positions();
        // Each frame also gets the class of every deviant model whose output it changes, unless
        // decoding is too slow for that.
        let labels = if self.tries > LEAST_TRIES { &deviants[..] } else { &[] };
        self.label(first, labels);
        self.builder.draws = 1;
        for deviant in &deviants {
            let before = self.found.len();
            self.deviation(deviant, first);
            self.label(before, labels);
        }
        self.other_codes(config);
        self.found.extend(sidebands::for_nr_core(config, &mut self.rng, &mut self.wanted));
    }

    /// Keeps the first `count` packets from `make` that are of this `class`.
    fn find(&mut self, class: Class, count: usize, make: Maker) {
        self.want(class);
        let mut left = count;
        for number in 0..self.tries.max(count) {
            if left == 0 {
                break;
            }
            interrupt::check();
            let Some(packet) = make(&self.builder, number, &mut self.rng) else { continue };
            let classes = observed(&self.builder.model, &packet);
            if classes.contains(&class) {
                self.found.push((packet, classes));
                left -= 1;
            }
        }
    }

    fn want(&mut self, class: Class) {
        if !self.wanted.contains(&class) {
            self.wanted.push(class);
        }
    }

    /// Adds frames that meet the CRC in the first pass, with their winners spread over the list.
    fn first_passes(&mut self) {
        let config = &self.builder.model.config;
        let (list, has_crc) = (config.list(), config.code.crc.width() > 0);
        self.find(classes::PASSES_FIRST, 1 + self.copies, &mut |builder, number, rng| {
            let style = if number == 0 { Style::Clear } else { MIXED[number % MIXED.len()] };
            builder.aimed(0, style, Target::Best, rng)
        });
        if has_crc && list > 1 {
            self.find(
                classes::WINNER_NOT_BEST,
                (list - 1).clamp(self.copies, 3 * self.copies),
                &mut |builder, number, rng| {
                    builder.aimed(0, MIXED[number % MIXED.len()], Target::NotBest, rng)
                },
            );
        }
    }

    /// Adds a frame of zeros, and frames of the largest bytes of either sign.
    fn constant_frames(&mut self) {
        let filled = |builder: &Builder, byte: i8| {
            let config = &builder.model.config;
            Some(config.packet(0, vec![byte; config.packet_llrs()]))
        };
        self.find(classes::ALL_ZEROS, 1, &mut |builder, _, _| filled(builder, 0));
        self.find(classes::BEYOND_LIMIT, 2, &mut |builder, number, rng| match number {
            0 => filled(builder, i8::MIN),
            _ => {
                let mut packet = builder.aimed(0, Style::Clear, Target::Best, rng)?;
                packet
                    .llrs
                    .iter_mut()
                    .for_each(|llr| *llr = if *llr < 0 { i8::MIN } else { i8::MAX });
                Some(packet)
            }
        });
    }

    /// Adds frames that fail in one bit of the CRC, and frames in which a wrong word passes it.
    fn crc_corners(&mut self) {
        let model = &self.builder.model;
        let (bits, list, is_retried) =
            (model.config.code.crc.width(), model.config.list(), most_retries(model) > 0);
        self.want(if is_retried { classes::FAILED_RETRY } else { classes::FAILED });
        let count = if self.copies > 1 { bits } else { bits.min(3) };
        for bit in (0..count).map(|index| index * (bits - 1) / (count - 1).max(1)) {
            self.find(classes::ONE_BIT_OFF, 1, &mut |builder, number, rng| {
                builder.aimed(0, MIXED[(bit + number) % MIXED.len()], Target::AllButBit(bit), rng)
            });
        }
        let between = |builder: &Builder, lean: usize, rng: &mut StdRng| {
            builder.packet(0, &mut |_| Some(builder.between_two_words(lean as i8, rng)))
        };
        self.find(classes::UNDETECTED, 1, &mut |builder, number, rng| {
            between(builder, 1 + 3 * (number % 4), rng)
        });
        if list > 1 {
            self.find(classes::SEVERAL_PASS, self.copies, &mut |builder, _, rng| {
                between(builder, 0, rng)
            });
        }
    }

    /// Adds frames that only a retry decodes. Nearly any fault in the retry's logic loses their
    /// payload.
    fn rescues(&mut self) {
        let retries = most_retries(&self.builder.model);
        if retries > 0 {
            self.find(classes::RESCUED, 6 * self.copies - 3, &mut |builder, number, rng| {
                builder.aimed(0, MIXED[number % MIXED.len()], Target::Retry(1 + number), rng)
            });
        }
        if retries > 1 {
            self.find(classes::LAST_ATTEMPT, 1, &mut |builder, _, rng| {
                builder.aimed(0, Style::Nominal, Target::Retry(retries), rng)
            });
        }
    }

    /// Adds frames that a retry rescues at the first flip position, at the last, and at some
    /// between.
    fn flip_positions(&mut self) {
        let Some(positions) = flip_positions(&self.builder.model) else { return };
        let (first, last, config) =
            (*positions.start(), *positions.end(), &self.builder.model.config);
        let longest = (WORK_FOR_A_CLIMB / pass_work(config, config.list())).min(LONGEST_CLIMB);
        let spread = (4 * (self.copies - 1)).min((last - first).saturating_sub(1));
        let between = (1..=spread).map(|step| {
            (classes::RESCUED, first + step * (last - first) / (spread + 1), longest / 16)
        });
        for (class, split, mut passes) in
            [(classes::RESCUED_FIRST, first, longest / 4), (classes::RESCUED_LAST, last, longest)]
                .into_iter()
                .chain(between)
        {
            self.find(class, 1, &mut |builder, _, rng| {
                builder.packet(0, &mut |has_filler| {
                    let llrs = frame_with_retry_at(builder, split, &mut passes, rng)?;
                    builder.aim(llrs, Target::LostAt(split), has_filler)
                })
            });
        }
    }

    /// Adds frames for which the `deviant` gives another output than the golden model. Such frames
    /// that are already in `found`, from index `first` on, count toward the number that is wanted.
    fn deviation(&mut self, deviant: &Deviant, first: usize) {
        self.want(deviant.class);
        let is_retried = most_retries(&self.builder.model) > 0;
        for number in 0..self.tries {
            let is_own = |(_, classes): &&(Packet, Vec<Class>)| classes.contains(&deviant.class);
            if self.found[first..].iter().filter(is_own).count() >= self.copies {
                break;
            }
            let (builder, rng) = (&self.builder, &mut self.rng);
            interrupt::check();
            let style = deviant.styles[number % deviant.styles.len()];
            // The worst path of the last pass is the one that any change is most likely to lose.
            let target = match number / deviant.styles.len() % 3 {
                _ if builder.code().crc.width() == 0 => Target::Best,
                _ if deviant.class == "tie-winner" => Target::AllButBit(0),
                0 | 1 if is_retried => Target::Retry(1),
                _ if builder.model.config.list() > 1 => Target::NotBest,
                _ => Target::Best,
            };
            let Some(packet) = builder.aimed(0, style, target, rng) else { continue };
            if output(&builder.model, &packet) != output(&deviant.model, &packet) {
                let classes = [observed(&builder.model, &packet), vec![deviant.class]].concat();
                self.found.push((packet, classes));
            }
        }
    }

    /// Gives each frame in `found`, from index `first` on, the class of each of the `deviants`
    /// whose output for it differs from the golden model's.
    fn label(&mut self, first: usize, deviants: &[Deviant]) {
        for (packet, classes) in &mut self.found[first..] {
            let right = output(&self.builder.model, packet);
            let exposed = deviants.iter().filter(|deviant| output(&deviant.model, packet) != right);
            classes.extend(exposed.map(|deviant| deviant.class));
        }
    }

    /// Adds frames for the other slots, frames with other RNTIs, and for the NR core frames of
    /// other codes.
    fn other_codes(&mut self, config: &Config) {
        for (slot, own) in config.slot_configs().iter().enumerate() {
            if slot > 0 {
                for target in [Target::NotBest, Target::Retry(1), Target::AllButBit(0)] {
                    self.of_other_code("other-slot", own, slot, target);
                }
            }
            for rnti in [0x5A5A, 0xA5A5]
                .into_iter()
                .filter(|_| own.code.rnti.is_some() && config.hardware.is_programmable())
            {
                let mut own = own.clone();
                own.code.set_rnti(rnti);
                self.of_other_code("other-rnti", &own, slot, Target::Best);
            }
        }
        let mut blocks = edges(config);
        let random = std::iter::repeat_with(|| {
            let e = self.rng.random_range(24..2 * config.hardware.max_n.min(128) as u16);
            BlockSizes { link: self.rng.random_range(0..2), a: self.rng.random_range(12..e), e }
        });
        let random = random.filter(|&block| config_of(config, block, 0).is_some());
        let count = if config.hardware.takes_any_nr { 4 * self.copies } else { 0 };
        blocks.extend(random.take(count).map(|block| ("nr-random-code", block)));
        for (index, (class, block)) in blocks.into_iter().enumerate() {
            let own = config_of(config, block, self.rng.random()).expect("a legal block");
            // A long block takes too many cycles for a retry.
            let target = match index % 4 {
                _ if own.code.n() > 128 => Target::NotBest,
                0 => Target::Retry(1),
                1 => Target::AllButBit(index % own.code.crc.width()),
                _ => Target::NotBest,
            };
            self.of_other_code(class, &own, 0, target);
        }
    }

    /// Adds a frame of this `class` for a `config` other than the search's. The `target` path meets
    /// the CRC if that can be arranged, and otherwise the best path does.
    fn of_other_code(&mut self, class: Class, config: &Config, slot: usize, target: Target) {
        let (builder, rng) = (Builder::new(config), &mut self.rng);
        let has_crc = config.code.crc.width() > 0;
        let style = MIXED[self.found.len() % 3];
        let packet = has_crc.then(|| builder.aimed(slot, style, target, rng)).flatten();
        let packet = packet.or_else(|| builder.aimed(slot, Style::Clear, Target::Best, rng));
        let packet = packet.expect("a first pass has a best path");
        let classes = [observed(&builder.model, &packet), vec![class]].concat();
        self.found.push((packet, classes));
    }
}
