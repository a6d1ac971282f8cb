//! Rate recovery in a core with slots. It takes a frame's E LLRs, one a cycle, and hands the LLRs
//! of its N coded bits to the receiver.

use super::banks::{Banks, BanksInputs, Drain, DrainInputs};
use super::deinterleaver::{Deinterleaver, DeinterleaverInputs};
use super::serializer::{FrameParameters, Serializer};
use crate::rtl::folded::shape::Shape;
use crate::rtl::hdl::{Expr, Module, Ports, concat, ports, unit};
use crate::rtl::units::handshake::Framing;
use crate::rtl::units::llr::clamp;
use crate::rtl::units::stream::Beat;

ports! {
    /// What is known of the frame in a bank.
    pub(crate) struct BankTag {
        /// High if the bits that were not sent are known zeros.
        shortened: Expr,
        /// High if the packet had the wrong length.
        malformed: Expr,
        /// The frame's parameters.
        parameters: FrameParameters,
    }

    /// The control signals that travel to the banks with one LLR.
    pub(crate) struct Strobes {
        /// High if the LLR is one of the frame's.
        counts: Expr,
        /// High if the packet ends in this cycle.
        ends: Expr,
        /// The bank that the LLR goes to.
        bank: Expr,
    }
}

unit! {
    /// Adds each received LLR to its coded bit in one of two banks, and sends a full bank on to the
    /// receiver while the other fills.
    RateRecovery {
        delay: Deinterleaver::DELAY + Banks::DELAY + Self::RIPENING + Drain::DELAY,
            "from a frame's last LLR to its last beat, and one more for each row of the bank";
        inputs RateRecoveryInputs {
            rst: Expr,
            /// The frame's LLRs, one a cycle, with the parameters of its code.
            serial: Serializer,
            /// High while the receiver has a buffer free.
            receiver_ready: Expr,
        }
        outputs {
            /// High while a bank can take a new frame.
            bank_free: Expr,
            /// The stream to the receiver. Its tid carries the frame's parameters.
            beat: Beat,
            /// Where the beat lies in its frame, valid with `beat_tvalid`.
            framing: Framing,
        }
    }
}

impl RateRecovery {
    /// Cycles from a frame's last write until its bank is ripe, which means ready to be read out.
    const RIPENING: usize = 1;

    pub fn build(m: &mut Module, shape: &Shape, inputs: RateRecoveryInputs) -> Self {
        let RateRecoveryInputs { rst, serial, receiver_ready } = inputs;
        let filling = m.counter("filling", 1, &rst, &serial.ends);
        let [taken, ripe] = ["taken", "ripe"].map(|name| m.declare(name, 2));
        let draining = m.declare("draining", 1);

        let tag = BankTag {
            shortened: serial.header.shortened.clone(),
            malformed: serial.malformed.clone(),
            parameters: serial.parameters.clone(),
        };
        let tags = [0, 1]
            .map(|bank| m.hold(format!("bank{bank}"), &(&serial.ends & filling.is(bank)), &tag));
        let tag = m.wires("drained", &BankTag::mux(&draining, &tags[1], &tags[0]));
        let drain = DrainInputs {
            rst: rst.clone(),
            may_start: ripe.bit_at(&draining) & receiver_ready,
            level: tag.parameters.level.clone(),
        };
        let drain = m.instance("drain", drain, |m, inputs| Drain::build(m, shape.levels(), inputs));

        let (strobes, llr, coded_bit) = locate(m, shape, &rst, &serial, &filling);
        let banks = BanksInputs {
            counts: strobes.counts.clone() & !&rst,
            llr,
            coded_bit,
            bank: strobes.bank.clone(),
            ripe: ripe.clone(),
            draining_bank: draining.clone(),
            drain: drain.banks.clone(),
            shortened: tag.shortened,
        };
        let bytes = m.instance("drained_bytes", banks, Banks::build).bytes;

        let written = m.delay_cleared("written", &rst, &strobes);
        let of_bank = |bank: &Expr, pulse: &Expr| concat([bank.is(0), bank.is(1)]).when(pulse);
        let released = m.wire("released", of_bank(&draining, &drain.releases));
        m.comment(
            "A bank is taken from its frame's last LLR on, and is ripe (ready to be read out) once \
             that LLR is written.",
        );
        m.reset_to(&taken, &rst, 0, of_bank(&filling, &serial.ends) | (&taken & !&released));
        m.reset_to(&ripe, &rst, 0, of_bank(&written.bank, &written.ends) | (&ripe & !released));
        m.reset_to(&draining, &rst, 0, &draining ^ &drain.releases);

        let beat = Beat {
            tdata: bytes,
            tvalid: Expr::absent(),
            tlast: drain.releases,
            tid: tag.parameters.pack(),
            tuser: Expr::absent(),
        };
        Self {
            bank_free: !taken.bit_at(&filling) & !drain.banks.clears_both,
            beat: Beat { tvalid: drain.valid, ..m.delay("beat", &beat) },
            framing: Framing {
                index: drain.index,
                malformed: m.delay("malformed", &tag.malformed),
            },
        }
    }
}

/// Returns an LLR's strobes, the LLR and the index of its coded bit, all in the same cycle.
fn locate(
    m: &mut Module,
    shape: &Shape,
    rst: &Expr,
    serial: &Serializer,
    filling: &Expr,
) -> (Strobes, Expr, Expr) {
    let Serializer { starts, first_stride, counts, header, ends, .. } = serial.clone();
    let mut strobes = Strobes { counts: counts.clone(), ends, bank: filling.clone() };
    let mut llr = clamp(&serial.llr, shape.fixed.channel_bits);
    for cycles in 1..=Deinterleaver::DELAY {
        strobes = m.delay_cleared(format!("after{cycles}"), rst, &strobes);
        llr = m.delay(format!("after{cycles}_llr"), &llr);
    }
    let inputs = DeinterleaverInputs { starts, first_stride, counts, header };
    let coded_bit = m
        .instance("coded_bit", inputs, |m, inputs| Deinterleaver::build(m, shape.levels(), inputs))
        .coded_bit;
    (strobes, llr, coded_bit)
}
