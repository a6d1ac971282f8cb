//! The input of a core with slots, which turns a packet into one LLR a cycle, with the header of
//! the frame's slot.

use super::contents::{HeaderSignals, Map};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, mux, ports, unit};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::{Beat, SidebandSignals};

ports! {
    /// The parameters that travel with a frame from the input to the output.
    pub(crate) struct FrameParameters {
        /// The packet's tid.
        id: Expr,
        /// The slot that has the frame's code.
        slot: Expr,
        /// High if the slot holds no code.
        slot_error: Expr,
        /// log2 of N.
        level: Expr,
        /// The payload's length, less one.
        last_bit: Expr,
        /// The most retries that the frame may have.
        attempts: Expr,
        /// The syndrome that meets the CRC, with the frame's RNTI.
        valid_syndrome: Expr,
    }
}

unit! {
    /// Takes a packet apart into one LLR a cycle, and checks their count against the slot's E. A
    /// frame starts when a bank of rate recovery is free for it, and takes the slot's header then.
    Serializer {
        delay: 1, "from a beat to its first LLR, and one more for a frame's first beat";
        inputs SerializerInputs {
            rst: Expr,
            /// The input stream, with a byte for each LLR.
            s_axis: Beat,
            /// High while a bank of rate recovery can take a new frame.
            bank_free: Expr,
            /// High if `header_slot` holds a code, in the same cycle.
            is_sealed: Expr,
            /// The header of `header_slot`, in the same cycle.
            slot_header: Expr,
        }
        outputs {
            /// High when an input beat can be taken.
            s_axis_tready: Expr,
            /// The slot that the waiting beat names.
            header_slot: Expr,
            /// Pulse: a frame starts, before its first LLR.
            starts: Expr,
            /// The side of the channel interleaver's triangle, valid with `starts`.
            first_stride: Expr,
            /// The parameters of the frame's code, from the cycle after `starts`.
            header: HeaderSignals,
            /// The frame's parameters, valid from the cycle after `starts` until `ends`.
            parameters: FrameParameters,
            /// An LLR, as a two's-complement byte. Valid with `counts`.
            llr: Expr,
            /// High when `llr` is one of the frame's E LLRs.
            counts: Expr,
            /// Pulse: the packet ends.
            ends: Expr,
            /// High with `ends` if the packet had the wrong length.
            malformed: Expr,
        }
    }
}

impl Serializer {
    pub fn build(m: &mut Module, map: &Map, inputs: SerializerInputs) -> Self {
        let SerializerInputs { rst, s_axis, bank_free, is_sealed, slot_header } = inputs;
        let [held, active, complete, ready] =
            ["held", "active", "complete", "ready"].map(|name| m.declare(name, 1));
        let beat = m.hold("beat", &ready, &s_axis);
        let sideband = m.wires("beat", &SidebandSignals::blank().unpack(&beat.tuser));
        let starts = m.wire("starts", &held & !&active & bank_free);
        let word = m.wire("sealed_header", slot_header.when(&is_sealed));
        let found = m.wires("found", &map.header.decode(&word));
        let header = m.hold("header", &starts, &found);

        let index_in_beat = m.declare("index_in_beat", bits_for(beat.tdata.width() / 8));
        let left = m.declare("llrs_left", header.last_llr.width());
        let steps = m.wire("steps", &held & &active);
        let is_final = m.wire("is_final", left.is(0) & !&complete);
        m.comment("Once all E LLRs have come, the rest of the packet is dropped a beat a cycle.");
        let beat_done =
            m.wire("beat_done", &steps & (index_in_beat.all_set() | &is_final | &complete));
        let ends = m.wire("ends", &beat_done & &beat.tlast);
        m.drive(&ready, &(!&held | &beat_done));
        m.reset_to(&held, &rst, 0, mux(&ready, &s_axis.tvalid, &held));
        m.reset_to(&active, &rst, 0, &starts | (&active & !&ends));
        m.reset_to(
            &index_in_beat,
            &ready,
            0,
            mux(&steps, index_in_beat.increment(), &index_in_beat),
        );
        m.clock_in(&left, &mux(&starts, &found.last_llr, mux(&steps, left.decrement(), &left)));
        m.clock_in(&complete, &mux(&starts, !&is_sealed, &complete | (&steps & &is_final)));

        let slot_error = m.hold("slot_error", &starts, &!is_sealed);
        let frame = m.hold("frame", &starts, &sideband);
        let rnti = frame.rnti.when(&header.takes_rnti).resize(header.valid_syndrome.width());
        let parameters = FrameParameters {
            id: beat.tid,
            slot: frame.slot.resize(bits_for(map.slots)),
            slot_error: slot_error.clone(),
            level: header.level.clone(),
            last_bit: header.last_bit.clone(),
            attempts: header.attempts.when(&!frame.no_retry),
            valid_syndrome: &header.valid_syndrome ^ rnti,
        };
        Self {
            s_axis_tready: ready,
            header_slot: sideband.slot,
            first_stride: found.triangle,
            llr: pick(m, "llr", &index_in_beat, &beat.tdata.chunks(8)),
            counts: steps & !complete,
            malformed: !is_final & !slot_error,
            starts,
            header,
            parameters,
            ends,
        }
    }
}
