//! The partial sums that g needs.
//!
//! Within a word they are a register of each path, which always holds the transform of the word's
//! decisions so far. The left sums of wider subtrees stay in RAM, behind the level's pointer.

use super::list::List;
use super::llr_tree::Pointers;
use super::node::Words;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, all, any, concat, mux, select, xor_all};

pub(crate) struct PartialSums {
    /// Each path's codeword for the current word of u.
    pub words: Vec<Expr>,
    /// Each path's partial sum for each lane of this cycle's g.
    pub lanes: Vec<Expr>,
}

impl PartialSums {
    pub fn read(m: &mut Netlist, list: &List, pointers: &Pointers) -> Self {
        let (shape, next, now) = (list.shape, &list.control.next, &list.control.now);
        let word_level = shape.word_level();
        let words = m.declare_each("word_sums", shape.list, shape.lanes);
        let lanes = m.declare_each("lane_sums", shape.list, shape.lanes);

        // Each place in the word where a left sibling can lie: its start, size and select.
        let mut siblings = vec![(
            0,
            shape.lanes,
            m.delay("sibling_is_wide", next.level.at_least(word_level)),
        )];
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
        for word in &words {
            // Lanes past the sibling's size do not matter, so the upper half needs no select.
            let lane = |lane: usize| match 2 * lane >= shape.lanes {
                true => word.bit(lane),
                false => any(siblings
                    .iter()
                    .filter(|(_, size, _)| lane < *size)
                    .map(|(start, _, selected)| word.bit(start + lane) & selected)),
            };
            terms.push(vec![concat((0..shape.lanes).map(lane))]);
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
                m.ram(
                    format!("path{slot}_level{level}_sums"),
                    Ram::Combinational,
                    write,
                    &address,
                )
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
        Self { words, lanes }
    }

    pub fn update(&self, m: &mut Netlist, list: &mut List, node: &Words) {
        let (shape, next, now) = (list.shape, &list.control.next, &list.control.now);
        // A node's codeword repeats in each block of the word whose index has no bit that its own lacks.
        let covered = |bit: usize| {
            next.position.resize(shape.levels()).bit(bit) | next.node_level.at_least(bit + 1)
        };
        let reach = (0..shape.lanes).map(|lane| {
            all((0..shape.word_level())
                .filter(|bit| lane >> bit & 1 == 1)
                .map(covered))
        });
        let reach = m.delay("node_reach", concat(reach));
        let levels: Vec<(usize, Expr)> = shape
            .hard_levels
            .iter()
            .map(|&level| {
                (
                    1 << level,
                    m.delay(
                        format!("hard_level{level}"),
                        &next.hard & next.node_level.is(level),
                    ),
                )
            })
            .collect();
        let spread = |bits: &Expr| {
            let fitting = levels.iter().filter(|(size, _)| *size <= bits.width());
            any(fitting.map(|(size, selected)| {
                concat(vec![bits.resize(*size); shape.lanes / size]).when(selected)
            }))
            .resize(shape.lanes)
        };

        let flip = |(slot, word): (usize, &Expr)| {
            let flips = mux(
                &now.repetition,
                Expr::ones(shape.lanes),
                spread(&node.flips[slot]),
            );
            m.wire(format!("flipped_sums{slot}"), word ^ (flips & &reach))
        };
        let candidates: Vec<Expr> = self
            .words
            .iter()
            .cloned()
            .chain(self.words.iter().enumerate().map(flip))
            .collect();
        list.carry(m, &self.words, &candidates, |slot| {
            (&self.words[slot] ^ (spread(&node.first[slot]) & &reach).when(&now.enter))
                .when(&!&now.closes_sums)
        });
    }
}

/// Left sums at `level` are stored by their place in u, less the bit that says "left". A g at that
/// level writes those of its own sibling, and a wider g reads the last ones of its sibling.
fn left_sums_row(list: &List, level: usize) -> Expr {
    let (shape, next) = (list.shape, &list.control.next);
    let position = next.position.resize(shape.levels());
    let upper = (level + 1..shape.levels())
        .map(|bit| (position.bit(bit) | next.level.at_least(bit + 1)) & !next.level.is(bit));
    concat([
        position.slice(shape.word_level(), level - shape.word_level()),
        concat(upper),
    ])
}
