//! The f and g steps above the nodes, and the choice of each frame's winner. A split copies no
//! LLRs: each subtree returns the place in which each path entered it, and the parent reads its own
//! data through those places.
//!
//! An LLR needs only half an element, so two neighbouring LLRs share one as a pair, and f and g
//! work on both at once.

use super::elements::{ELEMENTS, Packed};
use super::node::{Paths, Subtree};
use super::packed::{self, WORD_BITS, pairs_for, words_for};
use super::plan::Plan;
use super::vector::Vector;
use crate::code::Verdict;
use crate::model::sorter::Sorter;
use crate::schedule::{Span, Step};

/// Each frame's best path that passes the CRC, or else its best path.
pub(crate) struct Winners {
    pub codeword: Vec<Packed>,
    /// The vector u.
    pub input: Vec<Packed>,
    pub verdicts: [Verdict; ELEMENTS],
}

struct Level<V> {
    /// The LLRs, one pair after another, each pair with all its paths. A lone LLR is paired with a
    /// zero.
    llrs: Vec<V>,
    /// The number of paths that `llrs` has.
    paths: usize,
    /// The left and the right subtree at this level.
    sides: [Subtree<V>; 2],
}

impl<V: Vector> Level<V> {
    /// The first and the second half of the LLRs, each of this `size`.
    #[inline(always)]
    fn operands(&mut self, size: usize) -> (&[V], &[V]) {
        let count = pairs_for(size) * self.paths;
        if size > 1 {
            return self.llrs[..2 * count].split_at(count);
        }
        // The only pair is split into its two LLRs, which go into the spare room behind it.
        let (pairs, parted) = self.llrs[..3 * count].split_at_mut(count);
        for (path, pair) in pairs.iter().enumerate() {
            parted[path] = *pair & V::low_half();
            parted[count + path] = *pair >> (V::BITS / 2) & V::low_half();
        }
        parted.split_at(count)
    }
}

/// The working memory of a pass. `LIST` is the list size if that is known at compile time, and
/// otherwise zero.
pub(super) struct Tree<V, const LIST: usize> {
    levels: Vec<Level<V>>,
    list: Paths<V, LIST>,
}

impl<V: Vector, const LIST: usize> Tree<V, LIST> {
    pub fn new(plan: &Plan) -> Self {
        let zeros = |count: usize| vec![V::of(0); plan.list * count];
        let level = |level: u32| {
            let side = Subtree { codewords: zeros(words_for(1 << level)), origins: zeros(1) };
            Level {
                llrs: zeros(pairs_for(1 << level).max(3)),
                paths: 1,
                sides: [side.clone(), side],
            }
        };
        Self { levels: (0..=plan.n.ilog2()).map(level).collect(), list: Paths::new(plan) }
    }

    #[inline(always)]
    pub fn run(
        &mut self,
        plan: &Plan,
        channel: &[Packed],
        sorters: &mut [Option<Sorter>],
        rnti_change: u16,
    ) -> Winners {
        let (mut codeword, mut fails) = (vec![Packed::of(0); words_for(plan.n)], Packed::of(0));
        // A vector of type `V` may hold only some of the frames, so they are decoded in groups.
        for first in (0..ELEMENTS).step_by(V::ELEMENTS) {
            let (has_sorters, count) = (!sorters.is_empty(), sorters.len());
            let own = &mut sorters[first.min(count)..count.min(first + V::ELEMENTS)];
            if has_sorters && own.iter().all(Option::is_none) {
                continue;
            }
            self.decode(plan, channel, first, own);
            self.judge(plan, rnti_change, &mut codeword, first).store(&mut fails, first);
        }
        let mut input = codeword.clone();
        packed::transform(&mut input);
        let verdict = |fails: i16| {
            Verdict::ALL[fails as usize + usize::from(fails > 0 && plan.free_bits == 0)]
        };
        Winners { codeword, input, verdicts: fails.0.map(verdict) }
    }

    #[inline(always)]
    fn decode(
        &mut self,
        plan: &Plan,
        channel: &[Packed],
        first: usize,
        sorters: &mut [Option<Sorter>],
    ) {
        let root = self.levels.len() - 1;
        for (pair, llrs) in self.levels[root].llrs.iter_mut().zip(channel.chunks_exact(2)) {
            *pair = V::load(&llrs[0], first).paired(V::load(&llrs[1], first));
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
    }

    #[inline(always)]
    fn f(&mut self, span: Span) {
        let (size, paths) = (span.size(), self.list.paths);
        let [child, parent, ..] = &mut self.levels[span.level..] else { return };
        child.paths = paths;
        let (a, b) = parent.operands(size);
        for ((result, &a), &b) in child.llrs.iter_mut().zip(a).zip(b) {
            *result = a.pair_min(b).pair_max(V::of(0).pair_sub(a.pair_max(b)));
        }
    }

    #[inline(always)]
    fn g(&mut self, plan: &Plan, span: Span) {
        let (size, paths, limit) = (span.size(), self.list.paths, plan.fixed.llr_max() as usize);
        let [child, parent, ..] = &mut self.levels[span.level..] else { return };
        child.paths = paths;
        let left = &mut child.sides[0];
        if span.start <= plan.first_node {
            left.codewords[..words_for(size)].fill(V::of(0));
            left.origins[0] = V::of(0);
        }
        let parents = parent.paths;
        let step =
            G { left, size, limit, operands: parent.operands(size), results: &mut child.llrs };
        // Most steps have a full list, or read the channel. Separate arms make the counts of paths
        // constants in those cases.
        match self.list.size() {
            list if parents == list => step.run(list, list),
            _ if parents == 1 => step.run(1, paths),
            _ => step.run(parents, paths),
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

    /// Stores each winner's `codeword` in the elements from `first` on. Returns 0 for a winner that
    /// meets its CRC, and otherwise 1. If the decoder accepts any RNTI, 1 means that only bits
    /// which the RNTI masks are wrong, and 2 that others are.
    #[inline(always)]
    fn judge(&self, plan: &Plan, rnti_change: u16, codeword: &mut [Packed], first: usize) -> V {
        let (codewords, words) =
            (&self.levels[self.levels.len() - 1].sides[0].codewords, words_for(plan.n));
        let place_bits = self.list.size().ilog2() as usize;
        let (failure_bit, levels) =
            (place_bits + plan.fixed.metric_bits, usize::from(plan.free_bits > 0));
        let mut best = V::of((2 << levels << failure_bit) - 1);
        for path in 0..self.list.paths {
            let mut fails = V::of(0);
            for (bit, (mask, valid)) in plan.syndrome.iter().enumerate() {
                let valid = usize::from(*valid) ^ (usize::from(rnti_change) >> bit & 1);
                let is_wrong = packed::parity(&codewords[path * words..], mask) ^ V::of(valid);
                fails = fails.max(is_wrong << if bit < plan.free_bits { 0 } else { levels });
            }
            best = best
                .min(fails << failure_bit | self.list.metrics[path] << place_bits | V::of(path));
        }
        for (word, bits) in codeword.iter_mut().enumerate() {
            best.gather_strided(&codewords[word..], self.list.size(), words).store(bits, first);
        }
        best >> failure_bit
    }
}

/// The operands and the results of one g step.
struct G<'a, V> {
    left: &'a Subtree<V>,
    size: usize,
    limit: usize,
    operands: (&'a [V], &'a [V]),
    results: &'a mut [V],
}

impl<V: Vector> G<'_, V> {
    /// Computes g in blocks of eight LLRs, whose operands stay in the cache while every path reads
    /// them.
    #[inline(always)]
    fn run(self, parents: usize, paths: usize) {
        const PAIRS: usize = 4;
        let (words, (first, second)) = (words_for(self.size), self.operands);
        let most = V::pair_of(self.limit, self.limit);
        let least = V::of(0).pair_sub(most);
        let operands = first.chunks(PAIRS * parents).zip(second.chunks(PAIRS * parents));
        for (block, ((first, second), results)) in
            operands.zip(self.results.chunks_mut(PAIRS * paths)).enumerate()
        {
            for path in 0..paths {
                let origin = self.left.origins[path];
                let word = self.left.codewords[path * words + block / 2];
                let byte = word >> (8 * (block % 2)) & V::of(0xFF);
                // Both halves of an element get the block's partial sums, and each half tests its
                // own bit of them.
                let (sums, mut bits) = (byte.paired(byte), V::pair_of(1, 2));
                let operands = first.chunks_exact(parents).zip(second.chunks_exact(parents));
                for (pair, (a, b)) in operands.enumerate() {
                    let (a, b) = (origin.gather(a), origin.gather(b));
                    let subtracts = (sums & bits).pair_equals(bits);
                    let sum = subtracts.choose(b.pair_sub(a), b.pair_add(a));
                    results[pair * paths + path] = sum.pair_min(most).pair_max(least);
                    bits = bits << 2;
                }
            }
        }
    }
}
