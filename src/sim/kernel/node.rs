//! Decodes a node. During its splits a path is only a metric, the slot in which it entered, and its
//! choices; its codeword is put together at the end.

use super::lanes::{LANES, Lanes, Word};
use super::packed::{self, WORD_BITS, words_for};
use super::plan::Plan;
use super::tree::Subtree;
use crate::model::sorter::Sorter;
use crate::schedule::{Node, NodeKind};

pub(super) struct List<T, const LIST: usize> {
    pub paths: usize,
    pub metrics: Vec<Lanes<T>>,
    /// What normalisation has taken off, kept only for sorters outside the lanes.
    offsets: [f64; LANES],
    /// The running sum of each parity check, one bit each.
    checks: Vec<Lanes<T>>,
    /// The choices in this node, above the slot in which the path entered it.
    routes: Vec<Lanes<T>>,
    /// In a parity node, what flipping the weakest bit adds to the metric. It may be a refund.
    partners: Vec<Lanes<T>>,
    /// By word, then by entry slot.
    first_words: Vec<Lanes<T>>,
    /// The cost of choice 1, by turn and then by entry slot.
    penalties: Vec<Lanes<T>>,
    /// What choice 1 flips, by turn, word and entry slot.
    flips: Vec<Lanes<T>>,
    /// Magnitudes above indices in a search, and metrics above candidate numbers in a sort.
    keys: Vec<Lanes<T>>,
    /// Where values wait while their registers are still being read.
    scratch: [Vec<Lanes<T>>; 2],
}

impl<T: Word, const LIST: usize> List<T, LIST> {
    pub fn new(plan: &Plan) -> Self {
        let (zeros, words) =
            (|count: usize| vec![Lanes::of(0); count * plan.list], words_for(plan.widest_node));
        Self {
            paths: 1,
            metrics: zeros(1),
            offsets: [0.0; LANES],
            checks: zeros(1),
            routes: zeros(1),
            partners: zeros(1),
            first_words: zeros(words),
            penalties: zeros(plan.turns),
            flips: zeros(plan.turns * words),
            keys: zeros(plan.turns + 2),
            scratch: [zeros(1), zeros(1)],
        }
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        if LIST > 0 { LIST } else { self.metrics.len() }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.paths, self.offsets) = (1, [0.0; LANES]);
        (self.metrics[0], self.checks[0]) = (Lanes::of(0), Lanes::of(0));
    }

    #[inline(always)]
    pub fn decode(
        &mut self,
        plan: &Plan,
        node: &Node,
        llrs: &[Lanes<T>],
        sorters: &mut [Sorter],
        result: &mut Subtree<T>,
    ) {
        let (size, list, turns) = (node.span.size(), self.size(), node.splits.len());
        for slot in 0..self.paths {
            self.routes[slot] = Lanes::of(slot);
            match node.kind {
                NodeKind::Rate1 | NodeKind::Parity => {
                    self.enter_hard(plan, node, slot, &llrs[slot * size..][..size])
                }
                _ => self.enter_summed(plan, node, slot, &llrs[slot * size..][..size]),
            }
        }
        for turn in 0..turns {
            self.split(plan, turn, node.kind == NodeKind::Parity, sorters);
        }
        let words = words_for(size);
        for path in 0..self.paths {
            let (route, origin) = (self.routes[path], self.routes[path] & Lanes::of(list - 1));
            result.origins[path] = origin;
            for word in 0..words {
                let entered = &self.first_words[word * list..][..list];
                let mut bits = if turns == 0 { entered[path] } else { origin.gather(entered) };
                for turn in 0..turns {
                    let flips = origin.gather(&self.flips[(turn * words + word) * list..][..list]);
                    bits = bits ^ (flips & route.bit_mask(list.ilog2() as usize + turn));
                }
                result.codewords[path * words + word] = bits;
            }
        }
        if turns > 0 {
            self.normalize(sorters.len());
        }
    }

    #[inline(always)]
    pub fn update_checks(&mut self, masks: &[Vec<u16>], node: &Subtree<T>) {
        if masks.is_empty() {
            return;
        }
        for path in 0..self.paths {
            let mut checks = node.origins[path].gather(&self.checks);
            for (check, mask) in masks.iter().enumerate() {
                checks =
                    checks ^ packed::parity(&node.codewords[path * mask.len()..], mask) << check;
            }
            self.scratch[0][path] = checks;
        }
        std::mem::swap(&mut self.checks, &mut self.scratch[0]);
    }

    /// A rate-0, repetition or parity-check node.
    #[inline(always)]
    fn enter_summed(&mut self, plan: &Plan, node: &Node, slot: usize, llrs: &[Lanes<T>]) {
        let (zero, limit, list) =
            (Lanes::of(0), Lanes::of(plan.fixed.metric_max() as usize), self.size());
        let (mut zeros, mut ones) = (self.metrics[slot], self.metrics[slot]);
        for &llr in llrs {
            zeros = (zeros - llr.min(zero)).min(limit);
            ones = (ones + llr.max(zero)).min(limit);
        }
        let forced = match node.kind {
            NodeKind::Check(bit) => self.checks[slot].bit_mask(bit - plan.first_check),
            _ => zero,
        };
        self.metrics[slot] = forced.choose(ones, zeros);
        self.penalties[slot] = ones - zeros;
        for word in 0..words_for(llrs.len()) {
            self.first_words[word * list + slot] = forced & Lanes::of(1);
            self.flips[word * list + slot] = Lanes::of((1 << llrs.len().min(WORD_BITS)) - 1);
        }
    }

    /// A rate-1 or parity node.
    #[inline(always)]
    fn enter_hard(&mut self, plan: &Plan, node: &Node, slot: usize, llrs: &[Lanes<T>]) {
        let (zero, list, words) = (Lanes::of(0), self.size(), words_for(llrs.len()));
        let (level, turns, is_parity) =
            (node.span.level, node.splits.len(), node.kind == NodeKind::Parity);
        let mut signs = zero;
        for (word, llrs) in llrs.chunks(WORD_BITS).enumerate() {
            let mut hard = zero;
            for &llr in llrs.iter().rev() {
                hard = hard << 1 | (llr.is_negative() & Lanes::of(1));
                signs = signs ^ llr;
            }
            self.first_words[word * list + slot] = hard;
        }

        let weak = &mut self.keys[..turns + usize::from(is_parity)];
        if weak.is_empty() {
            return;
        }
        weak.fill(Lanes::of((1 << (plan.fixed.llr_bits - 1 + level)) - 1));
        for (index, &llr) in llrs.iter().enumerate() {
            let mut key = llr.abs() << level | Lanes::of(index);
            for place in weak.iter_mut() {
                (*place, key) = (place.min(key), place.max(key));
            }
        }

        let (odd, weakest) = (signs.is_negative(), weak[0] >> level);
        if is_parity {
            self.metrics[slot] = (self.metrics[slot] + (weakest & odd))
                .min(Lanes::of(plan.fixed.metric_max() as usize));
            self.partners[slot] = weakest.negate_where(odd);
        }
        for word in 0..words {
            let partner = if is_parity { one_hot(weak[0], level, word) } else { zero };
            let first = &mut self.first_words[word * list + slot];
            *first = *first ^ (partner & odd);
            for (turn, &key) in weak[usize::from(is_parity)..].iter().enumerate() {
                self.penalties[turn * list + slot] = key >> level;
                self.flips[(turn * words + word) * list + slot] =
                    one_hot(key, level, word) | partner;
            }
        }
    }

    #[inline(always)]
    fn split(&mut self, plan: &Plan, turn: usize, is_parity: bool, sorters: &mut [Sorter]) {
        let (list, paths, limit) =
            (self.size(), self.paths, Lanes::of(plan.fixed.metric_max() as usize));
        let (slot_bits, slot_mask) = (list.ilog2() as usize, Lanes::of(list - 1));
        let penalties = &self.penalties[turn * list..][..list];
        let keys = &mut self.keys[..2 * paths];
        for slot in 0..paths {
            let own = if turn == 0 {
                penalties[slot]
            } else {
                (self.routes[slot] & slot_mask).gather(penalties)
            };
            let penalty = if is_parity { own + self.partners[slot] } else { own };
            keys[slot] = self.metrics[slot] << (slot_bits + 1) | Lanes::of(slot);
            keys[paths + slot] = (self.metrics[slot] + penalty).min(limit) << (slot_bits + 1)
                | Lanes::of(list + slot);
        }
        if sorters.is_empty() {
            for &(low, high) in &plan.networks[keys.len().ilog2() as usize] {
                let (a, b) = (keys[usize::from(low)], keys[usize::from(high)]);
                (keys[usize::from(low)], keys[usize::from(high)]) = (a.min(b), a.max(b));
            }
        } else {
            sort_outside(keys, slot_bits + 1, &self.offsets, sorters);
        }

        self.paths = list.min(2 * paths);
        let [routes, partners] = &mut self.scratch;
        for (slot, &key) in keys[..self.paths].iter().enumerate() {
            let parent = key & slot_mask;
            self.metrics[slot] = key >> (slot_bits + 1);
            routes[slot] = parent.gather(&self.routes[..list]) | (key & Lanes::of(list)) << turn;
            if is_parity {
                partners[slot] =
                    parent.gather(&self.partners[..list]).negate_where(key.bit_mask(slot_bits));
            }
        }
        std::mem::swap(&mut self.routes, routes);
        std::mem::swap(&mut self.partners, partners);
    }

    #[inline(always)]
    fn normalize(&mut self, recorded_lanes: usize) {
        let mut least = self.metrics[0];
        for &metric in &self.metrics[..self.paths] {
            least = least.min(metric);
        }
        for metric in &mut self.metrics[..self.paths] {
            *metric = *metric - least;
        }
        for (offset, least) in self.offsets[..recorded_lanes].iter_mut().zip(least.0) {
            *offset += least.into() as f64;
        }
    }
}

/// This word of the vector whose only set bit is at the index in the low `level` bits of `key`.
#[inline(always)]
fn one_hot<T: Word>(key: Lanes<T>, level: usize, word: usize) -> Lanes<T> {
    let index = key & Lanes::of((1 << level) - 1);
    let mut bit = (index >> WORD_BITS.ilog2() as usize).equals(Lanes::of(word)) & Lanes::of(1);
    for digit in 0..WORD_BITS.ilog2() as usize {
        bit = index.bit_mask(digit).choose(bit << (1 << digit), bit);
    }
    bit
}

/// Puts each sorter's survivors first in its lane. Where a guided retry leaves slots empty they
/// copy slot 0, which changes neither the least metric nor the winner.
#[inline(never)]
fn sort_outside<T: Word>(
    keys: &mut [Lanes<T>],
    number_bits: usize,
    offsets: &[f64],
    sorters: &mut [Sorter],
) {
    let (paths, mut lane_keys) = (keys.len() / 2, [T::wrap(0); 64]);
    for (lane, sorter) in sorters.iter_mut().enumerate() {
        lane_keys.iter_mut().zip(keys.iter()).for_each(|(own, key)| *own = key.0[lane]);
        let key = |slot: usize, choice: bool| lane_keys[usize::from(choice) * paths + slot];
        let survivors = sorter
            .split(|slot, choice| offsets[lane] + (key(slot, choice).into() >> number_bits) as f64);
        for (slot, place) in keys.iter_mut().enumerate() {
            let survivor = survivors.get(slot).unwrap_or(&survivors[0]);
            place.0[lane] = key(survivor.parent, survivor.choice);
        }
    }
}
