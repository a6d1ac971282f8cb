//! Turns the beats of a packet into a whole frame.

use super::handshake::{Framing, GatherHandshake, GatherHandshakeInputs, GatherHandshakeLogic};
use super::stream::Beat;
use crate::rtl::hdl::{Expr, Module, concat, unit};

unit! {
    /// Collects a packet in one wide register.
    Gather {
        delay: GatherHandshake::DELAY, "from a packet's last beat to `full`";
        inputs GatherInputs {
            rst: Expr,
            /// The input stream.
            beat: Beat,
            /// High if a frame in the register is taken in this cycle.
            may_take: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// High while the register holds a whole packet.
            full: Expr,
            /// The packet's beats, the first lowest. Valid while `full` is high.
            data: Expr,
            /// The packet's tid. Valid while `full` is high.
            id: Expr,
            /// The packet had the wrong length. Valid while `full` is high.
            malformed: Expr,
        }
    }
}

impl Gather {
    pub fn build(m: &mut Module, beats: usize, inputs: GatherInputs) -> Self {
        let GatherInputs { rst, beat, may_take } = inputs;
        let (valid, last) = (beat.tvalid, beat.tlast.clone());
        let inputs = GatherHandshakeInputs { rst: rst.clone(), valid, last, may_take };
        let GatherHandshake { ready, accepted, full } =
            m.instance("handshake", inputs, Module::block::<GatherHandshakeLogic>);
        let framing = Framing::count(m, &rst, &accepted, &beat.tlast, beats);
        m.comment("The beats load without regard to tvalid, since the valid beat overwrites them.");
        let store = |index: usize| {
            m.hold(format!("beat{index}"), &(&ready & framing.index.is(index)), &beat.tdata)
        };
        Self {
            data: concat((0..beats).map(store).collect::<Vec<_>>()),
            id: m.hold("id", &ready, &beat.tid),
            malformed: m.hold("malformed", &ready, &framing.malformed),
            ready,
            full,
        }
    }
}
