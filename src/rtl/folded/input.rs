//! Receives packets into two frame buffers, so that one fills while the other is decoded.

use super::llr_tree::Fetch;
use super::retry::Frame;
use super::sequencer::Control;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, bits_for, concat, select};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::packet::Framing;
use crate::rtl::units::stream::Beat;

/// The word of each half of the frame that the current instruction reads.
pub(crate) type Channel = [Vec<Llr>; 2];

pub(super) struct Receiver<'a> {
    pub ready: Expr,
    /// All of the frame that is being decoded has arrived.
    pub full: Expr,
    /// That frame's, from the cycle after it is full.
    pub id: Expr,
    pub framing_error: Expr,
    buffers: Buffers<'a>,
}

impl<'a> Receiver<'a> {
    /// Without a `framing`, beats come in order and are counted here.
    pub fn new(
        m: &mut Netlist,
        shape: &'a Shape,
        frame: &Frame,
        beat: &Beat,
        framing: Option<&Framing>,
    ) -> Self {
        let beat_llrs = beat.data.width() / 8;
        let ready = m.declare("buffer_ready", 1);
        let accepted = m.wire("in_accepted", &beat.valid & &ready);
        let ends = m.wire("in_ends", &accepted & &beat.last);
        let framing = framing.cloned().unwrap_or_else(|| {
            Framing::count(m, &frame.reset, &accepted, &beat.last, shape.n / beat_llrs)
        });

        let [filling, decoding] =
            ["filling_buffer", "decoding_buffer"].map(|name| m.declare(name, 1));
        let next_filling = &filling ^ &ends;
        m.reset_to(&filling, &frame.reset, 0, &next_filling);
        m.reset_to(&decoding, &frame.reset, 0, &decoding ^ &frame.send);
        let full = m.declare_each("buffer_full", 2, 1);
        let (mut next_full, mut tags) = (Vec::new(), Vec::new());
        for (buffer, full) in full.iter().enumerate() {
            let fills = &ends & filling.is(buffer);
            next_full.push(&fills | (full & !(&frame.send & decoding.is(buffer))));
            m.reset_to(full, &frame.reset, 0, &next_full[buffer]);
            tags.push(m.hold(
                format!("buffer_tag{buffer}"),
                &fills,
                concat([&framing.malformed, &beat.id]),
            ));
        }
        m.reset_to(&ready, &frame.reset, 0, !select(&next_filling, &next_full));
        let tag = m.delay("frame_tag", select(&decoding, &tags));
        Self {
            ready,
            full: m.wire("frame_arrived", select(&decoding, &full)),
            id: tag.above(1),
            framing_error: tag.bit(0),
            buffers: Buffers {
                shape,
                llrs: m.wire("in_llrs", Llr::from_bytes(&beat.data, shape.fixed.channel_bits)),
                accepted,
                received: concat([Expr::zeros(bits_for(beat_llrs)), framing.index]),
                filling,
                decoding,
            },
        }
    }

    pub fn read(&self, m: &mut Netlist, control: &Control, fetch: &Fetch) -> Channel {
        let Buffers { shape, received, .. } = &self.buffers;
        // Decoding starts as soon as the second half begins to arrive.
        let row = control.next.read_row.resize(shape.levels() - 1 - shape.word_level());
        let row_arrived =
            received.top_bit() & row.less_than(&received.slice(shape.word_level(), row.width()));
        m.drive(&control.channel_ready, &self.full | row_arrived | Expr::flag(shape.programmable));
        [0, 1].map(|half| self.buffers.half(m, half, &fetch.row.resize(row.width())))
    }
}

struct Buffers<'a> {
    shape: &'a Shape,
    llrs: Expr,
    accepted: Expr,
    /// The index in its frame of the beat's first LLR.
    received: Expr,
    filling: Expr,
    decoding: Expr,
}

impl Buffers<'_> {
    /// A RAM row is a word or a beat, whichever is wider, and each beat of it has its own RAM.
    fn half(&self, m: &mut Netlist, half: usize, row: &Expr) -> Vec<Llr> {
        let (shape, bits) = (self.shape, self.shape.fixed.channel_bits);
        let (llrs, in_half) = match self.llrs.width() == shape.n * bits {
            true => (self.llrs.chunks(shape.n / 2 * bits).remove(half), Expr::flag(true)),
            false => (self.llrs.clone(), self.received.top_bit().is(half)),
        };
        let beat_level = bits_for(llrs.width() / bits);
        let row_level = beat_level.max(shape.word_level());
        let write_address = concat([
            &self.received.slice(row_level, shape.levels() - 1 - row_level),
            &self.filling,
        ]);
        let read_address = concat([&row.above(row_level - shape.word_level()), &self.decoding]);
        let part = |part: usize| {
            let enable = &self.accepted
                & &in_half
                & self.received.slice(beat_level, row_level - beat_level).is(part);
            let write = Write { enable, address: write_address.clone(), data: llrs.clone() };
            m.ram(format!("channel_half{half}_part{part}"), Ram::Registered, write, &read_address)
        };
        let words = concat((0..1 << (row_level - beat_level)).map(part)).chunks(shape.lanes * bits);
        let word = m.delay("channel_word", row.resize(row_level - shape.word_level()));
        m.wire(format!("channel_half{half}"), select(&word, &words))
            .chunks(bits)
            .iter()
            .map(Llr::unpack)
            .collect()
    }
}
