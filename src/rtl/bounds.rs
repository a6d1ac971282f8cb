//! What every architecture derives from a config, and the limits that they all have.

use super::retry_logic::RetryLogic;
use crate::bits::bits_for;
use crate::config::{Architecture, Level, MAX_PARALLEL_LENGTH};
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_LIST: usize = 32;
const MAX_ATTEMPTS: usize = 8;
/// Each takes several LUTs, so this many are more than a million.
const MAX_COMPARATORS: usize = 1 << 18;

/// Cycles from the last input beat to the first output beat of an idle core.
#[derive(Clone, Copy, Default)]
pub(super) struct Latency {
    pub first_pass: usize,
    pub worst: usize,
    /// No frame of any slot takes longer.
    pub any_code: usize,
    /// For a core whose frames share their logic.
    pub shared: Option<Sharing>,
    /// A decoder for one code has an estimate of its throughput, and any other core has zeros.
    pub pace: Pace,
}

/// Estimates of the cycles that a frame takes from a core under full load.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    /// The cycles for a frame's first pass.
    pub first_pass: f64,
    /// The cycles for each retry.
    pub retry: f64,
    /// The share of a retry's cycles in which first passes go on as if there were no retry.
    pub overlap: f64,
    /// The cycles for a frame's beats on the slower of the two streams.
    pub streams: f64,
}

impl Pace {
    /// The pace of the config's engines together, if each takes these cycles for a first pass and a retry.
    pub fn new(config: &Config, first_pass: f64, retry: f64) -> Self {
        let (code, hardware) = (&config.code, &config.hardware);
        let beats = code
            .e()
            .div_ceil(hardware.llrs_per_beat)
            .max(code.k().div_ceil(hardware.bits_per_beat));
        let engines = hardware.engines as f64;
        Self {
            first_pass: first_pass / engines,
            retry: retry / engines,
            overlap: 0.0,
            streams: beats as f64,
        }
    }
}

/// What a frame has to share an engine with.
#[derive(Clone, Copy)]
pub(crate) struct Sharing {
    /// The frames in flight.
    pub contexts: usize,
    /// The frames between input and output.
    pub tickets: usize,
    /// No frame takes longer, however full the core is, as long as the sink is ready.
    pub loaded: usize,
    /// With a larger list: the cycles that a frame takes at most on average, if every frame is retried.
    pub all_retried: Option<usize>,
}

impl Latency {
    pub fn of_one_code(first_pass: usize, worst: usize) -> Self {
        Self { first_pass, worst, any_code: worst, ..Self::default() }
    }
}

/// Only the multiplexed core takes the longest codes.
fn check_length(config: &Config) -> Result<()> {
    let hardware = &config.hardware;
    if hardware.max_n <= MAX_PARALLEL_LENGTH || hardware.architecture == Architecture::Multiplexed {
        return Ok(());
    }
    let key = match config.code.n() > MAX_PARALLEL_LENGTH {
        true if config.code.sent_span().is_whole() => "code.n",
        true => "code.e",
        false => "hardware.max_n",
    };
    let cause = format!(
        "this hardware takes at most {MAX_PARALLEL_LENGTH}; longer codes need \
         hardware.architecture = \"multiplexed\""
    );
    Err(config.refuse(key, cause))
}

/// A core for any NR code must take the config's own.
pub(super) fn check_link(config: &Config) -> Result<()> {
    let link = config.code.link.filter(|_| config.hardware.takes_any_nr);
    match link.and_then(|link| config.hardware.key_against(link)) {
        Some(key) => Err(config.refuse(key, "is false, but code.nr is that link")),
        None => Ok(()),
    }
}

/// In-band words are bytes, so each of these keys must give its stream a width of whole bytes.
pub(super) fn check_in_band(config: &Config, widths: &[(&str, usize)]) -> Result<()> {
    match widths.iter().find(|(_, bits)| config.hardware.is_in_band() && !bits.is_multiple_of(8)) {
        Some((key, bits)) => Err(config.refuse(key, format!("gives the core beats of {bits} bits, but hardware.sideband = \"in-band\" needs whole bytes"))),
        None => Ok(()),
    }
}

pub(super) fn check_hardware(config: &Config) -> Result<()> {
    check_length(config)?;
    RetryLogic::check(config)?;
    for (key, list) in
        [("decoder.list", config.list()), ("decoder.retry_list", config.retry_list())]
    {
        if list > MAX_LIST {
            return Err(config.refuse(key, format!("hardware takes at most {MAX_LIST}")));
        }
    }
    if config.fixed.level == Level::Auto
        && config.hardware.architecture != Architecture::Multiplexed
    {
        return Err(config.refuse(
            "fixed.level",
            "of the cores, only the multiplexed one has automatic gain control",
        ));
    }
    if config.slot_configs().iter().any(Config::accepts_any_rnti) && !config.hardware.takes_any_nr {
        return Err(config
            .refuse("decoder.any_rnti", "of the cores, only the multiplexed one has this mode"));
    }
    check_link(config)?;
    check_in_band(config, &[("hardware.bits_per_beat", config.hardware.bits_per_beat)])?;
    match config.decoder.flips {
        1 => Ok(()),
        _ => Err(config.refuse("decoder.flips", "hardware flips one position in an attempt")),
    }
}

/// The limits of the architectures that run a program on a row of lanes. A node may have up to
/// `node_words` times as many bits as there are lanes.
pub(super) fn check_program(config: &Config, node_words: usize) -> Result<()> {
    let (decoder, lanes) = (&config.decoder, config.hardware.lanes);
    if decoder.attempts > MAX_ATTEMPTS {
        return Err(
            config.refuse("decoder.attempts", format!("hardware takes at most {MAX_ATTEMPTS}"))
        );
    }
    let most = node_words * lanes;
    if decoder.node_size > most {
        let cause =
            format!("with the {lanes} lanes of hardware.lanes, a node has at most {most} bits");
        return Err(config.refuse("decoder.node_size", cause));
    }
    Ok(())
}

/// The comparators of one path's search among this many bits.
pub(super) fn search_comparators(bits: usize) -> usize {
    bits * (bits - 1) / 2
}

/// Refuses a core with too many `comparators` in its lanes and searches, which are what grows
/// fastest. It must be called before any logic is built.
pub(super) fn check_size(config: &Config, comparators: usize) -> Result<()> {
    if comparators <= MAX_COMPARATORS {
        return Ok(());
    }
    let cause = format!(
        "the core would have {comparators} comparators in its lanes and searches, and the limit \
         is {MAX_COMPARATORS}; lower this key, decoder.list, hardware.lanes or hardware.engines"
    );
    Err(config.refuse("decoder.search", cause))
}

/// The most retries that a frame can get. Each that has a flip position needs a pruning of its own.
pub(crate) fn attempts(config: &Config, schedule: &Schedule) -> usize {
    let prunings = schedule.splits.iter().filter(|split| split.prunes).count();
    match RetryLogic::of(config).has_flip_position() {
        true => config.attempts().min(prunings),
        false => config.attempts(),
    }
}

/// The width of a metric with the normalisation offset added back. Each normalisation takes off
/// at most a full metric, so this never wraps.
pub(super) fn total_metric_bits(config: &Config, schedule: &Schedule) -> usize {
    config.fixed.metric_bits
        + bits_for(schedule.nodes().filter(|node| !node.splits.is_empty()).count())
}
