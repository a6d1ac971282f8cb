//! The parallel encoder, which gathers a whole payload, adds its check bits, and sends the polar
//! transform of the result.

use crate::code::Role;
use crate::rtl::hdl::{Expr, Module, concat, mux, unit};
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::gather::{Gather, GatherInputs};
use crate::rtl::units::sender::{Sender, SenderInputs};
use crate::rtl::units::stream::{Engine, EngineInputs, Flags, FrameStatus, Probes};
use crate::{Code, Config};

/// Cycles from the last input beat to the first output beat.
pub(super) const LATENCY: usize = Gather::DELAY + Precoder::DELAY + Sender::DELAY;

pub(super) fn build(m: &mut Module, config: &Config, streams: EngineInputs) -> Engine {
    let (code, hardware, EngineInputs { rst, s_axis, m_axis_tready }) =
        (&config.code, &config.hardware, streams);
    let [waiting, sender_free] = ["waiting", "sender_is_free"].map(|name| m.declare(name, 1));
    let moves = m.wire("moves", !&waiting);
    let beats = code.frame_payload().div_ceil(hardware.bits_per_beat);
    let gather = GatherInputs { rst: rst.clone(), beat: s_axis, may_take: moves.clone() };
    let frame = m.instance("frame", gather, |m, inputs| Gather::build(m, beats, inputs));

    let precoder =
        PrecoderInputs { takes: moves.clone(), payload: frame.data.resize(code.frame_payload()) };
    let word = m.instance("vector_u", precoder, |m, inputs| Precoder::build(m, code, inputs)).u;
    let send = m.wire("send", &waiting & &sender_free);
    m.comment("High while a vector u waits for the sender.");
    m.reset_to(&waiting, &rst, 0, mux(&waiting, !&send, &frame.full));
    let low = Expr::flag(false);
    let flag = Flags {
        crc_ok: low.clone(),
        retried: low,
        framing_error: frame.malformed,
        slot_error: Expr::absent(),
    };
    let status =
        m.hold("status", &moves, &FrameStatus { id: frame.id, flag, probe: Probes::absent() });

    let codeword = m.instance("codeword", TransformInputs { word }, Transform::build).transformed;
    let payload = m.wire(
        "rate_matched",
        concat(code.rate_matching.sources.iter().map(|&source| codeword.bit(source))),
    );
    let sender = SenderInputs { rst, m_axis_tready, payload, store: send.clone(), send, status };
    let Sender { free, m_axis, probe } =
        m.instance("sender", sender, |m, inputs| Sender::build(m, hardware.llrs_per_beat, inputs));
    m.drive(&sender_free, &free);
    Engine { s_axis_tready: frame.ready, m_axis, probe }
}

unit! {
    /// Makes the vector u: the payload and its check bits in their positions, with zeros between
    /// them. The checks are linear, so each check bit is the parity of some payload bits, or the
    /// inverse of that parity.
    Precoder {
        delay: 1, "from `takes` to `u`";
        inputs PrecoderInputs {
            /// High to take `payload`.
            takes: Expr,
            /// The payload, the first bit lowest.
            payload: Expr,
        }
        outputs {
            /// The vector u, held from the cycle after `takes`.
            u: Expr,
        }
    }
}

impl Precoder {
    fn build(m: &mut Module, code: &Code, inputs: PrecoderInputs) -> Self {
        let (payload, count) = (&inputs.payload, inputs.payload.width());
        let of_zeros = code.placed(&vec![false; count]);
        let of_one_bit =
            |bit: usize| code.placed(&(0..count).map(|other| other == bit).collect::<Vec<_>>());
        let of_each_bit: Vec<Vec<bool>> = (0..count).map(of_one_bit).collect();

        let mut u = vec![Expr::flag(false); code.n()];
        for (bit, &position) in code.payload_positions.iter().enumerate() {
            u[position] = payload.bit(bit);
        }
        for (_, position) in code.check_positions() {
            let mask = Expr::from_bits(
                of_each_bit.iter().map(|u| u[position] != of_zeros[position]).collect(),
            );
            u[position] = m.wire(
                format!("check_at{position}"),
                (payload & mask).parity() ^ Expr::flag(of_zeros[position]),
            );
        }
        let mut u = concat(u);
        if code.systematic {
            m.note(
                "For this systematic code, the word of payload and check bits is then transformed, \
                 and its frozen bits are cleared.",
            );
            let word = m.wire("placed", u);
            let carries =
                Expr::from_bits(code.roles.iter().map(|&role| role != Role::Frozen).collect());
            u = m.instance("transformed", TransformInputs { word }, Transform::build).transformed
                & carries;
        }
        Self { u: m.hold("u", &inputs.takes, &u) }
    }
}
