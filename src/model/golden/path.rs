//! One decoding path: its tree of LLRs and its decisions.

use std::rc::Rc;

use super::arithmetic::{cost, f, g, hard_decision, penalize};
use crate::Config;
use crate::code::polar_transform;
use crate::config::Fixed;
use crate::model::ties::{Tie, Ties};
use crate::schedule::{Node, NodeKind, Span, Step};

#[derive(Clone)]
pub(super) struct Path {
    pub metric: u32,
    /// The estimate of u.
    pub decisions: Vec<bool>,
    /// The LLRs of every level. Those of the current subtree of size s are at `s..2s`. Paths share
    /// this vector until the next f or g.
    llrs: Rc<Vec<i32>>,
    /// The codeword of each finished subtree, at that subtree's own positions.
    partial_sums: Vec<bool>,
    /// The indices of the current rate-1 or parity node's bits, the least reliable first.
    by_reliability: Rc<[usize]>,
    ties: Ties,
}

impl Path {
    pub fn new(channel: &[i8], ties: Ties) -> Self {
        let n = channel.len();
        Self {
            metric: 0,
            decisions: vec![false; n],
            llrs: Rc::new(
                std::iter::repeat_n(0, n).chain(channel.iter().map(|&llr| llr.into())).collect(),
            ),
            partial_sums: vec![false; n],
            by_reliability: Rc::default(),
            ties,
        }
    }

    /// Does an f or g step, or the part of a node that comes before its splits.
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

    /// The codeword of the left sibling of `span`, which its g step takes.
    pub fn left_sums(&self, span: Span) -> &[bool] {
        &self.partial_sums[span.start - span.size()..span.start]
    }

    pub fn llrs(&self, span: Span) -> &[i32] {
        &self.llrs[span.size()..2 * span.size()]
    }

    fn step_f(&mut self, span: Span) {
        let (size, llrs) = (span.size(), Rc::make_mut(&mut self.llrs));
        for i in 0..size {
            llrs[size + i] = f(llrs[2 * size + i], llrs[3 * size + i]);
        }
    }

    fn step_g(&mut self, span: Span, fixed: &Fixed) {
        let (size, llrs) = (span.size(), Rc::make_mut(&mut self.llrs));
        for (i, &partial_sum) in self.partial_sums[span.start - size..span.start].iter().enumerate()
        {
            llrs[size + i] = g(llrs[2 * size + i], llrs[3 * size + i], partial_sum, fixed);
        }
    }

    /// Enters a node: sets its codeword as it is before any split, and adds that word's cost to the
    /// metric.
    fn enter(&mut self, node: &Node, config: &Config) {
        let span = node.span;
        if node.kind.flips_weak_bits() {
            self.by_reliability = self.rank_bits(span).into();
        }
        let llrs = self.llrs(span);
        let (word, penalty) = match node.kind {
            NodeKind::Rate0 => (vec![false; span.size()], cost(llrs, false)),
            NodeKind::Repetition => (vec![false; span.size()], 0),
            NodeKind::Check(index) => {
                let bit = config.code.syndrome(&self.decisions[..span.start]) >> index & 1 == 1;
                (vec![bit], cost(llrs, bit))
            }
            NodeKind::Rate1 | NodeKind::Parity => {
                let mut word: Vec<bool> = llrs.iter().map(|&llr| self.decide(llr)).collect();
                let mut penalty = 0;
                if node.kind.keeps_parity() && word.iter().fold(false, |parity, bit| parity ^ bit) {
                    let weakest = self.by_reliability[0];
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
        let magnitude = |rank: usize| llrs[self.by_reliability[rank]].unsigned_abs();
        let penalty = match node.kind {
            NodeKind::Repetition => cost(llrs, choice),
            NodeKind::Rate1 if choice => magnitude(nth),
            NodeKind::Parity if choice => {
                let weakest = self.by_reliability[0];
                // Flipping the weakest bit back refunds its penalty.
                match self.partial_sums[span.start + weakest] == self.decide(llrs[weakest]) {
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
            NodeKind::Rate1 if choice => word[self.by_reliability[nth]] ^= true,
            NodeKind::Parity if choice => {
                word[self.by_reliability[nth + 1]] ^= true;
                word[self.by_reliability[0]] ^= true;
            }
            NodeKind::Rate1 | NodeKind::Parity | NodeKind::Rate0 | NodeKind::Check(_) => {}
        }
        child
    }

    /// The choice at the node's split number `nth` that agrees with the node's `codeword`.
    pub fn choice_towards(&self, node: &Node, nth: usize, codeword: &[bool]) -> bool {
        let rank = match node.kind {
            NodeKind::Repetition => return codeword[0],
            NodeKind::Rate1 => nth,
            NodeKind::Parity => nth + 1,
            NodeKind::Rate0 | NodeKind::Check(_) => unreachable!("these nodes have no splits"),
        };
        let bit = self.by_reliability[rank];
        codeword[bit] != self.decide(self.llrs(node.span)[bit])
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

    /// The indices of the node's bits by rising magnitude. Of equal magnitudes, the lower index is
    /// first.
    fn rank_bits(&self, span: Span) -> Vec<usize> {
        let llrs = self.llrs(span);
        let mut order: Vec<usize> = (0..llrs.len()).collect();
        self.ties.arrange(Tie::WeakBits, &mut order);
        order.sort_by_key(|&index| llrs[index].abs());
        order
    }

    fn decide(&self, llr: i32) -> bool {
        hard_decision(llr) || (llr == 0 && self.ties.reverses(Tie::ZeroLlr))
    }
}
