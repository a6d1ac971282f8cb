//! Warns of a config's keys that have no effect, or that act as another value than the written one.

use toml::Value;

use super::decoder::{Decoder, Nodes};
use super::hardware::{Architecture, EncoderKind};
use super::keys::spelling;
use super::remarks::Remarks;
use super::sections::Sections;
use super::source::{Source, inline};
use crate::Code;
use crate::code::Role;

/// The keys that shape the nodes. Floating point decodes bit by bit, and has no use for them.
const NODE_KEYS: [&str; 3] = ["decoder.node_size", "decoder.search", "decoder.splits"];
/// The keys of `[decoder]` that every decoder takes, whatever its nodes and its retry.
const COMMON_KEYS: [&str; 3] = ["decoder.list", "decoder.nodes", "decoder.retry"];
const FORMAT_KEYS: [&str; 5] =
    ["fixed.channel_bits", "fixed.llr_bits", "fixed.metric_bits", "fixed.scale", "fixed.level"];
/// The keys of `[hardware]` that the defaults of other sections depend on.
const SIZING_KEYS: [&str; 4] =
    ["hardware.architecture", "hardware.lanes", "hardware.slots", "hardware.max_n"];
/// The defaults as the manual gives them, for the keys whose value a decoder may reduce or drop.
/// Writing such a default draws no warning.
const WRITTEN_DEFAULTS: [(&str, &str); 4] = [
    ("decoder.search", "8"),
    ("decoder.retry_list", "32"),
    ("decoder.alpha", "[1.25, 2]"),
    ("hardware.lanes", "16"),
];

/// A decoder's resolved sections, with the keys and the codes that they were resolved from.
pub(super) struct Effects<'a> {
    pub source: &'a Source,
    pub code: &'a Code,
    pub preloaded: &'a [Code],
    pub sections: &'a Sections,
}

impl Effects<'_> {
    pub fn remark(&self, remarks: &mut Remarks) {
        for key in self.source.keys() {
            let idle =
                self.idle_because(key).map(|reason| format!("{key} has no effect: {reason}"));
            let warning = idle.or_else(|| self.cut(key));
            if NODE_KEYS.contains(&key) || FORMAT_KEYS.contains(&key) || key == "decoder.nodes" {
                let is_new = warning.is_none() && !self.is_default(key);
                remarks
                    .in_floating_point
                    .extend(is_new.then(|| format!("{key} has no effect in floating point")));
            }
            remarks.warnings.extend(warning.filter(|_| !self.is_default(key)));
        }
        remarks.notes.extend(SIZING_KEYS.iter().filter_map(|key| self.moved_defaults(key)));
    }

    /// The decoder that the config would give if `key` were left out.
    fn without(&self, key: &str) -> Option<Sections> {
        Sections::read(&self.source.without(&[key]), self.code, self.preloaded, &mut Vec::new())
            .ok()
    }

    fn is_default(&self, key: &str) -> bool {
        let written = WRITTEN_DEFAULTS
            .iter()
            .find(|(own, _)| *own == key)
            .and_then(|(_, text)| text.parse().ok());
        let defaults = [written, self.without(key).and_then(|sections| sections.value(key))];
        defaults
            .iter()
            .flatten()
            .any(|default| self.source.value(key).is_some_and(|value| is_same(value, default)))
    }

    /// Why this decoder has no use for `key`, if it has none.
    fn idle_because(&self, key: &str) -> Option<String> {
        let Sections { decoder, hardware, .. } = self.sections;
        let only = |architecture: Architecture| {
            (hardware.architecture != architecture)
                .then(|| format!("only the {} architecture takes it", spelling(architecture)))
        };
        let unless = |is_used: bool| {
            (!is_used).then(|| format!("retry = {:?} does not take it", spelling(decoder.retry)))
        };
        match key {
            _ if NODE_KEYS.contains(&key) && decoder.nodes == Nodes::Bit => {
                Some("nodes = \"bit\" decodes one bit at a time".into())
            }
            "decoder.any_rnti" => {
                let has_rnti =
                    self.preloaded.iter().chain([self.code]).any(|code| code.rnti.is_some());
                (!has_rnti && !hardware.takes_any_nr)
                    .then(|| "only code.nr = \"dci\" has an RNTI".into())
            }
            "hardware.uplink" | "hardware.sidelink" => {
                let is_used = hardware.takes_any_nr
                    || (self.code.is_nr() && hardware.encoder == EncoderKind::Serial);
                (!is_used).then(|| {
                    "only the multiplexed core and the serial encoder take it, for NR".into()
                })
            }
            _ if key.starts_with("decoder.")
                && !COMMON_KEYS.contains(&key)
                && !NODE_KEYS.contains(&key) =>
            {
                unless(decoder.retry.own_keys().contains(&key))
            }
            "hardware.lanes"
                if hardware.architecture == Architecture::Unrolled
                    && self.without(key).is_some_and(|other| other.decoder == *decoder) =>
            {
                Some("the unrolled architecture has logic for every LLR".into())
            }
            "hardware.restart" => {
                only(Architecture::Folded).or_else(|| unless(decoder.retry.is_some()))
            }
            "hardware.retry_stores" => {
                only(Architecture::Multiplexed).or_else(|| unless(decoder.retry.has_own_list()))
            }
            "hardware.contexts" | "hardware.sorter" | "hardware.tickets" => {
                only(Architecture::Multiplexed)
            }
            "hardware.interval" | "hardware.stage_depth" => only(Architecture::Unrolled),
            _ => None,
        }
    }

    /// A warning, if the decoder takes another value for `key` than the one that was written.
    fn cut(&self, key: &str) -> Option<String> {
        let Sections { decoder, hardware, .. } = self.sections;
        let Decoder { attempts, search, .. } = *decoder;
        let number = |number: usize| Value::Integer(number as i64);
        let (taken, reason) = match key {
            "decoder.search" => (number(search), "a search stays within decoder.node_size"),
            "decoder.splits" if decoder.splits > search => {
                (number(search), "a node splits only the bits of its decoder.search")
            }
            "decoder.splits" => (
                number(decoder.passes().last()?.splits),
                "a pass has no more splits in a node than paths",
            ),
            "decoder.alpha" => (decoder.alpha.clone().into(), "only retry = \"votes\" has two"),
            "decoder.vote_depth" => (
                number(decoder.ranked_depth()),
                "the ranked lists have a position for each of decoder.attempts",
            ),
            "decoder.flips" => (
                number(decoder.flips.min(attempts)),
                "each of decoder.attempts adds one flip at most",
            ),
            "hardware.lanes" if hardware.architecture == Architecture::Multiplexed => (
                number(hardware.lanes.min(hardware.max_n / 4)),
                "a multiplexed core has at most N/4",
            ),
            "hardware.lanes" => (number(hardware.lanes), "no step is wider than N/2"),
            _ => return None,
        };
        let written = self.source.value(key).filter(|written| !is_same(written, &taken))?;
        Some(format!("{key} = {} acts as {}: {reason}", inline(written), inline(&taken)))
    }

    /// Whether the `other` decoder, which has another limit on a node's size, may cut the code into
    /// different nodes.
    fn has_other_nodes(&self, other: &Decoder) -> bool {
        let (own, roles) = (&self.sections.decoder, &self.code.roles);
        // Only rate-0 and repetition nodes can be wider than a search, so only those can have a
        // size between the two limits.
        let size = 2 * own.node_size.min(other.node_size);
        let first = roles.iter().position(|&role| role != Role::Frozen).unwrap_or(0);
        let is_node = |roles: &[Role]| roles[..size - 1].iter().all(|&role| role == Role::Frozen);
        let has_wider_node = roles.chunks_exact(size).skip(first / size).any(is_node);
        own.nodes == Nodes::Fast
            && (has_wider_node
                || own.search != other.search
                || self.sections.hardware.is_programmable())
    }

    /// A note, if this `key` of `[hardware]` has changed a default that the decoded bits depend on.
    fn moved_defaults(&self, key: &str) -> Option<String> {
        let (written, before) = (self.source.value(key)?, self.without(key)?);
        let has_nodes = self.has_other_nodes(&before.decoder);
        let moved = |other: &&str| {
            let (now, then) = (self.sections.value(other)?, before.value(other)?);
            let text = format!("{other} = {} in place of {}", inline(&now), inline(&then));
            (now != then && !self.source.has(other)).then_some(text)
        };
        let moved: Vec<String> = has_nodes
            .then_some(&NODE_KEYS[0])
            .into_iter()
            .chain(&FORMAT_KEYS)
            .filter_map(moved)
            .collect();
        let those = if moved.len() > 1 { "those keys" } else { "that key" };
        (!moved.is_empty()).then(|| {
            format!(
                "note: {key} = {} can change the decoded bits, since it gives {}; to pin the bits, set {those} in the config",
                inline(written),
                moved.join(", ")
            )
        })
    }
}

/// Whether two values mean the same, whatever their letter case and however their numbers are
/// written.
fn is_same(one: &Value, other: &Value) -> bool {
    fn numbers(value: &Value) -> Option<Vec<f64>> {
        match value {
            Value::Array(items) => {
                Some(items.iter().map(numbers).collect::<Option<Vec<_>>>()?.concat())
            }
            _ => Some(vec![value.as_float().or(value.as_integer().map(|whole| whole as f64))?]),
        }
    }
    match (one, other) {
        (Value::String(one), Value::String(other)) => one.eq_ignore_ascii_case(other),
        _ => numbers(one).is_some() && numbers(one) == numbers(other),
    }
}
