//! Sends a block's payload.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, ports, unit};
use crate::rtl::nr::sizes::ALIGNED;
use crate::rtl::units::memory::{BLOCK_DELAY, Share};

ports! {
    /// Where a block's payload lies among the bits of its frames.
    pub(crate) struct PayloadLayout {
        /// The bits of each frame's payload and CRC.
        carried: Expr,
        crc_bits: Expr,
        is_segmented: Expr,
        /// The first frame's first bit is not part of it.
        has_filler: Expr,
    }
}

unit! {
    /// Keeps the bits of a block's frames, and sends its payload. It gathers each beat a bit a cycle.
    PacketSender {
        delay: BLOCK_DELAY + 1, "from `starts` or a beat to the next, and one more for each bit of a beat";
        inputs PacketSenderInputs {
            rst: Expr,
            /// By the frame's number in the block, above the distance from its end.
            bits: Write,
            starts: Expr,
            layout: PayloadLayout,
            /// The payload is zeros.
            is_blank: Expr,
            /// It has no bits, so the packet is one beat of padding.
            is_empty: Expr,
            ready: Expr,
        }
        outputs {
            data: Expr,
            valid: Expr,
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
