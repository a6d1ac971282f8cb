//! Lists the usual mistakes in reading a file, and the combinations of them that a hint may name.
//! Each combination is called a reading.

use crate::Config;
use crate::code::{Crc, Link};
use crate::config::spelling;
use crate::files::read::Encoding;

const MOST_MISTAKES: usize = 3;
/// Payload sizes are tried up to this far from the config's. For a downlink block, every legal size
/// is tried.
const NEAR_SIZES: usize = 16;

#[derive(Clone, PartialEq)]
pub(super) enum Change {
    /// A key of the config, as `--set` takes it.
    Setting(String),
    /// The gain that suits the values, once the other changes have been made.
    Gain,
    Transpose,
    Encoding(Encoding),
}

/// A possible mistake: the change that would mend it, and the words for that change in a hint.
#[derive(Clone)]
pub(super) struct Mistake {
    pub change: Change,
    pub meaning: &'static str,
}

impl Mistake {
    pub fn setting(setting: String, meaning: &'static str) -> Self {
        Self { change: Change::Setting(setting), meaning }
    }
}

/// The config with the settings that mend these `mistakes`. `None` if that config is invalid, or
/// takes blocks of another length.
pub(super) fn read_as(config: &Config, mistakes: &[Mistake]) -> Option<Config> {
    let settings = mistakes.iter().filter_map(|mistake| match &mistake.change {
        Change::Setting(setting) => Some(setting.as_str()),
        Change::Gain | Change::Transpose | Change::Encoding(_) => None,
    });
    let mut other = config.with(&settings.collect::<Vec<_>>()).ok()?;
    // Further attempts would cost time, and only let more wrong readings pass.
    other.decoder.attempts = 1;
    (other.code.e() == config.code.e()).then_some(other)
}

fn each(
    key: &str,
    values: impl IntoIterator<Item = impl std::fmt::Display>,
    meaning: &'static str,
) -> Vec<Mistake> {
    values.into_iter().map(|value| Mistake::setting(format!("{key}={value}"), meaning)).collect()
}

/// The conventions in which tools differ. The alternatives within one group exclude each other.
fn conventions(config: &Config) -> Vec<Vec<Mistake>> {
    let flags = ["true", "false"];
    let ones = format!("{:#X}", (1u64 << config.code.crc.width()) - 1);
    let links = Link::ALL.map(spelling).into_iter().filter(|_| config.code.is_nr());
    let schemes = ["puncture", "shorten"].into_iter().filter(|_| !config.code.is_nr());
    vec![
        each("files.negate", flags, "the opposite LLR sign"),
        each("files.bit_reversed", flags, "the other bit order"),
        each("code.nr", links, "another NR link"),
        each("code.matching", schemes, "the other of puncturing and shortening"),
        each("code.systematic", flags, "the other of systematic and plain coding"),
        each("code.placement", ["rising", "reliability"], "the payload in another order"),
        each("code.crc_init", [&ones, "0"], "another start of the CRC"),
        each("code.crc_xor", [&ones, "0"], "another final XOR of the CRC"),
        each("code.marks", ["frozen", "information"], "a frozen set of the other polarity"),
        each("code.index_base", ["0", "1"], "indices that count from another base"),
        each("code.reversed_indices", flags, "frozen indices in the other bit order"),
        each("code.reversed_mask", flags, "a frozen set that begins at its other end"),
        each("code.crc_notation", ["normal", "reversed", "koopman"], "a CRC in another notation"),
    ]
}

/// Other payload sizes and CRCs. There are so many that each is only tried alone.
fn other_codes(config: &Config) -> Vec<Mistake> {
    let (code, k) = (&config.code, config.code.k());
    let sizes = match code.link.filter(|link| link.rules().has_rnti) {
        Some(link) => link.rules().payloads.clone(),
        None => k.saturating_sub(NEAR_SIZES)..=k + NEAR_SIZES,
    };
    let crcs = Crc::of_aff3ct().map(|(_, crc)| crc).filter(|crc| crc.width() == code.crc.width());
    [
        each("code.k", sizes, "another payload size"),
        each("code.crc", crcs, "another CRC polynomial"),
    ]
    .concat()
}

/// The readings to try, in four classes with the likeliest first: at most one wrong convention,
/// another code, two wrong conventions, and three. `of_file` has the groups of mistakes that no key
/// of the config mends.
pub(super) fn classes(config: &Config, of_file: Vec<Vec<Mistake>>) -> Vec<Vec<Vec<Mistake>>> {
    let changes = |mistake: &Mistake| {
        let other = read_as(config, std::slice::from_ref(mistake));
        other.is_some_and(|other| other.code != config.code || other.files != config.files)
    };
    let mut groups = conventions(config);
    groups.iter_mut().for_each(|group| group.retain(changes));
    let mut by_length = vec![Vec::new(); MOST_MISTAKES + 1];
    by_length[0].push(Vec::new());
    for group in groups.into_iter().chain(of_file) {
        for length in (0..MOST_MISTAKES).rev() {
            for shorter in by_length[length].clone() {
                let longer =
                    |mistake: &Mistake| [&shorter[..], std::slice::from_ref(mistake)].concat();
                by_length[length + 1].extend(group.iter().map(longer));
            }
        }
    }
    // The reading without any mistake is tried too, since it may reveal another RNTI.
    let mut classes = by_length.split_off(1);
    classes[0].splice(0..0, by_length.concat());
    classes.insert(
        1,
        other_codes(config).into_iter().filter(changes).map(|mistake| vec![mistake]).collect(),
    );
    classes
}
