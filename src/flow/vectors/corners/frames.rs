//! Builds frames in which a chosen path of a chosen pass is the one that meets the CRC.
//!
//! A list decoder treats all codewords alike, except at ties. If the LLRs' signs are inverted
//! wherever some codeword has a one, that codeword is added to every path, and each path keeps its
//! metric. So a frame is first decoded with a CRC that nothing meets, which shows the paths of all
//! its passes. Its signs are then inverted so that the chosen path becomes a valid word.

use rand::prelude::*;

use crate::code::polar_transform;
use crate::config::{INPUT_MEAN, Level};
use crate::model::PassRecord;
use crate::sim::channel::Awgn;
use crate::{Code, Config, Golden, Packet};

/// The number of slightly changed copies of a frame that are decoded. A path's fragility is the
/// number of those copies in which it is lost.
const NUDGED_COPIES: usize = 8;
/// The number of LLRs that change by 1 in each copy of a frame.
const NUDGED_LLRS: usize = 4;

/// The magnitude and the distribution of a frame's input bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    /// Noisy LLRs, at the gain that the config's scale gives.
    Nominal,
    /// LLRs at the nominal gain, with so little noise that a first pass finds the word that was
    /// sent.
    Clear,
    /// LLRs so small that equal values are common.
    Weak,
    /// LLRs so large that many values saturate, at the input or later.
    Strong,
    /// Random values at and around the limits of a byte and of a channel LLR.
    Extreme,
}

/// The path that is to meet the CRC.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    /// The best path of the first pass.
    Best,
    /// A path of the first pass with a worse metric than the best.
    NotBest,
    /// A path that no earlier pass had, in the retry with this number. The number counts from 1,
    /// and wraps round after the last retry.
    Retry(usize),
    /// A path of a retry that the first pass lost at this split.
    LostAt(usize),
    /// No path. The best one of the first pass misses the CRC in this bit alone.
    AllButBit(usize),
}

/// A frame's bytes, with the payload that they were made from.
pub(super) struct Frame {
    pub llrs: Vec<i8>,
    pub payload: Vec<bool>,
}

/// Makes frames of one code.
pub(super) struct Builder {
    pub model: Golden,
    /// A copy of `model` with a CRC that no path meets, so that it makes every retry.
    blind: Golden,
    /// The number of frames that are drawn for each one that is used.
    pub draws: usize,
}

impl Builder {
    pub fn new(config: &Config) -> Self {
        let model = Golden::new(config);
        let mut blind = model.clone();
        blind.config.code.valid_syndrome ^= 1 << 31;
        Self { model, blind, draws: 1 }
    }

    pub fn code(&self) -> &Code {
        &self.model.config.code
    }

    pub fn random_payload(&self, rng: &mut StdRng) -> Vec<bool> {
        (0..self.code().frame_payload()).map(|_| rng.random()).collect()
    }

    /// A random payload as a channel of this `style` delivers it.
    pub fn noisy(&self, style: Style, rng: &mut StdRng) -> Frame {
        let (code, fixed) = (self.code(), &self.model.config.fixed);
        let (payload, limit) = (self.random_payload(rng), fixed.channel_max());
        // A code of high rate needs more energy for each bit to be decoded at all.
        let rate = code.carried_bits() as f64 / code.frame_length() as f64;
        let ebn0_db = 4.0 * rate * rate
            + if style == Style::Clear { 5.0 } else { rng.random_range(-1.0..3.0) };
        let channel = Awgn::new(ebn0_db, rate);
        let mean_magnitude = match (style, fixed.level) {
            (Style::Weak, _) => rng.random_range(0.7..3.0),
            (Style::Strong | Style::Extreme, _) => {
                f64::from(fixed.input_max()) * rng.random_range(0.4..1.6)
            }
            (Style::Nominal | Style::Clear, Level::Auto) => INPUT_MEAN * rng.random_range(0.4..2.4),
            (Style::Nominal | Style::Clear, Level::Fixed) => fixed.scale * channel.mean_magnitude(),
        };
        let gain = mean_magnitude / channel.mean_magnitude();
        let edges = [0, 1, limit - 1, limit, limit + 1, limit + 2, 2 * limit + 2, 64, 127, 128];
        let receive = |bit: bool| {
            let llr = match style {
                Style::Extreme => {
                    f64::from(edges[rng.random_range(0..edges.len())])
                        * if rng.random_ratio(1, 4) { -1.0 } else { 1.0 }
                }
                _ => gain * channel.llr(rng.random()),
            };
            (if bit { -llr } else { llr }).round() as i8
        };
        Frame { llrs: code.encode_frame(&payload).into_iter().map(receive).collect(), payload }
    }

    /// A frame of this `style` in which the `target` meets the CRC. Several frames are drawn, and
    /// the one whose target path is most easily lost is kept, so that even a small fault changes
    /// the output.
    pub fn fragile(
        &self,
        style: Style,
        target: Target,
        has_filler: bool,
        rng: &mut StdRng,
    ) -> Option<Frame> {
        let mut best: Option<(usize, Vec<i8>, Vec<bool>)> = None;
        for _ in 0..self.draws {
            let llrs = self.noisy(style, rng).llrs;
            let mut paths: Vec<(Vec<bool>, usize)> =
                self.paths(&llrs, target).into_iter().map(|path| (path, 0)).collect();
            for _ in 0..if self.draws > 1 && !paths.is_empty() { NUDGED_COPIES } else { 0 } {
                let mut nudged = llrs.clone();
                for _ in 0..NUDGED_LLRS {
                    let llr = &mut nudged[rng.random_range(0..llrs.len())];
                    *llr = llr.saturating_add(if rng.random() { 1 } else { -1 });
                }
                let left = self.paths(&nudged, target);
                paths
                    .iter_mut()
                    .for_each(|(path, losses)| *losses += usize::from(!left.contains(path)));
            }
            paths.shuffle(rng);
            if let Some((path, losses)) = paths.into_iter().max_by_key(|(_, losses)| *losses)
                && best.as_ref().is_none_or(|(most, ..)| losses > *most)
            {
                best = Some((losses, llrs, path));
            }
        }
        best.map(|(_, llrs, path)| self.make_valid(llrs, &path, target, has_filler))
    }

    /// Inverts signs in `llrs` so that the `target` meets the CRC, if the frame has such a path.
    pub fn aim(&self, llrs: Vec<i8>, target: Target, has_filler: bool) -> Option<Frame> {
        let path = self.paths(&llrs, target).pop()?;
        Some(self.make_valid(llrs, &path, target, has_filler))
    }

    /// The vector u of each path that suits the `target`, when `llrs` are decoded.
    fn paths(&self, llrs: &[i8], target: Target) -> Vec<Vec<bool>> {
        let passes = match target {
            Target::Best | Target::NotBest | Target::AllButBit(_) => {
                vec![self.model.first_pass(llrs)]
            }
            Target::Retry(_) | Target::LostAt(_) => self.blind.record_frame(llrs, false).passes,
        };
        let input = |(pass, place): (usize, usize)| passes[pass].finalists[place].input.clone();
        places(&passes, target).into_iter().map(input).collect()
    }

    /// Inverts signs in `llrs` so that their `path` becomes a valid word, or for
    /// `Target::AllButBit` one that is wrong in a single CRC bit. A tie can defeat this, so the
    /// caller must decode the result to be sure.
    fn make_valid(&self, llrs: Vec<i8>, path: &[bool], target: Target, has_filler: bool) -> Frame {
        let code = self.code();
        // The path keeps its payload, so only late bits of u change, and early ties resolve as
        // before.
        let mut payload = code.payload(path);
        payload[0] &= !has_filler;
        let mut shift = code.placed(&payload);
        if let Target::AllButBit(bit) = target {
            shift[code.crc_positions[bit]] ^= true;
        }
        code.make_input(&mut shift);
        shift.iter_mut().zip(path).for_each(|(bit, own)| *bit ^= own);
        polar_transform(&mut shift);
        let moved = |(llr, inverts): (i8, bool)| if inverts { llr.saturating_neg() } else { llr };
        Frame {
            llrs: llrs.into_iter().zip(code.rate_matching.select(&shift)).map(moved).collect(),
            payload,
        }
    }

    /// A frame whose LLRs lie between two valid words that are close together. Where the two words
    /// differ, the LLRs favour the one that was not sent, with the magnitude `lean`. At random, the
    /// first of those LLRs is larger by 1.
    pub fn between_two_words(&self, lean: i8, rng: &mut StdRng) -> Frame {
        const TRIED_NEIGHBOURS: usize = 200;
        let (code, Frame { mut llrs, payload }) = (self.code(), self.noisy(Style::Clear, rng));
        let sent = code.encode_frame(&payload);
        let neighbour = |_| {
            let mut other = payload.clone();
            for _ in 0..rng.random_range(1..=3) {
                other[rng.random_range(0..payload.len())] ^= true;
            }
            let other = code.encode_frame(&other);
            Vec::from_iter((0..sent.len()).filter(|&index| sent[index] != other[index]))
        };
        let neighbours =
            (0..TRIED_NEIGHBOURS).map(neighbour).filter(|differences| !differences.is_empty());
        for (count, index) in neighbours.min_by_key(Vec::len).into_iter().flatten().enumerate() {
            let size = lean + i8::from(count == 0 && rng.random());
            llrs[index] = if sent[index] { size } else { -size };
        }
        Frame { llrs, payload }
    }

    /// A packet for `slot` in this `style`, in each frame of which the `target` meets the CRC.
    pub fn aimed(
        &self,
        slot: usize,
        style: Style,
        target: Target,
        rng: &mut StdRng,
    ) -> Option<Packet> {
        self.packet(slot, &mut |has_filler| self.fragile(style, target, has_filler, rng))
    }

    /// The packet for `slot` whose frames are made by calling `frame`. The argument of `frame` says
    /// whether the payload begins with the filler bit of a segmented block with an odd A.
    pub fn packet(
        &self,
        slot: usize,
        frame: &mut dyn FnMut(bool) -> Option<Frame>,
    ) -> Option<Packet> {
        let (config, code) = (&self.model.config, self.code());
        let frames = code.segments / config.packets_per_block();
        let filler = if frames > 1 { code.filler_bits() } else { 0 };
        let (mut llrs, mut sent) = (Vec::new(), Vec::new());
        for segment in 0..frames {
            let own = frame(segment == 0 && filler > 0)?;
            llrs.extend(own.llrs);
            sent.extend(own.payload);
        }
        // If E is odd, the two segments of a block leave one LLR over, which the core must ignore.
        llrs.resize(config.packet_llrs(), i8::MIN);
        Some(Packet { sent: Some(sent.split_off(filler)), ..config.packet(slot, llrs) })
    }
}

/// The pass and the place of each path in `passes` that suits the `target`.
fn places(passes: &[PassRecord], target: Target) -> Vec<(usize, usize)> {
    let of_pass = |pass: usize| (0..passes[pass].finalists.len()).map(move |place| (pass, place));
    let path = |&(pass, place): &(usize, usize)| &passes[pass].finalists[place];
    let best = (0, passes[0].by_metric()[0]);
    match target {
        Target::Best | Target::AllButBit(_) => vec![best],
        Target::NotBest => of_pass(0).filter(|own| path(own).metric > path(&best).metric).collect(),
        Target::Retry(_) if passes.len() == 1 => Vec::new(),
        Target::Retry(number) => {
            let pass = 1 + (number - 1) % (passes.len() - 1);
            let is_new = |own: &_| {
                (0..pass).flat_map(of_pass).all(|earlier| path(&earlier).input != path(own).input)
            };
            of_pass(pass).filter(is_new).collect()
        }
        Target::LostAt(split) => {
            let is_lost_there = |&(pass, place): &(usize, usize)| {
                passes[0].lost(&passes[pass], place) == Some(split)
            };
            (1..passes.len()).flat_map(of_pass).filter(is_lost_there).collect()
        }
    }
}
