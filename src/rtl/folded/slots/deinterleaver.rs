//! Undoes NR's interleavers and bit selection (TS 38.212, clause 5.4.1) with counters.

use super::contents::HeaderSignals;
use crate::bits::bits_for;
use crate::code::nr::SUB_BLOCK_ORDER;
use crate::rtl::hdl::{Expr, Module, any, concat, mux, unit};

/// A mask of `width` bits, of which the lowest `level - dropped` are set.
pub(super) fn low_bits(level: &Expr, dropped: usize, width: usize) -> Expr {
    concat((0..width).map(|bit| level.at_least(bit + dropped + 1)))
}

unit! {
    /// Says which coded bit each received LLR belongs to. It undoes the channel interleaver, the
    /// bit selection and the sub-block interleaver of TS 38.212, clause 5.4.1.
    Deinterleaver {
        delay: 2, "from `counts` to `coded_bit`";
        inputs DeinterleaverInputs {
            /// Pulse: a frame starts, before its first LLR.
            starts: Expr,
            /// The side of the channel interleaver's triangle, valid with `starts`.
            first_stride: Expr,
            /// High for each LLR of the frame.
            counts: Expr,
            /// The parameters of the frame's code, from the cycle after `starts`.
            header: HeaderSignals,
        }
        outputs {
            /// The index of the LLR's coded bit, two cycles after `counts`.
            coded_bit: Expr,
        }
    }
}

impl Deinterleaver {
    /// Builds a deinterleaver for codes of up to `2^levels` bits.
    pub fn build(m: &mut Module, levels: usize, inputs: DeinterleaverInputs) -> Self {
        let (header, index) = (&inputs.header, walk_triangle(m, &inputs));
        m.comment("Puncturing skips the first bits, and repetition wraps around N.");
        let selected = m.delay(
            "selected",
            &((index.resize(levels) + &header.skipped) & low_bits(&header.level, 0, levels)),
        );

        let block_bits = bits_for(SUB_BLOCK_ORDER.len());
        let of_level = |level: usize| {
            let within = level - block_bits;
            let order =
                SUB_BLOCK_ORDER.map(|block| (Expr::constant(block_bits, block), String::new()));
            m.comment(format!("The order of the sub-blocks, for N = {}.", 1 << level));
            let block = m.rom(
                format!("block_of_level{level}"),
                &selected.slice(within, block_bits),
                order.into(),
            );
            concat([selected.resize(within), block]).resize(levels).when(&header.level.is(level))
        };
        let interleaved = any((block_bits..=levels).map(of_level));
        Self { coded_bit: m.delay("coded_bit", &mux(&header.sub_blocks, interleaved, &selected)) }
    }
}

/// The index that the current LLR had before the channel interleaver.
///
/// The channel interleaver writes the bits into a triangle by rows, each one shorter than the last,
/// and reads them by columns. With a side of 4 the order is 0, 4, 7, 9, then 1, 5, 8, and so on: a
/// step down adds a stride that shrinks by one. With a side of zero every column has one bit, so
/// the order does not change.
fn walk_triangle(m: &mut Module, inputs: &DeinterleaverInputs) -> Expr {
    let DeinterleaverInputs { starts, first_stride, counts, header } = inputs;
    let [index, column] = ["index", "column"].map(|name| m.declare(name, header.last_llr.width()));
    let stride = m.declare("stride", first_stride.width());
    m.comment("The triangle is read by columns, and each row is one shorter than the one above.");
    let below = m.wire("below", index.plus(&stride));
    let next_column = m.wire("next_column", column.increment());
    let is_filled = !header.last_llr.resize(below.width()).less_than(&below);
    let goes_down =
        m.wire("goes_down", is_filled & next_column.less_than(&stride.resize(column.width())));
    let step =
        |down: Expr, across: &Expr, now: &Expr| mux(counts, mux(&goes_down, down, across), now);
    m.reset_to(&index, starts, 0, step(below.resize(index.width()), &next_column, &index));
    m.reset_to(&column, starts, 0, step(column.clone(), &next_column, &column));
    m.clock_in(
        &stride,
        &mux(starts, first_stride, step(stride.decrement(), &header.triangle, &stride)),
    );
    index
}
