//! Finds the convention under which a file that fails would decode.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::decoder::block_decoder;
use super::levels::better_gain;
use crate::code::Link;
use crate::config::spelling;
use crate::{Arithmetic, Config, Reference};

const MOST_MISTAKES: usize = 3;
/// A reading under which the first blocks all fail is given up.
const SCREENED_BLOCKS: usize = 4;

/// A setting that may be the missing one.
#[derive(Clone)]
struct Mistake {
    /// As `--set` takes it. Empty for the transpose, which is no key.
    setting: String,
    meaning: &'static str,
}

/// The blocks of a file's `sample` that pass their CRC.
pub(super) fn passing(config: &Config, arithmetic: Arithmetic, sample: &[Vec<f64>]) -> usize {
    let decode = block_decoder(config, arithmetic);
    let passes =
        |block: &&Vec<f64>| decode(&config.files.llrs(block)).is_ok_and(|decoded| decoded.crc_ok);
    sample.iter().filter(passes).count()
}

/// The alternatives within one group exclude each other.
fn alternatives(config: &Config, sample: &[Vec<f64>]) -> Vec<Vec<Mistake>> {
    let each = |key: &str, values: &[&str], meaning: &'static str| {
        values.iter().map(|value| Mistake { setting: format!("{key}={value}"), meaning }).collect()
    };
    let flags = ["true", "false"];
    let ones = format!("{:#X}", (1u64 << config.code.crc.width()) - 1);
    let links = Link::ALL.map(spelling);
    let links: Vec<&str> =
        links.iter().map(String::as_str).filter(|_| config.code.is_nr()).collect();
    let gain = better_gain(config, sample).map(|(gain, _)| format!("{gain:.1e}"));
    vec![
        each("files.negate", &flags, "the opposite LLR sign"),
        each("files.bit_reversed", &flags, "the other bit order"),
        each("code.nr", &links, "another NR link"),
        each("code.systematic", &flags, "the other of systematic and plain coding"),
        each("code.crc_init", &[&ones, "0"], "another start of the CRC"),
        each("code.crc_xor", &[&ones, "0"], "another final XOR of the CRC"),
        each("code.marks", &["frozen", "information"], "a frozen set of the other polarity"),
        each("code.index_base", &["0", "1"], "indices that count from another base"),
        each("code.reversed_indices", &flags, "frozen indices in the other bit order"),
        each("code.reversed_mask", &flags, "a frozen set that begins at its other end"),
        each("code.crc_notation", &["normal", "reversed", "koopman"], "a CRC in another notation"),
        each("files.gain", gain.as_deref().as_slice(), "another LLR scale"),
    ]
}

fn read_as(config: &Config, mistakes: &[Mistake]) -> Option<Config> {
    let settings = mistakes
        .iter()
        .map(|mistake| mistake.setting.as_str())
        .filter(|setting| !setting.is_empty());
    let mut other = config.with(&settings.collect::<Vec<_>>()).ok()?;
    // Further attempts would cost time, and only let more wrong readings pass.
    other.decoder.attempts = 1;
    (other.code.e() == config.code.e()).then_some(other)
}

/// No mistake, then each alone, then pairs and triples of them.
fn combinations(config: &Config, sample: &[Vec<f64>], may_transpose: bool) -> Vec<Vec<Mistake>> {
    let changes = |mistake: &Mistake| {
        let other = read_as(config, std::slice::from_ref(mistake));
        mistake.setting.is_empty()
            || other.is_some_and(|other| other.code != config.code || other.files != config.files)
    };
    let transpose = Mistake { setting: String::new(), meaning: "rows and columns exchanged" };
    let mut combinations = vec![Vec::new()];
    for group in
        alternatives(config, sample).into_iter().chain(may_transpose.then(|| vec![transpose]))
    {
        let shorter: Vec<Vec<Mistake>> = combinations
            .iter()
            .filter(|mistakes| mistakes.len() < MOST_MISTAKES)
            .cloned()
            .collect();
        for mistake in group.into_iter().filter(changes) {
            combinations.extend(
                shorter
                    .iter()
                    .map(|mistakes| [&mistakes[..], std::slice::from_ref(&mistake)].concat()),
            );
        }
    }
    combinations.sort_by_key(Vec::len);
    combinations
}

/// The RNTI of a downlink block: what its best path leaves in the last 16 bits of the syndrome.
/// Of a sample, the one that most blocks have.
fn revealed_rnti(config: &Config, sample: &[Vec<f64>]) -> Option<u16> {
    let own = config.code.rnti?;
    let reference = Reference::min_sum(config);
    let revealed = |block: &Vec<f64>| {
        let syndrome = config.code.syndrome(&reference.best_input(&config.files.llrs(block)));
        Some(u16::try_from(syndrome ^ config.code.valid_syndrome).ok()? ^ own)
    };
    let all: Vec<u16> = sample.iter().filter_map(revealed).collect();
    all.iter()
        .copied()
        .max_by_key(|rnti| all.iter().filter(|other| *other == rnti).count())
        .filter(|&rnti| rnti != own)
}

/// How one combination of mistakes does.
struct Trial {
    mistakes: Vec<Mistake>,
    passed: usize,
    /// The chance that as many blocks of noise would pass.
    by_chance: f64,
    /// The share of the LLRs' magnitudes that speaks against the decoded words.
    misfit: f64,
}

fn trial(
    base: &Config,
    arithmetic: Arithmetic,
    mut mistakes: Vec<Mistake>,
    sample: &[Vec<f64>],
) -> Option<Trial> {
    let mut config = read_as(base, &mistakes)?;
    if let Some(rnti) = revealed_rnti(&config, sample) {
        mistakes
            .push(Mistake { setting: format!("code.rnti={rnti:#06X}"), meaning: "another RNTI" });
        config = read_as(base, &mistakes)?;
    }
    let decode = block_decoder(&config, arithmetic);
    let (mut passed, mut against, mut total) = (0, 0.0, 0.0);
    for (index, block) in sample.iter().enumerate() {
        let llrs = config.files.llrs(block);
        // A frame that quantises to nothing passes as the all-zero word, which proves nothing.
        let is_blank =
            arithmetic == Arithmetic::Fixed && config.quantize(&llrs).iter().all(|&llr| llr == 0);
        match decode(&llrs).ok().filter(|decoded| decoded.crc_ok && !is_blank) {
            Some(decoded) => {
                for (bit, llr) in config.code.encode(&decoded.payload).ok()?.into_iter().zip(llrs) {
                    let magnitude = llr.abs().min(f64::from(u32::MAX));
                    (against, total) = (
                        against + if bit != (llr < 0.0) { magnitude } else { 0.0 },
                        total + magnitude,
                    );
                }
                passed += 1;
            }
            None if passed == 0 && index + 1 >= SCREENED_BLOCKS => return None,
            None => {}
        }
    }
    let paths = config.list() + config.attempts() * config.retry_list();
    let noise = Binomial::new(
        (paths as f64 / 2f64.powi(config.code.crc.width() as i32)).min(1.0),
        sample.len() as u64,
    )
    .ok()?;
    (2 * passed > sample.len() && !mistakes.is_empty()).then(|| Trial {
        mistakes,
        passed,
        by_chance: noise.sf(passed as u64 - 1),
        misfit: against / total,
    })
}

/// Tries one mistake at a time, then pairs and triples of them.
pub(super) fn other_reading(
    config: &Config,
    arithmetic: Arithmetic,
    sample: &[Vec<f64>],
    transposed: Option<Vec<Vec<f64>>>,
) -> String {
    let combinations = combinations(config, sample, transposed.is_some());
    let try_one = |mistakes: &Vec<Mistake>| {
        let is_transposed = mistakes.iter().any(|mistake| mistake.setting.is_empty());
        trial(
            config,
            arithmetic,
            mistakes.clone(),
            transposed.as_deref().filter(|_| is_transposed).unwrap_or(sample),
        )
    };
    let best_of = |equally_long: &[Vec<Mistake>]| {
        let best =
            equally_long.iter().filter_map(try_one).min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;
        // With a short CRC and few blocks, one of many readings passes by luck.
        (best.by_chance * (equally_long.len() as f64) < 1.0 || best.misfit == 0.0).then_some(best)
    };
    let Some(Trial { mistakes, passed, .. }) =
        combinations.chunk_by(|a, b| a.len() == b.len()).find_map(best_of)
    else {
        return "no other sign, order, link, CRC or scale helps; check the code, and the noise \
                level"
            .into();
    };
    let meanings: Vec<&str> = mistakes.iter().map(|mistake| mistake.meaning).collect();
    let option = |mistake: &Mistake| match mistake.setting.as_str() {
        "" => "--layout columns, or rows if that was given".into(),
        setting => format!("--set {setting}"),
    };
    let options: Vec<String> = mistakes.iter().map(option).collect();
    format!(
        "{passed} of the first {} would pass with {}: {}",
        sample.len(),
        meanings.join(" and "),
        options.join(" ")
    )
}
