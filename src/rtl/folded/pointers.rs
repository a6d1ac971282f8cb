//! The pointers of the paths. A split copies no vector of LLRs or partial sums: each path keeps
//! pointers to the places that hold its vectors.

use super::instruction::{Control, Operation};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, mux, unit};

unit! {
    /// One pointer for each path: the place that it was in when `renew` was last high.
    Pointers {
        delay: 1, "from a split or `renew` to `pointer`";
        inputs PointersInputs {
            /// High to point each path at its present place.
            renew: Expr,
            /// From the retry state machine.
            retry: RetryMachine,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// The pointers that a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            /// Each path's pointer, from a register.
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
    /// The pointers of each level of the tree. While the left child at a level is decoded, a path's
    /// pointer names the place that has the parent's LLRs. While the right child is decoded, it
    /// names the place that has the left child's partial sums.
    TreePointers {
        delay: 1, "from a split to `level`";
        inputs TreePointersInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// The pointers that a retry begins with, by level and place.
            saved: Vec<Vec<Expr>>,
        }
        outputs {
            /// The pointers, by level and place, from registers.
            level: Vec<Vec<Expr>>,
        }
    }
}

impl TreePointers {
    /// Zeros with the widths of the pointers, by level and place. A level whose pointers nothing
    /// would read has none.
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
        m.comment("Until the first split only place 0 has LLRs, so every pointer stays at 0.");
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
