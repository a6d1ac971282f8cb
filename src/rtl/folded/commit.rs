//! The end of a word of u. What is kept word by word moves between places only then, which keeps
//! it away from the sorter.

use super::instruction::Control;
use super::pointers::{Pointers, PointersInputs};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, mux, ports};

ports! {
    /// The word of u that this cycle may complete.
    pub(crate) struct Commit {
        /// The word is complete.
        now: Expr,
        /// Its number.
        word: Expr,
        /// For each path, the place that it was in at the last commit.
        origin: Vec<Expr>,
    }
}

impl Commit {
    /// The word before the position of the `next` instruction.
    pub fn next_word(shape: &Shape, next: &Control) -> Expr {
        next.position.resize(shape.levels()).above(shape.word_level()).decrement()
    }

    /// `saved` has the origins that a retry begins with.
    pub fn track(
        m: &mut Module,
        shape: &Shape,
        retry: &RetryMachine,
        [next, now]: [&Control; 2],
        moves: &Moves,
        saved: &[Expr],
    ) -> Self {
        let inputs = PointersInputs {
            renew: now.commit.clone(),
            retry: retry.clone(),
            moves: moves.clone(),
            saved: saved.into(),
        };
        Self {
            now: now.commit.clone(),
            word: m.delay("commit_word", &Self::next_word(shape, next)),
            origin: Pointers::place(m, "commit_origin", shape, inputs),
        }
    }
}

/// Makes `register` one that takes `updated` at a commit, and that a retry restores.
pub(crate) fn keep_by_word(
    m: &mut Module,
    register: &Expr,
    retry: &RetryMachine,
    commit: &Expr,
    saved: &Expr,
    updated: &Expr,
) {
    retry.per_frame(m, register, retry.restoring(saved, &mux(commit, updated, register)));
}
