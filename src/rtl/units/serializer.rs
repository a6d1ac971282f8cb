//! Takes a packet apart, one item a cycle: an LLR for the decoder, or a payload bit for the
//! encoder.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, mux, unit};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::Beat;

unit! {
    /// Holds one beat, and gives its items (LLRs or payload bits) to the open frame, one a cycle.
    /// The first frame of a segmented block ends with its last item, even within a beat. The last
    /// frame ends with the packet.
    BlockSerializer {
        delay: 1, "from a beat, or from `opens`, to the first item";
        inputs BlockSerializerInputs {
            rst: Expr,
            /// The input stream.
            s_axis: Beat,
            /// High for one cycle, to begin a frame.
            opens: Expr,
            /// The number of items in the frame. Valid with `opens`.
            length: Expr,
            /// High if the open frame is the last of its block.
            is_last_frame: Expr,
            /// High if one more item follows the frame, to be dropped. Valid from `opens` on.
            has_spare: Expr,
            /// High if the packet has no legal code, and is only drained. Valid with `opens`.
            is_refused: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// The beat that is held. Between packets, it is the next packet's first.
            beat: Beat,
            /// An LLR or a payload bit. Valid while `counts` is high.
            item: Expr,
            /// High in a cycle in which `item` belongs to the open frame.
            counts: Expr,
            /// High for one cycle, when the open frame ends.
            closes: Expr,
            /// High for one cycle with `closes`, when the packet ends too.
            ends: Expr,
            /// High if the packet had the wrong length. Valid with `ends`.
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
        let index_in_beat = m.declare("index_in_beat", bits_for(items.len()));
        m.comment("The items still to come, minus one: negative at the frame's last item.");
        let left = m.declare("items_left", length.width() + 1);

        let steps = m.wire("steps", &held & &is_open);
        let is_final = m.wire("is_final", left.top_bit() & !&complete);
        m.comment("Once all items have come, the rest of the packet is dropped a beat a cycle.");
        let beat_done = m.wire(
            "beat_done",
            &steps & (index_in_beat.is(items.len() - 1) | &complete | (&is_final & &is_last_frame)),
        );
        let ends = m.wire("ends", &beat_done & &beat.tlast);
        let closes = m.wire("closes", &ends | (&steps & &is_final & !&is_last_frame));
        m.drive(&ready, &(!&held | beat_done));
        m.reset_to(&held, &rst, 0, mux(&ready, &s_axis.tvalid, &held));
        m.reset_to(&is_open, &rst, 0, &opens | (&is_open & !&closes));
        m.reset_to(
            &index_in_beat,
            &ready,
            0,
            mux(&steps, index_in_beat.increment(), &index_in_beat),
        );
        let [one, two] = [1, 2].map(|value| Expr::constant(left.width(), value));
        let first = length.resize(left.width()) - mux(&has_spare, one, two);
        m.clock_in(&left, &mux(&opens, first, mux(&steps, left.decrement(), &left)));
        m.clock_in(&complete, &mux(&opens, is_refused, &complete | (&steps & &is_final)));
        Self {
            ready,
            item: pick(m, "item", &index_in_beat, &items),
            beat: Beat { tvalid: held, ..beat },
            counts: steps & !complete & !(&is_final & has_spare),
            closes,
            ends,
            malformed: !(is_final & is_last_frame),
        }
    }
}
