//! What the front writes for each frame, in place of a one-code core's constants.

use super::order::ORDER_BITS;
use super::sizes::ALIGNED;
use super::spans::CHECK_PERIOD;
use crate::bits::bits_for;
use crate::code::nr::CHECK_BITS;
use crate::rtl::hdl::{Expr, Module, Write, concat, ports};
use crate::rtl::multiplexed::common::job::NodeChecks;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::Control;

/// With CRC6, these bits of the syndrome are the sums of the information bits so far, by their
/// positions modulo 5.
pub(crate) const RESIDUE_BITS: std::ops::Range<usize> =
    CHECK_BITS.start..CHECK_BITS.start + CHECK_PERIOD;
/// Of a row number in the table of listed columns.
pub(super) const COLUMN_BITS: usize = ORDER_BITS + 1;

ports! {
    /// One node of a frame's own program.
    pub(crate) struct OwnInstruction {
        node: Control,
        /// The first of its trunk steps reads the channel.
        from_channel: Expr,
        checks: NodeChecks,
    }

    /// How a frame's syndrome is judged.
    pub(crate) struct Expectation {
        /// That of a valid frame.
        syndrome: Expr,
        /// Some bits serve the parity checks, and do not count.
        has_checks: Expr,
    }

    /// All by context.
    pub(crate) struct Tables {
        instructions: Write,
        /// For each information bit from the last, the row of its column.
        columns: Write,
        expectations: Write,
    }
}

impl OwnInstruction {
    /// The one at `address` in a `context`'s program, two cycles later.
    pub fn read(
        m: &mut Module,
        shape: &Shape,
        instructions: Write,
        address: &Expr,
        context: &Expr,
    ) -> Self {
        shape.by_context().read(
            m,
            "instruction",
            &Self::blank(shape),
            instructions,
            &concat([address, context]),
        )
    }

    pub fn blank(shape: &Shape) -> Self {
        let low = Expr::flag(false);
        let node = Control {
            position: Expr::zeros(shape.levels()),
            size_mask: Expr::zeros(shape.branch_level()),
            summed: low.clone(),
            parity: low.clone(),
            splits: Expr::zeros(bits_for(shape.node_splits + 1)),
            split_index: Expr::zeros(shape.split_bits()),
            guide_bias: Expr::zeros(shape.bias_bits),
            first: low.clone(),
            last: low.clone(),
            levels: Expr::zeros(shape.trunk_levels()),
            last_place: Expr::zeros(shape.place_bits()),
        };
        let checks = NodeChecks {
            checked: Expr::zeros(CHECK_PERIOD),
            informs: low.clone(),
            is_listed: low.clone(),
            bits_after: Expr::zeros(ALIGNED),
        };
        Self { node, from_channel: low, checks }
    }
}

impl Expectation {
    /// A `context`'s `syndrome` without the bits that do not count, and what that is if it is valid.
    pub fn apply(
        m: &mut Module,
        shape: &Shape,
        expectations: Write,
        context: &Expr,
        syndrome: &Expr,
    ) -> (Expr, Expr) {
        let blank =
            Self { syndrome: Expr::zeros(shape.syndrome_bits), has_checks: Expr::flag(false) };
        let expected = shape.by_context().look_up(m, "expected", &blank, expectations, context);
        let expected = m.delay("expected", &expected);
        let residues = Expr::from_bits(
            (0..shape.syndrome_bits).map(|bit| RESIDUE_BITS.contains(&bit)).collect(),
        );
        (
            m.delay("judged_syndrome", syndrome) & !residues.when(&expected.has_checks),
            expected.syndrome,
        )
    }
}
