//! The units that derive an NR block's code from its link, A and E. The NR decoder and the NR
//! encoder share them. Clauses are those of 3GPP TS 38.212.
//!
//! Positions in these units are *aligned*: shifted up until they have ten bits, whatever N is. A
//! sum of aligned positions wraps around N by itself, and the top five bits are always the number
//! of the sub-block.

pub(crate) mod chooser;
pub(crate) mod order;
pub(crate) mod sizes;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod triangle;
