//! Decides which frame enters the pipeline: a new one, or a failed one for its retry.

use super::decoding::{Entering, Judged};
use crate::rtl::hdl::{Expr, Module, Ram, Write, mux, unit};
use crate::rtl::units::gather::Gather;

/// Spare rows in the output queues, for the frames that enter before `is_full` takes effect.
pub(super) const CREDIT_MARGIN: usize = 4;

unit! {
    /// Lets a new frame in once an interval, if the output queues have room for it and no failed
    /// frame needs that time slot for its retry. It keeps each frame's LLRs until its first pass
    /// has been judged.
    Admission {
        delay: 1, "from `may_enter` to `entering`";
        inputs AdmissionInputs {
            rst: Expr,
            /// One-hot over the cycles of an interval. Frames enter in phase 0.
            phases: Expr,
            /// The new frame from the input, valid while `frame_full` is high.
            frame: Gather,
            /// The frame at the end of the pipeline.
            judged: Judged,
            /// High for one cycle, when a frame leaves the output queues.
            sent: Expr,
        }
        outputs {
            /// High in a cycle in which a new frame is taken, if one is there.
            may_enter: Expr,
            /// The frame that enters the pipeline, valid while `entering_valid` is high.
            entering: Entering,
        }
    }
}

impl Admission {
    /// The output queues have `2^address_bits` rows. `like` gives the widths of an entering frame's
    /// fields.
    pub fn build(
        m: &mut Module,
        address_bits: usize,
        like: &Entering,
        inputs: AdmissionInputs,
    ) -> Self {
        let AdmissionInputs { rst, phases, frame, judged, sent } = inputs;
        let may_enter = m.declare("may_enter", 1);
        let enters = m.wire("enters", &frame.full & &may_enter);
        let [entered, left, checked] =
            [("entered", &enters), ("left", &sent), ("checked", &judged.first)]
                .map(|(name, step)| m.counter(format!("frames_{name}"), address_bits, &rst, step));
        let inside = m.wire("frames_inside", &entered - left);
        let is_full =
            m.delay_cleared("is_full", &rst, &inside.at_least((1 << address_bits) - CREDIT_MARGIN));

        m.comment(
            "A failed frame is read from the store (fetching), passes a register (returning), and \
             enters.",
        );
        let fetching = m.delay_cleared("fetching", &rst, &judged.returns);
        let returning = m.delay_cleared("returning", &rst, &fetching);
        // `may_enter` is decided two cycles before its frame is in the pipeline's cycle 0.
        let interval = phases.width();
        m.reset_to(
            &may_enter,
            &rst,
            0,
            phases.bit((2 * interval - 2) % interval) & !fetching & !is_full,
        );

        let write = Write { enable: enters.clone(), address: entered, data: frame.data.clone() };
        let stored = m.ram("stored", Ram::Registered, write, &checked);
        let stored = m.delay("returning_llrs", &stored);
        let position = m.delay("fetching_position", &judged.position.resize(like.position.width()));
        let position = m.delay("returning_position", &position);

        let next = Entering {
            valid: (enters | &returning) & !rst,
            retrying: returning.resize(like.retrying.width()),
            position,
            llrs: mux(&returning, stored, &frame.data),
            id: frame.id,
            malformed: frame.malformed,
        };
        Self { may_enter, entering: m.delay("entering", &next) }
    }
}
