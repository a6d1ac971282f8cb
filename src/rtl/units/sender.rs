//! Turns a whole payload into the beats of a packet.

use super::handshake::SendHandshake;
use super::stream::{Beat, FrameStatus, Probes};
use crate::rtl::hdl::{Expr, Module, mux, unit};

unit! {
    /// Sends a register's bits as a packet, the lowest first, with the frame's status on every
    /// beat.
    Sender {
        delay: SendHandshake::DELAY, "from `send` to the first beat";
        inputs SenderInputs {
            rst: Expr,
            /// High when the sink can take a beat.
            m_axis_tready: Expr,
            /// The bits to send. Valid while `store` is high.
            payload: Expr,
            /// High to take `payload`, or zeros if `status` has an error. Only with `free`.
            store: Expr,
            /// High to start a packet with the last payload stored. Only with `free`.
            send: Expr,
            /// The frame's id, flags and probes. Valid with `send`, and its errors with `store`.
            status: FrameStatus,
        }
        outputs {
            /// High when no packet is being sent, or its last beat is taken.
            free: Expr,
            /// The output stream.
            m_axis: Beat,
            /// The probes of the frame being sent. Valid with `m_axis_tvalid`.
            probe: Probes,
        }
    }
}

impl Sender {
    pub fn build(m: &mut Module, bits_per_beat: usize, inputs: SenderInputs) -> Self {
        let SenderInputs { rst, m_axis_tready, payload, store, send, status } = inputs;
        let beats = payload.width().div_ceil(bits_per_beat);
        let SendHandshake { valid, last, taken, free } =
            SendHandshake::place(m, &rst, &send, &m_axis_tready, beats);
        let unsent = m.declare("unsent", beats * bits_per_beat);
        let shifted =
            mux(&(taken & Expr::flag(beats > 1)), unsent.shift_down(bits_per_beat), &unsent);
        let next = mux(&store, payload.resize(unsent.width()), shifted);
        m.reset_to(&unsent, &(&store & status.is_refused()), 0, next);
        let (m_axis, probe) = status.attach(m, &free, unsent.resize(bits_per_beat), valid, last);
        Self { free, m_axis, probe }
    }
}
