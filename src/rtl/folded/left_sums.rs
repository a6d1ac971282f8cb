//! The left sums: the codewords of left children of a word or more, which a g needs long after they
//! were decided.

use super::instruction::Control;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, Ram, Write, concat, mux, unit};
use crate::rtl::units::pick::pick;

/// The row of the left sums of `level` that the `next` g uses.
///
/// A g of that level writes the left sums of its own sibling, and a wider g reads those of the last
/// such child inside its sibling. So a pass needs only the latest left child of each level.
///
/// A retry from a checkpoint needs the earlier left children too. Each is then stored by its
/// position in u, without the bit `level`, which is zero in every left child. For a g of level 6 at
/// position 64, the left sums of level 4 begin at 32, which is 64 with bit 6 cleared and bit 5 set.
pub(super) fn left_sums_row(shape: &Shape, next: &Control, level: usize) -> Expr {
    let position = next.position.resize(shape.levels());
    let word_in_child = position.slice(shape.word_level(), level - shape.word_level());
    if !shape.checkpoints {
        return word_in_child;
    }
    let upper_bit =
        |bit: usize| (position.bit(bit) | next.level.at_least(bit + 1)) & !next.level.is(bit);
    concat([word_in_child, concat((level + 1..shape.levels()).map(upper_bit))])
}

unit! {
    /// The codewords of the left children at one level, of a word or more. A g of that level stores
    /// its partial sums here, and wider g steps read them again.
    LeftSums {
        delay: 1, "from `next_row` to `stored`";
        inputs LeftSumsInputs {
            /// The row that the next cycle's g reads or writes.
            next_row: Expr,
            /// High to store `sums` in this cycle.
            writes: Expr,
            /// High if the next g needs these sums. If not, `stored` is zero.
            next_uses: Expr,
            /// The partial sums of this cycle's g, for each place.
            sums: Vec<Expr>,
            /// For each path, its place when the sums were written.
            pointer: Vec<Expr>,
        }
        outputs {
            /// Each path's left sums for this cycle's g.
            stored: Vec<Expr>,
        }
    }
}

impl LeftSums {
    /// With `forwards`, left sums can be used in the cycle after they are written.
    pub fn build(m: &mut Module, forwards: bool, inputs: LeftSumsInputs) -> Self {
        let LeftSumsInputs { next_row, writes, next_uses, sums, pointer } = inputs;
        let kind = if forwards { "_forwarded" } else { "" };
        let suffix = format!("of_depth_{}{kind}", 1 << next_row.width());
        m.name_suffix(&suffix);
        let (address, is_idle) = (m.delay("address", &next_row), m.wire("is_idle", !next_uses));
        let place = |data: Expr| LeftSumsOfPlaceInputs {
            write: Write { enable: writes.clone(), address: address.clone(), data },
            next_row: next_row.clone(),
            is_idle: is_idle.clone(),
        };
        let places = m.lanes("place", sums.into_iter().map(place), |m, inputs| {
            m.name_suffix(&suffix);
            LeftSumsOfPlace::build(m, forwards, inputs)
        });
        let places: Vec<Expr> = places.into_iter().map(|place| place.read).collect();
        let follow =
            |(path, pointer): (usize, &Expr)| pick(m, format!("of_path{path}"), pointer, &places);
        Self { stored: pointer.iter().enumerate().map(follow).collect() }
    }
}

unit! {
    /// The left sums that one place has written at one level.
    LeftSumsOfPlace {
        delay: 1, "from `next_row` to `read`";
        inputs LeftSumsOfPlaceInputs {
            /// The RAM's write port.
            write: Write,
            /// The row to give out in the next cycle.
            next_row: Expr,
            /// High to give zeros in the next cycle.
            is_idle: Expr,
        }
        outputs {
            /// The left sums, from a register.
            read: Expr,
        }
    }
}

impl LeftSumsOfPlace {
    fn build(m: &mut Module, forwards: bool, inputs: LeftSumsOfPlaceInputs) -> Self {
        let LeftSumsOfPlaceInputs { write, next_row, is_idle } = inputs;
        let stored = match next_row.width() {
            0 => m.hold("stored", &write.enable, &write.data),
            _ => m.ram("stored", Ram::Combinational, write.clone(), &next_row),
        };
        let latest = mux(&(write.enable & Expr::flag(forwards)), write.data, stored);
        Self { read: m.delay_cleared("read", &is_idle, &latest) }
    }
}
