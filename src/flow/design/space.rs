//! The codes, decoders and hardware layouts among which a search chooses.

use super::requirement::Requirement;
use crate::code::construction::{NR_MAX_LENGTH, default_design_db};
use crate::config::{Architecture, known_key, spelling};
use crate::sim::tolerance::expected_false_alarms;
use crate::{Config, Error, Result, Retry};

/// The CRCs that are tried, by rising length. Among short CRCs the polynomial matters as much as
/// the length, since it decides which of the code's lightest words are left.
pub(super) const CRCS: [&[&str]; 12] = [
    &["0x3/4", "0x9/4"],
    &["0x5/5", "0x9/5", "0x1D/5"],
    &["0x3/6", "nr6", "0x1B/6", "0x27/6"],
    &["0x9/7", "0x3/7", "0x11/7", "0x65/7"],
    &["0xFD/8", "0x07/8", "0x1D/8", "0x71/8"],
    &["0x11/9", "0x21/9", "0x119/9"],
    &["0x9/10", "0x81/10", "0x233/10"],
    &["nr11"],
    &["0x1CF5/13"],
    &["nr16"],
    &["nr24c"],
    &["0x04C11DB7/32"],
];
/// The widths of a channel LLR that are tried, the default first. The other widths follow from it.
pub(super) const CHANNEL_BITS: [usize; 3] = [6, 5, 4];
/// However loose the requirement, no larger share of noise frames may pass the CRC.
const MOST_FALSE_ALARMS: f64 = 0.5;
/// The keys that the requirement sets, and those that make a core for several codes.
const FIXED_KEYS: [&str; 7] = [
    "code.k",
    "code.e",
    "code.n",
    "code.nr",
    "hardware.slots",
    "hardware.max_n",
    "hardware.preload",
];

/// The keys of `[code]` that a search chooses.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct CodeChoice {
    /// The CRC's length, as an index into [`CRCS`].
    pub crc: usize,
    /// For each length in [`CRCS`], the index of the polynomial that is taken.
    pub polynomials: [usize; CRCS.len()],
    /// The value of `code.matching`, or `None` if the frame's length is a power of two.
    pub matching: Option<&'static str>,
    pub construction: String,
}

/// The keys of `[decoder]` and `[fixed]` that a search chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct DecoderChoice {
    pub list: usize,
    pub retry: Retry,
    /// The list size of [`Retry::List`], and otherwise 0.
    pub retry_list: usize,
    pub channel_bits: usize,
}

/// The decoders that are tried, roughly from the fewest errors to the most.
pub(super) fn decoders() -> Vec<DecoderChoice> {
    use Retry::{Guided, List, None, Single, Votes};
    let choices = [
        (2, List, 32),
        (4, List, 32),
        (8, List, 32),
        (2, List, 16),
        (8, Guided, 0),
        (2, List, 8),
        (8, None, 0),
        (4, Guided, 0),
        (4, Votes, 0),
        (2, List, 4),
        (4, None, 0),
        (2, Guided, 0),
        (2, Votes, 0),
        (2, None, 0),
        (1, Single, 0),
        (1, None, 0),
    ];
    let channel_bits = CHANNEL_BITS[0];
    choices
        .map(|(list, retry, retry_list)| DecoderChoice { list, retry, retry_list, channel_bits })
        .into()
}

/// The keys of `[hardware]` that a search chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub architecture: Architecture,
    /// Whether the core is a multiplexed one with the serial sorter.
    pub is_serial: bool,
    /// The f and g units of a folded or multiplexed core. An unrolled core takes a frame in
    /// [`Self::LONGEST_INTERVAL`] cycles divided by this number.
    pub lanes: usize,
    /// The frames in flight in a multiplexed core. `None` fills its pipeline.
    pub contexts: Option<usize>,
    pub engines: usize,
}

impl Layout {
    const LONGEST_INTERVAL: usize = 16;

    /// A measure of the layout's parallelism. From one layout of a ladder to another, the
    /// throughput grows by at most the ratio of these numbers.
    pub fn parallelism(self) -> f64 {
        (self.lanes * self.engines * self.contexts.unwrap_or(64)) as f64
    }

    fn keys(self, requirement: &Requirement, decoder: DecoderChoice) -> Vec<String> {
        let mut keys = vec![format!("architecture={}", spelling(self.architecture))];
        if self.architecture == Architecture::Unrolled {
            keys.push(format!("interval={}", Self::LONGEST_INTERVAL / self.lanes));
            return keys;
        }
        keys.push(format!("lanes={}", self.lanes));
        keys.extend(self.is_serial.then(|| "sorter=serial".into()));
        keys.extend(self.contexts.map(|contexts| format!("contexts={contexts}")));
        let is_folded = self.architecture == Architecture::Folded;
        // With few lanes, the memory for the whole tree would be most of a folded core.
        let is_small = is_folded && self.lanes < 16 && decoder.retry.is_some();
        keys.extend(is_small.then(|| "restart=start".into()));
        keys.extend((self.engines > 1).then(|| format!("engines={}", self.engines)));
        if self.lanes > 16 || self.engines > 1 {
            let llrs = (16 * self.engines).min(requirement.e.next_power_of_two());
            keys.extend([
                format!("llrs_per_beat={llrs}"),
                format!("bits_per_beat={}", 16 * self.engines),
            ]);
        }
        keys
    }
}

/// The layouts of each kind of core for a transform of length `n`, roughly from the smallest to the
/// fastest.
pub(super) fn ladders(n: usize) -> Vec<Vec<Layout>> {
    let ladder = |architecture, is_serial, most_lanes: usize, contexts: &[Option<usize>]| {
        let plain = Layout { architecture, is_serial, lanes: 1, contexts: None, engines: 1 };
        let lanes = [2, 4, 8, 16, 32].into_iter().filter(|&lanes| lanes <= most_lanes);
        let with_lanes =
            |lanes| contexts.iter().map(move |&contexts| Layout { lanes, contexts, ..plain });
        let several =
            [2, 4, 8].map(|engines| Layout { lanes: most_lanes.min(16), engines, ..plain });
        lanes.flat_map(with_lanes).chain(several).collect()
    };
    let contexts = [Some(1), Some(2), Some(4), Some(8), None];
    let unrolled = |lanes: usize| {
        let architecture = Architecture::Unrolled;
        Layout { architecture, is_serial: false, lanes, contexts: None, engines: 1 }
    };
    vec![
        ladder(Architecture::Multiplexed, true, n / 4, &contexts),
        ladder(Architecture::Multiplexed, false, n / 4, &contexts),
        ladder(Architecture::Folded, false, n / 2, &[None]),
        [1, 2, 4, 8, 16].map(unrolled).into(),
    ]
}

/// A requirement, with the keys that its user has fixed.
pub(super) struct Space<'a> {
    pub requirement: &'a Requirement,
    pub overrides: &'a [String],
    /// The key of each of the `overrides`.
    pinned: Vec<&'static str>,
}

impl<'a> Space<'a> {
    pub fn new(requirement: &'a Requirement, overrides: &'a [String]) -> Result<Self> {
        let mut pinned = Vec::new();
        for setting in overrides {
            let key = known_key(setting.split('=').next().unwrap_or_default().trim(), false);
            if key.is_some_and(|key| FIXED_KEYS.contains(&key)) {
                let cause =
                    "`design` makes a core for one code outside NR, whose sizes are --k and --e";
                return Err(Error::input(format!("--set {setting}"), cause));
            }
            pinned.extend(key);
        }
        let space = Self { requirement, overrides, pinned };
        let (code, mut refusal) = (space.first_code(), None);
        let of_length = |crc: usize| CodeChoice { crc, ..code.clone() };
        let mut choices = decoders()
            .into_iter()
            .rev()
            .flat_map(|decoder| (0..CRCS.len()).map(move |crc| (crc, decoder)));
        // A key or a value that is wrong with every CRC and decoder is named at once.
        let is_valid =
            choices.any(|(crc, decoder)| match space.config(&of_length(crc), decoder, None, &[]) {
                Ok(_) => true,
                Err(error) => {
                    refusal.get_or_insert(error);
                    false
                }
            });
        if let Some(error) = refusal.filter(|_| !is_valid) {
            return Err(error);
        }
        if !decoders().into_iter().any(|decoder| space.nearest_crc(&code, decoder).is_some()) {
            let cause = "no code can meet this requirement: no CRC that the frame has room for keeps the \
                         false alarms so rare";
            return Err(Error::input("--max-false-alarms", cause));
        }
        Ok(space)
    }

    /// Whether the user has given a value for this `key`.
    pub fn is_pinned(&self, key: &str) -> bool {
        self.pinned.contains(&key)
    }

    /// The length of the polar transform.
    pub fn n(&self) -> usize {
        self.requirement.e.next_power_of_two()
    }

    /// The code that a search starts from.
    pub fn first_code(&self) -> CodeChoice {
        let Requirement { k, e, .. } = *self.requirement;
        CodeChoice {
            // The first CRC has 8 bits, or 11 for a payload of 128 bits or more.
            crc: if k < 128 { 4 } else { 7 },
            polynomials: Default::default(),
            matching: (e < self.n()).then_some("auto"),
            construction: format!("ga:{}", default_design_db(k, e)),
        }
    }

    /// The constructions that are tried besides the first code's. A list decoder often does best
    /// with a code that is designed for a better channel than it has.
    pub fn other_constructions(&self) -> Vec<String> {
        let design_db = default_design_db(self.requirement.k, self.requirement.e);
        let gaussian =
            [-1.25, -0.5, 0.5, 1.25, 2.5].map(|offset| format!("ga:{}", design_db + offset));
        let others =
            ["pw", "rm", "nr"].into_iter().filter(|&own| own != "nr" || self.n() <= NR_MAX_LENGTH);
        gaussian.into_iter().chain(others.map(String::from)).collect()
    }

    /// The config with these choices and these `more` keys. A key that the user has fixed stays as
    /// given.
    pub fn config(
        &self,
        code: &CodeChoice,
        decoder: DecoderChoice,
        layout: Option<Layout>,
        more: &[String],
    ) -> Result<Config> {
        let Requirement { k, e, .. } = *self.requirement;
        let mut keys = vec![
            format!("code.k={k}"),
            format!("code.crc={}", CRCS[code.crc][code.polynomials[code.crc]]),
        ];
        match code.matching {
            Some(scheme) => keys.extend([format!("code.e={e}"), format!("code.matching={scheme}")]),
            None if self.is_pinned("code.matching") => keys.push(format!("code.e={e}")),
            None => keys.push(format!("code.n={e}")),
        }
        if !self.is_pinned("code.frozen") && !self.is_pinned("code.order") {
            keys.push(format!("code.construction={}", code.construction));
        }
        keys.push(format!("decoder.list={}", decoder.list));
        keys.push(format!("decoder.retry={}", spelling(decoder.retry)));
        keys.extend(
            (decoder.retry_list > 0).then(|| format!("decoder.retry_list={}", decoder.retry_list)),
        );
        keys.push(format!("fixed.channel_bits={}", decoder.channel_bits));
        // The size of the nodes would follow the lanes, but a config that states it keeps its bits
        // if its user adds lanes.
        let with_lanes = layout.filter(|layout| layout.architecture != Architecture::Unrolled);
        let with_lanes = with_lanes
            .filter(|_| !self.is_pinned("hardware.lanes") && !self.is_pinned("decoder.nodes"));
        keys.extend(with_lanes.map(|layout| format!("decoder.node_size={}", layout.lanes)));
        let hardware = layout.iter().flat_map(|layout| layout.keys(self.requirement, decoder));
        keys.extend(hardware.map(|key| format!("hardware.{key}")));
        let keys = keys.iter().chain(more).chain(self.overrides);
        Config::parse("", &keys.map(String::as_str).collect::<Vec<_>>())
    }

    /// Whether the `config` has the decoder and the layout that were asked for. A key that the user
    /// has fixed may have replaced them.
    pub fn is_as_chosen(config: &Config, decoder: DecoderChoice, layout: Layout) -> bool {
        config.architecture() == layout.architecture
            && (decoder.retry_list == 0 || config.decoder.retry_list.is_some())
    }

    /// The config of this `code` and `decoder`, if the frame has room for the CRC and that CRC
    /// keeps the false alarms within their limit.
    pub fn admissible(&self, code: &CodeChoice, decoder: DecoderChoice) -> Option<Config> {
        let limit = match self.requirement.max_false_alarms {
            Some(limit) => limit,
            None if self.is_pinned("code.crc") => 1.0,
            None => MOST_FALSE_ALARMS,
        };
        let config = self.config(code, decoder, None, &[]).ok()?;
        (expected_false_alarms(&config) <= limit).then_some(config)
    }

    /// The admissible code that differs from this `code` by the least change of its CRC's length.
    pub fn nearest_crc(&self, code: &CodeChoice, decoder: DecoderChoice) -> Option<CodeChoice> {
        let mut codes = (code.crc..CRCS.len())
            .chain((0..code.crc).rev())
            .map(|crc| CodeChoice { crc, ..code.clone() });
        codes.find(|code| self.admissible(code, decoder).is_some())
    }
}
