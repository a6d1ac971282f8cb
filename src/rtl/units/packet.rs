//! Turns beats into whole frames, and whole frames into beats.

use super::stream::{Beat, Inputs};
use crate::rtl::hdl::{Expr, Netlist, bits_for, concat, mux};

/// Where a beat lies in its packet.
#[derive(Clone)]
pub(crate) struct Framing {
    pub index: Expr,
    /// If this beat is the last, the packet has the wrong length.
    pub malformed: Expr,
}

impl Framing {
    /// The count stops at a frame's last beat, so a packet that is too long stays in its buffer.
    pub fn count(
        m: &mut Netlist,
        reset: &Expr,
        accepted: &Expr,
        last: &Expr,
        beats: usize,
    ) -> Self {
        let index = m.declare("in_beat", bits_for(beats));
        let at_end = index.is(beats - 1);
        let restart = reset | (accepted & last);
        m.reset_to(&index, &restart, 0, mux(&(accepted & !&at_end), index.increment(), &index));
        let overrun = m.declare("in_overrun", 1);
        m.reset_to(&overrun, &restart, 0, &overrun | (accepted & &at_end));
        Self { malformed: overrun | !at_end, index }
    }
}

/// A register that collects a packet.
pub(crate) struct Gathered {
    pub data: Expr,
    pub id: Expr,
    pub malformed: Expr,
    pub full: Expr,
    pub input_ready: Expr,
}

impl Gathered {
    /// A full register is taken in each cycle in which `may_take` is high.
    pub fn new(m: &mut Netlist, reset: &Expr, beat: &Beat, beats: usize, may_take: &Expr) -> Self {
        let full = m.declare("frame_full", 1);
        let input_ready = m.wire("in_ready", !&full | may_take);
        let accepted = m.wire("in_accepted", &beat.valid & &input_ready);
        let framing = Framing::count(m, reset, &accepted, &beat.last, beats);
        m.reset_to(&full, reset, 0, mux(&input_ready, &beat.valid & &beat.last, &full));
        // A beat that is not valid may be loaded too, since the real one follows it into its place.
        let parts: Vec<Expr> = (0..beats)
            .map(|index| {
                m.hold(
                    format!("frame_beat{index}"),
                    &(&input_ready & framing.index.is(index)),
                    &beat.data,
                )
            })
            .collect();
        Self {
            data: concat(parts),
            id: m.hold("frame_id", &input_ready, &beat.id),
            malformed: m.hold("frame_malformed", &input_ready, &framing.malformed),
            full,
            input_ready,
        }
    }
}

/// Sends a register's bits as a packet.
pub(crate) struct Sender {
    pub valid: Expr,
    last: Expr,
    /// No beat will be waiting in the next cycle.
    pub free: Expr,
}

/// What a sender is told, only while it is free.
pub(crate) struct Order<'a> {
    pub payload: &'a Expr,
    /// Takes the payload, or zeros if the frame is `refused`.
    pub store: &'a Expr,
    pub refused: &'a Expr,
    /// Starts a packet with the last payload stored.
    pub send: &'a Expr,
}

impl Sender {
    pub fn declare(m: &mut Netlist, inputs: &Inputs) -> Self {
        let (valid, last) = (m.declare("out_valid", 1), m.declare("out_last", 1));
        Self { free: m.wire("out_free", !&valid | (&inputs.output_ready & &last)), valid, last }
    }

    /// Returns the stream's data, valid and last.
    pub fn build(
        self,
        m: &mut Netlist,
        inputs: &Inputs,
        order: &Order,
        bits_per_beat: usize,
    ) -> [Expr; 3] {
        let Self { valid, last, free } = self;
        let beats = order.payload.width().div_ceil(bits_per_beat);
        let width = beats * bits_per_beat;
        let shifts = m.wire("out_shifts", &valid & &inputs.output_ready & Expr::flag(beats > 1));

        let pending = m.declare("out_bits", width);
        let shifted = mux(&shifts, pending.above(bits_per_beat).resize(width), &pending);
        m.reset_to(
            &pending,
            &(order.store & order.refused),
            0,
            mux(order.store, order.payload.resize(width), shifted),
        );

        let beat = m.declare("out_beat", bits_for(beats));
        m.reset_to(&beat, &free, 0, mux(&shifts, beat.increment(), &beat));
        if beats == 1 {
            m.drive(&last, &valid);
        } else {
            m.reset_to(&last, &free, 0, mux(&shifts, beat.is(beats - 2), &last));
        }
        m.reset_to(&valid, &inputs.reset, 0, order.send | !free);
        [pending.resize(bits_per_beat), valid, last]
    }
}
