//! NR's input interleaver, and what the 24 leading ones of a downlink block add to its CRC.

use super::sizes::Sizes;
use crate::bits::bits_for;
use crate::code::Crc;
use crate::code::nr::INPUT_ORDER;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, mux, unit};
use crate::rtl::units::memory::{BLOCK_DELAY, read_table};

/// The width of a bit's distance from the end of an interleaved block.
pub(crate) const ORDER_BITS: usize = INPUT_ORDER.len().next_power_of_two().ilog2() as usize;

unit! {
    /// The input interleaver: clause 5.3.1.1 of TS 38.212. For each information bit from the last,
    /// it lists how far that bit stood from the end of the payload and its CRC before interleaving.
    /// One table serves every size, since a shorter block only leaves entries out.
    InputOrder {
        delay: INPUT_ORDER.len() + BLOCK_DELAY + 2, "from `starts` until `busy` falls";
        inputs InputOrderInputs {
            rst: Expr,
            /// High for one cycle, to begin the list.
            starts: Expr,
            /// The sizes of the frame's code. Steady while `busy` is high.
            sizes: Sizes,
        }
        outputs {
            /// Writes each information bit's distance, by the number of information bits after it.
            distances: Write,
            /// High from the cycle after `starts` until the list is complete.
            busy: Expr,
            /// The CRC of 24 ones and a payload of zeros: clause 7.3.2. Valid once `busy` has
            /// fallen.
            leading_ones: Expr,
        }
    }
}

impl InputOrder {
    pub fn build(m: &mut Module, inputs: InputOrderInputs) -> Self {
        let InputOrderInputs { rst, starts, sizes } = inputs;
        let last = INPUT_ORDER.len() - 1;
        let reading = m.declare("reading", 1);
        let row = m.counter("order_row", bits_for(last + 1), &!&reading, &Expr::flag(true));
        m.reset_to(&reading, &rst, 0, &starts | (&reading & !row.is(last)));
        let first = Stage::first("order");
        let entry = |bit: &usize| {
            (Expr::constant(ORDER_BITS, last - bit), format!("bit {bit} of {}", last + 1))
        };
        m.comment(
            "The interleaving pattern of table 5.3.1.1-1, from its end, as distances from the end.",
        );
        let distance = read_table(
            m,
            "distance",
            &row.at(first),
            INPUT_ORDER.iter().rev().map(entry).collect(),
        );
        let is_read = m.align_cleared("is_read", distance.stage(), &rst, &reading.at(first));
        let is_listed = m.delay(
            "is_listed",
            &(&is_read & distance.less_than(&sizes.carried.resize(ORDER_BITS))),
        );
        let count = m.counter("count", ORDER_BITS, &starts, &is_listed);

        m.comment(
            "A CRC register that starts as all ones, and shifts once for each of the K bits.",
        );
        let crc = Crc::NR24C;
        let remainder = m.declare("leading_ones", crc.width());
        let shifted = remainder.shift_up(1)
            ^ Expr::constant(crc.width(), crc.low_terms() as usize).when(&remainder.top_bit());
        m.reset_to(
            &remainder,
            &starts,
            (1 << crc.width()) - 1,
            mux(&is_listed, shifted, &remainder),
        );
        let busy = m.delay_cleared("busy", &rst, &(starts | reading | is_read.untimed()));
        Self {
            distances: Write::of(&is_listed, count, &m.delay("listed", &distance)),
            busy,
            leading_ones: remainder,
        }
    }
}
