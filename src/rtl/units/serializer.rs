//! Takes a packet apart, one item a cycle: an LLR for the decoder, or a payload bit for the encoder.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, mux, unit};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::Beat;

unit! {
    /// Holds one beat, and gives its items to the frame that is open. The first frame of a segmented
    /// block ends with its last item, also within a beat. The last frame ends with the packet.
    BlockSerializer {
        delay: 1, "from a beat to its first item, and from `opens`";
        inputs BlockSerializerInputs {
            rst: Expr,
            s_axis: Beat,
            /// A frame begins.
            opens: Expr,
            /// The items of that frame. Valid with `opens`.
            length: Expr,
            /// The open frame is the last of its block.
            is_last_frame: Expr,
            /// One more item follows the frame, and is dropped. Valid from `opens` on.
            has_spare: Expr,
            /// The packet has no code, and is only drained.
            is_refused: Expr,
        }
        outputs {
            ready: Expr,
            /// Between packets, this is the next one's first.
            beat: Beat,
            /// The item of this cycle.
            item: Expr,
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
    pub fn build(m: &mut Module, item_bits: usize, inputs: BlockSerializerInputs) -> Self {
        let BlockSerializerInputs {
            rst,
            s_axis,
            opens,
            length,
            is_last_frame,
            has_spare,
            is_refused,
        } = inputs;
        let [held, is_open, complete, ready] =
            ["held", "is_open", "complete", "ready"].map(|name| m.declare(name, 1));
        let beat = m.hold("beat", &ready, &Beat { tvalid: Expr::absent(), ..s_axis.clone() });
        let items = beat.tdata.chunks(item_bits);
        let lane = m.declare("lane", bits_for(items.len()));
        m.comment("The items after this one, less one. So it is negative at the last.");
        let left = m.declare("items_left", length.width() + 1);

        let steps = m.wire("steps", &held & &is_open);
        let is_final = m.wire("is_final", left.top_bit() & !&complete);
        m.comment("Once all items have come, the rest of the packet is dropped a beat a cycle.");
        let beat_done = m.wire(
            "beat_done",
            &steps & (lane.is(items.len() - 1) | &complete | (&is_final & &is_last_frame)),
        );
        let ends = m.wire("ends", &beat_done & &beat.tlast);
        let closes = m.wire("closes", &ends | (&steps & &is_final & !&is_last_frame));
        m.drive(&ready, &(!&held | beat_done));
        m.reset_to(&held, &rst, 0, mux(&ready, &s_axis.tvalid, &held));
        m.reset_to(&is_open, &rst, 0, &opens | (&is_open & !&closes));
        m.reset_to(&lane, &ready, 0, mux(&steps, lane.increment(), &lane));
        let [one, two] = [1, 2].map(|value| Expr::constant(left.width(), value));
        let first = length.resize(left.width()) - mux(&has_spare, one, two);
        m.clock_in(&left, &mux(&opens, first, mux(&steps, left.decrement(), &left)));
        m.clock_in(&complete, &mux(&opens, is_refused, &complete | (&steps & &is_final)));
        Self {
            ready,
            item: pick(m, "item", &lane, &items),
            beat: Beat { tvalid: held, ..beat },
            counts: steps & !complete & !(&is_final & has_spare),
            closes,
            ends,
            malformed: !(is_final & is_last_frame),
        }
    }
}
