//! Finds the convention under which a file that fails would decode.

use super::file_decoder::file_decoder;
use crate::Config;
use crate::sim::variant::Arithmetic;

/// The share of LLRs at zero or at the limit above which their scale is suspect.
const SUSPECT_SHARE: f64 = 0.6;
/// The median magnitude, as a share of the channel's range, that a suggested gain aims at.
const GOOD_MEDIAN: f64 = 0.25;
const MOST_MISTAKES: usize = 3;

/// A setting, and what it would mean.
type Reading = (String, &'static str);

/// The gain that would fit the sample to the channel's width, if the present one does not.
fn better_gain(config: &Config, sample: &[Vec<f64>]) -> Option<(f64, &'static str)> {
    let mut magnitudes: Vec<f64> = sample
        .iter()
        .flatten()
        .map(|value| value.abs())
        .filter(|value| value.is_normal())
        .collect();
    magnitudes.sort_by(f64::total_cmp);
    let (median, limit) = (*magnitudes.get(magnitudes.len() / 2)?, config.fixed.channel_max());
    let share = |level: i32| {
        let at_level = magnitudes
            .iter()
            .filter(|&&value| i32::from(config.fixed.quantize(value * config.files.gain)) == level);
        at_level.count() as f64 / magnitudes.len() as f64
    };
    // Hard decisions have nothing to lose by saturating.
    let are_soft = magnitudes[0] < magnitudes[magnitudes.len() - 1];
    let fault =
        match (share(0) > SUSPECT_SHARE, share(limit) > SUSPECT_SHARE && are_soft && limit > 1) {
            (true, _) => "most LLRs round to zero",
            (_, true) => "most LLRs saturate",
            _ => return None,
        };
    Some(((GOOD_MEDIAN * f64::from(limit)).max(1.0) / (median * config.fixed.scale), fault))
}

pub(super) fn scaling(config: &Config, sample: &[Vec<f64>]) -> Option<String> {
    better_gain(config, sample)
        .map(|(gain, fault)| format!("{fault}; try --set files.gain={gain:.1e}"))
}

/// The alternatives within one group exclude each other.
fn alternatives(config: &Config, sample: &[Vec<f64>]) -> Vec<Vec<Reading>> {
    let each = |key: &str, values: &[&str], meaning: &'static str| {
        values.iter().map(|value| (format!("{key}={value}"), meaning)).collect()
    };
    let flags = ["true", "false"];
    vec![
        each("files.negate", &flags, "the opposite LLR sign"),
        each("files.bit_reversed", &flags, "the other bit order"),
        each("code.marks", &["frozen", "information"], "a frozen set of the other polarity"),
        each("code.index_base", &["0", "1"], "indices that count from another base"),
        each("code.reversed_indices", &flags, "frozen indices in the other bit order"),
        each("code.crc_notation", &["normal", "reversed", "koopman"], "a CRC in another notation"),
        better_gain(config, sample)
            .map(|(gain, _)| (format!("files.gain={gain:.1e}"), "another LLR scale"))
            .into_iter()
            .collect(),
    ]
}

/// Tries one mistake at a time, then pairs and triples of them.
pub(super) fn other_reading(
    config: &Config,
    arithmetic: Arithmetic,
    sample: &[Vec<f64>],
) -> String {
    let read_as = |readings: &[Reading]| {
        config.with(&readings.iter().map(|(setting, _)| setting.as_str()).collect::<Vec<_>>()).ok()
    };
    let changes = |reading: &Reading| {
        read_as(std::slice::from_ref(reading))
            .is_some_and(|other| other.code != config.code || other.files != config.files)
    };
    let mut combinations: Vec<Vec<Reading>> = vec![Vec::new()];
    for group in alternatives(config, sample) {
        let shorter: Vec<Vec<Reading>> = combinations
            .iter()
            .filter(|readings| readings.len() < MOST_MISTAKES)
            .cloned()
            .collect();
        for reading in group.into_iter().filter(changes) {
            combinations.extend(
                shorter
                    .iter()
                    .map(|readings| [&readings[..], std::slice::from_ref(&reading)].concat()),
            );
        }
    }
    combinations.sort_by_key(Vec::len);
    let passes = |readings: &[Reading]| {
        let config = read_as(readings)?;
        let decode = file_decoder(&config, arithmetic);
        // A frame that quantises to nothing passes as the all-zero word, which proves nothing.
        let is_blank = |block: &[f64]| {
            arithmetic == Arithmetic::Fixed
                && config.quantize(&config.files.llrs(block)).iter().all(|&llr| llr == 0)
        };
        let passed = sample
            .iter()
            .filter(|block| !is_blank(block) && decode(block).is_ok_and(|decoded| decoded.crc_ok))
            .count();
        (2 * passed > sample.len()).then_some(passed)
    };
    match combinations[1..].iter().find_map(|readings| Some((readings, passes(readings)?))) {
        Some((readings, passed)) => format!(
            "{passed} of the first {} would pass with {}: {}",
            sample.len(),
            readings.iter().map(|(_, meaning)| *meaning).collect::<Vec<_>>().join(" and "),
            readings
                .iter()
                .map(|(setting, _)| format!("--set {setting}"))
                .collect::<Vec<_>>()
                .join(" ")
        ),
        None => {
            "no other sign, order, notation or scale helps; check the code, and the noise level"
                .into()
        }
    }
}
