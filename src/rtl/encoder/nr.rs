//! Wires the parts of the NR encoder together, and adds up their delays.

use super::control::FrameWalk;
use super::intake::{PayloadIntake, PayloadIntakeInputs};
use super::job::TICKETS;
use super::packer::{Packer, PackerInputs};
use super::placer::{Placer, PlacerInputs};
use super::selector::{Selector, SelectorInputs};
use super::transform::{SerialTransform, SerialTransformInputs};
use crate::Config;
use crate::bits::bits_for;
use crate::code::nr::{MAX_FRAME_BITS, triangle_side};
use crate::rtl::bounds::Latency;
use crate::rtl::hdl::{Expr, Module};
use crate::rtl::nr::chooser::Chooser;
use crate::rtl::nr::order::InputOrder;
use crate::rtl::nr::sizes::Sizer;
use crate::rtl::nr::triangle::Triangle;
use crate::rtl::units::stream::{Engine, EngineInputs, Probes};

pub(super) fn build(m: &mut Module, config: &Config, streams: EngineInputs) -> Engine {
    let (EngineInputs { rst, s_axis, m_axis_tready }, hardware) = (streams, &config.hardware);
    let (returned, has_room) =
        (m.declare("returned", bits_for(TICKETS) + 1), m.declare("has_room", 1));
    let intake = PayloadIntakeInputs { rst: rst.clone(), s_axis, returned: returned.clone() };
    let PayloadIntake { ready, bits, roles, distances, finishes, placement, selection } =
        m.instance("intake", intake, |m, inputs| PayloadIntake::build(m, hardware, inputs));

    let placer = PlacerInputs {
        rst: rst.clone(),
        push: finishes.clone(),
        placement,
        bits,
        roles,
        distances,
    };
    let placed =
        m.instance("placer", placer, |m, inputs| Placer::build(m, hardware.max_n, inputs)).placed;
    let address = Expr::zeros(placed.position.width() + placed.frame.width());
    let address = m.declare_at("address", Selector::reading(), &address);
    let transform =
        SerialTransformInputs { rst: rst.clone(), placed, addresses: vec![address.clone()] };
    let SerialTransform { completes, coded } =
        m.instance("transform", transform, SerialTransform::build);

    let selector = SelectorInputs {
        rst: rst.clone(),
        push: finishes,
        selection,
        completes,
        coded: coded[0].clone(),
        has_room: has_room.clone(),
    };
    let selector =
        m.instance("selector", selector, |m, inputs| Selector::build(m, hardware.max_n, inputs));
    m.drive(&address, &selector.address);
    m.drive(&returned, &selector.returned);
    let packer = PackerInputs { rst, sent: selector.sent, m_axis_tready };
    let packer = m.instance("packer", packer, |m, inputs| {
        Packer::build(m, hardware.llrs_per_beat, Selector::BIT_DELAY, inputs)
    });
    m.drive(&has_room, &packer.has_room);
    Engine { s_axis_tready: ready, m_axis: packer.m_axis, probe: Probes::absent() }
}

/// Bounds on the latency of a block whose code is new, counted from its first input beat.
pub(super) fn latency(config: &Config) -> Latency {
    let word = 1 << SerialTransform::word_level(bits_for(config.hardware.max_n));
    let of_block = |frames: usize, n: usize, length: usize| {
        let deriving =
            Sizer::DELAY + 2 + (n + Chooser::DELAY).max(InputOrder::DELAY).max(frames * (n + 4));
        let placing =
            Placer::DELAY + frames * (n + FrameWalk::DELAY) + SerialTransform::DELAY + n / word;
        let selecting = Selector::DELAY + Triangle::DELAY + 1 + triangle_side(length);
        PayloadIntake::DELAY
            + deriving
            + placing
            + selecting
            + config.hardware.llrs_per_beat
            + Packer::DELAY
    };
    let own = of_block(config.code.segments, config.code.n(), config.code.frame_length());
    Latency {
        any_code: of_block(2, config.hardware.max_n, MAX_FRAME_BITS),
        ..Latency::of_one_code(own, own)
    }
}
