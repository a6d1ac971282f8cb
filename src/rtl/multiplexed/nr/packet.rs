//! Sends a decoded NR block's payload as one packet.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, ports, unit};
use crate::rtl::nr::sizes::ALIGNED;
use crate::rtl::units::memory::{BLOCK_DELAY, Share};

ports! {
    /// Where a block's payload lies among the bits of its frames.
    pub(crate) struct PayloadLayout {
        /// K: the number of payload and CRC bits in each frame.
        carried: Expr,
        /// The number of CRC bits at the end of each frame.
        crc_bits: Expr,
        /// The block has two frames.
        is_segmented: Expr,
        /// The first frame begins with a filler bit, which is not part of the payload.
        has_filler: Expr,
    }
}

unit! {
    /// Stores the decoded bits of a block's frames, and sends the block's payload. It gathers each
    /// beat at one bit per cycle.
    PacketSender {
        delay: BLOCK_DELAY + 1, "from `starts` or a taken beat to the next beat, plus one for each \
            bit of a beat";
        inputs PacketSenderInputs {
            rst: Expr,
            /// Writes one decoded bit, by the frame's number in its block and the distance from its
            /// end.
            bits: Write,
            /// High for one cycle, to begin a packet.
            starts: Expr,
            /// Where the payload lies. Steady from a cycle before `starts` until the packet ends.
            layout: PayloadLayout,
            /// Zeros are sent in place of the payload. Steady during the packet.
            is_blank: Expr,
            /// The payload has no bits, so the packet is one beat of padding. Valid with `starts`.
            is_empty: Expr,
            /// The output stream's tready.
            ready: Expr,
        }
        outputs {
            /// The output stream's tdata. Valid while `valid` is high.
            data: Expr,
            /// The output stream's tvalid.
            valid: Expr,
            /// The output stream's tlast. Valid while `valid` is high.
            last: Expr,
        }
    }
}

impl PacketSender {
    pub fn build(m: &mut Module, bits_per_beat: usize, inputs: PacketSenderInputs) -> Self {
        let PacketSenderInputs { rst, bits, starts, layout, is_blank, is_empty, ready } = inputs;
        let [gathering, valid, is_exhausted, is_second] =
            ["gathering", "valid", "last", "is_second"].map(|name| m.declare(name, 1));
        let reading = Stage::first("packet");
        let shifting = reading + BLOCK_DELAY;
        let lane = m.counter("lane", bits_for(bits_per_beat), &!&gathering, &Expr::flag(true));
        let fills = m.wire("fills", &gathering & lane.is(bits_per_beat - 1));
        m.reset_to(
            &gathering,
            &rst,
            0,
            &starts | (&valid & &ready & !&is_exhausted) | (&gathering & !&fills),
        );
        let is_full = m.align_cleared("is_full", shifting, &rst, &fills.at(reading));
        m.reset_to(&valid, &rst, 0, is_full | (&valid & !ready));

        let distance = m.declare("distance", ALIGNED);
        let reads = m.wire("reads", &gathering & !&is_exhausted);
        let frame_ends = m.wire("frame_ends", &reads & distance.equals(&layout.crc_bits));
        let first = m.delay("first_distance", &layout.carried.decrement());
        let next = mux(&frame_ends, &first, mux(&reads, distance.decrement(), &distance));
        m.clock_in(&distance, &mux(&starts, &first - layout.has_filler.resize(ALIGNED), next));
        m.reset_to(&is_second, &starts, 0, &is_second | &frame_ends);
        m.clock_in(
            &is_exhausted,
            &mux(
                &starts,
                is_empty,
                &is_exhausted | (frame_ends & (&is_second | !layout.is_segmented)),
            ),
        );

        let row = concat([distance.resize(bits.address.width() - 1), is_second]);
        let stored = Share::WHOLE.ram(m, "stored_bit", bits, &row.at(reading));
        let is_padding = m.delay("is_padding", &(!reads | is_blank).at(reading));
        let bit = m.delay_cleared("next_bit", &is_padding, &stored);
        let (shifts, data) =
            (m.align("shifts", shifting, &gathering.at(reading)), m.declare("data", bits_per_beat));
        m.clock_in_when(&data, &shifts, &concat([data.above(1), bit]));
        Self { data, valid, last: is_exhausted }
    }
}
