//! One decoding path: its tree of LLRs and its decisions.

use super::arithmetic::{cost, f, g, hard_decision, penalize};
use crate::Config;
use crate::code::polar_transform;
use crate::config::Fixed;
use crate::schedule::{Node, NodeKind, Span};

#[derive(Clone)]
pub(super) struct Path {
    pub metric: u32,
    /// The choice made at each split so far, which identifies the path.
    pub choices: Vec<bool>,
    /// The estimate of u.
    pub decisions: Vec<bool>,
    /// The LLRs of the current subtree of size s are at `s..2s`.
    llrs: Vec<i32>,
    /// Each finished subtree holds its codeword in its own positions.
    partial_sums: Vec<bool>,
}

impl Path {
    pub fn new(channel: &[i8], fixed: &Fixed) -> Self {
        let n = channel.len();
        let saturated = channel
            .iter()
            .map(|&llr| i32::from(llr).clamp(-fixed.channel_max(), fixed.channel_max()));
        Self {
            metric: 0,
            choices: Vec::new(),
            decisions: vec![false; n],
            llrs: std::iter::repeat_n(0, n).chain(saturated).collect(),
            partial_sums: vec![false; n],
        }
    }

    pub fn llrs(&self, span: Span) -> &[i32] {
        &self.llrs[span.size()..2 * span.size()]
    }

    pub fn step_f(&mut self, span: Span) {
        let size = span.size();
        for i in 0..size {
            self.llrs[size + i] = f(self.llrs[2 * size + i], self.llrs[3 * size + i]);
        }
    }

    pub fn step_g(&mut self, span: Span, fixed: &Fixed) {
        let size = span.size();
        for (i, &partial_sum) in self.partial_sums[span.start - size..span.start]
            .iter()
            .enumerate()
        {
            self.llrs[size + i] = g(
                self.llrs[2 * size + i],
                self.llrs[3 * size + i],
                partial_sum,
                fixed,
            );
        }
    }

    /// Takes the node's codeword before any split.
    pub fn enter(&mut self, node: &Node, config: &Config) {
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
                if node.kind == NodeKind::Parity
                    && word.iter().fold(false, |parity, bit| parity ^ bit)
                {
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

    /// The path after `choice` at the node's split number `turn`.
    pub fn fork(&self, node: &Node, turn: usize, choice: bool, fixed: &Fixed) -> Self {
        let span = node.span;
        let llrs = self.llrs(span);
        let mut child = self.clone();
        child.choices.push(choice);
        let word = &mut child.partial_sums[span.range()];
        let penalty = match node.kind {
            NodeKind::Repetition => {
                word.fill(choice);
                cost(llrs, choice)
            }
            NodeKind::Rate1 if choice => {
                let bit = self.least_reliable(span, turn);
                word[bit] ^= true;
                llrs[bit].unsigned_abs()
            }
            NodeKind::Parity if choice => {
                let [weakest, bit] = [0, turn + 1].map(|rank| self.least_reliable(span, rank));
                word[bit] ^= true;
                word[weakest] ^= true;
                // Flipping the weakest bit back refunds its penalty.
                if word[weakest] == hard_decision(llrs[weakest]) {
                    llrs[bit].unsigned_abs() - llrs[weakest].unsigned_abs()
                } else {
                    llrs[bit].unsigned_abs() + llrs[weakest].unsigned_abs()
                }
            }
            _ => 0,
        };
        child.metric = penalize(self.metric, penalty, fixed);
        child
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
