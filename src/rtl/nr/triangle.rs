//! NR's triangular channel interleaver and the bit selection of rate matching, with counters in
//! place of tables.

use super::sizes::{ALIGNED, LENGTH_BITS, Sizes};
use crate::bits::bits_for;
use crate::code::nr::{MAX_FRAME_BITS, triangle_side};
use crate::rtl::hdl::{Expr, Module, mux, unit};

unit! {
    /// Gives, for each bit in the order in which the bits are sent, its position after the
    /// sub-block interleaver: clauses 5.4.1.2 and 5.4.1.3 of TS 38.212.
    ///
    /// The channel interleaver writes the bits into a triangle by rows, each one shorter than the
    /// one before, and reads them by columns. With a side of 4 the order is 0, 4, 7, 9, then 1, 5,
    /// 8, and so on: a step down adds a stride that shrinks by one. A link without that interleaver
    /// only ever steps across.
    Triangle {
        delay: 2, "from `starts` to the first `address`. From `measures` to `measured` it is one \
            cycle, plus one for each row of the triangle";
        inputs TriangleInputs {
            rst: Expr,
            /// The sizes of the frame's code. Steady from before `measures` until the frame ends.
            sizes: Sizes,
            /// High for one cycle, to find the triangle's side for these sizes.
            measures: Expr,
            /// High for one cycle, to begin a frame. The side must have been found.
            starts: Expr,
            /// High for each bit that is taken. `address` moves on in the next cycle.
            counts: Expr,
        }
        outputs {
            /// High for one cycle, when the side has been found.
            measured: Expr,
            /// The position of the next bit, aligned (shifted up to ten bits).
            address: Expr,
        }
    }
}

impl Triangle {
    pub fn build(m: &mut Module, inputs: TriangleInputs) -> Self {
        let TriangleInputs { rst, sizes, measures, starts, counts } = inputs;
        let (signed, side_bits) =
            (LENGTH_BITS + 1, bits_for(triangle_side(MAX_FRAME_BITS) + 2) + 1);
        let is_interleaved = sizes.link.has(|rules| rules.has_channel_interleaver);
        let step = m.delay("step", &sizes.step());
        let last_llr = m.delay("last_llr", &sizes.length.resize(signed).decrement());

        let [side, aligned_side, uncovered, measuring] = [
            ("side", side_bits),
            ("aligned_side", ALIGNED),
            ("uncovered", signed),
            ("measuring", 1),
        ]
        .map(|(name, width)| m.declare(name, width));
        let grows = m.wire("grows", &is_interleaved & !uncovered.top_bit());
        m.reset_to(&side, &measures, 0, mux(&grows, side.increment(), &side));
        m.reset_to(&aligned_side, &measures, 0, mux(&grows, &aligned_side + &step, &aligned_side));
        m.comment(
            "The bits that the rows so far leave uncovered, minus one. Adding ~side takes off the \
             next row, which has side + 1 bits.",
        );
        m.clock_in_when(
            &uncovered,
            &(&measures | &grows),
            &mux(&measures, &last_llr, &uncovered + !side.resize(signed)),
        );
        m.reset_to(&measuring, &rst, 0, measures | (&measuring & &grows));

        // `walk` keeps each of its values twice: for the current bit, and for the top of the next
        // column.
        let moves = m.delay("begins_column", &starts) | counts;
        let moves = m.wire("moves", moves);
        let goes_down = m.declare("goes_down", 1);
        let walk = |m: &mut Module,
                    name: &str,
                    first: Expr,
                    across: &dyn Fn(&Expr) -> Expr,
                    down: &dyn Fn(&Expr) -> Expr| {
            let [top, now] =
                [format!("top_{name}"), name.into()].map(|name| m.declare(name, first.width()));
            m.clock_in(
                &top,
                &mux(&starts, first, mux(&(&moves & !&goes_down), across(&top), &top)),
            );
            m.clock_in_when(&now, &moves, &mux(&goes_down, down(&now), &top));
            now
        };
        let [stride, next_stride] = [("stride", ALIGNED), ("next_stride", side_bits)]
            .map(|(name, width)| m.declare(name, width));
        m.clock_in_when(&stride, &moves, &mux(&goes_down, &stride - &step, aligned_side));
        m.clock_in_when(&next_stride, &moves, &mux(&goes_down, &next_stride, &side).decrement());
        let address =
            walk(m, "address", sizes.skipped(), &|top| top + &step, &|address| address + &stride);
        m.comment(
            "Room is the number of bits after the one below the current bit. If it is negative, \
             the triangle is not filled there.",
        );
        let room = walk(m, "room", last_llr - side.resize(signed), &Expr::decrement, &|room| {
            room - next_stride.resize(signed)
        });
        m.comment("Rows is the number of rows after the one below the current bit, in its column.");
        let rows = walk(
            m,
            "rows",
            &side - Expr::constant(side_bits, 2),
            &Expr::decrement,
            &Expr::decrement,
        );
        let may_descend = m.delay("may_descend", &(&is_interleaved & !&starts));
        m.drive(&goes_down, &(may_descend & !room.top_bit() & !rows.top_bit()));
        Self { measured: measuring & !grows, address }
    }
}
