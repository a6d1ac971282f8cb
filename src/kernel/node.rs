//! Decodes one node for all frames of a vector. During the node's splits a path is only a metric,
//! its choices, and its entry place: the place that it had when the node began. Its codeword is put
//! together at the end.

use super::elements::ELEMENTS;
use super::packed::{self, WORD_BITS, pairs_for, words_for};
use super::plan::Plan;
use super::sort;
use super::vector::Vector;
use crate::model::sorter::Sorter;
use crate::schedule::{Node, NodeKind};

/// What a decoded subtree gives each path.
#[derive(Clone)]
pub(super) struct Subtree<V> {
    /// The subtree's codeword for each path, one path after another.
    pub codewords: Vec<V>,
    /// For each path, the place that it had when the subtree was entered.
    pub origins: Vec<V>,
}

/// The list of paths, and the working memory for a node. `LIST` is the list size if that is known
/// at compile time, and otherwise zero.
pub(super) struct Paths<V, const LIST: usize> {
    pub paths: usize,
    pub metrics: Vec<V>,
    /// What normalisation has taken off each frame's metrics. It is kept only for frames that have
    /// one of the golden model's sorters.
    offsets: [f64; ELEMENTS],
    /// For each path, the running sum of each parity check, one bit each.
    checks: Vec<V>,
    /// For each path, its choices in this node, in the bits above its entry place.
    routes: Vec<V>,
    /// For each path in a parity node, what flipping the weakest bit adds to the metric. This is
    /// negative if the bit is flipped back.
    partners: Vec<V>,
    /// The node's codeword before any split, by word and then by entry place.
    first_words: Vec<V>,
    /// The cost of choice 1, by split and then by entry place.
    penalties: Vec<V>,
    /// The bits that choice 1 flips, by split, word and entry place.
    flips: Vec<V>,
    /// The keys that are ordered. In a search for weak bits, a key is a magnitude above the bit's
    /// index. In a sort, it is a metric above the candidate's number.
    keys: Vec<V>,
    /// Room for the paths' new values, while their old ones are still being read.
    scratch: [Vec<V>; 2],
}

impl<V: Vector, const LIST: usize> Paths<V, LIST> {
    pub fn new(plan: &Plan) -> Self {
        let (zeros, words) =
            (|count: usize| vec![V::of(0); count * plan.list], words_for(plan.widest_node));
        Self {
            paths: 1,
            metrics: zeros(1),
            offsets: [0.0; ELEMENTS],
            checks: zeros(1),
            routes: zeros(1),
            partners: zeros(1),
            first_words: zeros(words),
            penalties: zeros(plan.split_count),
            flips: zeros(plan.split_count * words),
            keys: zeros(plan.split_count + 2),
            scratch: [zeros(1), zeros(1)],
        }
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        if LIST > 0 { LIST } else { self.metrics.len() }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.paths, self.offsets) = (1, [0.0; ELEMENTS]);
        (self.metrics[0], self.checks[0]) = (V::of(0), V::of(0));
    }

    #[inline(always)]
    pub fn decode(
        &mut self,
        plan: &Plan,
        node: &Node,
        llrs: &[V],
        sorters: &mut [Option<Sorter>],
        result: &mut Subtree<V>,
    ) {
        let (size, list, split_count) = (node.span.size(), self.size(), node.splits.len());
        for place in 0..self.paths {
            self.routes[place] = V::of(place);
            match node.kind {
                NodeKind::Rate1 | NodeKind::Parity => {
                    self.enter_hard(plan, node, place, &llrs[place..])
                }
                NodeKind::Rate0 | NodeKind::Repetition | NodeKind::Check(_) => {
                    self.enter_summed(plan, node, place, &llrs[place..])
                }
            }
        }
        for nth in 0..split_count {
            self.split(plan, nth, node.kind.keeps_parity(), sorters);
        }
        let words = words_for(size);
        for path in 0..self.paths {
            let (route, origin) = (self.routes[path], self.routes[path] & V::of(list - 1));
            result.origins[path] = origin;
            for word in 0..words {
                let entered = &self.first_words[word * list..][..list];
                let mut bits =
                    if split_count == 0 { entered[path] } else { origin.gather(entered) };
                for nth in 0..split_count {
                    let flips = origin.gather(&self.flips[(nth * words + word) * list..][..list]);
                    bits = bits ^ (flips & route.bit_mask(list.ilog2() as usize + nth));
                }
                result.codewords[path * words + word] = bits;
            }
        }
        if split_count > 0 {
            self.normalize(sorters.len());
        }
    }

    #[inline(always)]
    pub fn update_checks(&mut self, masks: &[Vec<u16>], node: &Subtree<V>) {
        if masks.is_empty() {
            return;
        }
        for path in 0..self.paths {
            let mut checks = node.origins[path].gather(&self.checks[..self.size()]);
            for (check, mask) in masks.iter().enumerate() {
                checks =
                    checks ^ packed::parity(&node.codewords[path * mask.len()..], mask) << check;
            }
            self.scratch[0][path] = checks;
        }
        std::mem::swap(&mut self.checks, &mut self.scratch[0]);
    }

    /// Enters a rate-0, repetition or parity-check node with the path at `place`. The path's pairs
    /// of LLRs lie `self.paths` apart in `llrs`.
    #[inline(always)]
    fn enter_summed(&mut self, plan: &Plan, node: &Node, place: usize, llrs: &[V]) {
        let (zero, limit, list) = (V::of(0), V::of(plan.fixed.metric_max() as usize), self.size());
        let (mut zeros, mut ones) = (self.metrics[place], self.metrics[place]);
        let size = node.span.size();
        for pair in 0..pairs_for(size) {
            let [low, high] = llrs[pair * self.paths].unpaired();
            zeros = (zeros - low.min(zero) - high.min(zero)).min(limit);
            ones = (ones + low.max(zero) + high.max(zero)).min(limit);
        }
        let forced = match node.kind {
            NodeKind::Check(bit) => self.checks[place].bit_mask(bit - plan.first_check),
            NodeKind::Rate0 | NodeKind::Repetition | NodeKind::Rate1 | NodeKind::Parity => zero,
        };
        self.metrics[place] = forced.choose(ones, zeros);
        self.penalties[place] = ones - zeros;
        for word in 0..words_for(size) {
            self.first_words[word * list + place] = forced & V::of(1);
            self.flips[word * list + place] = V::of((1 << size.min(WORD_BITS)) - 1);
        }
    }

    /// Enters a rate-1 or parity node with the path at `place`: takes the hard decisions, and finds
    /// the least reliable bits.
    #[inline(always)]
    fn enter_hard(&mut self, plan: &Plan, node: &Node, place: usize, llrs: &[V]) {
        let (zero, list, words) = (V::of(0), self.size(), words_for(node.span.size()));
        let (size, stride) = (node.span.size(), self.paths);
        let (level, split_count, is_parity) =
            (node.span.level, node.splits.len(), node.kind.keeps_parity());
        let mut signs = zero;
        for word in 0..words {
            let mut hard = zero;
            for pair in (0..size.min(WORD_BITS) / 2).rev() {
                let [low, high] = llrs[(word * WORD_BITS / 2 + pair) * stride].unpaired();
                hard = hard << 2
                    | (high.negative_mask() & V::of(2))
                    | (low.negative_mask() & V::of(1));
                signs = signs ^ low ^ high;
            }
            self.first_words[word * list + place] = hard;
        }

        let weak = &mut self.keys[..split_count + usize::from(is_parity)];
        if weak.is_empty() {
            return;
        }
        weak.fill(V::of((1 << (plan.fixed.llr_bits - 1 + level)) - 1));
        for pair in 0..size / 2 {
            let [low, high] = llrs[pair * stride].unpaired();
            let mut first = low.abs() << level | V::of(2 * pair);
            let mut second = high.abs() << level | V::of(2 * pair + 1);
            for kept in weak.iter_mut() {
                let least = kept.min(first);
                first = kept.max(first);
                (*kept, second) = (least.min(second), least.max(second));
            }
        }

        let (odd, weakest) = (signs.negative_mask(), weak[0] >> level);
        if is_parity {
            self.metrics[place] = (self.metrics[place] + (weakest & odd))
                .min(V::of(plan.fixed.metric_max() as usize));
            self.partners[place] = weakest.negate_where(odd);
        }
        for word in 0..words {
            let partner = if is_parity { one_hot(weak[0], level, word) } else { zero };
            let first = &mut self.first_words[word * list + place];
            *first = *first ^ (partner & odd);
            for (nth, &key) in weak[usize::from(is_parity)..].iter().enumerate() {
                self.penalties[nth * list + place] = key >> level;
                self.flips[(nth * words + word) * list + place] =
                    one_hot(key, level, word) | partner;
            }
        }
    }

    #[inline(always)]
    fn split(&mut self, plan: &Plan, nth: usize, is_parity: bool, sorters: &mut [Option<Sorter>]) {
        let (list, paths, limit) =
            (self.size(), self.paths, V::of(plan.fixed.metric_max() as usize));
        let place_bits = list.ilog2() as usize;
        let penalties = &self.penalties[nth * list..][..list];
        let keys = &mut self.keys[..2 * paths];
        for place in 0..paths {
            let own =
                if nth == 0 { penalties[place] } else { self.routes[place].gather(penalties) };
            let penalty = if is_parity { own + self.partners[place] } else { own };
            keys[place] = self.metrics[place] << (place_bits + 1) | V::of(place);
            keys[paths + place] = (self.metrics[place] + penalty).min(limit) << (place_bits + 1)
                | V::of(list + place);
        }
        if sorters.is_empty() && LIST > 0 && paths == LIST {
            sort::select::<V, LIST>(keys);
        } else if sorters.iter().flatten().next().is_some_and(Sorter::is_guided) {
            sort::steer(keys, list, &self.offsets, sorters);
        } else {
            sort::sort(keys, &plan.networks[keys.len().ilog2() as usize]);
            sort::record(keys, list, &self.offsets, sorters);
        }

        self.paths = list.min(2 * paths);
        let [routes, partners] = &mut self.scratch;
        for (place, &key) in keys[..self.paths].iter().enumerate() {
            self.metrics[place] = key >> (place_bits + 1);
            routes[place] = key.gather(&self.routes[..list]) | (key & V::of(list)) << nth;
            if is_parity {
                partners[place] =
                    key.gather(&self.partners[..list]).negate_where(key.bit_mask(place_bits));
            }
        }
        std::mem::swap(&mut self.routes, routes);
        std::mem::swap(&mut self.partners, partners);
    }

    #[inline(always)]
    fn normalize(&mut self, recorded_elements: usize) {
        let mut least = self.metrics[0];
        for &metric in &self.metrics[..self.paths] {
            least = least.min(metric);
        }
        for metric in &mut self.metrics[..self.paths] {
            *metric = *metric - least;
        }
        for (element, offset) in self.offsets[..recorded_elements].iter_mut().enumerate() {
            *offset += least.element(element) as f64;
        }
    }
}

/// One `word` of a one-hot vector. The index of its set bit is in the low `level` bits of `key`.
#[inline(always)]
fn one_hot<V: Vector>(key: V, level: usize, word: usize) -> V {
    let index = key & V::of((1 << level) - 1);
    let mut bit = (index >> WORD_BITS.ilog2() as usize).equals(V::of(word)) & V::of(1);
    for digit in 0..WORD_BITS.ilog2() as usize {
        if digit < level {
            bit = index.bit_mask(digit).choose(bit << (1 << digit), bit);
        }
    }
    bit
}
