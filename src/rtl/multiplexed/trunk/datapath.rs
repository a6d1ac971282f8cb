//! The trunk's datapath: the f and g steps from the channel LLRs down to the level of a branch.

use super::steps::TrunkWord;
use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, one_hot_select, unit, xor_all};
use crate::rtl::multiplexed::common::job::FinishedBranch;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::channel::{ChannelBeat, ChannelStore};
use crate::rtl::units::deep_lane::Lane;
use crate::rtl::units::llr::Operands;
use crate::rtl::units::matching::fill_halves;
use crate::rtl::units::memory::BLOCK_DELAY;

unit! {
    /// One row of f/g lanes that works from RAM to RAM, one word per cycle. Each level keeps its
    /// latest LLRs for every place in the list. A path writes only to its own place, and reads the
    /// level above from the place that its pointer names, so no LLRs are ever copied.
    Trunk {
        delay: 2 * BLOCK_DELAY + 1 + Lane::DELAY, "from a word on `now` to the write of its \
            results, and one more if the RAMs have banks";
        inputs TrunkInputs {
            /// The step, path and word whose computation begins in this cycle.
            now: TrunkWord,
            /// The channel LLRs of a new frame, to be stored.
            arriving: ChannelBeat,
            /// Writes a path's codeword and pointers, when that path completes a branch.
            closed: Write,
        }
        outputs {
            /// Writes each half of a branch's LLRs into the list pipeline's RAMs, by path.
            branch: Vec<Write>,
        }
    }
}

impl Trunk {
    pub fn build(m: &mut Module, shape: &Shape, inputs: TrunkInputs) -> Self {
        let TrunkInputs { now, arriving, closed } = inputs;
        let path = shape.by_path().read(
            m,
            "path",
            &FinishedBranch::blank(shape),
            closed,
            &now.row(shape, &now.place),
        );
        let pointing = m.align("pointing", path.stage(), &now);
        let reading = m.delay("reading", &pointing);
        let selecting = m.align("selecting", reading.stage() + 1 + shape.bank_delay(), &reading);
        let computing = m.delay("computing", &selecting);
        // With banks, the addresses of the writes are ready a cycle before their data.
        let writing = m.align("writing", now.stage() + Self::DELAY, &computing);

        let sums = TrunkSumsInputs { now: pointing.clone(), path: path.clone() };
        let sums =
            m.instance("partial_sums", sums, |m, inputs| TrunkSums::build(m, shape, inputs)).sums;
        let sums = m.align("sums", computing.stage(), &sums);
        let word = Expr::zeros(shape.lanes * shape.fixed.llr_bits);
        let results = m.declare_at("results", writing.stage() + shape.bank_delay(), &word);

        let store = ChannelStore {
            kind: None,
            frames: shape.contexts,
            lanes: shape.lanes,
            bits: shape.fixed.channel_bits,
            arriving,
        };
        let channel = store.read(m, &reading.step.owner.context, &reading.word);
        let channel = fill_halves(m, shape.beat_layout.sent, &shape.fixed, &reading.word, channel);
        let channel = m.align("settled_channel", selecting.stage(), &channel);
        let mut operands = channel.widen(m, "channel", shape.lanes, shape.fixed.llr_bits);
        if shape.trunk_levels() > 1 {
            let inner = inner_levels(m, shape, &path, [&pointing, &writing], &results);
            let from_channel =
                selecting.step.from_channel.unwrap_or(selecting.step.levels.top_bit());
            operands = Operands::mux(&from_channel, &operands, &inner);
        }
        let is_g = &computing.step.is_g;
        let is_f = m.wire("is_f", !is_g);
        let computed = m.delay("operand", &operands).step(m, "results", [&is_f, is_g], &sums);
        m.drive(&results, &computed);

        let is_branch = m.wire("writes_branch", &writing.valid & writing.step.level().bit(0));
        let row = writing.row(shape, &writing.place);
        let row = m.align("branch_row", results.stage(), &row);
        let mut half = |half: usize| {
            let enable = &is_branch & writing.word.bit(0).is(half);
            let enable = m.align(format!("writes_branch_half{half}"), results.stage(), &enable);
            Write::of(&enable, row.clone(), &results)
        };
        Self { branch: vec![half(0), half(1)] }
    }
}

/// Builds the RAMs of the levels between the channel and a branch, one for each half of a vector,
/// and returns the operands that are read from them. A level with r words in each half has the rows
/// from r to 2r - 1.
fn inner_levels(
    m: &mut Module,
    shape: &Shape,
    path: &FinishedBranch,
    [pointing, writing]: [&TrunkWord; 2],
    results: &Expr,
) -> Operands {
    let step = &pointing.step;
    let parent_level = m.wire("parent_level", step.level().shift_up(1));
    let pointer = one_hot_select(&parent_level.above(1), &path.pointer[1..]);
    let parent_place = mux(&step.is_top, pointer, &pointing.place);
    let read_row = m.delay(
        "read_row",
        &concat([&pointing.word | parent_level, pointing.row(shape, &parent_place)]),
    );

    let level = m.wire("written_level", writing.step.level());
    let write_row =
        m.wire("write_row", concat([&writing.word | &level, writing.row(shape, &writing.place)]));
    m.comment(
        "The word lies in the second half of its vector. A branch's own level is written to these \
         RAMs too, in row 1, which nothing reads.",
    );
    let in_second_half = m.wire("in_second_half", (&writing.word & level).any_set());
    let write_row = m.align("banks_row", results.stage(), &write_row);
    let [a, b] = [0, 1].map(|half| {
        let enable = &writing.valid & in_second_half.is(half);
        let enable = m.align(format!("writes_half{half}"), results.stage(), &enable);
        let write = Write::of(&enable, write_row.clone(), results);
        shape.ram_by_branch(m, &format!("inner_half{half}"), write, &read_row)
    });
    Operands { a, b }
}

unit! {
    /// Gives the partial sums for the trunk's g steps: the codeword of the left child, a word at a
    /// time. Each word is the XOR of the latest branch's codeword and the left sums of each level
    /// at which the word lies in a left half. The result is stored as this level's left sums, for
    /// wider steps.
    TrunkSums {
        delay: BLOCK_DELAY + 1, "from `now` and `path` to `sums`";
        inputs TrunkSumsInputs {
            /// The step, path and word whose partial sums are wanted.
            now: TrunkWord,
            /// The path's pointers, and the codeword of its latest branch. Valid with `now`.
            path: FinishedBranch,
        }
        outputs {
            /// A partial sum for each lane, three cycles after `now`.
            sums: Expr,
        }
    }
}

impl TrunkSums {
    fn build(m: &mut Module, shape: &Shape, inputs: TrunkSumsInputs) -> Self {
        let TrunkSumsInputs { now, path } = inputs;
        let sums = m.declare_at("sums", now.stage() + Self::DELAY, &Expr::zeros(shape.lanes));
        let adding = m.align("adding", sums.stage() - 1, &now);
        let storing = m.delay("storing", &adding);
        let [low, high] = path.codeword.halves();
        let own = m.align("of_branch", adding.stage(), &mux(&now.word.bit(0), high, low));

        // No step is wider than the top level, so the top level's sums are not kept.
        let left_sums = |level: usize| {
            let row = |at: &TrunkWord, place: &Expr| {
                concat([at.word.resize(level + 1), at.row(shape, place)])
            };
            let stores = &storing.valid & storing.step.level().bit(level);
            let write = Write::of(&stores, row(&storing, &storing.place), &sums);
            let left = shape.by_path().read(
                m,
                &format!("left{level}"),
                &sums,
                write,
                &row(&now, &path.pointer[level]),
            );
            left.when(&(adding.step.levels.bit(level + 1) & !adding.word.bit(level + 1)))
        };
        let terms: Vec<Expr> = (0..shape.trunk_levels() - 1).map(left_sums).chain([own]).collect();
        m.comment(
            "The sums are zero for a pass's first node, since all bits before it are frozen.",
        );
        m.reset_to(&sums, &adding.step.first, 0, xor_all(terms));
        Self { sums }
    }
}
