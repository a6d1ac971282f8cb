//! Traces the winner of a pass back through its branches.

use crate::rtl::hdl::{Expr, Module, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::{Transform, TransformInputs};

/// The NR core's output takes codewords in words of 2 to this power bits, which is the least N.
pub(crate) const NR_WORD_LEVEL: usize = 5;

unit! {
    /// Every path leaves a record as it completes a branch: that branch's codeword, and the place
    /// in which it began the branch. This follows the winner's records from the last branch to the
    /// first, and turns each codeword into a word of u.
    Trace {
        delay: 2, "for each branch, and one more if its RAM has banks";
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
        let mut is_read = &tracing & !&has_record;
        if shape.bank_delay() > 0 {
            m.comment("From a RAM with banks, the record comes one cycle later.");
            let is_in_bank = m.declare("is_in_bank", 1);
            m.clock_in(&is_in_bank, &(&is_read & !&is_in_bank));
            is_read = &tracing & is_in_bank;
        }
        m.clock_in(&has_record, &is_read);
        let row = concat([&branch, &shape.path_row(&traced_pass, &place)]);
        let record = shape.ram_by_branch(m, "record", records, &row);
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
        let words = match first_branch {
            // The NR core's output needs the codewords too, and transforms them itself.
            Some(_) => gathered(m, shape, found),
            None => {
                let bits = m.instance(
                    "bits",
                    TransformInputs { word: found.data.clone() },
                    Transform::build,
                );
                m.delay("words", &Write { data: bits.transformed, ..found })
            }
        };
        let first_branch = first_branch.unwrap_or(constant(shape.branches.start));
        Self { traced: has_record & branch.equals(&first_branch), words }
    }
}

/// Joins the codewords of the branches that are `found`, the last first, into those of subtrees of
/// [`NR_WORD_LEVEL`]. Each is written again with every branch, since its first ones may be frozen.
fn gathered(m: &mut Module, shape: &Shape, found: Write) -> Write {
    let part_bits = NR_WORD_LEVEL - shape.branch_level();
    let (part, address) = (found.address.resize(part_bits), found.address.above(part_bits));
    if part_bits == 0 {
        return m.delay("words", &found);
    }
    m.comment(
        "A branch's codeword enters each part whose number has no bit that the branch's lacks.",
    );
    let enters = |own: usize| (&part | !Expr::constant(part_bits, own)).all_set();
    let added = concat((0..1 << part_bits).map(|own| found.data.when(&enters(own))));
    let word = m.declare("word", added.width());
    m.clock_in_when(&word, &found.enable, &(word.when(&!part.all_set()) ^ added));
    Write { data: word, ..m.delay("words", &Write { address, data: Expr::absent(), ..found }) }
}
