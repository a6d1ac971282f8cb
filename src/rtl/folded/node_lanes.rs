//! Tells the node logic which lanes of the computed word to look at.

use super::instruction::Control;
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, concat, ports};

ports! {
    /// Which lanes of the word that is computed in this cycle belong to the node that follows.
    pub(crate) struct NodeLanes {
        /// A bit for each lane that holds an LLR.
        filled: Expr,
        /// A bit for each lane that holds an LLR of a rate-0 or repetition node.
        summed: Expr,
        /// One-hot over the sizes of nodes that compute their own f: the word is the parent of such
        /// a node.
        parent_of: Expr,
    }
}

impl NodeLanes {
    /// Decodes the masks from the instructions. While a word is computed, `next` is the instruction
    /// after the one that computes it.
    pub fn decode(m: &mut Module, shape: &Shape, next: &Control) -> Self {
        let reaches = (0..=shape.word_level()).map(|level| next.level.at_least(level));
        let reaches: Vec<Expr> = m.delay("reaches_level", &reaches.collect());
        let filled = concat((0..shape.lanes).map(|lane| &reaches[bits_for(lane + 1)]));
        let filled = m.wire("filled", filled);
        let is_summed = &next.summed & !&next.takes_f;
        let is_parent = |&level: &usize| &next.takes_f & next.node_level.is(level);
        Self {
            summed: m.wire("summed", filled.resize(shape.sum_lanes[0]).when(&is_summed)),
            parent_of: m.wire("parent_of", concat(shape.own_f_levels.iter().map(is_parent))),
            filled,
        }
    }
}
