//! A whole folded decoder for one code, from the input stream to the output stream.

use super::decoder::{Ending, ListDecoder, ListDecoderInputs};
use super::program::Program;
use super::receiver::{ChannelRequest, Receiver, ReceiverInputs};
use crate::Config;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module};
use crate::rtl::units::sender::{Sender, SenderInputs};
use crate::rtl::units::stream::{Engine, EngineInputs, Flags, FrameStatus};

pub(super) fn build(
    m: &mut Module,
    config: &Config,
    program: &Program,
    inputs: EngineInputs,
) -> Engine {
    let EngineInputs { rst, s_axis, m_axis_tready } = inputs;
    let shape = &program.shape;
    let request = m.declare_like("request", &ChannelRequest::blank(shape));
    let output_busy = m.declare("output_busy", 1);

    let receiver =
        ReceiverInputs { rst: rst.clone(), beat: s_axis, framing: None, request: request.clone() };
    let Receiver { ready, channel, frame } =
        m.instance("receiver", receiver, |m, inputs| Receiver::build(m, shape, inputs));

    let decoder = ListDecoderInputs {
        rst: rst.clone(),
        channel,
        refused: frame.malformed.clone(),
        attempts: Expr::constant(bits_for(shape.attempts + 1), shape.attempts),
        valid_syndrome: Expr::constant(shape.syndrome_bits, config.code.valid_syndrome as usize),
        output_busy: output_busy.clone(),
        slot: None,
    };
    let decoder =
        m.instance("decoder", decoder, |m, inputs| ListDecoder::build(m, config, program, inputs));
    m.drive(&request, &decoder.request);

    let Ending { store, send, crc_ok, retried, .. } = decoder.ending;
    let flag =
        Flags { crc_ok, retried, framing_error: frame.malformed, slot_error: Expr::absent() };
    let status = FrameStatus { id: frame.id, flag, probe: decoder.probe };
    let sender = SenderInputs { rst, m_axis_tready, payload: decoder.payload, store, send, status };
    let Sender { m_axis, probe, .. } = m.instance("sender", sender, |m, inputs| {
        Sender::build(m, config.hardware.bits_per_beat, inputs)
    });
    m.drive(&output_busy, &m_axis.tvalid);
    Engine { s_axis_tready: ready, m_axis, probe }
}
