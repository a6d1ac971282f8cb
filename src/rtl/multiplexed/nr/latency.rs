//! Adds up the delays of the NR core: for the config's code, and for any.

use super::agc::GainSearch;
use super::chooser::Chooser;
use super::columns::Columns;
use super::combiner::Combiner;
use super::compiler::Compiler;
use super::order::InputOrder;
use super::output::Quality;
use super::packet::PacketSender;
use super::readout::Readout;
use super::scan::Scan;
use super::sizes::Sizer;
use super::triangle::Triangle;
use crate::Config;
use crate::code::Link;
use crate::code::nr::{MAX_FRAME_BITS, triangle_side};
use crate::rtl::bounds::{Latency, Sharing, attempts};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::{Instruction, compile};
use crate::rtl::multiplexed::input::intake::Intake;
use crate::rtl::multiplexed::latency::Passes;
use crate::rtl::multiplexed::pass::Pass;
use crate::schedule::{Node, NodeKind, Schedule};

/// From a packet's first beat to its first LLR, without the triangle's rows: the beat is held, the
/// request is, the code is sized, the triangle is measured, and its walk starts.
const OPENING: usize = 2 + Sizer::DELAY + 2 + Triangle::DELAY;

/// From a frame's first LLR until the loader takes it.
fn receiving(llrs: usize, n: usize) -> usize {
    (llrs + Combiner::DELAY - 1).max(n + Chooser::DELAY + 1 - Triangle::DELAY)
}

/// From then until the frame is launched, for this many `rounds` of the compiler.
fn loading(shape: &Shape, n: usize, rounds: usize, is_interleaved: bool) -> usize {
    let scanned = GainSearch::DELAY + n.max(2 * shape.branch_size()) + Scan::DELAY + 1;
    let compiled = scanned + Compiler::DELAY * (rounds + 1) + 1;
    compiled.max(if is_interleaved { 1 + InputOrder::DELAY } else { 0 }) + Intake::DELAY
}

/// From a frame's outcome until it is read out.
fn reading_out(shape: &Shape, n: usize) -> usize {
    // One cycle sets its bit of `finished`, and one `is_due`.
    2 + n + shape.branch_size() + Readout::DELAY
}

pub(crate) fn latency(config: &Config, shape: &Shape, schedule: &Schedule) -> Latency {
    let (code, hardware) = (&config.code, &config.hardware);
    let (n, llrs) = (code.n(), code.frame_length());
    let rules = code.link.expect("an NR code").rules();
    let columns = |node: &Node| match node.kind {
        NodeKind::Rate0 | NodeKind::Check(_) => 0,
        NodeKind::Repetition => Columns::DELAY + 1,
        NodeKind::Rate1 | NodeKind::Parity => Columns::DELAY + node.span.size(),
    };
    let mut pass = Pass::new(shape, &compile(config, shape, schedule), shape.list);
    // One more cycle looks the valid syndrome up.
    pass.alone += schedule.nodes().map(columns).sum::<usize>() + 1;
    let first_bit = schedule.nodes().next().map_or(0, |node| node.span.start);
    let passed_over =
        first_bit / shape.node_lanes() + (first_bit % shape.node_lanes()).count_ones() as usize;
    let loading =
        loading(shape, n, passed_over + schedule.nodes().count(), rules.has_input_interleaver);
    let beat = PacketSender::DELAY + hardware.bits_per_beat;

    // The last beat is taken as the serializer ends the one before it, or at once if it is the only one.
    let before_last_beat = (code.e() - 1) / hardware.llrs_per_beat * hardware.llrs_per_beat;
    let opening = OPENING + if rules.has_channel_interleaver { triangle_side(llrs) } else { 0 };
    let receiving = match before_last_beat.checked_sub(1) {
        Some(taken_at) if code.segments == 1 => receiving(llrs, n) - taken_at,
        Some(taken_at) if taken_at >= llrs => receiving(llrs + 1, n) - (taken_at - llrs),
        _ => {
            opening + code.segments * receiving(llrs + 1, n).max(llrs)
                - usize::from(llrs + Combiner::DELAY > n + Chooser::DELAY - 1)
        }
    };
    // The two frames of a block mostly overlap, but this counts them one after the other.
    let of_frame = loading + pass.alone + reading_out(shape, n);
    let first_pass = receiving + code.segments * of_frame + Quality::DELAY + beat;
    let worst = first_pass
        + code.segments
            * attempts(config, schedule)
            * Passes { first: pass, larger: None, are_common_to_all: false }.retry();
    let loaded = loaded(config, shape, beat);
    Latency {
        first_pass,
        worst,
        any_code: loaded,
        shared: Some(Sharing {
            tickets: shape.tickets,
            contexts: shape.contexts,
            loaded,
            all_retried: None,
        }),
    }
}

/// For any codes in any order. Every frame is taken to be as long as one can be in every way.
fn loaded(config: &Config, shape: &Shape, beat: usize) -> usize {
    let longest = |index: usize| {
        let start = index * shape.n / shape.nodes;
        let top_level = (start.trailing_zeros() as usize).min(shape.levels() - 1);
        let levels = (1 << (top_level + 1).saturating_sub(shape.branch_level())) - 1;
        Instruction {
            splits: shape.node_splits,
            levels,
            last_place: shape.list - 1,
            ..Instruction::default()
        }
    };
    let pass = Pass::new(shape, &(0..shape.nodes).map(longest).collect::<Vec<_>>(), shape.list);
    let for_columns =
        shape.contexts * shape.nodes * (Columns::DELAY + shape.hard_lanes + shape.list);
    let decoding = Passes { first: pass, larger: None, are_common_to_all: false }.under_load(shape)
        + (1 + shape.attempts) * for_columns;
    let front = OPENING
        + triangle_side(MAX_FRAME_BITS)
        + receiving(config.hardware.llrs_per_beat, shape.n)
        + loading(shape, shape.n, shape.nodes + shape.n / shape.node_lanes(), true);
    let output = reading_out(shape, shape.n)
        + Quality::DELAY
        + Link::max_payload().div_ceil(config.hardware.bits_per_beat) * beat
        + 2;
    // The last beat may wait behind three frames in the front, each of which waits for a context.
    // Then its own is decoded, and all older ones may still be to send.
    let frames = 4;
    Combiner::CLEARING
        + frames * (front + output)
        + frames.div_ceil(shape.contexts).max(2) * decoding
        + decoding
        + config.hardware.engines * shape.tickets * output
}
