//! Receives packets into two frame buffers, so that one fills while the other is decoded.

use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, concat, mux, ports, unit};
use crate::rtl::units::buffers::{FrameBuffers, FrameBuffersInputs, FrameBuffersLogic};
use crate::rtl::units::channel::{ChannelBeat, ChannelStore};
use crate::rtl::units::handshake::Framing;
use crate::rtl::units::llr::{Operands, from_bytes};
use crate::rtl::units::matching::{BeatLayout, fill_halves};
use crate::rtl::units::stream::Beat;

ports! {
    /// What the decoder asks of the receiver.
    pub(crate) struct ChannelRequest {
        /// Pulse: the frame is finished, and its buffer is free.
        done: Expr,
        /// The row that the next instruction would read.
        wanted_row: Expr,
        /// The row to give out in the next cycle.
        row: Expr,
    }

    /// What the receiver gives the decoder.
    pub(crate) struct Channel {
        /// High while the whole frame is in its buffer.
        arrived: Expr,
        /// High if the row for the next instruction has arrived.
        row_ready: Expr,
        /// The row of channel LLRs that was requested in the last cycle.
        llrs: Operands,
    }

    /// What is known of a frame once its last beat has come.
    pub(crate) struct FrameTag {
        /// High if the packet had the wrong length.
        malformed: Expr,
        /// The packet's tid.
        id: Expr,
    }
}

impl ChannelRequest {
    pub fn blank(shape: &Shape) -> Self {
        let row = shape.blank_control().read_row;
        Self { done: Expr::flag(false), wanted_row: row.clone(), row }
    }
}

unit! {
    /// Two frame buffers, so that one fills while the other is decoded. Each half of a frame has
    /// its own RAM, since f and g read the same word of both.
    Receiver {
        delay: FrameBuffers::DELAY, "from a beat until its LLRs can be requested";
        inputs ReceiverInputs {
            rst: Expr,
            /// The input stream, with a byte for each LLR.
            beat: Beat,
            /// Where the beat lies in its frame, if the source says so. Valid with the beat.
            framing: Option<Framing>,
            /// What the decoder asks for in this cycle.
            request: ChannelRequest,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// The LLRs of the frame that is being decoded.
            channel: Channel,
            /// The tag of the frame that is being decoded, valid from the cycle after it has
            /// arrived.
            frame: FrameTag,
        }
    }
}

impl Receiver {
    /// Whether a row can be read in the cycle of its last beat, which then bypasses the RAM. The
    /// bypass saves [`Self::DELAY`], but needs a multiplexer that only a large core can afford.
    pub fn bypasses(shape: &Shape, llrs_per_beat: usize) -> bool {
        shape.is_spread() && !shape.programmable && llrs_per_beat <= shape.lanes
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: ReceiverInputs) -> Self {
        let ReceiverInputs { rst, beat, framing, request } = inputs;
        let handshake = FrameBuffersInputs {
            rst: rst.clone(),
            valid: beat.tvalid,
            last: beat.tlast.clone(),
            done: request.done,
        };
        let buffers = m.instance("buffer", handshake, Module::block::<FrameBuffersLogic>);
        let beat_llrs = beat.tdata.width() / 8;
        let layout = BeatLayout { sent: shape.sent, beat_llrs };
        let framing = framing.unwrap_or_else(|| {
            Framing::count(m, &rst, &buffers.accepted, &beat.tlast, layout.beats())
        });

        let tag = FrameTag { malformed: framing.malformed, id: beat.tid };
        let ends = &buffers.accepted & &beat.tlast;
        let tags = [0, 1].map(|buffer| {
            m.hold(format!("buffer{buffer}"), &(&ends & buffers.filling.is(buffer)), &tag)
        });
        let frame = m.delay("frame", &FrameTag::mux(&buffers.decoding, &tags[1], &tags[0]));

        // The index, within the frame, of the beat's first LLR.
        let received = concat([Expr::zeros(bits_for(beat_llrs)), layout.group(m, &framing.index)]);
        let row_bits = shape.levels() - 1 - shape.word_level();
        let (wanted, arriving_row) =
            (request.wanted_row.resize(row_bits), received.slice(shape.word_level(), row_bits));
        let is_past_row = wanted.less_than(&arriving_row);
        let bypasses = Self::bypasses(shape, beat_llrs);
        let is_last_of_row = received
            .resize(shape.word_level())
            .above(bits_for(beat_llrs.min(shape.lanes)))
            .all_set();
        // The last row must wait for tlast, or the pass could end before an overlong packet does.
        let may_end = &beat.tlast | !arriving_row.all_set();
        let completes = m.wire(
            "completes_row",
            &buffers.accepted & is_last_of_row & may_end & Expr::flag(bypasses),
        );
        let is_here = is_past_row | (&completes & wanted.equals(&arriving_row));
        m.comment(
            "In a core for one code, decoding starts as soon as the frame's second half begins to \
             arrive.",
        );
        let row_ready = m.wire(
            "row_ready",
            &buffers.arrived | (received.top_bit() & is_here) | Expr::flag(shape.programmable),
        );

        let llrs = from_bytes(m, "llrs", &beat.tdata, shape.fixed.channel_bits);
        let llrs = layout.align(m, &buffers.accepted, &llrs);
        let row = request.row.resize(row_bits);
        let is_too_new = completes & !&buffers.arrived & row.equals(&arriving_row);
        let (is_too_new, newest) = (m.delay("is_too_new", &is_too_new), m.delay("newest", &llrs));
        let arriving =
            ChannelBeat { valid: buffers.accepted, frame: buffers.filling, received, llrs };
        let store = ChannelStore {
            kind: Some(Ram::Registered),
            frames: 2,
            lanes: shape.lanes,
            bits: shape.fixed.channel_bits,
            arriving,
        };
        let mut llrs = store.read(m, &buffers.decoding, &row);
        if bypasses {
            let older = llrs.b.width() - newest.width();
            llrs.b = concat([llrs.b.resize(older), mux(&is_too_new, newest, llrs.b.above(older))]);
        }
        let llrs = fill_halves(m, shape.sent, &shape.fixed, &row, llrs);
        Self {
            ready: buffers.ready,
            channel: Channel { arrived: buffers.arrived, row_ready, llrs },
            frame,
        }
    }
}
