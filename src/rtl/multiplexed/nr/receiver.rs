//! The first half of the front: from a packet to the sums and roles of a frame.

use super::chooser::{Chooser, ChooserInputs, Role};
use super::combiner::{Access, Combiner, CombinerInputs};
use super::serializer::{BlockSerializer, BlockSerializerInputs};
use super::sizes::{Sizer, SizerInputs, Sizes};
use super::triangle::{Triangle, TriangleInputs};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, ports, unit};
use crate::rtl::multiplexed::common::memory::Share;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::stream::{Beat, BlockSignals};

/// A forbidden code is replaced by the uplink code of this A and E, which every core has room for.
/// So its packet takes the way of any other, and comes out in its turn.
const STAND_IN: [usize; 2] = [12, 32];

ports! {
    /// What the output must know of a frame's packet.
    pub(crate) struct PacketFacts {
        id: Expr,
        /// The frame is the second of its block.
        is_second: Expr,
        /// The packet has ended with it.
        is_last: Expr,
        /// If so, it had the wrong length.
        malformed: Expr,
        /// Its code is forbidden.
        code_error: Expr,
    }

    /// A frame that is whole in a bank.
    pub(crate) struct Received {
        sizes: Sizes,
        packet: PacketFacts,
        rnti: Expr,
        no_retry: Expr,
        /// The aligned position that may take a parity check.
        lightest: Expr,
        /// Of the magnitudes of its sums.
        total: Expr,
    }
}

unit! {
    /// Finds a packet's code. Then it adds each frame's LLRs up in one bank and chooses its roles in
    /// another, both at once, and offers the frame to the loader.
    BlockReceiver {
        delay: "the longer of a frame's LLRs and its N, and some cycles for its sizes";
        inputs BlockReceiverInputs {
            rst: Expr,
            s_axis: Beat,
            /// The loader takes the frame.
            taken: Expr,
            /// The sum that it reads of the last frame.
            drained: Access,
            /// The aligned position whose role it reads.
            position: Expr,
        }
        outputs {
            /// The stream's tready.
            ready: Expr,
            offers: Expr,
            frame: Received,
            /// Two cycles after `drained`.
            sum: Expr,
            /// Two cycles after `position`.
            role: Role,
        }
    }
}

impl BlockReceiver {
    pub fn build(m: &mut Module, shape: &Shape, inputs: BlockReceiverInputs) -> Self {
        let BlockReceiverInputs { rst, s_axis, taken, drained, position } = inputs;
        let [busy, begins, replaces, is_last, is_second, code_error, opens] =
            ["busy", "begins", "replaces", "is_last", "is_second", "code_error", "opens"]
                .map(|name| m.declare(name, 1));
        let sideband = m.declare_like("sideband", &BlockSignals::blank());
        let asks = (&begins | &replaces).at(Stage::first("sizer"));
        let request = request(m, &sideband, &asks, &replaces);
        let sized = request.stage() + Sizer::DELAY;
        let code = m.instance("code", request, |m, inputs| Sizer::build(m, shape.n, inputs));
        code.expect_at(sized);
        let Sizer { sizes, forbidden } = code.untimed();
        let is_sized = m.align_cleared("is_sized", sized, &rst, &asks).untimed();
        m.drive(&replaces, &(&is_sized & &forbidden));
        m.reset_to(&code_error, &begins, 0, &code_error | &replaces);
        m.reset_to(&is_second, &begins, 0, &is_second | &taken);

        let serial = BlockSerializerInputs {
            rst: rst.clone(),
            s_axis,
            opens: opens.clone(),
            sizes: sizes.clone(),
            is_second: is_second.clone(),
            is_refused: code_error.clone(),
        };
        let serial = m.instance("serial", serial, BlockSerializer::build);
        m.drive(&sideband, &sideband.unpack(&serial.beat.tuser));
        m.clock_in_when(&is_last, &serial.closes, &serial.ends);

        let starts = m.declare("starts", 1);
        let triangle = TriangleInputs {
            rst: rst.clone(),
            sizes: sizes.clone(),
            measures: is_sized & !forbidden,
            starts: starts.clone(),
            counts: serial.counts.clone(),
        };
        let Triangle { measured, address } = m.instance("triangle", triangle, Triangle::build);
        m.reset_to(&starts, &rst, 0, measured | (&taken & !&is_last));
        m.reset_to(&opens, &rst, 0, &starts);

        let bank = m.counter("bank", 1, &rst, &taken);
        let adding = Stage::first("combiner");
        let added = Access { valid: serial.counts, address }.at(adding);
        let combiner = CombinerInputs {
            rst: rst.clone(),
            opens: opens.clone(),
            bank: bank.clone(),
            llr: serial.llr.at(adding),
            added,
            drained,
        };
        let Combiner { clearing, total, sum } =
            m.instance("combined", combiner, |m, inputs| Combiner::build(m, &shape.fixed, inputs));
        let chooser = ChooserInputs { rst: rst.clone(), starts, sizes: sizes.clone() };
        let chosen = m.instance("chosen", chooser, |m, inputs| Chooser::build(m, shape.n, inputs));
        let write = Write { address: concat([&chosen.roles.address, &bank]), ..chosen.roles };
        let role = Share::WHOLE.ram(m, "stored_role", write, &concat([position, !bank]));

        m.drive(&begins, &(&serial.beat.tvalid & !&busy & !clearing));
        m.reset_to(&busy, &rst, 0, &begins | (&busy & !(&taken & &is_last)));
        let has_sums =
            m.align_cleared("sums_settle", total.stage() - 1, &rst, &serial.closes.at(adding));
        let finished = m.declare("finished", 2);
        m.reset_to(
            &finished,
            &(rst | taken),
            0,
            &finished | concat([has_sums.untimed(), chosen.done.untimed()]),
        );

        let packet = PacketFacts {
            id: m.hold("id", &serial.closes, &serial.beat.tid),
            malformed: m.hold("malformed", &serial.closes, &(serial.ends & serial.malformed)),
            is_second,
            is_last,
            code_error,
        };
        let BlockSignals { rnti, no_retry, .. } = m.hold("block", &begins, &sideband);
        Self {
            ready: serial.ready,
            offers: finished.all_set(),
            frame: Received { sizes, packet, rnti, no_retry, lightest: chosen.lightest, total }
                .untimed(),
            sum,
            role: m.delay("role", &Role { is_information: role.bit(0), is_check: role.bit(1) }),
        }
    }
}

fn request(m: &mut Module, sideband: &BlockSignals, asks: &Expr, replaces: &Expr) -> SizerInputs {
    let asked =
        SizerInputs { link: sideband.link.clone(), a: sideband.a.clone(), e: sideband.e.clone() };
    let [a, e] = STAND_IN.map(|size| Expr::constant(asked.a.width(), size));
    let stand_in = SizerInputs { link: asked.link.blank(), a, e };
    m.hold("request", asks, &SizerInputs::mux(replaces, &stand_in, &asked))
}
