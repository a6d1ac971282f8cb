//! Takes a packet apart, one LLR a cycle.

use super::sizes::{LENGTH_BITS, Sizes};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, mux, unit};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::Beat;

unit! {
    /// Holds one beat, and gives its LLRs to the frame that is open. The first frame of a segmented
    /// block ends with its last LLR, also within a beat. The last frame ends with the packet.
    BlockSerializer {
        delay: 1, "from a beat to its first LLR, and from `opens`";
        inputs BlockSerializerInputs {
            rst: Expr,
            s_axis: Beat,
            /// A frame begins.
            opens: Expr,
            sizes: Sizes,
            /// It is the second of its block.
            is_second: Expr,
            /// The packet has no code, and is only drained.
            is_refused: Expr,
        }
        outputs {
            ready: Expr,
            /// Between packets, this is the next one's first.
            beat: Beat,
            /// A two's-complement byte.
            llr: Expr,
            /// It is one of the frame's.
            counts: Expr,
            /// The frame ends.
            closes: Expr,
            /// So does the packet.
            ends: Expr,
            /// If it does, it had the wrong length.
            malformed: Expr,
        }
    }
}

impl BlockSerializer {
    pub fn build(m: &mut Module, inputs: BlockSerializerInputs) -> Self {
        let BlockSerializerInputs { rst, s_axis, opens, sizes, is_second, is_refused } = inputs;
        let [held, is_open, complete, ready] =
            ["held", "is_open", "complete", "ready"].map(|name| m.declare(name, 1));
        let beat = m.hold("beat", &ready, &Beat { tvalid: Expr::absent(), ..s_axis.clone() });
        let lane = m.declare("lane", bits_for(beat.tdata.width() / 8));
        m.comment("The LLRs after this one, less one. So it is negative at the last.");
        let left = m.declare("llrs_left", LENGTH_BITS + 1);
        let is_last_frame = m.delay("is_last_frame", &(!&sizes.is_segmented | &is_second));
        let has_spare = m.delay("has_spare", &(&sizes.has_spare & &is_second));

        let steps = m.wire("steps", &held & &is_open);
        let is_final = m.wire("is_final", left.top_bit() & !&complete);
        m.comment("Once all LLRs have come, the rest of the packet is dropped a beat a cycle.");
        let beat_done = m.wire(
            "beat_done",
            &steps & (lane.all_set() | &complete | (&is_final & &is_last_frame)),
        );
        let ends = m.wire("ends", &beat_done & &beat.tlast);
        let closes = m.wire("closes", &ends | (&steps & &is_final & !&is_last_frame));
        m.drive(&ready, &(!&held | beat_done));
        m.reset_to(&held, &rst, 0, mux(&ready, &s_axis.tvalid, &held));
        m.reset_to(&is_open, &rst, 0, &opens | (&is_open & !&closes));
        m.reset_to(&lane, &ready, 0, mux(&steps, lane.increment(), &lane));
        let [one, two] = [1, 2].map(|value| Expr::constant(left.width(), value));
        let first = sizes.length.resize(left.width()) - mux(&has_spare, one, two);
        m.clock_in(&left, &mux(&opens, first, mux(&steps, left.decrement(), &left)));
        m.clock_in(&complete, &mux(&opens, is_refused, &complete | (&steps & &is_final)));
        Self {
            ready,
            llr: pick(m, "llr", &lane, &beat.tdata.chunks(8)),
            beat: Beat { tvalid: held, ..beat },
            counts: steps & !complete & !(&is_final & has_spare),
            closes,
            ends,
            malformed: !(is_final & is_last_frame),
        }
    }
}
