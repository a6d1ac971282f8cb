//! Describes a core and its code in JSON, for other programs to read.

use std::cmp::Ordering;

use serde_json::json;

use crate::code::Role;
use crate::config::spelling;
use crate::files::read::POSITIONS_FIELD;
use crate::rtl::multiplexed::nr_budget;
use crate::schedule::{Node, Schedule};
use crate::{Config, Core};

pub(super) const FORMAT: &str = "polarflip-core";
pub(super) const FORMAT_VERSION: u64 = 1;

/// The contents of `NAME.json`.
pub fn description(config: &Config, core: &Core) -> serde_json::Value {
    let (code, fixed, hardware) = (&config.code, &config.fixed, &config.hardware);
    let mut description = json!({
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": config.name,
        "n": code.n(),
        "k": code.k(),
        "e": code.e(),
        "frames_per_block": code.segments,
        "crc": code.crc().to_string(),
        "crc_init": code.crc_init,
        "crc_xor": code.crc_xor,
        "systematic": code.systematic,
        POSITIONS_FIELD: code.information_positions(),
        "channel_bits": fixed.channel_bits,
        "llr_bits": fixed.llr_bits,
        "metric_bits": fixed.metric_bits,
        "scale": fixed.scale,
        "llrs_per_beat": hardware.llrs_per_beat,
        "bits_per_beat": hardware.bits_per_beat,
        "first_pass_cycles": core.first_pass_cycles(),
        "worst_cycles": core.worst_cycles(),
        "memory_bits": core.memory_bits(),
        "ram_blocks": core.ram_blocks(),
        "decoder": config.decoder,
        "hardware": hardware,
    });
    if !code.is_nr() && !code.payload_positions.iter().chain(&code.crc_positions).is_sorted() {
        description["payload_positions"] = json!(code.payload_positions);
        description["crc_positions"] = json!(code.crc_positions);
    }
    if let Some(scheme) = code.sent_span().scheme() {
        description["matching"] = json!(scheme);
    }
    if config.reports_quality() {
        description["level"] = json!(fixed.level);
    }
    if hardware.takes_any_nr && core.contexts().is_some() {
        let budget = nr_budget(config, std::slice::from_ref(code), config.retry_list());
        description["budget_cycles"] = json!(budget.ok());
    }
    if core.top.framing.is_in_band() {
        description["word_beats"] = json!(core.top.framing.word_beats);
    }
    if let Some(contexts) = core.contexts() {
        description["hardware"]["contexts"] = json!(contexts);
        description["loaded_cycles"] = json!(core.loaded_cycles());
    }
    if let Some(cycles) = core.all_retried_cycles() {
        description["all_retried_cycles"] = json!(cycles);
    }
    description
}

/// The fields of `NAME.json` that hold the decoder's settings, at the same JSON paths as there.
pub(super) fn settings(config: &Config) -> serde_json::Value {
    json!({ "scale": config.fixed.scale, "decoder": config.decoder, "hardware": config.hardware })
}

/// What `polarflip describe --json` shows. Positions count from 0.
pub fn code_description(config: &Config) -> serde_json::Value {
    let (code, schedule) = (&config.code, Schedule::new(config));
    let with_role = |has: fn(&Role) -> bool| {
        (0..code.n()).filter(|&position| has(&code.roles[position])).collect::<Vec<_>>()
    };
    let rate_matching = match code.frame_length().cmp(&code.n()) {
        Ordering::Equal => "none",
        Ordering::Greater => "repetition",
        Ordering::Less if code.rate_matching.shortened => "shortening",
        Ordering::Less => "puncturing",
    };
    let node = |node: &Node| {
        json!({
            "start": node.span.start,
            "size": node.span.size(),
            "kind": node.kind.name(),
            "splits": node.splits.len(),
        })
    };
    let mut description = json!({
        "n": code.n(),
        "k": code.k(),
        "e": code.e(),
        "nr": code.link.map(spelling),
        "frames_per_block": code.segments,
        "rate_matching": rate_matching,
        "crc": code.crc().to_string(),
        "crc_init": code.crc_init,
        "crc_xor": code.crc_xor,
        "rnti": code.rnti,
        "systematic": code.systematic,
        "frozen_positions": code.frozen_positions(),
        POSITIONS_FIELD: code.information_positions(),
        "payload_positions": code.payload_positions,
        "crc_positions": code.crc_positions,
        "parity_check_positions": with_role(|role| matches!(role, Role::Check(_))),
        "sent_bits": (code.is_nr() || code.e() < code.n()).then_some(&code.rate_matching.sources),
        "splits": schedule.splits.len(),
        "nodes": schedule.nodes().map(node).collect::<Vec<_>>(),
    });
    if let Some(larger) = Schedule::of_larger_list(config) {
        description["retry_nodes"] = larger.nodes().map(node).collect();
    }
    description
}
