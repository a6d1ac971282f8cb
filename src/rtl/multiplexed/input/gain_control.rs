//! Automatic gain control for a core with one code. It stores a packet, finds the gain that suits
//! it, and plays the packet again through that gain.

use rust_hdl::prelude::*;

use super::agc::{GainSearch, GainSearchInputs, GainStage, GainStageInputs, magnitude};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, logic_block, mux, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::buffers::{FrameBuffers, FrameBuffersInputs, FrameBuffersLogic};
use crate::rtl::units::handshake::Framing;
use crate::rtl::units::matching::BeatLayout;
use crate::rtl::units::memory::{BLOCK_DELAY, Share};
use crate::rtl::units::stream::Beat;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum ReplayState {
    Idle,
    /// The gain of the stored packet is being found.
    Search,
    /// The packet waits until the decoder has room for it.
    Wait,
    /// One beat of the packet is read in each cycle.
    Read,
    /// The last beats are on their way through the gain.
    Flush,
}

logic_block! {
    /// Steps each stored packet through the search for its gain, and then through its replay to the
    /// decoder.
    ReplayControl as ReplayControlLogic {
        delay: 2, "from `has_gain` to `reads`, if the decoder is ready";
        inputs ReplayControlInputs {
            /// Synchronous reset, active high.
            rst: Bit,
            /// A whole packet is stored.
            arrived: Bit,
            /// High for one cycle, when the packet's gain has been found.
            has_gain: Bit,
            /// The decoder can take a whole packet, a beat in every cycle.
            decoder_ready: Bit,
            /// The beat that is being read is the packet's last. Valid with `reads`.
            reads_last: Bit,
            /// High for one cycle, when the decoder takes the packet's last beat.
            delivered: Bit,
        }
        outputs {
            /// High for one cycle, to begin the search for the packet's gain.
            searches: Bit,
            /// A beat of the packet is read in this cycle.
            reads: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// What is being done with the stored packet.
            state: DFF<ReplayState>,
        }
    }
}

impl Logic for ReplayControlLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        self.searches.next = (self.state.q.val() == ReplayState::Idle) & self.arrived.val();
        self.reads.next = self.state.q.val() == ReplayState::Read;
        if self.rst.val() | ((self.state.q.val() == ReplayState::Flush) & self.delivered.val()) {
            self.state.d.next = ReplayState::Idle;
        } else if self.searches.val() {
            self.state.d.next = ReplayState::Search;
        } else if (self.state.q.val() == ReplayState::Search) & self.has_gain.val() {
            self.state.d.next = ReplayState::Wait;
        } else if (self.state.q.val() == ReplayState::Wait) & self.decoder_ready.val() {
            self.state.d.next = ReplayState::Read;
        } else if self.reads.val() & self.reads_last.val() {
            self.state.d.next = ReplayState::Flush;
        }
    }
}

unit! {
    /// Stores each packet in one of two buffers, and adds up the magnitudes of its bytes. From that
    /// total it finds the frame's gain. Then it gives the decoder the packet as channel LLRs, while
    /// the other buffer fills.
    GainControl {
        delay: "from a packet's last input beat to its last scaled beat, the cycles to add up the \
            magnitudes and to search for the gain, one for each beat, and seven more";
        inputs GainControlInputs {
            /// Synchronous reset, active high.
            rst: Expr,
            /// The core's input stream, with a two's-complement byte for each LLR.
            s_axis: Beat,
            /// The decoder can take a whole packet, a beat in every cycle.
            decoder_ready: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// The packet after the gain, with LLRs in sign and magnitude. It always has the right
            /// length.
            scaled: Beat,
            /// The index of the `scaled` beat, and whether its packet arrived with the wrong
            /// length.
            scaled_framing: Framing,
        }
    }
}

impl GainControl {
    /// Cycles from `decoder_ready` to the first `scaled` beat of a packet that has been waiting.
    pub const LEAD: usize = 1 + BLOCK_DELAY + GainStage::DELAY;

    /// Cycles from a packet's last input beat to its last `scaled` beat, if the decoder is ready.
    /// In a stream of packets, each packet takes this many cycles.
    pub fn delay(layout: BeatLayout) -> usize {
        let searching = FrameBuffers::DELAY + Self::summing(layout) + GainSearch::DELAY;
        searching + ReplayControl::DELAY + layout.beats() - 1 + BLOCK_DELAY + GainStage::DELAY
    }

    /// Cycles from the one in which a packet has `arrived` until the search for its gain may start.
    fn summing(layout: BeatLayout) -> usize {
        bits_for(layout.beat_llrs) + 2
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: GainControlInputs) -> Self {
        let GainControlInputs { rst, s_axis, decoder_ready } = inputs;
        let layout = shape.beat_layout;
        let [has_gain, reads_last, delivered] =
            ["has_gain", "reads_last", "delivered"].map(|name| m.declare(name, 1));
        let handshake = FrameBuffersInputs {
            rst: rst.clone(),
            valid: s_axis.tvalid.clone(),
            last: s_axis.tlast.clone(),
            done: delivered.clone(),
        };
        let buffers = m.instance("buffer", handshake, Module::block::<FrameBuffersLogic>);
        let framing = Framing::count(m, &rst, &buffers.accepted, &s_axis.tlast, layout.beats());
        let ends = m.wire("ends", &buffers.accepted & &s_axis.tlast);
        let total = total_magnitude(m, layout, &buffers, &framing.index, &s_axis);
        let tags = [0, 1].map(|buffer| {
            let fills = &ends & buffers.filling.is(buffer);
            m.hold(format!("tag{buffer}"), &fills, &concat([&framing.malformed, &s_axis.tid]))
        });
        m.comment("The tid of the packet being replayed, above a flag for a wrong length.");
        let tag = m.delay("tag", &mux(&buffers.decoding, &tags[1], &tags[0]));

        let events = ReplayControlInputs {
            rst: rst.clone(),
            arrived: buffers.arrived,
            has_gain: has_gain.clone(),
            decoder_ready,
            reads_last: reads_last.clone(),
            delivered: delivered.clone(),
        };
        let control = m.instance("control", events, Module::block::<ReplayControlLogic>);
        let starts =
            m.delay_by_cleared("has_total", Self::summing(layout), &rst, &control.searches);
        let found = m.delay_by_cleared("search_ends", GainSearch::DELAY, &rst, &starts);
        m.drive(&has_gain, &found);
        let [sent, carried] =
            [layout.sent.e(), shape.carried].map(|bits| Expr::constant(shape.levels() + 1, bits));
        let search = GainSearchInputs { starts, sent, carried, total };
        let gain =
            m.instance("gain", search, |m, inputs| GainSearch::build(m, &shape.fixed, inputs)).gain;

        let index =
            m.counter("read_beat", framing.index.width(), &!&control.reads, &Expr::flag(true));
        m.drive(&reads_last, &index.is(layout.beats() - 1));
        let [reads, index, reads_last] =
            [control.reads, index, reads_last].map(|signal| signal.at(Stage::first("replay")));
        let write =
            Write::of(&buffers.accepted, concat([framing.index, buffers.filling]), &s_axis.tdata);
        let row = concat([&index, &buffers.decoding]);
        let bytes = Share::WHOLE.read(m, "bytes", &s_axis.tdata, write, &row);
        let lanes = bytes.chunks(8).into_iter();
        let lanes = lanes.map(|sum| GainStageInputs { sum, gain: gain.untimed() });
        let lanes = m.lanes("scaled", lanes, |m, inputs| GainStage::build(m, &shape.fixed, inputs));

        let giving = bytes.stage() + GainStage::DELAY;
        let scaled = Beat {
            tdata: GainStage::join_lanes(&lanes).llr,
            tvalid: m.align_cleared("scaled_valid", giving, &rst, &reads),
            tlast: m.align("scaled_last", giving, &reads_last),
            tid: tag.above(1),
            tuser: Expr::absent(),
        }
        .untimed();
        m.drive(&delivered, &(&scaled.tvalid & &scaled.tlast));
        let index = m.align("scaled_index", giving, &index).untimed();
        Self {
            ready: buffers.ready,
            scaled,
            scaled_framing: Framing { index, malformed: tag.bit(0) },
        }
    }
}

/// The sum of the magnitudes of the bytes in the buffer that is read. `index` is that of the beat
/// on `s_axis`.
fn total_magnitude(
    m: &mut Module,
    layout: BeatLayout,
    buffers: &FrameBuffers,
    index: &Expr,
    s_axis: &Beat,
) -> Expr {
    let used_in_last_beat = (layout.sent.e() - 1) % layout.beat_llrs + 1;
    let [bytes, accepted, is_last, is_first, filling] =
        [&s_axis.tdata, &buffers.accepted, &s_axis.tlast, &index.is(0), &buffers.filling]
            .map(|signal| signal.at(Stage::first("total")));
    let of_lane = |(lane, byte): (usize, &Expr)| {
        let is_padding = &is_last & Expr::flag(lane >= used_in_last_beat);
        m.delay_cleared(format!("magnitude{lane}"), &is_padding, &magnitude(byte))
    };
    let magnitudes: Vec<Expr> = bytes.chunks(8).iter().enumerate().map(of_lane).collect();
    let of_beat = m.pipelined_sum("beat_total", magnitudes);

    let running = m.declare("running_total", bits_for(128 * layout.sent.e() + 1));
    let [adds, restarts] = [("adds", &accepted), ("restarts", &is_first)]
        .map(|(name, signal)| m.align(name, of_beat.stage(), signal));
    m.clock_in_when(&running, &adds, &(running.when(&!restarts) + of_beat.resize(running.width())));
    let totals = [0, 1].map(|buffer| {
        let ends = &accepted & &is_last & filling.is(buffer);
        let is_whole = m.align(format!("total{buffer}_is_whole"), of_beat.stage() + 1, &ends);
        m.hold(format!("total{buffer}"), &is_whole, &running).untimed()
    });
    m.delay("total", &mux(&buffers.decoding, &totals[1], &totals[0]))
}
