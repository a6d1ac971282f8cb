//! Finds a hint for a file whose frames fail: the settings under which they would decode.
//!
//! A reading is one way to read the file, such as with the opposite LLR sign. Each reading is tried
//! on the first blocks, and is named only if chance cannot explain its success.

use std::cmp::Reverse;

use super::decoder::block_decoder;
use super::evidence::Evidence;
use super::magnitudes::better_gain;
use super::mistakes::{Change, Mistake, classes, read_as};
use crate::bits::bits_for;
use crate::code::Role;
use crate::files::read::Encoding;
use crate::{Arithmetic, Config, Reference};

/// A reading is given up if this many of the first blocks all fail under it.
const SCREENED_BLOCKS: usize = 4;
/// The largest chance that pure noise gets a hint, over all the readings that are tried.
const CHANCE_OF_NOISE: f64 = 0.005;
/// The largest chance that one class of readings gives a false hint, for frames of the right polar
/// code with a CRC that is not among those tried.
const CHANCE_OF_CRC: f64 = 0.05;
const ENCODINGS: [(Encoding, &str); 3] = [
    (Encoding::TwosComplement, "twos-complement"),
    (Encoding::SignMagnitude, "sign-magnitude"),
    (Encoding::Offset, "offset"),
];

/// The first blocks of a file, and what is needed to read them in other ways.
pub(super) struct Sample<'a> {
    pub blocks: &'a [Vec<f64>],
    /// The first blocks if the file's rows and columns change places.
    pub transposed: Option<Vec<Vec<f64>>>,
    /// The width in bits of the file's words, if it is known.
    pub word_bits: Option<u32>,
    /// The encoding of the sign with which those words were read.
    pub encoding: Encoding,
}

impl Sample<'_> {
    /// The width of the file's words. If it is not known and the values are unsigned whole numbers,
    /// this guesses the least width that holds the largest.
    fn likely_word_bits(&self) -> Option<u32> {
        let values = || self.blocks.iter().flatten();
        let are_unsigned = values()
            .all(|value| (0.0..=f64::from(u32::MAX)).contains(value) && value.fract() == 0.0);
        let largest = values().copied().fold(0.0, f64::max);
        self.word_bits
            .or((are_unsigned && largest > 1.0).then(|| bits_for(largest as usize + 1) as u32))
    }

    /// The possible mistakes that no key of the config mends, in groups of alternatives.
    fn mistakes(&self, config: &Config) -> Vec<Vec<Mistake>> {
        let one = |change, meaning, applies: bool| {
            Vec::from_iter(applies.then_some(Mistake { change, meaning }))
        };
        let is_other = |encoding: &Encoding| {
            self.likely_word_bits().is_some()
                && (self.word_bits.is_none() || *encoding != self.encoding)
        };
        let encodings = ENCODINGS.into_iter().map(|(encoding, _)| encoding).filter(is_other);
        let encodings: Vec<Mistake> = encodings
            .map(|encoding| Mistake {
                change: Change::Encoding(encoding),
                meaning: "another encoding of the sign",
            })
            .collect();
        let may_need_gain = !encodings.is_empty() || better_gain(config, self.blocks).is_some();
        vec![
            encodings,
            one(Change::Gain, "another LLR scale", may_need_gain),
            one(Change::Transpose, "rows and columns exchanged", self.transposed.is_some()),
        ]
    }

    /// The blocks as they would be read with these `mistakes` mended.
    fn read_with(&self, mistakes: &[Mistake]) -> Option<Vec<Vec<f64>>> {
        let is_transposed = mistakes.iter().any(|mistake| mistake.change == Change::Transpose);
        let mut blocks =
            self.transposed.as_deref().filter(|_| is_transposed).unwrap_or(self.blocks).to_vec();
        for mistake in mistakes {
            if let Change::Encoding(encoding) = mistake.change {
                let bits = self.likely_word_bits()?;
                for value in blocks.iter_mut().flatten() {
                    *value = encoding.decode(self.encoding.encode(*value, bits), bits)?;
                }
            }
        }
        Some(blocks)
    }

    /// What the user must add to the command for this `change`.
    fn option(&self, change: &Change) -> String {
        match change {
            Change::Setting(setting) => format!("--set {setting}"),
            Change::Gain => unreachable!("a trial turns the gain into a setting"),
            Change::Transpose => "--layout columns, or rows if that was given".into(),
            Change::Encoding(encoding) => {
                let name =
                    ENCODINGS.iter().find(|(own, _)| own == encoding).map_or("", |(_, name)| name);
                let bits = self.likely_word_bits().filter(|_| self.word_bits.is_none());
                format!(
                    "{}--encoding {name}",
                    bits.map_or(String::new(), |bits| format!("--word-bits {bits} "))
                )
            }
        }
    }
}

/// The number of blocks in a file's `sample` that pass their CRC.
pub(super) fn passing(config: &Config, arithmetic: Arithmetic, sample: &[Vec<f64>]) -> usize {
    let decode = block_decoder(config, arithmetic);
    let passes = |block: &&Vec<f64>| {
        decode(&config.files.llrs(&config.code, block)).is_ok_and(|decoded| decoded.crc_ok)
    };
    sample.iter().filter(passes).count()
}

/// The RNTIs of a `sample` of downlink blocks, each with the number of blocks that have it, the
/// most common first. A block's RNTI is what its best path leaves in the last 16 bits of the
/// syndrome.
fn revealed_rntis(config: &Config, sample: &[Vec<f64>]) -> Vec<(u16, usize)> {
    let (reference, mut counts) = (Reference::min_sum(config), Vec::<(u16, usize)>::new());
    let revealed = |block: &Vec<f64>| {
        config.code.rnti_of(&reference.best_input(&config.files.llrs(&config.code, block)))
    };
    for rnti in sample.iter().filter(|_| config.code.rnti.is_some()).filter_map(revealed) {
        match counts.iter_mut().find(|(own, _)| *own == rnti) {
            Some((_, count)) => *count += 1,
            None => counts.push((rnti, 1)),
        }
    }
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}

/// The setting with which a `sample` of downlink blocks may pass, if their RNTIs differ from the
/// config's.
fn rnti_mistake(config: &Config, sample: &[Vec<f64>]) -> Option<Mistake> {
    let counts = revealed_rntis(config, sample);
    let &(rnti, most) = counts.first().filter(|_| !config.decoder.any_rnti)?;
    if 2 * most <= sample.len() {
        return Some(Mistake::setting(
            "decoder.any_rnti=true".into(),
            "the mode that reports each block's RNTI",
        ));
    }
    (Some(rnti) != config.code.rnti)
        .then(|| Mistake::setting(format!("code.rnti={rnti:#06X}"), "another RNTI"))
}

/// The result of trying one reading.
struct Trial {
    mistakes: Vec<Mistake>,
    passed: usize,
    /// The different RNTIs of the blocks that have passed, if any RNTI was accepted.
    rntis: Vec<u16>,
    chance_of_crc: f64,
    ln_chance_of_noise: f64,
}

/// Tries the reading that mends these `mistakes`. Returns `None` unless most blocks of the `sample`
/// then pass.
fn trial(
    base: &Config,
    arithmetic: Arithmetic,
    mistakes: &[Mistake],
    sample: &Sample,
) -> Option<Trial> {
    let (mut mistakes, blocks) = (mistakes.to_vec(), sample.read_with(mistakes)?);
    if let Some(mistake) = mistakes.iter_mut().find(|mistake| mistake.change == Change::Gain) {
        mistake.change =
            Change::Setting(format!("files.gain={:.1e}", better_gain(base, &blocks)?.0));
    }
    let (mut config, mut evidence) = (read_as(base, &mistakes)?, Evidence::default());
    if let Some(mistake) = rnti_mistake(&config, &blocks) {
        mistakes.push(mistake);
        (config, evidence.fitted_bits) = (read_as(base, &mistakes)?, u16::BITS as usize);
    }
    let mut rntis = Vec::new();
    let (decode, reference, mut code) =
        (block_decoder(&config, arithmetic), Reference::min_sum(&config), config.code.clone());
    for (index, block) in blocks.iter().enumerate() {
        let mut llrs = config.files.llrs(&config.code, block);
        if let Some(decoded) = decode(&llrs).ok().filter(|decoded| decoded.crc_ok) {
            if let Some(rnti) = decoded.rnti.filter(|_| config.decoder.any_rnti) {
                code.set_rnti(rnti);
                rntis.extend((!rntis.contains(&rnti)).then_some(rnti));
                evidence.fitted_bits = rntis.len() * u16::BITS as usize;
            }
            let is_best_path = code.segments == 1 && code.passes(&reference.best_input(&llrs));
            let paths = if is_best_path {
                1
            } else {
                config.list() + config.attempts() * config.retry_list()
            };
            if code.is_recovered() {
                erase_known_zeros(&code.roles, &mut llrs);
            }
            evidence.add(
                &llrs,
                &code.encode(&decoded.payload).ok()?,
                paths.pow(code.segments as u32),
            );
        }
        if evidence.passed == 0 && index + 1 >= SCREENED_BLOCKS {
            return None;
        }
    }
    (2 * evidence.passed > blocks.len() && !mistakes.is_empty()).then(|| Trial {
        mistakes,
        passed: evidence.passed,
        rntis,
        chance_of_crc: evidence.chance_of_crc(&config, blocks.len()),
        ln_chance_of_noise: evidence.ln_chance_of_noise(&config, blocks.len()),
    })
}

/// Sets the LLRs of the coded bits that are zero in every word, such as shortened bits after rate
/// recovery, to 0. They favour no word over another, and so are no evidence.
fn erase_known_zeros(roles: &[Role], llrs: &mut [f64]) {
    for (index, llr) in llrs.iter_mut().enumerate() {
        let bit = index % roles.len();
        if (bit..roles.len()).all(|input| input & bit != bit || roles[input] == Role::Frozen) {
            *llr = 0.0;
        }
    }
}

/// The text of the hint for a `sample` that mostly fails. Tries one class of readings after
/// another, and a later class wins only if more blocks pass with it.
pub(super) fn other_reading(config: &Config, arithmetic: Arithmetic, sample: &Sample) -> String {
    let classes = classes(config, sample.mistakes(config));
    let ln_limit = (CHANCE_OF_NOISE / classes.iter().map(Vec::len).sum::<usize>() as f64).ln();
    let mut best: Option<Trial> = None;
    for class in &classes {
        let to_beat = best.as_ref().map_or(0, |best| best.passed);
        if to_beat == sample.blocks.len() {
            break;
        }
        let is_sure = |trial: &Trial| {
            trial.passed > to_beat
                && trial.ln_chance_of_noise < ln_limit
                && trial.chance_of_crc * (class.len() as f64) < CHANCE_OF_CRC
        };
        let trials = class
            .iter()
            .filter_map(|mistakes| trial(config, arithmetic, mistakes, sample))
            .filter(is_sure);
        best = trials.min_by(|a, b| a.ln_chance_of_noise.total_cmp(&b.ln_chance_of_noise)).or(best);
    }
    let Some(Trial { mistakes, passed, rntis, .. }) = best else { return no_reading(config) };
    let meanings: Vec<&str> = mistakes.iter().map(|mistake| mistake.meaning).collect();
    let options: Vec<String> =
        mistakes.iter().map(|mistake| sample.option(&mistake.change)).collect();
    let rntis: Vec<String> = rntis.iter().map(|rnti| format!("{rnti:#06X}")).collect();
    let rntis =
        if rntis.is_empty() { String::new() } else { format!(" (they have {})", rntis.join(", ")) };
    format!(
        "{passed} of the first {} would pass with {}{rntis}: {}",
        sample.blocks.len(),
        meanings.join(" and "),
        options.join(" ")
    )
}

fn no_reading(config: &Config) -> String {
    let scrambling = config.code.link.map_or(String::new(), |link| {
        format!(
            ", and that descrambling (TS 38.211 {}) has come before the decoder",
            link.rules().scrambling_clause
        )
    });
    format!(
        "no other sign, order, link, size, CRC or scale does better than chance; check the code and the noise level{scrambling}"
    )
}
