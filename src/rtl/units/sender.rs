//! Turns a whole payload into the beats of a packet.

use super::handshake::SendHandshake;
use super::stream::{Beat, FrameStatus, Probes};
use crate::rtl::hdl::{Expr, Module, mux, unit};

unit! {
    /// Sends a register's bits as a packet, the lowest first, with the frame's status on every beat.
    Sender {
        delay: SendHandshake::DELAY, "from `send` to the first beat";
        inputs SenderInputs {
            rst: Expr,
            m_axis_tready: Expr,
            payload: Expr,
            /// Takes the payload, or zeros if the status has an error. Only while it is free.
            store: Expr,
            /// Starts a packet with the last payload stored. Only while it is free.
            send: Expr,
            /// Taken with `send`.
            status: FrameStatus,
        }
        outputs {
            /// No beat will be waiting in the next cycle, unless one is sent now.
            free: Expr,
            m_axis: Beat,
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
