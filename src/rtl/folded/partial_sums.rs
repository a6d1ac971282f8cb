//! The partial sums that g needs.
//!
//! Within a word they are a register of each path, which always holds the transform of the word's
//! decisions so far. The left sums of wider subtrees stay in RAM, behind the level's pointer.

use super::list::List;
use super::llr_tree::Pointers;
use super::node::Words;
use crate::rtl::hdl::{
    Expr, Netlist, Ram, Write, all, any, concat, one_hot_select, select, xor_all,
};

pub(crate) struct PartialSums {
    /// Each path's codeword for the current word of u.
    pub words: Vec<Expr>,
    /// Each path's partial sum for each lane of this cycle's g.
    pub lanes: Vec<Expr>,
    /// `words` without the last cycle's change.
    settled: Vec<Expr>,
    /// What the last cycle changed in the node's codeword. It is spread over the word a cycle
    /// late, which keeps that logic off the paths through the sorter and the search.
    changes: Vec<Expr>,
}

impl PartialSums {
    pub fn read(m: &mut Netlist, list: &List, pointers: &Pointers) -> Self {
        let (shape, next, now) = (list.shape, &list.control.next, &list.control.now);
        let word_level = shape.word_level();
        let settled = m.declare_each("settled_sums", shape.list, shape.lanes);
        let changes =
            m.declare_each("node_change", shape.list, 1 << shape.hard_levels.last().unwrap_or(&0));
        let repeated = repeat(m, list, &changes);
        let reach = reach(m, list);
        let word = |slot: usize| {
            m.wire(format!("word_sums{slot}"), &settled[slot] ^ (&repeated[slot] & &reach))
        };
        let words: Vec<Expr> = list.slots().map(word).collect();
        let lanes = m.declare_each("lane_sums", shape.list, shape.lanes);

        // Each place in the word where a left sibling can lie: its start, size and select.
        let mut siblings =
            vec![(0, shape.lanes, m.delay("sibling_is_wide", next.level.at_least(word_level)))];
        for level in 0..word_level {
            let pair = next.position.resize(word_level).above(level + 1);
            for start in (0..shape.lanes).step_by(2 << level) {
                let selected = m.delay(
                    format!("sibling_level{level}_at{start}"),
                    next.level.is(level) & pair.is(start >> (level + 1)),
                );
                siblings.push((start, 1 << level, selected));
            }
        }
        let mut terms: Vec<Vec<Expr>> = Vec::new();
        // The node that has just changed is the last of the sibling, so it repeats over all of it.
        for (word, change) in settled.iter().zip(repeated) {
            // Lanes past the sibling's size do not matter, so the upper half needs no select.
            let lane = |lane: usize| match 2 * lane >= shape.lanes {
                true => word.bit(lane),
                false => any(siblings
                    .iter()
                    .filter(|(_, size, _)| lane < *size)
                    .map(|(start, _, selected)| word.bit(start + lane) & selected)),
            };
            terms.push(vec![concat((0..shape.lanes).map(lane)), change]);
        }

        for level in word_level..shape.levels() - 1 {
            let address = m.delay(format!("level{level}_sums_row"), left_sums_row(list, level));
            let enable = &now.compute & &now.right & now.level.is(level);
            let ram = |slot: usize| {
                let write = Write {
                    enable: enable.clone(),
                    address: address.clone(),
                    data: lanes[slot].clone(),
                };
                m.ram(format!("path{slot}_level{level}_sums"), Ram::Combinational, write, &address)
            };
            let stored: Vec<Expr> = list.slots().map(ram).collect();
            let used = now.sums_used.resize(shape.levels()).bit(level - word_level);
            for (terms, pointer) in terms.iter_mut().zip(&pointers[&level]) {
                terms.push(select(pointer, &stored).when(&used));
            }
        }
        for (lane_sums, terms) in lanes.iter().zip(terms) {
            m.drive(lane_sums, xor_all(terms));
        }
        Self { words, lanes, settled, changes }
    }

    pub fn update(&self, m: &mut Netlist, list: &mut List, node: &Words) {
        let now = &list.control.now;
        for slot in list.slots() {
            let between = list.restoring(m, &self.words[slot], self.words[slot].clone());
            m.reset_to(
                &self.settled[slot],
                &(&list.frame.clear | &now.closes_sums),
                0,
                list.after_split(slot, &self.words, between),
            );
            let width = self.changes[slot].width();
            let flipped =
                one_hot_select(&list.survivors[slot][list.shape.list..], &node.flips).resize(width);
            m.clock_in(
                &self.changes[slot],
                flipped | node.first[slot].resize(width).when(&(&now.enter & &now.hard)),
            );
        }
    }
}

/// A node's codeword repeats in each block of the word whose index has no bit that its own lacks.
fn reach(m: &mut Netlist, list: &List) -> Expr {
    let (shape, now) = (list.shape, &list.control.now);
    let covered = |bit: usize| {
        now.position.resize(shape.levels()).bit(bit) | now.node_level.at_least(bit + 1)
    };
    let reach = (0..shape.lanes)
        .map(|lane| all((0..shape.word_level()).filter(|bit| lane >> bit & 1 == 1).map(covered)));

    m.delay("node_reach", concat(reach))
}

/// Each path's change, repeated over the lanes.
fn repeat(m: &mut Netlist, list: &List, changes: &[Expr]) -> Vec<Expr> {
    let (shape, now) = (list.shape, &list.control.now);
    // A repetition node has one bit to repeat.
    let mut periods = vec![(1, m.delay("change_period1", &now.repetition))];
    for &level in &shape.hard_levels {
        periods.push((
            1 << level,
            m.delay(format!("change_period{}", 1 << level), &now.hard & now.node_level.is(level)),
        ));
    }
    let word = |(slot, change): (usize, &Expr)| {
        let repeat = |(period, selected): &(usize, Expr)| {
            concat(vec![change.resize(*period); shape.lanes / period]).when(selected)
        };
        m.wire(format!("repeated_change{slot}"), any(periods.iter().map(repeat)))
    };
    changes.iter().enumerate().map(word).collect()
}

/// Left sums at `level` are stored by their place in u, less the bit that says "left". A g at that
/// level writes those of its own sibling, and a wider g reads the last ones of its sibling.
fn left_sums_row(list: &List, level: usize) -> Expr {
    let (shape, next) = (list.shape, &list.control.next);
    let position = next.position.resize(shape.levels());
    let upper = (level + 1..shape.levels())
        .map(|bit| (position.bit(bit) | next.level.at_least(bit + 1)) & !next.level.is(bit));
    concat([position.slice(shape.word_level(), level - shape.word_level()), concat(upper)])
}
