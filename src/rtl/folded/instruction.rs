//! What the folded core does in one cycle.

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
    /// One row of a program.
    Instruction as Control {
        /// The lanes compute one word.
        compute: bool,
        /// 0 for f, 1 for g.
        operation: Operation,
        /// log2 of the size of the vector that is computed.
        level: usize,
        /// Where in u the computed word begins, or else the node.
        position: usize,
        /// The lanes read a row: for this f, or for the next instruction's g.
        reads: bool,
        /// That row is the channel's.
        from_channel: bool,
        /// One-hot: the level whose pointer says where this g's operands are. With neither this
        /// nor `own_parent`, all paths take those of place 0.
        pointer_level: usize,
        /// No split has come since the parent, so each path takes its own operands.
        own_parent: bool,
        /// The last word of a wide g, after which the partial sums start anew.
        closes_sums: bool,
        /// Of the LLR memory, or the channel's.
        read_row: usize,
        /// Of the LLR memory.
        write_row: usize,
        /// The result goes into the bank of first halves.
        write_low: bool,
        /// The result, or its second half, goes into the bank of second halves.
        write_high: bool,
        /// A bit for each wide level whose left sums are part of this word's partial sums.
        sums_used: usize,
        /// The word of u before `position` is complete.
        commit: bool,
        /// A retry can begin at this instruction.
        snapshot: bool,
        /// The least metric is taken off all.
        normalize: bool,
        /// The node's first codeword and metrics are taken.
        enter: bool,
        /// The node is rate-0 or repetition.
        summed: bool,
        /// The node is a repetition node.
        repetition: bool,
        /// The node is rate-1, parity or a parity-check bit.
        hard: bool,
        /// The node's parity is fixed.
        parity: bool,
        /// log2 of the node's size.
        node_level: usize,
        /// Which of NR's parity-check bits comes next, from 1, or else 0.
        check: Option<usize>,
        /// Each path forks, and the sorter keeps the best.
        split: bool,
        /// The number of splits before this instruction.
        split_index: usize,
        /// The list is full, so the split discards half its candidates.
        prunes: bool,
        /// What the guided retry adds to the score of a discard.
        guide_bias: usize,
        /// The pass ends.
        last: bool,
        /// The node's LLRs are f of the last word, and it takes them itself. `level` is its own.
        takes_f: bool,
        /// The computed word is a rate-1 node without splits, and so is decided at once.
        decides: bool,
    }
}

impl Control {
    pub fn is(&self, operation: Operation) -> Expr {
        self.operation.is(operation.number())
    }

    /// Applies `strobe` to the fields that make something happen. The others only say how.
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
