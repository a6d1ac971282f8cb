//! Reads the `[decoder]` section of a config: the list size, the nodes and the retry.

use serde::{Deserialize, Serialize};

use super::hardware::Hardware;
use super::keys::spelling;
use super::retry::{MAX_LIST, MAX_SPLITS, Retry};
use super::source::Source;
use crate::{Code, Result};

/// Fixed-point α has this many steps per unit.
pub(crate) const ALPHA_STEPS: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Nodes {
    Fast,
    Bit,
}

/// The order in which the critical-set retry tries its positions, the least reliable first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CriticalOrder {
    /// By the mean LLR of each bit channel.
    Code,
    /// By the confidence of each pruning in this frame.
    Frame,
}

/// Everything that the schedule of one pass depends on, besides the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pass {
    pub list: usize,
    pub nodes: Nodes,
    /// The most bits in a node that is decoded whole.
    pub node_size: usize,
    /// The most bits among which a node looks for its least reliable ones.
    pub search: usize,
    /// The most splits in a rate-1 or parity node.
    pub splits: usize,
}

/// The `[decoder]` section with every default filled in. A stored simulation identifies its decoder
/// by these fields, so they must keep their names.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Decoder {
    pub list: usize,
    pub nodes: Nodes,
    pub node_size: usize,
    pub search: usize,
    pub splits: usize,
    pub retry: Retry,
    /// The list size of the larger-list retry, and `None` with any other retry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_list: Option<usize>,
    /// The weight α of each ranked list's confidence: one value for the single-metric retry, and
    /// two for the voting retry.
    pub alpha: Vec<f64>,
    pub attempts: usize,
    /// The length of each ranked list in the voting retry, which the paper calls Q.
    pub vote_depth: usize,
    /// The growth of a metric for each frozen bit that the guided retry expects, in natural-log
    /// units.
    pub guide_weight: f64,
    /// The most positions that one attempt flips.
    pub flips: usize,
    pub critical_order: CriticalOrder,
    /// Whether a downlink block may pass with an RNTI other than the given one.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub any_rnti: bool,
}

impl Decoder {
    pub(super) fn read(
        source: &Source,
        code: &Code,
        hardware: &Hardware,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let list = source.power_of_two("decoder.list", 4, 1..=MAX_LIST)?;
        let mut retry = source.get("decoder.retry")?;
        if code.crc.width() == 0 {
            if retry.is_some_and(Retry::is_some) {
                warnings.push("decoder.retry: without a CRC there is no retry".into());
            }
            retry = Some(Retry::None);
        }
        let retry = retry.unwrap_or(Retry::Votes);
        if list > retry.max_list() {
            let cause = format!("retry = {:?} takes at most {}", spelling(retry), retry.max_list());
            return Err(source.error("decoder.list", cause));
        }
        let retry_list = read_retry_list(source, retry, list)?;
        let attempts = source.integer("decoder.attempts", 1, 1..=65_535)?;
        if retry_list.is_some() && attempts > 1 {
            return Err(source.error("decoder.attempts", "retry = \"list\" makes one attempt"));
        }
        let node_size = source.power_of_two(
            "decoder.node_size",
            hardware.lanes.min(32),
            1..=hardware.max_n / 2,
        )?;
        let search = if retry_list.is_some() { 8 } else { list.max(8) };
        let search = source.power_of_two("decoder.search", search, 1..=2048)?.min(node_size);
        let flips = source.integer("decoder.flips", 1, 1..=8)?;
        if flips > 1 && !retry.takes_several_flips() {
            return Err(source.error(
                "decoder.flips",
                "only the retries \"single\" and \"critical\" flip several positions",
            ));
        }
        Ok(Self {
            list,
            nodes: source.get("decoder.nodes")?.unwrap_or(Nodes::Fast),
            node_size,
            search,
            splits: source.integer("decoder.splits", retry.default_splits(list), 1..=MAX_SPLITS)?,
            retry,
            retry_list,
            alpha: read_alpha(source, retry, warnings)?,
            attempts,
            vote_depth: source.integer("decoder.vote_depth", 4, 1..=32)?,
            guide_weight: source.real("decoder.guide_weight", 0.4, 0.0..=8.0)?,
            flips,
            critical_order: source.get("decoder.critical_order")?.unwrap_or(CriticalOrder::Code),
            any_rnti: source.flag("decoder.any_rnti")?,
        })
    }

    /// The α values in units of 1/[`ALPHA_STEPS`].
    pub fn fixed_alpha(&self) -> Vec<u64> {
        self.alpha.iter().map(|alpha| (alpha * ALPHA_STEPS as f64).round() as u64).collect()
    }

    /// The settings of the first pass. Every retry except the larger-list retry uses the same
    /// schedule.
    pub fn first_pass(&self) -> Pass {
        self.pass(self.list)
    }

    /// The settings of the larger-list retry's pass, if the decoder has that retry.
    pub fn larger_pass(&self) -> Option<Pass> {
        self.retry_list.map(|list| self.pass(list))
    }

    /// The first pass, and then the larger-list retry's pass if there is one.
    pub fn passes(&self) -> impl Iterator<Item = Pass> + use<> {
        std::iter::once(self.first_pass()).chain(self.larger_pass())
    }

    /// A decoder with the same first pass as this one, and no retry.
    pub fn without_retry(&self) -> Self {
        Self {
            splits: self.first_pass().splits,
            retry: Retry::None,
            retry_list: None,
            ..self.clone()
        }
    }

    /// This decoder for a block that requests a retry with a smaller `list`. A `list` that is no
    /// larger than the first pass's means no retry.
    pub fn with_retry_list(&self, list: usize) -> Self {
        match list > self.list {
            true => Self { retry_list: self.retry_list.min(Some(list)), ..self.clone() },
            false => self.without_retry(),
        }
    }

    /// The list size of a retry: its own if it has one, and otherwise that of the first pass.
    pub fn list_of_retry(&self) -> usize {
        self.retry_list.unwrap_or(self.list)
    }

    fn pass(&self, list: usize) -> Pass {
        // With the larger-list retry, `splits` suits the larger list. A pass gains nothing from
        // more splits in a node than it has paths.
        let splits = if self.retry_list.is_some() { self.splits.min(list) } else { self.splits };
        Pass { list, nodes: self.nodes, node_size: self.node_size, search: self.search, splits }
    }

    /// How many positions each ranked list keeps.
    pub fn ranked_depth(&self) -> usize {
        if self.retry.votes() { self.attempts.max(self.vote_depth) } else { self.attempts }
    }
}

fn read_retry_list(source: &Source, retry: Retry, list: usize) -> Result<Option<usize>> {
    const KEY: &str = "decoder.retry_list";
    let retry_list = source.power_of_two(KEY, 32, 2..=MAX_LIST)?;
    if !retry.has_own_list() {
        return Ok(None);
    }
    match retry_list > list {
        true => Ok(Some(retry_list)),
        false => {
            Err(source
                .error(KEY, format!("{retry_list} is not above decoder.list, which is {list}")))
        }
    }
}

fn read_alpha(source: &Source, retry: Retry, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
    const KEY: &str = "decoder.alpha";
    let mut alpha: Vec<f64> = match source.get(KEY) {
        Ok(Some(one)) => vec![one],
        _ => source.get(KEY)?.unwrap_or(vec![1.25, 2.0]),
    };
    if let Some(value) = alpha.iter().find(|value| !(1.0..=8.0).contains(*value)) {
        return Err(source.error(KEY, format!("{value} is not from 1 to 8")));
    }
    match (retry.votes(), alpha.len()) {
        (true, 2) => {}
        (true, count) => {
            return Err(
                source.error(KEY, format!("retry = \"votes\" takes two values, not {count}"))
            );
        }
        (false, 1 | 2) => alpha.truncate(1),
        (false, count) => {
            return Err(source.error(KEY, format!("takes one or two values, not {count}")));
        }
    }
    let is_rounded = |value: &&f64| retry.weighs() && (*value * ALPHA_STEPS as f64).fract() != 0.0;
    for value in alpha.iter().filter(is_rounded) {
        warnings
            .push(format!("{KEY}: fixed point rounds {value} to a multiple of 1/{ALPHA_STEPS}"));
    }
    Ok(alpha)
}
