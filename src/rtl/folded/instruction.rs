//! What the engine does in one cycle.

use super::record::record;
use crate::rtl::hdl::Expr;

record! {
    Instruction {
        /// The lanes compute one word of f or g.
        compute,
        /// It is g.
        right,
        /// log2 of the size of the vector that is computed.
        level,
        /// The place in u of the word that is computed, or else of the node.
        position,
        /// The lanes read a row: for this f, or to prepare the g of the next instruction.
        reads,
        /// The row is the channel's.
        from_channel,
        /// One bit per level: this g reads through that level's pointer. Without this or `own_parent`
        /// it takes slot 0's operands: it is the root's, or no other path exists yet.
        source_level,
        /// No split lies between the parent vector and this g, so each path takes its own operands.
        own_parent,
        /// This is the last word of a g that is at least a word wide, which uses up the partial sums.
        closes_sums,
        read_row,
        write_row,
        /// The result goes into the bank of first halves.
        write_low,
        /// The result, or its second half, goes into the bank of second halves.
        write_high,
        /// One bit per wide level: its left sums are part of this word's partial sums.
        sums_used,
        /// The word of u before `position` is complete.
        commit,
        /// A retry can begin at this instruction.
        snapshot,
        normalize,
        /// The node's first codeword and metrics are taken.
        enter,
        /// The node is rate-0 or repetition.
        sums,
        repetition,
        /// The node is rate-1 or parity.
        hard,
        parity,
        node_level,
        /// Counting from 1, the parity check whose bit the next instruction enters.
        check,
        split,
        /// The number of splits before this instruction.
        split_index,
        prunes,
        guide_bias,
        last,
    }
}
