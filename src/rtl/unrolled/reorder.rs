//! Puts the results of first passes and retries back into the order of the input.

use super::decoding::Judged;
use super::queue::Queue;
use crate::rtl::hdl::{Expr, Module, mux, ports, unit};
use crate::rtl::units::sender::{Sender, SenderInputs};
use crate::rtl::units::stream::{Beat, Flags, FrameStatus, Probes};

ports! {
    /// The flags of a first pass.
    pub(crate) struct FirstFlags {
        /// High if the first pass meets the CRC.
        passed: Expr,
        /// High if a retry will follow.
        returns: Expr,
        /// High if the packet had the wrong length.
        malformed: Expr,
        /// The packet's tid.
        id: Expr,
    }

    /// The flags of a retry.
    pub(crate) struct RetryFlags {
        /// High if the retry meets the CRC.
        passed: Expr,
        /// The retry's flip position.
        flipped_at: Expr,
    }
}

unit! {
    /// Sends the decoded frames in the order of the input. The result of every first pass waits in
    /// one queue and that of every retry in another, and each queue is in the order of the input. A
    /// frame that failed leaves when its retry is at the head of the second queue.
    Reorder {
        delay: Queue::DELAY + Sender::DELAY,
            "from `judged` to the frame's first beat, if the output is idle";
        inputs ReorderInputs {
            rst: Expr,
            /// High when the sink takes a beat.
            m_axis_tready: Expr,
            /// The frame at the end of the pipeline.
            judged: Judged,
        }
        outputs {
            /// High for one cycle, when a frame leaves the queues.
            sent: Expr,
            /// The output stream.
            m_axis: Beat,
            /// For testbenches, valid with the frame's output beats.
            probe: Probes,
        }
    }
}

impl Reorder {
    pub fn build(
        m: &mut Module,
        address_bits: usize,
        bits_per_beat: usize,
        inputs: ReorderInputs,
    ) -> Self {
        let ReorderInputs { rst, m_axis_tready, judged } = inputs;
        let [send, pops_retry, sender_free] =
            ["send", "pops_retry", "sender_is_free"].map(|name| m.declare(name, 1));
        let Judged { passed, returns, malformed, id, flipped_at, .. } = judged.clone();
        let first_flags =
            FirstFlags { passed: passed.clone(), returns: returns.clone(), malformed, id };
        let (firsts, first) = Queue::place(
            m,
            "first",
            address_bits,
            [&rst, &judged.first, &send],
            &judged,
            &first_flags,
        );
        let retry_flags = RetryFlags { passed, flipped_at };
        let (retries, retry) = Queue::place(
            m,
            "retry",
            address_bits,
            [&rst, &judged.retried, &pops_retry],
            &judged,
            &retry_flags,
        );

        let retried = if returns.is_constant() { returns } else { first.returns };
        let rescued = m.wire("rescued", &retried & retry.passed);
        m.drive(&send, &(&sender_free & &firsts.valid & (!&retried | &retries.valid)));
        m.drive(&pops_retry, &(&send & &retried));
        let probe = Probes {
            flip: retry.flipped_at.when(&retried),
            retries: retried.clone(),
            metrics: mux(&retried, retries.metrics, firsts.metrics),
        };
        let flag = Flags {
            crc_ok: first.passed | &rescued,
            retried,
            framing_error: first.malformed,
            slot_error: Expr::absent(),
        };
        let sender = SenderInputs {
            rst,
            m_axis_tready,
            payload: mux(&rescued, retries.payload, firsts.payload),
            store: sender_free.clone(),
            send: send.clone(),
            status: FrameStatus { id: first.id, flag, probe },
        };
        m.comment(
            "The sender stores whenever it is free, so that the enable of its wide register does \
             not depend on the queues' flags.",
        );
        let Sender { free, m_axis, probe } =
            m.instance("sender", sender, |m, inputs| Sender::build(m, bits_per_beat, inputs));
        m.drive(&sender_free, &free);
        Self { sent: send, m_axis, probe }
    }
}
