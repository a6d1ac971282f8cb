//! The receiver, which is the first half of the NR core's input. From a packet it makes each
//! frame's sums of repeated LLRs, and the role of each position of u.

use super::combiner::{Access, Combiner, CombinerInputs};
use crate::Link;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::nr::chooser::{Chooser, ChooserInputs, Role};
use crate::rtl::nr::sizes::{ALIGNED, Sizer, SizerInputs, Sizes};
use crate::rtl::nr::triangle::{Triangle, TriangleInputs};
use crate::rtl::units::memory::Share;
use crate::rtl::units::serializer::{BlockSerializer, BlockSerializerInputs};
use crate::rtl::units::stream::{Beat, BlockSignals};

/// The link, A and E that replace those of a forbidden code. Every core has room for this code, so
/// the packet goes through the core like any other, and comes out in its order.
const STAND_IN: [usize; 3] = [Link::Dci as usize, 12, 36];

ports! {
    /// What the output must know of a frame's packet.
    pub(crate) struct PacketFacts {
        /// The packet's tid.
        id: Expr,
        /// The frame is the second of its block.
        is_second: Expr,
        /// The packet has ended with this frame.
        is_last: Expr,
        /// The packet has ended with this frame, and had the wrong length.
        malformed: Expr,
        /// The packet asked for a code that is forbidden, or too long for this core.
        code_error: Expr,
    }

    /// A frame whose sums and roles are complete in the receiver's banks.
    pub(crate) struct Received {
        /// The sizes of the frame's code.
        sizes: Sizes,
        /// What the output must know of the frame's packet.
        packet: PacketFacts,
        /// The RNTI that came with the block.
        rnti: Expr,
        /// The block may pass with another RNTI.
        any_rnti: Expr,
        /// The block gets no retry.
        no_retry: Expr,
        /// The size of the block's retry list: the high bits of its last place.
        retry_list: Expr,
        /// The aligned position of least row weight, which may take a parity-check bit.
        lightest: Expr,
        /// The sum of the magnitudes of the frame's LLRs, after repeats are added up.
        total: Expr,
    }
}

unit! {
    /// Derives a packet's code from its link, A and E. Then it adds up each frame's repeated LLRs
    /// in one RAM, and meanwhile marks the information and parity-check bits in another. It offers
    /// the whole frame to the loader, which reads it while the next frame fills the RAMs' other
    /// banks.
    BlockReceiver {
        delay: "from a packet's first beat to `offers`, a cycle for each of the frame's LLRs or of \
            its N positions, whichever are more, and some cycles to derive its sizes";
        inputs BlockReceiverInputs {
            rst: Expr,
            /// The core's input stream.
            s_axis: Beat,
            /// High for one cycle, when the loader takes the offered frame. The banks then swap.
            taken: Expr,
            /// The loader's read of one sum of the frame that it has taken. The read clears that
            /// sum.
            drained: Access,
            /// The aligned position whose role the loader reads.
            position: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// High while a whole frame waits for the loader.
            offers: Expr,
            /// The waiting frame. Valid while `offers` is high.
            frame: Received,
            /// The sum of one coded bit's LLRs, in two's complement, two cycles after `drained`.
            sum: Expr,
            /// What one position of u carries, two cycles after `position`.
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
        let code =
            m.instance("code", request, |m, inputs| Sizer::build(m, &shape.links, shape.n, inputs));
        code.expect_at(sized);
        let Sizer { sizes, forbidden } = code.untimed();
        let is_sized = m.align_cleared("is_sized", sized, &rst, &asks).untimed();
        m.drive(&replaces, &(&is_sized & &forbidden));
        m.reset_to(&code_error, &begins, 0, &code_error | &replaces);
        m.reset_to(&is_second, &begins, 0, &is_second | &taken);
        let is_second = is_second & Expr::flag(shape.has_uplink());

        let serial = BlockSerializerInputs {
            rst: rst.clone(),
            s_axis,
            opens: opens.clone(),
            length: sizes.length.clone(),
            is_last_frame: m.delay("is_last_frame", &(!&sizes.is_segmented | &is_second)),
            has_spare: m.delay("has_spare", &(&sizes.has_spare & &is_second)),
            is_refused: code_error.clone(),
        };
        let serial = m.instance("serial", serial, |m, inputs| BlockSerializer::build(m, 8, inputs));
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
        // The banks have rows only for the positions of the longest code.
        let row = |aligned: &Expr| aligned.above(ALIGNED - shape.levels());
        let added = Access { valid: serial.counts, address: row(&address) }.at(adding);
        let drained = Access { address: row(&drained.address), ..drained };
        let combiner = CombinerInputs {
            rst: rst.clone(),
            opens: opens.clone(),
            bank: bank.clone(),
            llr: serial.item.at(adding),
            added,
            drained,
        };
        let Combiner { clearing, total, sum } =
            m.instance("combined", combiner, |m, inputs| Combiner::build(m, &shape.fixed, inputs));
        let chooser = ChooserInputs { rst: rst.clone(), starts, sizes: sizes.clone() };
        let chosen = m.instance("chosen", chooser, |m, inputs| Chooser::build(m, shape.n, inputs));
        let write = Write { address: concat([&row(&chosen.roles.address), &bank]), ..chosen.roles };
        let role = Share::WHOLE.ram(m, "stored_role", write, &concat([row(&position), !bank]));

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
        let BlockSignals { rnti, no_retry, any_rnti, retry_level, .. } =
            m.hold("block", &begins, &sideband);
        let (retry_list, is_too_small) = retry_list(shape, &retry_level);
        let no_retry = no_retry | is_too_small;
        Self {
            ready: serial.ready,
            offers: finished.all_set(),
            frame: Received {
                sizes,
                packet,
                rnti,
                any_rnti,
                no_retry,
                retry_list,
                lightest: chosen.lightest,
                total,
            }
            .untimed(),
            sum,
            role: m.delay("role", &Role { is_information: role.bit(0), is_check: role.bit(1) }),
        }
    }
}

/// The size of the retry list, as the `larger` field of a `ListSize`, for a block that asks for 2
/// to the power `level` paths. A `level` of 0 asks for the largest list. Also returns whether the
/// block asks for too few paths to get a retry.
fn retry_list(shape: &Shape, level: &Expr) -> (Expr, Expr) {
    let (first_bits, is_default) = (bits_for(shape.list), level.is(0));
    let has_bit =
        |bit: usize| &is_default | level.at_least(bit + 1) | Expr::flag(bit == first_bits);
    let is_too_small = !(&is_default | level.at_least(first_bits + 1));
    (
        concat((first_bits..shape.place_bits()).map(has_bit)),
        is_too_small & Expr::flag(shape.stores > 0),
    )
}

/// The sizer's inputs, which are loaded while `asks` is high: the packet's link, A and E, or with
/// `replaces` those of the [`STAND_IN`].
fn request(m: &mut Module, sideband: &BlockSignals, asks: &Expr, replaces: &Expr) -> SizerInputs {
    let asked =
        SizerInputs { link: sideband.link.clone(), a: sideband.a.clone(), e: sideband.e.clone() };
    let [link, a, e] = STAND_IN.map(|number| Expr::constant(asked.a.width(), number));
    let stand_in = SizerInputs { link: link.resize(asked.link.width()), a, e };
    m.hold("request", asks, &SizerInputs::mux(replaces, &stand_in, &asked))
}
