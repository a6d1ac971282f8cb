//! A split copies no vector. Each path keeps pointers to the places that hold its vectors.

use super::instruction::{Control, Operation};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, mux, unit};

unit! {
    /// One pointer for each path: the place that it was in when `renew` was last high.
    Pointers {
        delay: 1, "from a split or `renew`";
        inputs PointersInputs {
            renew: Expr,
            retry: RetryMachine,
            moves: Moves,
            /// What a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            pointer: Vec<Expr>,
        }
    }
}

impl Pointers {
    pub fn place(m: &mut Module, name: &str, shape: &Shape, inputs: PointersInputs) -> Vec<Expr> {
        m.instance(name, inputs, |m, inputs| Self::build(m, shape, inputs)).pointer
    }

    fn build(m: &mut Module, shape: &Shape, inputs: PointersInputs) -> Self {
        let PointersInputs { renew, retry, moves, saved } = inputs;
        let pointers = m.declare_like("pointer", &saved);
        for (place, pointer) in pointers.iter().enumerate() {
            let unmoved =
                retry.restoring(&saved[place], &mux(&renew, shape.place_number(place), pointer));
            retry.per_frame(m, pointer, moves.to(place).inherit(&pointers, &unmoved));
        }
        Self { pointer: pointers }
    }
}

unit! {
    /// The pointers of each level of the tree. While the left child at a level is decoded, its
    /// pointer names the place that has the parent's LLRs. During the right child, it names the one
    /// that has the left child's partial sums.
    TreePointers {
        delay: 1, "from a split";
        inputs TreePointersInputs {
            retry: RetryMachine,
            now: Control,
            moves: Moves,
            /// What a retry begins with, by level and place.
            saved: Vec<Vec<Expr>>,
        }
        outputs {
            /// By level and place.
            level: Vec<Vec<Expr>>,
        }
    }
}

impl TreePointers {
    /// Zeros of their widths. A level that nothing reads through has no pointers.
    pub fn blank_levels(shape: &Shape) -> Vec<Vec<Expr>> {
        let is_needed =
            |level: usize| level >= shape.word_level() || shape.shared_levels.contains(&level);
        let of_level = |level: usize| {
            if is_needed(level) { shape.each_place(shape.place_bits()) } else { Vec::new() }
        };
        (0..shape.levels() - 1).map(of_level).collect()
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: TreePointersInputs) -> Self {
        let TreePointersInputs { retry, now, moves, saved } = inputs;
        m.comment("Until the first split only place 0 has LLRs, and every pointer stays at it.");
        let renews = m.wire(
            "renews",
            ((&now.compute & now.is(Operation::F)) | &now.takes_f | &now.closes_sums)
                & now.split_index.any_set(),
        );
        let of_level = |(level, saved): (usize, Vec<Expr>)| {
            let renew = now.level.is(level) & &renews;
            let inputs =
                PointersInputs { renew, retry: retry.clone(), moves: moves.clone(), saved };
            Pointers::place(m, &format!("level{level}"), shape, inputs)
        };
        Self { level: saved.into_iter().enumerate().map(of_level).collect() }
    }
}
