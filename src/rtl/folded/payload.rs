//! Keeps each word's payload bits in the slot that decided them, and gathers the winner's.

use std::collections::BTreeMap;

use super::check::{Commit, winning_slot};
use super::list::List;
use crate::code::polar_transform;
use crate::rtl::hdl::{Expr, Netlist, concat, select};

/// Each path's bits of u, from its codeword of the current word.
pub(super) fn decisions(m: &mut Netlist, words: &[Expr]) -> Vec<Expr> {
    let decide = |(slot, word): (usize, &Expr)| {
        let mut bits = word.bits();
        polar_transform(&mut bits);
        m.wire(format!("decisions{slot}"), concat(bits))
    };
    words.iter().enumerate().map(decide).collect()
}

pub(super) fn build(
    m: &mut Netlist,
    list: &mut List,
    commit: &Commit,
    decisions: &[Expr],
    winner: &[Expr],
    positions: &[usize],
) -> Expr {
    let lanes = list.shape.lanes;
    let mut bits = BTreeMap::new();
    for word in 0..list.shape.n / lanes {
        let carried: Vec<usize> =
            positions.iter().copied().filter(|position| position / lanes == word).collect();
        if carried.is_empty() {
            continue;
        }
        let enable =
            m.wire(format!("commits_word{word}"), &list.control.now.commit & commit.word.is(word));
        let store = |(slot, decisions): (usize, &Expr)| {
            m.hold(
                format!("path{slot}_word{word}"),
                &enable,
                concat(carried.iter().map(|position| decisions.bit(position % lanes))),
            )
        };
        let stored: Vec<Expr> = decisions.iter().enumerate().map(store).collect();
        let slot = winning_slot(m, list, commit, winner, word);
        let slot = m.wire(format!("word{word}_slot"), slot);
        bits.extend(
            carried
                .into_iter()
                .zip(m.wire(format!("best_word{word}"), select(&slot, &stored)).bits()),
        );
    }
    m.wire("best_payload", concat(positions.iter().map(|position| &bits[position])))
}
