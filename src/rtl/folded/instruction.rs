//! The instruction of the folded core, which says what the core does in one cycle.

use crate::rtl::hdl::Expr;
use crate::rtl::record::{Field, record};

/// What the lanes compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Operation {
    /// The LLRs of a left child.
    #[default]
    F,
    /// The LLRs of a right child.
    G,
}

impl Field for Operation {
    const ONE: Self = Self::G;

    fn number(&self) -> usize {
        *self as usize
    }
}

record! {
    /// One row of a program. `Control` has the same fields as signals.
    Instruction as Control {
        /// The lanes compute one word of f or g.
        compute: bool,
        /// 0 for f, 1 for g.
        operation: Operation,
        /// log2 of the size of the computed vector.
        level: usize,
        /// The position in u of the computed word or node.
        position: usize,
        /// LLRs are read, for this f or for the next g.
        reads: bool,
        /// The row that is read is one of the channel's.
        from_channel: bool,
        /// One-hot: the level whose pointer finds this g's operands. If it and `own_parent` are 0,
        /// all paths use place 0.
        pointer_level: usize,
        /// No split has come since the parent, so each path uses its own operands.
        own_parent: bool,
        /// The last word of a g of at least one word. It clears the partial sums.
        closes_sums: bool,
        /// The row to read, of the LLR memory or the channel.
        read_row: usize,
        /// The row of the LLR memory to write.
        write_row: usize,
        /// The result goes into the bank of first halves.
        write_low: bool,
        /// The result, or its second half, goes into the bank of second halves.
        write_high: bool,
        /// A bit for each level whose left sums enter this g's partial sums.
        sums_used: usize,
        /// The word of u before `position` is complete.
        commit: bool,
        /// A retry can begin at this instruction.
        snapshot: bool,
        /// The least metric is subtracted from all metrics.
        normalize: bool,
        /// Each path takes a node's first codeword and metrics.
        enter: bool,
        /// The node is rate-0 or repetition.
        summed: bool,
        /// The node is a repetition node.
        repetition: bool,
        /// The node is rate-1, parity or a parity-check bit.
        hard: bool,
        /// The node's codeword must have a given parity.
        parity: bool,
        /// log2 of the node's size.
        node_level: usize,
        /// The number (from 1) of the NR parity-check bit that comes next, or 0.
        check: Option<usize>,
        /// Each path forks, and the sorter keeps the best.
        split: bool,
        /// The number of splits before this instruction.
        split_index: usize,
        /// The split discards half of its candidates.
        prunes: bool,
        /// The guided retry's bias on a discard's score.
        guide_bias: usize,
        /// The last instruction of the pass.
        last: bool,
        /// The node computes its own f from the last word. `level` is the node's.
        takes_f: bool,
        /// The computed word is a rate-1 node without splits, and is decided at once.
        decides: bool,
    }
}

impl Control {
    pub fn is(&self, operation: Operation) -> Expr {
        self.operation.is(operation.number())
    }

    /// Applies `strobe` to each field that makes something happen. The other fields are only the
    /// parameters of those actions.
    pub fn map_strobes(&self, strobe: impl Fn(&Expr) -> Expr) -> Self {
        Self {
            reads: strobe(&self.reads),
            compute: strobe(&self.compute),
            closes_sums: strobe(&self.closes_sums),
            write_low: strobe(&self.write_low),
            write_high: strobe(&self.write_high),
            commit: strobe(&self.commit),
            snapshot: strobe(&self.snapshot),
            normalize: strobe(&self.normalize),
            enter: strobe(&self.enter),
            decides: strobe(&self.decides),
            takes_f: strobe(&self.takes_f),
            split: strobe(&self.split),
            prunes: strobe(&self.prunes),
            last: strobe(&self.last),
            ..self.clone()
        }
    }
}
