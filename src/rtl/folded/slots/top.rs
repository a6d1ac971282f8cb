//! A whole folded decoder with slots, from the input stream to the output stream.

use super::contents::{Contents, Map};
use super::extract::{Extractor, ExtractorInputs};
use super::memory::{SlotMemory, SlotMemoryInputs, SlotReads, SlotRow};
use super::recovery::{RateRecovery, RateRecoveryInputs};
use super::serializer::{FrameParameters, Serializer, SerializerInputs};
use crate::rtl::bounds::Latency;
use crate::rtl::folded::decoder::{ListDecoder, ListDecoderInputs, SlotWords};
use crate::rtl::folded::program::Program;
use crate::rtl::folded::receiver::{ChannelRequest, Receiver, ReceiverInputs};
use crate::rtl::hdl::{Expr, Module, Ports};
use crate::rtl::interface::{Inside, Top, decoder_top};
use crate::rtl::units::stream::{Engine, EngineInputs, Flags, FrameStatus};
use crate::{Config, Result};

pub(crate) fn build(
    config: &Config,
    program: &Program,
    latency: Latency,
) -> Result<(Top, Latency)> {
    let map = Map::new(config, &program.shape);
    let preloaded: Vec<Contents> =
        config.slot_configs().iter().map(|slot| map.rows(slot)).collect::<Result<_>>()?;
    Ok(decoder_top(config, Some(map.address_bits()), |m, streams, bus| {
        let read = m.declare_like("slot", &SlotReads::blank(&map));
        let request = m.declare_like("request", &ChannelRequest::blank(&program.shape));
        let front = Front::place(m, program, &map, &streams, &read, &request);
        let (decoder, extractor) = decode(m, config, program, &streams, &front, &read);
        m.drive(&request, &decoder.request);

        let in_frames_slot = |row: Expr| SlotRow { slot: front.parameters.slot.clone(), row };
        let memory = SlotMemoryInputs {
            rst: streams.rst,
            s_axil: bus.expect("the bus that was asked for"),
            header_slot: front.serial.header_slot.clone(),
            instruction: in_frames_slot(decoder.slot_row.instruction),
            masks: in_frames_slot(decoder.slot_row.masks),
            position: extractor.position_read,
        };
        let memory =
            m.instance("slots", memory, |m, inputs| SlotMemory::build(m, &map, &preloaded, inputs));
        m.drive(&read, &memory.read);
        let engine = Engine {
            s_axis_tready: front.serial.s_axis_tready,
            m_axis: extractor.m_axis,
            probe: extractor.probe,
        };
        Inside { engine, bus: Some(memory.s_axil), latency }
    }))
}

/// The units between the input stream and a stored frame of N LLRs.
struct Front {
    serial: Serializer,
    receiver: Receiver,
    /// The parameters of the frame that is being decoded.
    parameters: FrameParameters,
}

impl Front {
    fn place(
        m: &mut Module,
        program: &Program,
        map: &Map,
        streams: &EngineInputs,
        read: &SlotReads,
        request: &ChannelRequest,
    ) -> Self {
        let (shape, rst) = (&program.shape, &streams.rst);
        let [bank_free, receiver_ready] =
            ["bank_free", "receiver_ready"].map(|name| m.declare(name, 1));
        let serial = SerializerInputs {
            rst: rst.clone(),
            s_axis: streams.s_axis.clone(),
            bank_free: bank_free.clone(),
            is_sealed: read.is_sealed.clone(),
            slot_header: read.header.clone(),
        };
        let serial = m.instance("serial", serial, |m, inputs| Serializer::build(m, map, inputs));

        let recovery = RateRecoveryInputs {
            rst: rst.clone(),
            serial: serial.clone(),
            receiver_ready: receiver_ready.clone(),
        };
        let recovered =
            m.instance("recovered", recovery, |m, inputs| RateRecovery::build(m, shape, inputs));
        m.drive(&bank_free, &recovered.bank_free);

        let receiver = ReceiverInputs {
            rst: rst.clone(),
            beat: recovered.beat,
            framing: Some(recovered.framing),
            request: request.clone(),
        };
        let receiver =
            m.instance("receiver", receiver, |m, inputs| Receiver::build(m, shape, inputs));
        m.drive(&receiver_ready, &receiver.ready);
        Self {
            parameters: m.wires("parameters", &serial.parameters.unpack(&receiver.frame.id)),
            serial,
            receiver,
        }
    }
}

/// Places the list decoder, and the extractor that sends its payload.
fn decode(
    m: &mut Module,
    config: &Config,
    program: &Program,
    streams: &EngineInputs,
    front: &Front,
    read: &SlotReads,
) -> (ListDecoder, Extractor) {
    let Front { receiver, parameters, .. } = front;
    let output_busy = m.declare("output_busy", 1);
    let decoder = ListDecoderInputs {
        rst: streams.rst.clone(),
        channel: receiver.channel.clone(),
        refused: &receiver.frame.malformed | &parameters.slot_error,
        attempts: parameters.attempts.clone(),
        valid_syndrome: parameters.valid_syndrome.clone(),
        output_busy: output_busy.clone(),
        slot: Some(SlotWords { instruction: read.instruction.clone(), masks: read.masks.clone() }),
    };
    let decoder =
        m.instance("decoder", decoder, |m, inputs| ListDecoder::build(m, config, program, inputs));

    let flag = Flags {
        crc_ok: decoder.ending.crc_ok.clone(),
        retried: decoder.ending.retried.clone(),
        framing_error: receiver.frame.malformed.clone(),
        slot_error: parameters.slot_error.clone(),
    };
    let extractor = ExtractorInputs {
        rst: streams.rst.clone(),
        m_axis_tready: streams.m_axis_tready.clone(),
        ending: decoder.ending.clone(),
        commit: decoder.commit.clone(),
        word: decoder.word.clone(),
        parameters: parameters.clone(),
        status: FrameStatus { id: parameters.id.clone(), flag, probe: decoder.probe.clone() },
        position: read.position.clone(),
    };
    let bits_per_beat = config.hardware.bits_per_beat;
    let extractor = m.instance("extractor", extractor, |m, inputs| {
        Extractor::build(m, &program.shape, bits_per_beat, inputs)
    });
    m.drive(&output_busy, &extractor.busy);
    (decoder, extractor)
}
