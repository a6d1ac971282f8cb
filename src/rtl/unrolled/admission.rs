//! Lets frames into the pipeline.

use super::decoding::{Entering, Judged};
use crate::rtl::hdl::{Expr, Module, Ram, Write, mux, unit};
use crate::rtl::units::gather::Gather;

/// Room in the queues for the frames that enter while a full queue is being noticed.
pub(super) const CREDIT_MARGIN: usize = 4;

unit! {
    /// Lets a new frame in once an interval, if the queues have room for it and no failed frame
    /// needs that turn. It keeps each frame's LLRs until its first pass has been judged.
    Admission {
        delay: 1, "from a frame's turn to the pipeline";
        inputs AdmissionInputs {
            rst: Expr,
            /// One-hot over the cycles of an interval.
            phases: Expr,
            frame: Gather,
            /// The frame at the end of the pipeline.
            judged: Judged,
            /// A frame leaves the queues.
            sent: Expr,
        }
        outputs {
            /// It is a new frame's turn.
            may_enter: Expr,
            entering: Entering,
        }
    }
}

impl Admission {
    /// The queues have `2^address_bits` rows. `like` says which fields a frame has.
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

        m.comment("A failed frame is read from the store, passes a register, and enters.");
        let fetching = m.delay_cleared("fetching", &rst, &judged.returns);
        let returning = m.delay_cleared("returning", &rst, &fetching);
        // A frame is in the pipeline's cycle 0 two cycles after this.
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
