//! The sizes and latencies that every architecture derives from a config, and the checks that
//! refuse a config which hardware cannot do.

use super::retry_logic::RetryLogic;
use crate::bits::bits_for;
use crate::config::{Architecture, Level, MAX_PARALLEL_LENGTH};
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_LIST: usize = 32;
const MAX_ATTEMPTS: usize = 8;
/// The most comparators in a core. Each takes several LUTs, so this many need over a million LUTs.
const MAX_COMPARATORS: usize = 1 << 18;

/// Cycles from the last input beat to the first output beat of an idle core.
#[derive(Clone, Copy, Default)]
pub(super) struct Latency {
    /// The latency of a frame that needs no retry.
    pub first_pass: usize,
    /// A bound on the latency of a frame whose every retry is at its longest.
    pub worst: usize,
    /// A bound on the latency for every code that the core can decode, in any slot.
    pub any_code: usize,
    /// The figures of a core whose frames share their logic, and `None` for any other core.
    pub shared: Option<Sharing>,
    /// An estimate of the throughput of a decoder for one code. Any other core has zeros here.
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
    /// The pace of all the config's engines together, if each engine takes these cycles for a first
    /// pass and for a retry.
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

/// How many frames share one engine, and the bounds on latency and throughput that follow.
#[derive(Clone, Copy)]
pub(crate) struct Sharing {
    /// The most frames that are decoded at once.
    pub contexts: usize,
    /// The most frames between the input and the output.
    pub tickets: usize,
    /// A bound on a frame's latency however full the core is, as long as the sink is ready.
    pub loaded: usize,
    /// With the larger-list retry: a bound on the average cycles for each frame, if every frame is
    /// retried.
    pub all_retried: Option<usize>,
}

impl Latency {
    pub fn of_one_code(first_pass: usize, worst: usize) -> Self {
        Self { first_pass, worst, any_code: worst, ..Self::default() }
    }
}

/// Refuses a code that is too long for the architecture. Only the multiplexed core takes the
/// longest codes.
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

/// Refuses a core for any NR code that leaves out the link of the config's own code.
pub(super) fn check_link(config: &Config) -> Result<()> {
    let link = config.code.link.filter(|_| config.hardware.takes_any_nr);
    match link.and_then(|link| config.hardware.key_against(link)) {
        Some(key) => Err(config.refuse(key, "is false, but code.nr is that link")),
        None => Ok(()),
    }
}

/// Refuses in-band sidebands on a stream that is not whole bytes wide, since in-band words are made
/// of bytes. `widths` has each config key, with the width that it gives its stream.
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
    // A slot can be given a downlink code at any time, whichever codes the core starts with.
    let may_meet_rnti = config.code.rnti.is_some() || config.hardware.slots > 0;
    if config.decoder.any_rnti && may_meet_rnti && !config.hardware.takes_any_nr {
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

/// Checks the limits of the architectures that run a program on a row of lanes. A node may have up
/// to `node_words` times as many bits as there are lanes.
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

/// The comparators that one path needs to find the least reliable of this many bits.
pub(super) fn search_comparators(bits: usize) -> usize {
    bits * (bits - 1) / 2
}

/// Refuses a core with too many `comparators` in its lanes and searches, which are the parts that
/// grow fastest. Call this before any logic is built.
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

/// The most retries that a frame can get. A retry with a flip position needs a split that prunes,
/// and each attempt needs a different one.
pub(crate) fn attempts(config: &Config, schedule: &Schedule) -> usize {
    let prunings = schedule.splits.iter().filter(|split| split.prunes).count();
    match RetryLogic::of(config).has_flip_position() {
        true => config.attempts().min(prunings),
        false => config.attempts(),
    }
}

/// The width of a metric with the normalisation offset added back. Each normalisation takes off at
/// most a full metric, so a sum of this width never wraps.
pub(super) fn total_metric_bits(config: &Config, schedule: &Schedule) -> usize {
    config.fixed.metric_bits
        + bits_for(schedule.nodes().filter(|node| !node.splits.is_empty()).count())
}
