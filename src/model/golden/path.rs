//! One decoding path: its tree of LLRs and its decisions.

use super::arithmetic::{cost, f, g, hard_decision, penalize};
use crate::Config;
use crate::code::polar_transform;
use crate::config::Fixed;
use crate::schedule::{Node, NodeKind, Span, Step};

#[derive(Clone)]
pub(super) struct Path {
    pub metric: u32,

    /// The estimate of u.
    pub decisions: Vec<bool>,
    /// The LLRs of the current subtree of size s are at `s..2s`.
    llrs: Vec<i32>,
    /// Each finished subtree holds its codeword in its own positions.
    partial_sums: Vec<bool>,
}

impl Path {
    pub fn new(channel: &[i8]) -> Self {
        let n = channel.len();
        Self {
            metric: 0,
            decisions: vec![false; n],
            llrs: std::iter::repeat_n(0, n).chain(channel.iter().map(|&llr| llr.into())).collect(),
            partial_sums: vec![false; n],
        }
    }

    /// Does all of a step that comes before its splits.
    pub fn begin(&mut self, step: &Step, config: &Config) {
        match step {
            Step::F(span) => self.step_f(*span),
            Step::G(span) => self.step_g(*span, &config.fixed),
            Step::Node(node) => self.enter(node, config),
        }
    }

    pub fn codeword(&mut self, span: Span) -> &mut [bool] {
        &mut self.partial_sums[span.range()]
    }

    pub fn llrs(&self, span: Span) -> &[i32] {
        &self.llrs[span.size()..2 * span.size()]
    }

    fn step_f(&mut self, span: Span) {
        let size = span.size();
        for i in 0..size {
            self.llrs[size + i] = f(self.llrs[2 * size + i], self.llrs[3 * size + i]);
        }
    }

    fn step_g(&mut self, span: Span, fixed: &Fixed) {
        let size = span.size();
        for (i, &partial_sum) in self.partial_sums[span.start - size..span.start].iter().enumerate()
        {
            self.llrs[size + i] =
                g(self.llrs[2 * size + i], self.llrs[3 * size + i], partial_sum, fixed);
        }
    }

    /// Takes the node's codeword before any split.
    fn enter(&mut self, node: &Node, config: &Config) {
        let span = node.span;
        let llrs = self.llrs(span);
        let (word, penalty) = match node.kind {
            NodeKind::Rate0 => (vec![false; span.size()], cost(llrs, false)),
            NodeKind::Repetition => (vec![false; span.size()], 0),
            NodeKind::Check(index) => {
                let bit = config.code.syndrome(&self.decisions[..span.start]) >> index & 1 == 1;
                (vec![bit], cost(llrs, bit))
            }
            NodeKind::Rate1 | NodeKind::Parity => {
                let mut word: Vec<bool> = llrs.iter().map(|&llr| hard_decision(llr)).collect();
                let mut penalty = 0;
                if node.kind.keeps_parity() && word.iter().fold(false, |parity, bit| parity ^ bit) {
                    let weakest = self.least_reliable(span, 0);
                    word[weakest] ^= true;
                    penalty = llrs[weakest].unsigned_abs();
                }
                (word, penalty)
            }
        };
        self.partial_sums[span.range()].copy_from_slice(&word);
        self.metric = penalize(self.metric, penalty, &config.fixed);
    }

    /// The metric after `choice` at the node's split number `nth`.
    pub fn metric_after(&self, node: &Node, nth: usize, choice: bool, fixed: &Fixed) -> u32 {
        let (span, llrs) = (node.span, self.llrs(node.span));
        let magnitude = |rank: usize| llrs[self.least_reliable(span, rank)].unsigned_abs();
        let penalty = match node.kind {
            NodeKind::Repetition => cost(llrs, choice),
            NodeKind::Rate1 if choice => magnitude(nth),
            NodeKind::Parity if choice => {
                let weakest = self.least_reliable(span, 0);
                // Flipping the weakest bit back refunds its penalty.
                match self.partial_sums[span.start + weakest] == hard_decision(llrs[weakest]) {
                    true => magnitude(nth + 1) + magnitude(0),
                    false => magnitude(nth + 1) - magnitude(0),
                }
            }
            NodeKind::Rate1 | NodeKind::Parity | NodeKind::Rate0 | NodeKind::Check(_) => 0,
        };
        penalize(self.metric, penalty, fixed)
    }

    /// The path after `choice` at the node's split number `nth`.
    pub fn fork(&self, node: &Node, nth: usize, choice: bool, fixed: &Fixed) -> Self {
        let mut child =
            Self { metric: self.metric_after(node, nth, choice, fixed), ..self.clone() };
        let word = child.codeword(node.span);
        match node.kind {
            NodeKind::Repetition => word.fill(choice),
            NodeKind::Rate1 if choice => word[self.least_reliable(node.span, nth)] ^= true,
            NodeKind::Parity if choice => {
                word[self.least_reliable(node.span, nth + 1)] ^= true;
                word[self.least_reliable(node.span, 0)] ^= true;
            }
            NodeKind::Rate1 | NodeKind::Parity | NodeKind::Rate0 | NodeKind::Check(_) => {}
        }
        child
    }

    /// The choice at `nth` that agrees with the node's `codeword`.
    pub fn choice_towards(&self, node: &Node, nth: usize, codeword: &[bool]) -> bool {
        let rank = match node.kind {
            NodeKind::Repetition => return codeword[0],
            NodeKind::Rate1 => nth,
            NodeKind::Parity => nth + 1,
            NodeKind::Rate0 | NodeKind::Check(_) => unreachable!("these nodes have no splits"),
        };
        let bit = self.least_reliable(node.span, rank);
        codeword[bit] != hard_decision(self.llrs(node.span)[bit])
    }

    /// Records the node's bits of u, and passes its codeword up the tree.
    pub fn leave(&mut self, mut span: Span) {
        self.decisions[span.range()].copy_from_slice(&self.partial_sums[span.range()]);
        polar_transform(&mut self.decisions[span.range()]);
        while span.is_right_child() {
            for i in span.range() {
                self.partial_sums[i - span.size()] ^= self.partial_sums[i];
            }
            span = span.parent();
        }
    }

    /// The index of the node's bit at `rank` by magnitude. Of equals, the lower index is first.
    fn least_reliable(&self, span: Span, rank: usize) -> usize {
        let llrs = self.llrs(span);
        let mut order: Vec<usize> = (0..llrs.len()).collect();
        order.sort_by_key(|&index| llrs[index].abs());
        order[rank]
    }
}
