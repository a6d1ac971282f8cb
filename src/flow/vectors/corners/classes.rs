//! The classes of a decoder's directed set, and how to tell which of them a packet belongs to. A
//! class is a kind of corner case; docs/vectors.md defines each.

use std::ops::RangeInclusive;

use super::frames::Style;
use crate::config::{Level, Retry};
use crate::flow::expected::Expected;
use crate::flow::vectors::entry::Class;
use crate::model::golden::record::FrameRecord;
use crate::model::ties::Tie;
use crate::rtl::RetryLogic;
use crate::{Config, Golden, Packet};

pub(super) const ALL_ZEROS: Class = "all-zeros";
pub(super) const BEYOND_LIMIT: Class = "beyond-limit";
pub(super) const PASSES_FIRST: Class = "passes-first";
pub(super) const WINNER_NOT_BEST: Class = "winner-not-best";
pub(super) const SEVERAL_PASS: Class = "several-paths-pass";
pub(super) const UNDETECTED: Class = "undetected-error";
pub(super) const ONE_BIT_OFF: Class = "crc-one-bit-off";
pub(super) const FAILED: Class = "failed";
pub(super) const FAILED_RETRY: Class = "failed-retry";
pub(super) const RESCUED: Class = "rescued";
pub(super) const RESCUED_FIRST: Class = "rescued-at-first-position";
pub(super) const RESCUED_LAST: Class = "rescued-at-last-position";
pub(super) const LAST_ATTEMPT: Class = "rescued-by-last-attempt";

/// The range of the splits that can be this `model`'s flip position. `None` if its retry has no
/// flip position.
pub(super) fn flip_positions(model: &Golden) -> Option<RangeInclusive<usize>> {
    let splits = &model.schedule.splits;
    let first = splits.iter().position(|split| split.prunes)?;
    RetryLogic::of(&model.config).has_flip_position().then(|| first..=splits.len() - 1)
}

/// The classes that a `packet` belongs to, judged by how the `model` decodes it. This leaves out
/// the classes of the deviants.
pub(super) fn observed(model: &Golden, packet: &Packet) -> Vec<Class> {
    let (config, mut classes) = (&model.config, Vec::new());
    let expected = Expected::decoded_by(config, Some(model), packet, |model, llrs| {
        let frame = model.record_frame(llrs, false);
        classes.extend(of_frame(model, &frame));
        frame.decoded
    });
    let is_wrong = |sent: &Vec<bool>| {
        expected.decoded.as_ref().is_some_and(|own| own.crc_ok && own.payload != *sent)
    };
    let is_beyond = |&llr: &i8| i32::from(llr).abs() > config.fixed.input_max();
    classes.extend(applying([
        (ALL_ZEROS, packet.llrs.iter().all(|&llr| llr == 0)),
        (BEYOND_LIMIT, packet.llrs.iter().any(is_beyond)),
        (UNDETECTED, packet.sent.as_ref().is_some_and(is_wrong)),
    ]));
    classes
}

fn of_frame(model: &Golden, frame: &FrameRecord) -> Vec<Class> {
    let (code, decoded, first) = (&model.config.code, &frame.decoded, &frame.passes[0]);
    let (pass, is_retried) = (&frame.passes[frame.payload_pass()], decoded.retries > 0);
    let (winner, is_rescued) = (&pass.finalists[pass.winner], is_retried && decoded.crc_ok);
    let positions = flip_positions(model).filter(|_| is_rescued);
    let lost_at = positions.as_ref().and_then(|_| first.lost(pass, pass.winner));
    let is_lost_at = |split: Option<&usize>| lost_at.is_some() && lost_at.as_ref() == split;
    applying([
        (PASSES_FIRST, decoded.crc_ok && !is_retried),
        (WINNER_NOT_BEST, pass.finalists.iter().any(|path| path.metric < winner.metric)),
        (
            SEVERAL_PASS,
            code.crc.width() > 0
                && pass.finalists.iter().filter(|path| code.passes(&path.input)).count() > 1,
        ),
        (ONE_BIT_OFF, (code.syndrome(&winner.input) ^ code.valid_syndrome).is_power_of_two()),
        (FAILED, !decoded.crc_ok && !is_retried),
        (FAILED_RETRY, !decoded.crc_ok && is_retried),
        (RESCUED, is_rescued),
        (RESCUED_FIRST, is_lost_at(positions.as_ref().map(RangeInclusive::start))),
        (RESCUED_LAST, is_lost_at(positions.as_ref().map(RangeInclusive::end))),
        (LAST_ATTEMPT, is_rescued && decoded.retries > 1 && decoded.retries == most_retries(model)),
    ])
}

/// The most retries that a frame can get. Each retry that shifts a pruning needs a split of its
/// own.
pub(super) fn most_retries(model: &Golden) -> usize {
    crate::rtl::attempts(&model.config, &model.schedule)
}

fn applying<const COUNT: usize>(classes: [(Class, bool); COUNT]) -> Vec<Class> {
    classes.into_iter().filter(|(_, applies)| *applies).map(|(class, _)| class).collect()
}

/// A decoder with one deliberate mistake: it differs from the golden model in one rule. A packet
/// belongs to the deviant's class if the two give different outputs, so a core with the same
/// mistake fails on that packet.
pub(super) struct Deviant {
    pub class: Class,
    pub model: Golden,
    /// The styles of frame that are most likely to show the difference.
    pub styles: &'static [Style],
}

/// A deviant for each rule that can matter in this `model`.
pub(super) fn deviants(model: &Golden) -> Vec<Deviant> {
    const LARGE: &[Style] = &[Style::Strong, Style::Extreme];
    const SMALL: &[Style] = &[Style::Weak, Style::Weak, Style::Nominal];
    let Config { code, fixed, decoder, .. } = &model.config;
    let mut deviants = Vec::new();
    let mut add = |class: Class, applies: bool, styles, change: &dyn Fn(&mut Golden)| {
        if applies {
            let mut model = model.clone();
            change(&mut model);
            deviants.push(Deviant { class, model, styles });
        }
    };
    // No LLR and no metric can exceed the sum of all the channel's magnitudes by much, so a limit
    // above that sum needs no test.
    let total = code.n() as i32 * fixed.channel_max();
    let saturates_input = fixed.level == Level::Fixed && fixed.channel_bits < 8;
    add("saturated-input", saturates_input, LARGE, &|own| own.config.fixed.channel_bits += 1);
    add("saturated-g", fixed.llr_max() < total, LARGE, &|own| own.config.fixed.llr_bits += 1);
    let saturates_metric = decoder.list_of_retry() > 1 && fixed.metric_max() < total as u32;
    add("saturated-metric", saturates_metric, LARGE, &|own| own.config.fixed.metric_bits += 1);

    let nodes = || model.schedule.nodes().filter(|node| node.kind.flips_weak_bits());
    let (retry, has_list) = (RetryLogic::of(&model.config), decoder.list_of_retry() > 1);
    let has_choice = flip_positions(model).is_some_and(|positions| positions.count() > 1);
    for (class, tie, applies) in [
        ("tie-zero-llr", Tie::ZeroLlr, nodes().next().is_some()),
        (
            "tie-weak-bits",
            Tie::WeakBits,
            nodes().any(|node| !node.splits.is_empty() || node.kind.keeps_parity()),
        ),
        ("tie-choice", Tie::Choice, true),
        ("tie-place", Tie::Place, has_list),
        ("tie-winner", Tie::Winner, decoder.list > 1),
        ("tie-score", Tie::Score, has_choice),
        ("tie-vote", Tie::Vote, has_choice && retry.votes() && decoder.ranked_depth() > 1),
    ] {
        add(class, applies, SMALL, &|own| own.planner.ties.reversed = Some(tie));
    }
    add(
        "vote-overrules",
        has_choice && retry.votes() && decoder.ranked_depth() > 1,
        &[Style::Nominal, Style::Strong],
        &|own| {
            own.planner.decoder.retry = Retry::Single;
        },
    );
    deviants
}

/// The output beats and the `m_axis_tuser` that the `model` gives for a `packet`.
pub(super) fn output(model: &Golden, packet: &Packet) -> (Vec<Vec<bool>>, usize) {
    let Expected { beats, flags, .. } = Expected::of(&model.config, Some(model), packet);
    (beats, flags)
}
