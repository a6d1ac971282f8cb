//! The steps above the nodes. A split moves no vector: each subtree returns the place in which each
//! path entered it, and its parent reads through that.

use super::lanes::{LANES, Packed};
use super::node::{Paths, Subtree};
use super::packed::{self, WORD_BITS, words_for};
use super::plan::Plan;
use super::vector::Vector;
use crate::model::sorter::Sorter;
use crate::schedule::{Span, Step};

/// Each frame's best path that passes the CRC, or else its best path.
pub(crate) struct Winners {
    pub input: Vec<Packed>,
    pub crc_ok: [bool; LANES],
}

struct Level<V> {
    /// Position after position, each with all its paths.
    llrs: Vec<V>,
    /// The number of paths that `llrs` has.
    paths: usize,
    /// The left and the right subtree at this level.
    sides: [Subtree<V>; 2],
}

/// `LIST` is the list size where it is known at compile time, and else zero.
pub(super) struct Tree<V, const LIST: usize> {
    levels: Vec<Level<V>>,
    list: Paths<V, LIST>,
    /// Within g, the operands of each parent.
    options: Vec<V>,
}

impl<V: Vector, const LIST: usize> Tree<V, LIST> {
    pub fn new(plan: &Plan) -> Self {
        let zeros = |count: usize| vec![V::of(0); plan.list * count];
        let level = |level: u32| {
            let side = Subtree { codewords: zeros(words_for(1 << level)), origins: zeros(1) };
            Level { llrs: zeros(1 << level), paths: 1, sides: [side.clone(), side] }
        };
        Self {
            levels: (0..=plan.n.ilog2()).map(level).collect(),
            list: Paths::new(plan),

            options: zeros(1),
        }
    }

    #[inline(always)]
    pub fn run(&mut self, plan: &Plan, channel: &[Packed], sorters: &mut [Sorter]) -> Winners {
        let root = self.levels.len() - 1;
        for (llr, received) in self.levels[root].llrs.iter_mut().zip(channel) {
            *llr = V::from_packed(*received);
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
        let (a, b) = parent.llrs[..2 * size * paths].split_at(size * paths);
        for ((result, &a), &b) in child.llrs.iter_mut().zip(a).zip(b) {
            *result = a.min(b).max(a.max(b).negated());
        }
    }

    #[inline(always)]
    fn g(&mut self, plan: &Plan, span: Span) {
        let (size, paths, limit) =
            (span.size(), self.list.paths, V::of(plan.fixed.llr_max() as usize));
        let [child, parent, ..] = &mut self.levels[span.level..] else { return };
        child.paths = paths;
        let left = &mut child.sides[0];
        if span.start <= plan.first_node {
            left.codewords[..words_for(size)].fill(V::of(0));
            left.origins[0] = V::of(0);
        }
        let step = G { left, size, limit, operands: &parent.llrs, results: &mut child.llrs };
        // Most steps have a full list, and these counts are then constants.
        match self.list.size() {
            list if parent.paths == list => step.run(list, list, &mut self.options),
            _ => step.run(parent.paths, paths, &mut self.options),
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
        let place_bits = self.list.size().ilog2() as usize;
        let failure_bit = place_bits + plan.fixed.metric_bits;
        let mut best = V::of((2 << failure_bit) - 1);
        for path in 0..self.list.paths {
            let mut fails = V::of(0);
            for (mask, valid) in &plan.syndrome {
                fails = fails
                    | (packed::parity(&codewords[path * words..], mask)
                        ^ V::of(usize::from(*valid)));
            }
            best = best
                .min(fails << failure_bit | self.list.metrics[path] << place_bits | V::of(path));
        }
        let place = best & V::of(self.list.size() - 1);
        let mut input = vec![Packed::of(0); words];
        for (word, bits) in input.iter_mut().enumerate() {
            *bits = place.gather_strided(&codewords[word..], self.list.size(), words).to_packed();
        }
        packed::transform(&mut input);
        Winners { input, crc_ok: (best >> failure_bit).to_packed().0.map(|fails| fails == 0) }
    }
}

struct G<'a, V> {
    left: &'a Subtree<V>,
    size: usize,
    limit: V,
    operands: &'a [V],
    results: &'a mut [V],
}

impl<V: Vector> G<'_, V> {
    #[inline(always)]
    fn run(self, parents: usize, paths: usize, options: &mut [V]) {
        let (words, half, options) = (words_for(self.size), V::BITS / 2, &mut options[..parents]);
        let (first, second) =
            self.operands[..2 * self.size * parents].split_at(self.size * parents);
        let (origins, sums) = (&self.left.origins[..paths], &self.left.codewords[..paths * words]);
        let operands = first.chunks_exact(parents).zip(second.chunks_exact(parents));
        for (index, ((a, b), results)) in
            operands.zip(self.results.chunks_exact_mut(paths)).enumerate()
        {
            // The two operands share a word, which halves the cost of reading through the origins.
            for parent in 0..parents {
                options[parent] = b[parent] << half | (a[parent] & V::of((1 << half) - 1));
            }
            for path in 0..paths {
                let (both, subtracts) = (
                    origins[path].gather(options),
                    sums[path * words + index / WORD_BITS].bit_mask(index % WORD_BITS),
                );
                results[path] = ((both >> half) + (both << half >> half).negate_where(subtracts))
                    .clamp(self.limit);
            }
        }
    }
}
