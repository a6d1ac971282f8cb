//! Adds up the delays of the NR core: the latency for the config's code, and bounds for any code
//! and any load.

use serde::Serialize;

use super::columns::Columns;
use super::combiner::Combiner;
use super::compiler::Compiler;
use super::packet::PacketSender;
use super::readout::Readout;
use super::scan::Scan;
use crate::code::nr::{MAX_FRAME_BITS, triangle_side};
use crate::rtl::bounds::{Latency, Pace, Sharing, attempts};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::{Instruction, compile};
use crate::rtl::multiplexed::input::agc::GainSearch;
use crate::rtl::multiplexed::input::intake::Intake;
use crate::rtl::multiplexed::output::quality::Quality;
use crate::rtl::multiplexed::output::trace::NR_WORD_LEVEL;
use crate::rtl::multiplexed::pass::Pass;
use crate::rtl::nr::chooser::Chooser;
use crate::rtl::nr::order::InputOrder;
use crate::rtl::nr::sizes::Sizer;
use crate::rtl::nr::triangle::Triangle;
use crate::schedule::{Node, NodeKind, Schedule};
use crate::{Code, Config, Link};

/// Cycles from a packet's first beat to its first LLR, without the cycle for each row of the
/// channel interleaver's triangle. The beat is registered, the request is registered, the code's
/// sizes are derived, the triangle is measured, and the walk through it starts.
const OPENING: usize = 2 + Sizer::DELAY + 2 + Triangle::DELAY;
/// The most frames that have no context yet when a packet's last beat is taken: the packet's own
/// two, and the last frame of the packet before it.
const IN_FRONT: usize = 3;

/// Cycles from a frame's first LLR until the loader takes the frame.
fn receiving(llrs: usize, n: usize) -> usize {
    (llrs + Combiner::DELAY - 1).max(n + Chooser::DELAY + 1 - Triangle::DELAY)
}

/// Cycles from the loader's start until the frame is launched. The compiler has this many `rounds`,
/// one for each node or skipped span.
fn loading(shape: &Shape, n: usize, rounds: usize, is_interleaved: bool) -> usize {
    let scanned = GainSearch::DELAY + n.max(2 * shape.branch_size()) + Scan::DELAY + 1;
    let compiled = scanned + Compiler::DELAY * (rounds + 1) + 1;
    compiled.max(if is_interleaved { 1 + InputOrder::DELAY } else { 0 }) + Intake::DELAY
}

/// Cycles from a frame's outcome until the frame is read out.
fn reading_out(n: usize) -> usize {
    // One cycle sets the frame's bit of `finished`, and one sets `is_due`.
    2 + n + (1 << NR_WORD_LEVEL) + Readout::DELAY
}

/// Cycles from one output beat to the next.
fn beat(config: &Config) -> usize {
    PacketSender::DELAY + config.hardware.bits_per_beat
}

/// The cycles of a pass.
#[derive(Clone, Copy, Default)]
struct PassCycles {
    /// The cycles until the pass is traced in an idle core, from its launch or from the end of the
    /// pass before it.
    alone: usize,
    /// The most cycles for which the pass can hold up other frames, in all units together.
    work: usize,
}

impl PassCycles {
    /// The cycles of a pass through a `program` with a `list` of this size, whose nodes wait so
    /// many cycles in all for their CRC `columns`. Also returns the cycles from the end of the pass
    /// to the launch of a retry.
    fn new(shape: &Shape, program: &[Instruction], list: usize, columns: usize) -> (Self, usize) {
        let pass = Pass::new(shape, program, list);
        let reserved = pass.issues.iter().sum::<usize>() - pass.turns.iter().sum::<usize>();
        // One more cycle looks up the syndrome that the frame must have.
        let cycles = Self {
            alone: pass.alone + columns + 1,
            work: pass.work() + reserved + columns + pass.planning,
        };
        (cycles, pass.planning)
    }

    /// The cycles of so many `attempts` of this pass, each of which follows `planning` cycles.
    fn as_retries(self, attempts: usize, planning: usize) -> Self {
        Self { alone: attempts * (planning + self.alone), work: attempts * self.work }
    }

    fn max(self, other: Self) -> Self {
        Self { alone: self.alone.max(other.alone), work: self.work.max(other.work) }
    }
}

/// The cycles of one frame in each part of the core.
#[derive(Clone, Copy, Default)]
struct FrameCycles {
    /// The cycles from the packet's first beat until the loader takes the frame.
    receiving: usize,
    /// The cycles from the loader's start until the frame's launch.
    loading: usize,
    /// The frame's first pass.
    first: PassCycles,
    /// All the frame's retries together.
    retries: PassCycles,
    /// The cycles from the frame's outcome until its packet has left.
    output: usize,
}

impl FrameCycles {
    /// The cycles of a frame with the code and the decoder of `config`, in a core of this `shape`.
    fn of(config: &Config, shape: &Shape) -> Self {
        let (code, rules) = (&config.code, config.code.link.expect("an NR code").rules());
        let columns = |node: &Node| match node.kind {
            NodeKind::Rate0 | NodeKind::Check(_) => 0,
            NodeKind::Repetition => Columns::DELAY + 1,
            NodeKind::Rate1 | NodeKind::Parity => Columns::DELAY + node.span.size(),
        };
        let cycles = |schedule: &Schedule| {
            let (program, list) = (compile(config, shape, schedule), schedule.pass.list);
            PassCycles::new(shape, &program, list, schedule.nodes().map(columns).sum())
        };
        let (schedule, larger) = (Schedule::new(config), Schedule::of_larger_list(config));
        let (first, planning) = cycles(&schedule);
        let retry = larger.as_ref().map_or(first, |larger| cycles(larger).0);
        // The program has the nodes of the pass with the most splits.
        let stored = larger.as_ref().unwrap_or(&schedule);
        let first_bit = stored.nodes().next().map_or(0, |node| node.span.start);
        let passed_over =
            first_bit / shape.node_lanes() + (first_bit % shape.node_lanes()).count_ones() as usize;
        let (n, llrs) = (code.n(), code.frame_length());
        Self {
            receiving: config.decoder_framing().word_beats[0]
                + opening(code)
                + receiving(llrs + code.segments - 1, n),
            loading: loading(
                shape,
                n,
                passed_over + stored.nodes().count(),
                rules.has_input_interleaver,
            ),
            first,
            retries: retry.as_retries(attempts(config, &schedule), planning),
            output: sending(config, n, code.k()),
        }
    }

    /// The cycles of a frame that is as long as any can be, in every part of the core.
    fn longest(config: &Config, shape: &Shape) -> Self {
        let pass = |list: usize| {
            let node = |index: usize| {
                let start = index * shape.n / shape.nodes;
                let top_level = (start.trailing_zeros() as usize).min(shape.levels() - 1);
                let levels = (1 << (top_level + 1).saturating_sub(shape.branch_level())) - 1;
                let splits = shape
                    .ring
                    .filter(|_| list == shape.list)
                    .map_or(shape.node_splits, |ring| ring.0);
                Instruction { splits, levels, last_place: list - 1, ..Instruction::default() }
            };
            let program = Vec::from_iter((0..shape.nodes).map(node));
            PassCycles::new(shape, &program, list, shape.nodes * Columns::DELAY + shape.n)
        };
        let ((first, planning), (retry, _)) = (pass(shape.list), pass(shape.max_list));
        Self {
            receiving: OPENING
                + triangle_side(MAX_FRAME_BITS)
                + receiving(MAX_FRAME_BITS + 1, shape.n),
            loading: loading(shape, shape.n, shape.nodes + shape.n / shape.node_lanes(), true),
            first,
            retries: retry.as_retries(shape.attempts, planning),
            output: sending(config, shape.n, Link::max_payload()),
        }
    }

    /// The larger of each count.
    fn max(self, other: Self) -> Self {
        Self {
            receiving: self.receiving.max(other.receiving),
            loading: self.loading.max(other.loading),
            first: self.first.max(other.first),
            retries: self.retries.max(other.retries),
            output: self.output.max(other.output),
        }
    }

    /// The most cycles that one such frame in the engine adds to the latency of another, if so many
    /// retries run `at_once`.
    ///
    /// In each cycle of its stay, a frame makes progress, or waits for a unit that works for
    /// another frame, or waits for a context or a store. In the last case all contexts or stores
    /// are taken, so each frame that holds one is charged its share of that cycle.
    fn in_engine(&self, shape: &Shape, at_once: usize) -> usize {
        let retries = match at_once {
            1 => self.retries.alone,
            _ => self.retries.alone.div_ceil(at_once) + self.retries.work,
        };
        self.first.alone.div_ceil(shape.contexts) + self.first.work + retries
    }

    /// Cycles from the loader's start to the end of the output, in an idle core.
    fn alone(&self) -> usize {
        self.loading + self.first.alone + self.retries.alone + self.output
    }

    /// The most cycles from a packet's last beat to its first output beat, in any traffic of such
    /// frames. That includes the clearing of the banks after a reset, one row per cycle.
    fn loaded(&self, config: &Config, shape: &Shape, at_once: usize) -> usize {
        // Younger frames can get in this frame's way until the tickets run out.
        let met = shape.contexts + IN_FRONT + shape.tickets - 2;
        let older = config.hardware.engines * (shape.tickets + IN_FRONT);
        // The frame may first wait for a ticket, which comes back when the oldest frame has left.
        shape.n
            + 2 * self.alone()
            + IN_FRONT * self.receiving.max(self.loading)
            + met * self.in_engine(shape, at_once)
            + older * self.output
    }
}

/// Cycles from the first beat of a packet of this `code` to its first LLR.
fn opening(code: &Code) -> usize {
    OPENING + if code.has_channel_interleaver() { triangle_side(code.frame_length()) } else { 0 }
}

/// Cycles from the outcome of a frame of length `n` until its block's `a` payload bits have left.
fn sending(config: &Config, n: usize, a: usize) -> usize {
    let beats = a.div_ceil(config.hardware.bits_per_beat);
    reading_out(n)
        + Quality::DELAY
        + beats * beat(config)
        + config.decoder_framing().word_beats[1]
        + 2
}

/// The number of retries that are sure to run side by side, if each asks for a `list` of this size.
fn retries_at_once(shape: &Shape, list: usize) -> usize {
    match shape.stores {
        0 => shape.contexts,
        stores => (stores * shape.store_groups.min(shape.max_list / list)).min(shape.contexts),
    }
}

/// Bounds on the cycles that the NR core takes for some codes, if its sink is always ready.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Budget {
    /// The cycles from a block's first beat in to its last beat out, in an idle core and with every
    /// retry.
    pub alone: usize,
    /// The cycles that each further block of a burst adds to `alone`.
    pub each_further: usize,
    /// The cycles from a block's last beat in to its first beat out, under any load.
    pub loaded: usize,
}

/// The budget for blocks of these `codes`, each of which asks for a retry with `retry_list` paths.
pub(crate) fn budget(config: &Config, shape: &Shape, codes: &[Code], retry_list: usize) -> Budget {
    let mut own = config.clone();
    if config.decoder.retry_list.is_some() {
        own.decoder = config.decoder.with_retry_list(retry_list);
    }
    let (mut frame, at_once) = (FrameCycles::default(), retries_at_once(shape, own.retry_list()));
    for code in codes {
        own.code = code.clone();
        frame = frame.max(FrameCycles::of(&own, shape));
    }
    let frames = codes.iter().map(|code| code.segments).fold(1, usize::max);
    let outside = frame.receiving.max(frame.loading) + frame.output;
    Budget {
        alone: frames * (frame.receiving + frame.alone()),
        each_further: frames * (outside + frame.in_engine(shape, at_once)),
        loaded: frame.loaded(config, shape, at_once),
    }
}

/// The NR core's latency for the config's code, and its bound for any code under any load.
pub(crate) fn latency(config: &Config, shape: &Shape) -> Latency {
    let (code, hardware, frame) = (&config.code, &config.hardware, FrameCycles::of(config, shape));
    let (n, llrs) = (code.n(), code.frame_length());
    // The last beat is taken as the serializer finishes the beat before it, or at once if it is the
    // only beat.
    let before_last_beat = (code.e() - 1) / hardware.llrs_per_beat * hardware.llrs_per_beat;
    let receiving = match before_last_beat.checked_sub(1) {
        Some(taken_at) if code.segments == 1 => receiving(llrs, n) - taken_at,
        Some(taken_at) if taken_at >= llrs => receiving(llrs + 1, n) - (taken_at - llrs),
        _ => {
            opening(code) + code.segments * receiving(llrs + 1, n).max(llrs)
                - usize::from(llrs + Combiner::DELAY > n + Chooser::DELAY - 1)
        }
    };
    // The two frames of a block mostly overlap, but this counts them one after the other.
    let of_frame = frame.loading + frame.first.alone + reading_out(n);
    let first_pass = receiving + code.segments * of_frame + Quality::DELAY + beat(config);
    let at_once = retries_at_once(shape, shape.max_list);
    let loaded = FrameCycles::longest(config, shape).loaded(config, shape, at_once);
    Latency {
        pace: Pace::default(),
        first_pass,
        worst: first_pass + code.segments * frame.retries.alone,
        any_code: loaded,
        shared: Some(Sharing {
            tickets: shape.tickets,
            contexts: shape.contexts,
            loaded,
            all_retried: None,
        }),
    }
}
