//! The output of the serial encoder, which packs the coded bits into beats.

use super::job::Label;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};
use crate::rtl::units::fifo::{Fifo, FifoInputs};
use crate::rtl::units::stream::Beat;

/// The number of beats that can wait for the sink.
const QUEUED_BEATS: usize = 16;

ports! {
    /// One bit of an output packet.
    pub(crate) struct SentBit {
        /// High for one cycle for each bit of the packet.
        valid: Expr,
        /// The value of the coded bit.
        bit: Expr,
        /// High if the bit ends its packet.
        is_last: Expr,
        /// The packet's tid and flags.
        label: Label,
    }
}

unit! {
    /// Gathers bits into beats, and queues the beats for the sink. The pipeline before the packer
    /// cannot stall, so it is told to start no more bits while half of the queue is still free.
    Packer {
        delay: 1 + Fifo::DELAY, "from a beat's last bit to that beat on `m_axis`";
        inputs PackerInputs {
            rst: Expr,
            /// The next bit of the packet, valid while `sent_valid` is high.
            sent: SentBit,
            /// High when the sink takes a beat.
            m_axis_tready: Expr,
        }
        outputs {
            /// High if a bit that is started in this cycle will find room.
            has_room: Expr,
            /// The encoder's output stream.
            m_axis: Beat,
        }
    }
}

impl Packer {
    /// `lead` is the number of cycles from `has_room` to the bit that it lets through.
    pub fn build(m: &mut Module, bits_per_beat: usize, lead: usize, inputs: PackerInputs) -> Self {
        // Besides `lead`, the beat's register, the count of queued beats and `has_room` each take a
        // cycle.
        assert!(lead + 3 <= QUEUED_BEATS / 2, "the queue would overflow");
        let PackerInputs { rst, sent, m_axis_tready } = inputs;
        let SentBit { valid, bit, is_last, label } = sent.untimed();
        let index_in_beat = m.counter(
            "index_in_beat",
            bits_for(bits_per_beat),
            &(&rst | (&valid & &is_last)),
            &valid,
        );
        let data = m.declare("data", bits_per_beat);
        m.comment(
            "A beat's first bit clears its other bits, so that a packet's last beat is padded with \
             zeros.",
        );
        let next = (0..bits_per_beat)
            .map(|own| mux(&index_in_beat.is(own), &bit, data.bit(own) & !index_in_beat.is(0)));
        m.clock_in_when(&data, &valid, &concat(next));
        let push = m.delay_cleared("push", &rst, &(valid & (index_in_beat.all_set() | &is_last)));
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
