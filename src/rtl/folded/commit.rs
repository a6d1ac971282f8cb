//! A commit is the cycle in which a word of u is complete. State that is kept word by word, such as
//! the syndrome, follows its path to another place only at a commit. That keeps its multiplexers
//! out of the sorter's critical path.

use super::instruction::Control;
use super::pointers::{Pointers, PointersInputs};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, mux, ports};

ports! {
    /// Tells whether this cycle completes a word of u, and which.
    pub(crate) struct Commit {
        /// Pulse: a word of u is complete.
        now: Expr,
        /// The number of the word of u that is complete.
        word: Expr,
        /// For each path, its place at the previous commit.
        origin: Vec<Expr>,
    }
}

impl Commit {
    /// The number of the word of u before the position of the `next` instruction.
    pub fn next_word(shape: &Shape, next: &Control) -> Expr {
        next.position.resize(shape.levels()).above(shape.word_level()).decrement()
    }

    /// Places the registers that give the commit signals. `saved` has the origins that a retry
    /// begins with.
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

/// Makes `register` take `updated` at a commit, `saved` when a retry begins, and zero at the start
/// of each frame.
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
