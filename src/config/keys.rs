//! Every key that a config may have.

pub(crate) const KEYS: &[&str] = &[
    "name",
    "code.n",
    "code.k",
    "code.e",
    "code.matching",
    "code.crc",
    "code.crc_notation",
    "code.crc_init",
    "code.crc_xor",
    "code.systematic",
    "code.placement",
    "code.construction",
    "code.frozen",
    "code.order",
    "code.column",
    "code.row",
    "code.marks",
    "code.index_base",
    "code.reversed_indices",
    "code.reversed_mask",
    "code.ranks",
    "code.nr",
    "code.rnti",
    "decoder.list",
    "decoder.nodes",
    "decoder.node_size",
    "decoder.search",
    "decoder.splits",
    "decoder.retry",
    "decoder.retry_list",
    "decoder.alpha",
    "decoder.attempts",
    "decoder.vote_depth",
    "decoder.guide_weight",
    "decoder.flips",
    "decoder.critical_order",
    "decoder.any_rnti",
    "fixed.channel_bits",
    "fixed.llr_bits",
    "fixed.metric_bits",
    "fixed.scale",
    "fixed.level",
    "hardware.architecture",
    "hardware.lanes",
    "hardware.engines",
    "hardware.contexts",
    "hardware.sorter",
    "hardware.retry_stores",
    "hardware.tickets",
    "hardware.restart",
    "hardware.slots",
    "hardware.max_n",
    "hardware.preload",
    "hardware.uplink",
    "hardware.sidelink",
    "hardware.encoder",
    "hardware.sideband",
    "hardware.interval",
    "hardware.stage_depth",
    "hardware.llrs_per_beat",
    "hardware.bits_per_beat",
    "hardware.clock_mhz",
    "files.negate",
    "files.bit_reversed",
    "files.gain",
];

/// The key that `written` stands for, in any letter case.
pub(crate) fn known_key(written: &str, may_omit_section: bool) -> Option<&'static str> {
    let key = match written.to_lowercase().as_str() {
        "decoder.l" => "decoder.list".into(),
        "l" => "list".into(),
        other => other.to_owned(),
    };
    KEYS.iter().copied().find(|known| *known == key || (may_omit_section && leaf(known) == key))
}

pub(super) fn is_section(name: &str) -> bool {
    KEYS.iter()
        .filter_map(|key| key.split_once('.'))
        .any(|(section, _)| section.eq_ignore_ascii_case(name))
}

fn leaf(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

/// Advice for an unknown key: a known key that is near it, or else the keys of its section.
pub(super) fn advice(written: &str) -> String {
    let written = written.to_lowercase();
    let (section, own) = (written.split('.').next().unwrap_or_default(), leaf(&written));
    let distance = |known: &str| match leaf(known) {
        other
            if other.len() > 3
                && own.len() > 3
                && (own.starts_with(other) || other.starts_with(own)) =>
        {
            1
        }
        other => strsim::damerau_levenshtein(own, other),
    };
    // A near key has at most one typo in four letters. A key in the wrong section is as near as a
    // misspelt one.
    let near = KEYS.iter().filter(|known| 4 * distance(known) <= own.len().max(leaf(known).len()));
    if let Some(known) = known_key(own, true)
        .or(near.min_by_key(|known| (distance(known), !known.starts_with(section))).copied())
    {
        return format!("did you mean `{known}`?");
    }
    let in_section: Vec<&str> =
        KEYS.iter().filter_map(|known| known.strip_prefix(section)?.strip_prefix('.')).collect();
    match in_section.is_empty() {
        true => "the sections are code, decoder, fixed, hardware and files".into(),
        false => format!("those of `{section}` are {}", in_section.join(", ")),
    }
}

/// An enum's variant as a config spells it.
pub(crate) fn spelling(choice: impl std::fmt::Debug) -> String {
    format!("{choice:?}").to_lowercase()
}
