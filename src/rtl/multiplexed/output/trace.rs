//! Traces the winner of a pass back through its branches.

use crate::rtl::hdl::{Expr, Module, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::{Transform, TransformInputs};

/// log2 of the size of the words in which the NR core's output takes codewords. That size is the
/// least N.
pub(crate) const NR_WORD_LEVEL: usize = 5;

unit! {
    /// Every path leaves a record as it completes a branch: its codeword for the branch, and the
    /// place in which it began the branch. This unit follows the winner's records from the last
    /// branch to the first, and turns each codeword into a word of u.
    Trace {
        delay: 2, "of `tracing` for each branch, up to `traced`, or three if the RAM has banks";
        inputs TraceInputs {
            /// Writes each path's record of a branch, by path and branch.
            records: Write,
            /// Runs the trace. It must stay high until `traced`.
            tracing: Expr,
            /// The traced words are written to the output. Valid while `tracing` is high.
            stores: Expr,
            /// Where the pass has kept its paths. Valid while `tracing` is high.
            traced_pass: Owner,
            /// The winner's place at the end of the pass. Valid in the cycle before `tracing`
            /// rises.
            winner: Expr,
            /// The frame's ticket. Valid while `tracing` is high.
            ticket: Expr,
            /// In the NR core: the first branch that has a node. Valid while `tracing` is high.
            first_branch: Option<Expr>,
            /// In the NR core: the frame's last branch. Valid in the cycle before `tracing` rises.
            last_branch: Option<Expr>,
        }
        outputs {
            /// High in the trace's last cycle. The last word is written two cycles later.
            traced: Expr,
            /// Writes the winner's words of u by ticket, or in the NR core their codewords.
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
        m.comment("High when a branch's record comes from the RAM, a cycle after its address.");
        let has_record = m.declare("has_record", 1);
        let mut is_read = &tracing & !&has_record;
        if shape.bank_delay() > 0 {
            m.comment("High in the extra cycle that a record takes to come from a RAM with banks.");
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
        m.comment(
            "The winner's place at the end of the branch. Valid only in a read's first cycle.",
        );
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

/// Joins the codewords of the branches that are `found`, the last branch first, into the codewords
/// of subtrees of level [`NR_WORD_LEVEL`]. A subtree's codeword is written again with each of its
/// branches, since its first branches may be frozen and never come.
fn gathered(m: &mut Module, shape: &Shape, found: Write) -> Write {
    let part_bits = NR_WORD_LEVEL - shape.branch_level();
    let (part, address) = (found.address.resize(part_bits), found.address.above(part_bits));
    if part_bits == 0 {
        return m.delay("words", &found);
    }
    m.comment(
        "The subtree's codeword so far. A branch's codeword is added to each part whose number has \
         ones only where the branch's number has.",
    );
    let enters = |own: usize| (&part | !Expr::constant(part_bits, own)).all_set();
    let added = concat((0..1 << part_bits).map(|own| found.data.when(&enters(own))));
    let word = m.declare("word", added.width());
    m.clock_in_when(&word, &found.enable, &(word.when(&!part.all_set()) ^ added));
    Write { data: word, ..m.delay("words", &Write { address, data: Expr::absent(), ..found }) }
}
