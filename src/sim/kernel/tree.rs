//! The steps above the nodes. A split moves no vector: each subtree returns the slot in which each
//! path entered it, and its parent reads through that.

use super::Winners;
use super::lanes::{Lanes, Word};
use super::node::List;
use super::packed::{self, Packed, WORD_BITS, words_for};
use super::plan::Plan;
use crate::model::sorter::Sorter;
use crate::schedule::{Span, Step};

/// What a decoded subtree gives each path.
#[derive(Clone)]
pub(super) struct Subtree<T> {
    /// Path after path.
    pub codewords: Vec<Lanes<T>>,
    pub origins: Vec<Lanes<T>>,
}

struct Level<T> {
    /// Path after path.
    llrs: Vec<Lanes<T>>,
    /// The number of paths that `llrs` has.
    paths: usize,
    /// The left and the right subtree at this level.
    sides: [Subtree<T>; 2],
}

/// `LIST` is the list size where it is known at compile time, and else zero.
pub(super) struct Tree<T, const LIST: usize> {
    levels: Vec<Level<T>>,
    list: List<T, LIST>,
}

impl<T: Word, const LIST: usize> Tree<T, LIST> {
    pub fn new(plan: &Plan) -> Self {
        let zeros = |count: usize| vec![Lanes::of(0); plan.list * count];
        let level = |level: u32| {
            let side = Subtree { codewords: zeros(words_for(1 << level)), origins: zeros(1) };
            Level { llrs: zeros(1 << level), paths: 1, sides: [side.clone(), side] }
        };
        Self { levels: (0..=plan.n.ilog2()).map(level).collect(), list: List::new(plan) }
    }

    #[inline(always)]
    pub fn run(&mut self, plan: &Plan, channel: &[Packed], sorters: &mut [Sorter]) -> Winners {
        let root = self.levels.len() - 1;
        for (llr, received) in self.levels[root].llrs.iter_mut().zip(channel) {
            *llr = received.convert();
        }
        self.list.clear();
        for (step, check_masks) in &plan.steps {
            match step {
                Step::F(span) => self.f(*span),
                Step::G(span) => self.g(plan, *span),
                Step::Node(node) => {
                    let level = &mut self.levels[node.span.level];
                    let subtree = &mut level.sides[usize::from(node.span.is_right_child())];
                    self.list.decode(plan, node, &level.llrs, sorters, subtree);
                    self.list.update_checks(check_masks, subtree);
                    self.climb(node.span);
                }
            }
        }
        self.judge(plan)
    }

    #[inline(always)]
    fn f(&mut self, span: Span) {
        let (size, paths) = (span.size(), self.list.paths);
        let [child, parent, ..] = &mut self.levels[span.level..] else { return };
        child.paths = paths;
        for path in 0..paths {
            let (a, b) = parent.llrs[2 * size * path..][..2 * size].split_at(size);
            for ((result, &a), &b) in child.llrs[size * path..].iter_mut().zip(a).zip(b) {
                *result = a.min(b).max(a.max(b).negated());
            }
        }
    }

    #[inline(always)]
    fn g(&mut self, plan: &Plan, span: Span) {
        let (size, paths, limit) =
            (span.size(), self.list.paths, Lanes::of(plan.fixed.llr_max() as usize));
        let [child, parent, ..] = &mut self.levels[span.level..] else { return };
        child.paths = paths;
        let left = &mut child.sides[0];
        if span.start <= plan.first_node {
            left.codewords[..words_for(size)].fill(Lanes::of(0));
            left.origins[0] = Lanes::of(0);
        }
        let list = self.list.size();
        let llrs = &parent.llrs[..list * 2 * size];
        for path in 0..paths {
            let (origin, results) = (left.origins[path], &mut child.llrs[size * path..][..size]);
            for (word, results) in results.chunks_mut(WORD_BITS).enumerate() {
                let mut sums = left.codewords[path * words_for(size) + word];
                for (bit, result) in results.iter_mut().enumerate() {
                    let index = word * WORD_BITS + bit;
                    let (a, b) = match parent.paths {
                        1 => (llrs[index], llrs[size + index]),
                        _ => (
                            origin.gather_strided(&llrs[index..], list, 2 * size),
                            origin.gather_strided(&llrs[size + index..], list, 2 * size),
                        ),
                    };
                    *result = (b + a.negate_where(sums.bit_mask(0))).clamp(limit);
                    sums = sums >> 1;
                }
            }
        }
    }

    /// Joins each finished right child with its sibling.
    #[inline(always)]
    fn climb(&mut self, mut span: Span) {
        while span.is_right_child() {
            let (size, words, list) = (span.size(), words_for(span.size()), self.list.size());
            let [child, parent, ..] = &mut self.levels[span.level..] else { return };
            span = span.parent();
            let ([left, right], joined) =
                (&child.sides, &mut parent.sides[usize::from(span.is_right_child())]);
            for path in 0..self.list.paths {
                let origin = right.origins[path];
                joined.origins[path] = origin.gather(&left.origins[..list]);
                for word in 0..words {
                    let second = right.codewords[path * words + word];
                    let first =
                        origin.gather_strided(&left.codewords[word..], list, words) ^ second;
                    if size < WORD_BITS {
                        joined.codewords[path] = first | second << size;
                    } else {
                        joined.codewords[2 * path * words + word] = first;
                        joined.codewords[(2 * path + 1) * words + word] = second;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn judge(&self, plan: &Plan) -> Winners {
        let (codewords, words) =
            (&self.levels[self.levels.len() - 1].sides[0].codewords, words_for(plan.n));
        let slot_bits = self.list.size().ilog2() as usize;
        let failure_bit = slot_bits + plan.fixed.metric_bits;
        let mut best = Lanes::of((2 << failure_bit) - 1);
        for path in 0..self.list.paths {
            let mut fails = Lanes::of(0);
            for (mask, valid) in &plan.syndrome {
                fails = fails
                    | (packed::parity(&codewords[path * words..], mask)
                        ^ Lanes::of(usize::from(*valid)));
            }
            best = best
                .min(fails << failure_bit | self.list.metrics[path] << slot_bits | Lanes::of(path));
        }
        let slot = best & Lanes::of(self.list.size() - 1);
        let mut input = vec![Lanes::of(0); words];
        for (word, bits) in input.iter_mut().enumerate() {
            *bits = slot.gather_strided(&codewords[word..], self.list.size(), words).convert();
        }
        packed::transform(&mut input);
        Winners { input, crc_ok: (best >> failure_bit).0.map(|fails| fails.into() == 0) }
    }
}
