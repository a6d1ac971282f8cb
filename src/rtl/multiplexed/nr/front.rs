//! The front, which is the NR core's input. It joins the receiver and the loader, and gives each
//! frame a context and a ticket.

use super::combiner::Access;
use super::loader::{Loader, LoaderInputs};
use super::output::FrameLabel;
use super::readout::Records;
use super::receiver::{BlockReceiver, BlockReceiverInputs};
use super::scan::Scan;
use super::tables::Tables;
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Write, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::input::intake::{
    Admitted, Allocation, Intake, IntakeHandshakeInputs, IntakeHandshakeLogic, IntakeInputs,
};
use crate::rtl::nr::sizes::ALIGNED;

unit! {
    /// The input of the NR core. It turns each packet into one or two frames, each with its LLRs in
    /// the trunk's RAM and a program of its own.
    Front {
        delay: "from a packet's first beat to `intake_launches`, the cycles to receive the frame's \
            LLRs, and then those to find its gain, scan its positions and compile its nodes";
        outputs {
            /// The input's tready, and each new frame's LLRs, context and labels.
            intake: Intake,
            /// The writes of each frame's program and CRC tables, by context.
            tables: Tables,
            /// The writes of what the output needs to read each frame out, by ticket.
            records: Records,
        }
    }
}

impl Front {
    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: IntakeInputs) -> Self {
        let rst = inputs.rst.clone();
        let [has_room, claims, done] =
            ["has_room", "claims", "done"].map(|name| m.declare(name, 1));
        let position = m.declare_at("position", Scan::reading(), &Expr::zeros(ALIGNED));
        let drained = Access { valid: done.clone(), address: position.clone() };
        let drained = m.declare_at("drained", Scan::reading(), &drained);
        let receiver = BlockReceiverInputs {
            rst: rst.clone(),
            s_axis: inputs.beat.clone(),
            taken: claims.clone(),
            drained: drained.clone(),
            position: position.clone(),
        };
        let received =
            m.instance("received", receiver, |m, inputs| BlockReceiver::build(m, shape, inputs));

        let handshake = IntakeHandshakeInputs {
            rst: rst.clone(),
            has_room: &has_room & received.offers,
            valid: done.clone(),
            last: done.clone(),
            launched: inputs.launched.clone(),
        };
        let handshake = m.instance("handshake", handshake, Module::block::<IntakeHandshakeLogic>);
        m.drive(&claims, &handshake.claims);
        let Allocation { context, ticket, ends } =
            Allocation::allot(m, shape, &inputs, [&has_room, &claims], handshake.accepted);
        let frame = m.hold("frame", &!handshake.ready, &received.frame);

        let loader = LoaderInputs {
            rst,
            starts: claims,
            frame: frame.clone(),
            filled: context.clone(),
            ticket: ticket.clone(),
            sum: received.sum,
            role: received.role,
        };
        let loaded =
            m.instance("loaded", loader, |m, inputs| Loader::build(m, config, shape, inputs));
        m.drive(&drained, &loaded.drained);
        m.drive(&position, &loaded.position);
        m.drive(&done, &loaded.done);

        let is_final = frame.no_retry | &frame.packet.malformed | &frame.packet.code_error;
        let label = FrameLabel::new(shape, frame.packet, &frame.sizes, &loaded.extent);
        let admitted =
            Admitted { ticket: ticket.clone(), malformed: is_final, extent: Some(loaded.extent) };
        let intake = Intake {
            ready: received.ready,
            arriving: loaded.arriving,
            launches: handshake.launches,
            admitted: Write::of(&ends, context.clone(), &admitted),
            labels: Write::of(&ends, ticket, &label),
            filled: context,
            kept_llrs: None,
        };
        Self { intake, tables: loaded.tables, records: loaded.records }
    }
}
