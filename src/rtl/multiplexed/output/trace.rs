//! Traces the winner of a pass back through its branches.

use crate::rtl::hdl::{Expr, Module, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::{Transform, TransformInputs};

unit! {
    /// Every path leaves a record as it completes a branch: that branch's codeword, and the place
    /// in which it began the branch. This follows the winner's records from the last branch to the
    /// first, and turns each codeword into a word of u.
    Trace {
        delay: 2, "for each branch";
        inputs TraceInputs {
            records: Write,
            /// It stays high until `traced`.
            tracing: Expr,
            /// The words are written.
            stores: Expr,
            /// Where the pass has kept its paths.
            traced_pass: Owner,
            /// Its place, from the cycle before `tracing`.
            winner: Expr,
            ticket: Expr,
            /// In the NR core.
            first_branch: Option<Expr>,
            /// The same, from the cycle before `tracing`.
            last_branch: Option<Expr>,
        }
        outputs {
            /// This is the last cycle. The last word is written two later.
            traced: Expr,
            /// For the output.
            words: Write,
        }
    }
}

impl Trace {
    pub fn build(m: &mut Module, shape: &Shape, inputs: TraceInputs) -> Self {
        let TraceInputs {
            records,
            tracing,
            stores,
            traced_pass,
            winner,
            ticket,
            first_branch,
            last_branch,
        } = inputs;
        let (branch, place) =
            (m.declare("branch", shape.trunk_levels()), m.declare("place", shape.place_bits()));
        m.comment("A record is read in one cycle, and is there in the next.");
        let has_record = m.declare("has_record", 1);
        m.clock_in(&has_record, &(&tracing & !&has_record));
        let record = shape.by_path().ram(
            m,
            "record",
            records,
            &concat([&branch, &shape.path_row(&traced_pass, &place)]),
        );
        let constant = |branch: usize| Expr::constant(shape.trunk_levels(), branch);
        let last_branch = last_branch.unwrap_or(constant(shape.branches.end - 1));
        m.clock_in(
            &branch,
            &mux(&!&tracing, last_branch, mux(&has_record, branch.decrement(), &branch)),
        );
        m.comment("The place is read only in the cycle after it is taken.");
        m.clock_in(&place, &mux(&tracing, record.above(shape.branch_size()), winner));

        let found = Write::of(
            &(&has_record & stores),
            concat([&branch, &ticket]),
            &record.resize(shape.branch_size()),
        );
        let found = m.delay("found", &found);
        // The NR core's output needs the codewords too, and transforms them itself.
        let data = match first_branch {
            Some(_) => found.data.clone(),
            None => {
                m.instance("bits", TransformInputs { word: found.data.clone() }, Transform::build)
                    .transformed
            }
        };
        Self {
            traced: has_record
                & branch.equals(&first_branch.unwrap_or(constant(shape.branches.start))),
            words: m.delay("words", &Write { data, ..found }),
        }
    }
}
