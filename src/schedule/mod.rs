//! The list of steps that decodes a code, shared by every fixed-point decoder.
//!
//! Whole nodes follow Hashemi, Condo and Gross, "Fast and Flexible Successive-Cancellation List
//! Decoders for Polar Codes" (2017).

mod splits;
mod tree;

pub(crate) use splits::{Split, bit_splits};

use crate::Config;

/// The `2^level` inputs of the transform that begin at `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub level: usize,
    pub start: usize,
}

impl Span {
    pub fn size(self) -> usize {
        1 << self.level
    }

    pub fn end(self) -> usize {
        self.start + self.size()
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start..self.end()
    }

    pub fn children(self) -> [Self; 2] {
        let level = self.level - 1;
        [self.start, self.start + (1 << level)].map(|start| Self { level, start })
    }

    pub fn parent(self) -> Self {
        Self { level: self.level + 1, start: self.start & !self.size() }
    }

    pub fn is_right_child(self) -> bool {
        self.start & self.size() != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// All frozen: no split.
    Rate0,
    /// All zeros (choice 0) or all ones (choice 1): one split. A lone information bit is one.
    Repetition,
    /// Hard decisions; each split keeps (choice 0) or flips the next least reliable bit.
    Rate1,
    /// As rate-1, with the least reliable bit set so that the parity is even.
    Parity,
    /// One bit that must equal this bit of the path's syndrome: no split.
    Check(usize),
}

/// A subtree that is decoded whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub kind: NodeKind,
    pub span: Span,
    /// Indices into [`Schedule::splits`].
    pub splits: std::ops::Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Computes the LLRs of a left child.
    F(Span),
    /// Computes the LLRs of a right child.
    G(Span),
    Node(Node),
}

/// The steps of one pass.
///
/// Frozen bits before the first information bit have no steps: the one path has nothing to
/// compete with, and its partial sums are zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    pub steps: Vec<Step>,
    pub splits: Vec<Split>,
}

impl Schedule {
    pub fn new(config: &Config) -> Self {
        let mut schedule =
            Self { steps: tree::steps(&config.code.roles, &config.decoder), splits: Vec::new() };
        schedule.splits = splits::describe(config, schedule.nodes(), |metric| {
            (metric * config.fixed.scale).round()
        });
        schedule
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.steps.iter().filter_map(|step| match step {
            Step::Node(node) => Some(node),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(overrides: &[&str]) -> (usize, usize) {
        let schedule = Schedule::new(&Config::parse("", overrides).unwrap());
        (schedule.nodes().count(), schedule.splits.len())
    }

    #[test]
    fn whole_nodes_give_the_published_counts() {
        // 18 nodes, less the two rate-0 ones before the first information bit.
        let whole = ["decoder.node_size=64", "decoder.search=64"];
        assert_eq!(counts(&[whole[0], whole[1], "decoder.splits=3"]), (16, 32));
        assert_eq!(counts(&[whole[0], whole[1], "decoder.splits=7", "decoder.list=8"]), (16, 46));
    }

    #[test]
    fn bit_by_bit_splits_at_every_information_bit() {
        assert_eq!(counts(&["decoder.nodes=bit"]), (128 - 27, 72));
    }
}
