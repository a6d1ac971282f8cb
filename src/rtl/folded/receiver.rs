//! Receives packets into two frame buffers, so that one fills while the other is decoded.

use super::buffers::{FrameBuffers, FrameBuffersInputs, FrameBuffersLogic};
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, ports, unit};
use crate::rtl::units::handshake::Framing;
use crate::rtl::units::llr::{Operands, from_bytes};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::Beat;

ports! {
    /// What the decoder asks of the receiver.
    pub(crate) struct ChannelRequest {
        /// The frame is finished, and its buffer is free.
        done: Expr,
        /// The row that the next instruction would read.
        wanted_row: Expr,
        /// The row to read now.
        row: Expr,
    }

    /// What the receiver gives the decoder.
    pub(crate) struct Channel {
        /// All of the frame has arrived.
        arrived: Expr,
        /// The wanted row has arrived.
        row_ready: Expr,
        /// The row that was asked for in the last cycle.
        llrs: Operands,
    }

    /// What is known of a frame with its last beat.
    pub(crate) struct FrameTag {
        /// The packet had the wrong length.
        malformed: Expr,
        /// Its tid.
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
    /// Two frame buffers, so that one fills while the other is decoded. Each half of a frame has its
    /// own RAM, since f and g read the same word of both.
    Receiver {
        delay: FrameBuffers::DELAY, "from a beat until its LLRs are ready";
        inputs ReceiverInputs {
            rst: Expr,
            beat: Beat,
            /// Where the beat lies in its frame, if the source says so.
            framing: Option<Framing>,
            request: ChannelRequest,
        }
        outputs {
            /// The stream's tready.
            ready: Expr,
            channel: Channel,
            /// Of the frame that is being decoded, from the cycle after it has arrived.
            frame: FrameTag,
        }
    }
}

impl Receiver {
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
        let framing = framing.unwrap_or_else(|| {
            Framing::count(m, &rst, &buffers.accepted, &beat.tlast, shape.n / beat_llrs)
        });

        let tag = FrameTag { malformed: framing.malformed, id: beat.tid };
        let ends = &buffers.accepted & &beat.tlast;
        let tags = [0, 1].map(|buffer| {
            m.hold(format!("buffer{buffer}"), &(&ends & buffers.filling.is(buffer)), &tag)
        });
        let frame = m.delay("frame", &FrameTag::mux(&buffers.decoding, &tags[1], &tags[0]));

        // The index in its frame of the beat's first LLR.
        let received = concat([Expr::zeros(bits_for(beat_llrs)), framing.index]);
        let row_bits = shape.levels() - 1 - shape.word_level();
        let is_past_row = request
            .wanted_row
            .resize(row_bits)
            .less_than(&received.slice(shape.word_level(), row_bits));
        m.comment("With one code, decoding starts as soon as the second half begins to arrive.");
        let row_ready = m.wire(
            "row_ready",
            &buffers.arrived | (received.top_bit() & is_past_row) | Expr::flag(shape.programmable),
        );

        let llrs = from_bytes(m, "llrs", &beat.tdata, shape.fixed.channel_bits);
        let store =
            Store { shape, buffers: &buffers, llrs, received, row: request.row.resize(row_bits) };
        let llrs = Operands { a: store.half(m, 0), b: store.half(m, 1) };
        Self {
            ready: buffers.ready,
            channel: Channel { arrived: buffers.arrived, row_ready, llrs },
            frame,
        }
    }
}

struct Store<'a> {
    shape: &'a Shape,
    buffers: &'a FrameBuffers,
    /// Of the beat on the stream.
    llrs: Expr,
    /// The index in its frame of the first of those.
    received: Expr,
    /// The word of each half to read.
    row: Expr,
}

impl Store<'_> {
    /// The word of one half, a cycle later. A RAM row is a word or a beat, whichever is wider, and
    /// each beat of a row has its own RAM.
    fn half(&self, m: &mut Module, half: usize) -> Expr {
        let (shape, bits) = (self.shape, self.shape.fixed.channel_bits);
        let (llrs, in_half) = match self.llrs.width() == shape.n * bits {
            true => (self.llrs.halves()[half].clone(), Expr::flag(true)),
            false => (self.llrs.clone(), self.received.top_bit().is(half)),
        };
        let beat_level = bits_for(llrs.width() / bits);
        let row_level = beat_level.max(shape.word_level());
        let words_in_row = row_level - shape.word_level();
        let written_row = self.received.slice(row_level, shape.levels() - 1 - row_level);
        let write_address = concat([&written_row, &self.buffers.filling]);
        let read_address = concat([&self.row.above(words_in_row), &self.buffers.decoding]);
        let part = |part: usize| {
            let is_part = self.received.slice(beat_level, row_level - beat_level).is(part);
            let write = Write {
                enable: &self.buffers.accepted & &in_half & is_part,
                address: write_address.clone(),
                data: llrs.clone(),
            };
            m.ram(format!("half{half}_part{part}"), Ram::Registered, write, &read_address)
        };
        let words = concat((0..1 << (row_level - beat_level)).map(part)).chunks(shape.lanes * bits);
        let word = m.delay(format!("half{half}_word"), &self.row.resize(words_in_row));
        pick(m, format!("half{half}"), &word, &words)
    }
}
