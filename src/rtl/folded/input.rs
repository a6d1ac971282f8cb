//! Receives packets into two frame buffers, so that one fills while the other is decoded.

use super::llr_tree::Fetch;
use super::retry::Frame;
use super::sequencer::Control;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, bits_for, concat, mux, select};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::stream::Beat;

/// The frame that is being decoded.
pub(crate) struct Channel {
    /// The word of each half of the frame that the current instruction reads.
    pub halves: [Vec<Llr>; 2],
    pub id: Expr,
    pub framing_error: Expr,
}

/// Returns the channel and `tready`.
pub(super) fn build(
    m: &mut Netlist,
    shape: &Shape,
    beat: &Beat,
    frame: &Frame,
    control: &Control,
    fetch: &Fetch,
) -> (Channel, Expr) {
    let beat_llrs = beat.data.width() / 8;
    let ready = m.declare("in_ready", 1);
    let accepted = m.wire("in_accepted", &beat.valid & &ready);
    let ends = m.wire("in_ends", &accepted & &beat.last);

    // The count stops at the last beat, so a packet that is too long stays inside its buffer.
    let count = m.declare("in_beat", bits_for(shape.n / beat_llrs));
    let at_end = count.all_set();
    let restart = &frame.reset | &ends;
    m.reset_to(
        &count,
        &restart,
        0,
        mux(&(&accepted & !&at_end), count.increment(), &count),
    );
    let overrun = m.declare("in_overrun", 1);
    m.reset_to(&overrun, &restart, 0, &overrun | (&accepted & &at_end));
    let malformed = &overrun | !&at_end;

    let [filling, decoding] = ["filling_buffer", "decoding_buffer"].map(|name| m.declare(name, 1));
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
            concat([&malformed, &beat.id]),
        ));
    }
    m.reset_to(&ready, &frame.reset, 0, !select(&next_filling, &next_full));
    let tag = m.delay("frame_tag", select(&decoding, &tags));

    // Decoding starts as soon as the second half begins to arrive.
    let received = concat([Expr::zeros(bits_for(beat_llrs)), count]);
    let row = control
        .next
        .read_row
        .resize(shape.levels() - 1 - shape.word_level());
    let row_arrived =
        received.top_bit() & row.less_than(&received.slice(shape.word_level(), row.width()));
    m.drive(
        &control.channel_ready,
        select(&decoding, &full) | row_arrived,
    );

    let bytes = beat.data.chunks(8);
    let llrs = m.wire(
        "in_llrs",
        concat(
            bytes
                .iter()
                .map(|byte| Llr::from_byte(byte, shape.fixed.channel_bits).pack()),
        ),
    );
    let row = fetch.row.resize(row.width());
    let buffers = Buffers {
        shape,
        llrs,
        accepted,
        received,
        filling,
        decoding,
        row,
    };
    let halves = [0, 1].map(|half| buffers.half(m, half));
    (
        Channel {
            halves,
            id: tag.above(1),
            framing_error: tag.bit(0),
        },
        ready,
    )
}

struct Buffers<'a> {
    shape: &'a Shape,
    llrs: Expr,
    accepted: Expr,
    /// The index in its frame of the beat's first LLR.
    received: Expr,
    filling: Expr,
    decoding: Expr,
    row: Expr,
}

impl Buffers<'_> {
    /// A RAM row is a word or a beat, whichever is wider, and each beat of it has its own RAM.
    fn half(&self, m: &mut Netlist, half: usize) -> Vec<Llr> {
        let (shape, bits) = (self.shape, self.shape.fixed.channel_bits);
        let (llrs, in_half) = match self.llrs.width() == shape.n * bits {
            true => (
                self.llrs.chunks(shape.n / 2 * bits).remove(half),
                Expr::flag(true),
            ),
            false => (self.llrs.clone(), self.received.top_bit().is(half)),
        };
        let beat_level = bits_for(llrs.width() / bits);
        let row_level = beat_level.max(shape.word_level());
        let write_address = concat([
            &self
                .received
                .slice(row_level, shape.levels() - 1 - row_level),
            &self.filling,
        ]);
        let read_address = concat([
            &self.row.above(row_level - shape.word_level()),
            &self.decoding,
        ]);
        let part = |part: usize| {
            let enable = &self.accepted
                & &in_half
                & self
                    .received
                    .slice(beat_level, row_level - beat_level)
                    .is(part);
            let write = Write {
                enable,
                address: write_address.clone(),
                data: llrs.clone(),
            };
            m.ram(
                format!("channel_half{half}_part{part}"),
                Ram::Registered,
                write,
                &read_address,
            )
        };
        let words = concat((0..1 << (row_level - beat_level)).map(part)).chunks(shape.lanes * bits);
        let word = m.delay(
            "channel_word",
            self.row.resize(row_level - shape.word_level()),
        );
        m.wire(format!("channel_half{half}"), select(&word, &words))
            .chunks(bits)
            .iter()
            .map(Llr::unpack)
            .collect()
    }
}
