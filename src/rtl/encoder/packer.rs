//! The output of the serial encoder.

use super::job::Label;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};
use crate::rtl::units::fifo::{Fifo, FifoInputs};
use crate::rtl::units::stream::Beat;

/// The beats that can wait for the sink.
const QUEUED_BEATS: usize = 16;

ports! {
    /// One bit of an output packet.
    pub(crate) struct SentBit {
        valid: Expr,
        bit: Expr,
        /// The bit ends its packet.
        is_last: Expr,
        label: Label,
    }
}

unit! {
    /// Gathers bits into beats, and queues those for the sink. The pipeline before it cannot stop, so
    /// it is told to pause while half the queue is still free.
    Packer {
        delay: 1 + Fifo::DELAY, "from a beat's last bit to that beat";
        inputs PackerInputs {
            rst: Expr,
            sent: SentBit,
            m_axis_tready: Expr,
        }
        outputs {
            /// A bit that comes within the next few cycles will find room.
            has_room: Expr,
            m_axis: Beat,
        }
    }
}

impl Packer {
    /// `lead` is the number of cycles from `has_room` to the bit that it lets through.
    pub fn build(m: &mut Module, bits_per_beat: usize, lead: usize, inputs: PackerInputs) -> Self {
        // The beat's register, the count and `has_room` each take a cycle too.
        assert!(lead + 3 <= QUEUED_BEATS / 2, "the queue would overflow");
        let PackerInputs { rst, sent, m_axis_tready } = inputs;
        let SentBit { valid, bit, is_last, label } = sent.untimed();
        let lane =
            m.counter("lane", bits_for(bits_per_beat), &(&rst | (&valid & &is_last)), &valid);
        let data = m.declare("data", bits_per_beat);
        m.comment("A beat's first bit clears the others, so that a packet ends with zeros.");
        let next =
            (0..bits_per_beat).map(|own| mux(&lane.is(own), &bit, data.bit(own) & !lane.is(0)));
        m.clock_in_when(&data, &valid, &concat(next));
        let push = m.delay_cleared("push", &rst, &(valid & (lane.all_set() | &is_last)));
        let beat = Beat {
            tdata: Expr::absent(),
            tvalid: Expr::absent(),
            tlast: is_last,
            tid: label.id,
            tuser: label.flags.pack(),
        };
        let beat = Beat { tdata: data, ..m.delay("beat", &beat) };

        let pop = m.declare("pop", 1);
        let (filled, head) = Fifo::place(
            m,
            QUEUED_BEATS,
            FifoInputs { rst: rst.clone(), push: push.clone(), pop: pop.clone() },
            &beat,
        );
        m.drive(&pop, &(&filled & m_axis_tready));
        let queued = m.declare("queued", bits_for(QUEUED_BEATS + 1));
        m.reset_to(
            &queued,
            &rst,
            0,
            &queued + push.resize(queued.width()) - pop.resize(queued.width()),
        );
        Self {
            has_room: m.delay("has_room", &!queued.at_least(QUEUED_BEATS / 2)),
            m_axis: Beat { tvalid: filled, ..head },
        }
    }
}
