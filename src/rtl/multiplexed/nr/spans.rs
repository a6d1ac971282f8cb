//! Finds the span at each position of an NR frame: the widest subtree that begins there and is of
//! one kind (rate-0, repetition, rate-1 or parity). The compiler cuts spans into nodes.

use super::scan::Scanned;
use crate::bits::bits_for;
use crate::code::nr::CHECK_PERIOD;
use crate::rtl::hdl::{Expr, Module, Write, concat, mux, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;

ports! {
    /// The widest subtree of one kind that begins at a position.
    pub(crate) struct Span {
        /// The subtree's size minus one. A rate-1 or parity subtree may be wider than a node.
        size_mask: Expr,
        /// The subtree is rate-0 or repetition.
        summed: Expr,
        /// The subtree is a parity subtree, or a parity-check bit.
        parity: Expr,
        /// The subtree has an information bit.
        informs: Expr,
        /// The subtree's first position modulo 5.
        residue: Expr,
    }
}

impl Span {
    pub fn blank(shape: &Shape) -> Self {
        let [size_mask, summed, parity, informs, residue] =
            [shape.levels(), 1, 1, 1, bits_for(CHECK_PERIOD)].map(Expr::zeros);
        Self { size_mask, summed, parity, informs, residue }
    }
}

unit! {
    /// Finds the span at each position: the widest rate-0, repetition, rate-1 or parity subtree
    /// that begins there. The positions go by from the last to the first. For each level this unit
    /// keeps what the rest of the current subtree is like, so at a subtree's first bit its kind is
    /// known.
    Spans {
        delay: 1, "from `scanned` to the write of that position's span";
        inputs SpansInputs {
            /// One position and its role in each cycle, from the last position to the first.
            scanned: Scanned,
            /// N - 1. Steady from before the scan until its end.
            last_bit: Expr,
        }
        outputs {
            /// Writes each position's span, by position, a cycle after `scanned`.
            spans: Write,
            /// The scanned position modulo 5, for a code with parity checks. Valid with `scanned`.
            residue: Expr,
        }
    }
}

impl Spans {
    pub fn build(m: &mut Module, shape: &Shape, inputs: SpansInputs) -> Self {
        let SpansInputs { scanned: Scanned { valid, position, role }, last_bit } = inputs;
        let (levels, node_levels) = (shape.levels(), shape.node_levels.end - 1);
        m.comment(
            "Bit l: the position is the first of its subtree of level l + 1. In `ends` and the \
             `rest_` registers, bit l is about that subtree too.",
        );
        let begins =
            m.wire("begins", concat((1..=levels).map(|level| position.resize(level).is(0))));
        let ends =
            m.wire("ends", concat((1..=levels).map(|level| position.resize(level).all_set())));
        let is_frozen = m.wire("is_frozen", !(&role.is_information | &role.is_check));
        let [rest_informs, rest_is_frozen, rest_repeats] = [
            ("rest_informs", levels),
            ("rest_is_frozen", node_levels),
            ("rest_repeats", node_levels),
        ]
        .map(|(name, width)| m.declare(name, width));
        let node_ends = ends.resize(node_levels);
        m.clock_in(&rest_informs, &(&ends | &rest_informs).when(&role.is_information));
        m.clock_in(&rest_is_frozen, &(&node_ends | &rest_is_frozen).when(&is_frozen));
        m.comment("Bit l: the rest of the subtree of level l + 1 is frozen, but for its last bit.");
        m.clock_in(
            &rest_repeats,
            &(node_ends.when(&role.is_information)
                | (!&node_ends & &rest_repeats).when(&is_frozen)),
        );

        let hard = m.wire(
            "hard",
            (&begins & rest_informs & last_bit.resize(levels)).when(&!&role.is_check),
        );
        let repeats =
            m.wire("repeats", (begins.resize(node_levels) & rest_repeats).when(&is_frozen));
        let zeros = m.wire("zeros", (begins.resize(node_levels) & rest_is_frozen).when(&is_frozen));
        m.comment(
            "A rate-1 or parity span begins here. An information bit alone, or after one frozen \
             bit, is a repetition node instead.",
        );
        let is_hard = m.wire("is_hard", mux(&is_frozen, hard.bit(1), hard.bit(0)));

        // Codes with parity checks have N up to 256, and the scan begins at N - 1, or at the
        // end of the second branch if that is later.
        let first = |top: usize| Expr::constant(bits_for(CHECK_PERIOD), top % CHECK_PERIOD);
        let residue = m.declare("residue", bits_for(CHECK_PERIOD));
        let least = (shape.branch_level() + 1).max(5);
        let at_start = (least..8).fold(first((1 << least) - 1), |shorter, level| {
            mux(&last_bit.bit(level), first((2 << level) - 1), shorter)
        });
        let before = mux(&residue.is(0), first(CHECK_PERIOD - 1), residue.decrement());
        m.clock_in(&residue, &mux(&valid, before, at_start));

        let span = Span {
            size_mask: mux(&is_hard, &hard, (zeros | &repeats).resize(levels)),
            summed: !&is_hard & !&role.is_check,
            parity: (&is_hard & is_frozen) | role.is_check,
            informs: is_hard | role.is_information | repeats.any_set(),
            residue: residue.clone(),
        };
        Self { spans: m.delay("spans", &Write::of(&valid, position, &span)), residue }
    }
}
