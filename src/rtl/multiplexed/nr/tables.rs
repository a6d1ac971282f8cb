//! The tables that the NR core's input writes for each frame: its program, and what its CRC check
//! needs. A core for one code has constants in their place.

use crate::bits::bits_for;
use crate::code::nr::CHECK_BITS;
use crate::code::nr::CHECK_PERIOD;
use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, ports};
use crate::rtl::multiplexed::common::job::{NEXT_NODE_DELAY, NodeChecks};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::Control;
use crate::rtl::nr::order::ORDER_BITS;
use crate::rtl::nr::sizes::carried_bits;
use crate::rtl::units::stream::RNTI_BITS;

/// With CRC6, these bits of the syndrome are the sums of the information bits so far, by their
/// positions modulo 5.
pub(crate) const RESIDUE_BITS: std::ops::Range<usize> =
    CHECK_BITS.start..CHECK_BITS.start + CHECK_PERIOD;
/// The width of a row number in the table of CRC columns.
pub(super) const COLUMN_BITS: usize = ORDER_BITS + 1;

ports! {
    /// One node of a frame's own program.
    pub(crate) struct OwnInstruction {
        /// The instruction, with the fields that it has in a core for one code.
        node: Control,
        /// The node's first trunk step reads the channel LLRs.
        from_channel: Expr,
        /// The node's part in the CRC and the parity checks.
        checks: NodeChecks,
        /// In a core with a larger list: how the first pass differs from `node`, which is the
        /// retry's.
        first_pass: Option<FirstPassNode>,
    }

    /// A node as it is in a first pass, which makes fewer splits than a retry with a larger list.
    pub(crate) struct FirstPassNode {
        /// The number of splits in the node.
        splits: Expr,
        /// The last place of the list that holds a path before the node.
        last_place: Expr,
        /// This node and the next have no splits in a first pass, and are one node there.
        merges: Expr,
        /// The merged node ends the pass.
        merges_last: Expr,
        /// An odd number of nodes up to this one merge. Only a long first list needs this bit.
        has_skipped: Expr,
    }

    /// How a frame's syndrome is judged.
    pub(crate) struct Expectation {
        /// The syndrome of a path that meets the CRC.
        syndrome: Expr,
        /// The code has parity checks. The syndrome bits that serve them are not judged.
        has_checks: Expr,
        /// In a core that accepts any RNTI: the block's RNTI, and whether another may pass.
        given: Option<GivenRnti>,
    }

    /// The RNTI that has come with a block.
    pub(crate) struct GivenRnti {
        /// The block may pass with another RNTI than its own.
        accepts_any: Expr,
        /// The block's RNTI, or zero if its link has none.
        rnti: Expr,
    }

    /// The writes of each frame's own tables, all by context.
    pub(crate) struct Tables {
        /// Writes one instruction of the frame's program.
        instructions: Write,
        /// Writes the table row of each information bit's CRC column, from the last bit.
        columns: Write,
        /// Writes the syndrome that the frame must have.
        expectations: Write,
        /// Writes the size of the frame's retry list: the high bits of its last place.
        retry_lists: Write,
    }
}

impl OwnInstruction {
    /// The instruction at `address` in a `context`'s program, two cycles later.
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

    /// This instruction as the current pass runs it: unchanged if the pass `is_larger`, and
    /// otherwise as a first pass has it. Also returns whether the node is merged with that of the
    /// next row of the program.
    pub fn for_pass(self, shape: &Shape, is_larger: &Expr) -> (Self, Expr) {
        let Self { mut node, mut checks, .. } = self.clone();
        let Some(first) = &self.first_pass else { return (self, Expr::flag(false)) };
        let own = |retry: &Expr, first: &Expr| mux(is_larger, retry, first.resize(retry.width()));
        (node.splits, node.last_place) =
            (own(&node.splits, &first.splits), own(&node.last_place, &first.last_place));
        let merges = first.merges.resize(1) & !is_larger;
        // A core whose search is as wide as its nodes merges none.
        let merged_bits = shape.search_lanes * first.merges.width();
        let merged_bits = |like: &Expr| Expr::constant(like.width(), merged_bits);
        node.size_mask = &node.size_mask | merged_bits(&node.size_mask).when(&merges);
        node.last = &node.last | (&merges & first.merges_last.resize(1));
        let fewer = &checks.bits_after - merged_bits(&checks.bits_after);
        checks.bits_after = mux(&merges, fewer, &checks.bits_after);
        checks.has_skipped = first.has_skipped.when(&!is_larger);
        (Self { node, checks, ..self }, merges)
    }

    /// This instruction, with each field as wide as in the program's RAM.
    pub fn stored(&self, shape: &Shape) -> Self {
        self.zip_signals(&Self::blank(shape), |own, like| own.resize(like.width()))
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
        // Every downlink frame has a list of its columns, and none has parity-check bits.
        let checks = NodeChecks {
            checked: Expr::zeros(if shape.has_uplink() { CHECK_PERIOD } else { 0 }),
            informs: low.clone(),
            is_listed: Expr::zeros(shape.has_uplink().into()),
            bits_after: Expr::zeros(carried_bits(&shape.links).min(shape.levels())),
            has_skipped: Expr::absent(),
        };
        let may_merge = shape.search_lanes < shape.node_lanes();
        let first_pass = FirstPassNode {
            splits: Expr::zeros(bits_for(shape.node_splits.min(shape.list) + 1)),
            last_place: Expr::zeros(bits_for(shape.list)),
            merges: Expr::zeros(may_merge.into()),
            merges_last: Expr::zeros(may_merge.into()),
            has_skipped: Expr::zeros((may_merge && shape.list > NEXT_NODE_DELAY).into()),
        };
        Self {
            node,
            from_channel: low,
            checks,
            first_pass: (shape.stores > 0).then_some(first_pass),
        }
    }
}

impl Expectation {
    /// Returns a path's `syndrome` without the bits that serve the parity checks, and the
    /// expectation for the frame in this `context`. Both come a cycle later.
    pub fn apply(
        m: &mut Module,
        shape: &Shape,
        expectations: Write,
        context: &Expr,
        syndrome: &Expr,
    ) -> (Expr, Self) {
        let given = GivenRnti { accepts_any: Expr::flag(false), rnti: Expr::zeros(RNTI_BITS) };
        let blank = Self {
            syndrome: Expr::zeros(shape.syndrome_bits),
            has_checks: Expr::zeros(shape.has_uplink().into()),
            given: shape.any_rnti.then_some(given),
        };
        let expected = shape.by_context().look_up(m, "expected", &blank, expectations, context);
        let expected = m.delay("expected", &expected);
        let residues = Expr::from_bits(
            (0..shape.syndrome_bits).map(|bit| RESIDUE_BITS.contains(&bit)).collect(),
        );
        (
            m.delay("judged_syndrome", syndrome) & !residues.when(&expected.has_checks.resize(1)),
            expected,
        )
    }
}
