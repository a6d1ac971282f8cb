//! Computes the LLRs of the tree: the f and g lanes of every path, with their memories.

use super::instruction::{Control, Operation};
use super::llr_memory::{Access, LlrMemory, LlrMemoryInputs};
use super::retry::RetryMachine;
use super::sequencer::Fetch;
use super::shape::Shape;
use super::sorter::{Move, Moves};
use crate::rtl::hdl::{Expr, Module, Ports, any, mux, unit};
use crate::rtl::units::lanes::GOutcomes;
use crate::rtl::units::llr::{Operands, choose_g};
use crate::rtl::units::pick::pick;

unit! {
    /// Computes one word of f or g for every path. The lanes of each place read only that place's
    /// memory. They give f in the cycle of the read. For g they work a cycle ahead and keep both
    /// outcomes, so that after a split g is only a selection by pointer and partial sum.
    LlrTree {
        delay: 0, "from `now` to `llrs`";
        inputs LlrTreeInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The row that the lanes read in the next cycle.
            fetch: Fetch,
            /// The row of channel LLRs that `fetch` named in the last cycle.
            channel: Operands,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// The paths' pointers, by level and place.
            pointer: Vec<Vec<Expr>>,
            /// For each path, a bit for each lane of this cycle's g.
            partial_sums: Vec<Expr>,
        }
        outputs {
            /// Each path's word of LLRs, valid with `now_compute`.
            llrs: Vec<Expr>,
        }
    }
}

impl LlrTree {
    pub fn build(m: &mut Module, shape: &Shape, inputs: LlrTreeInputs) -> Self {
        let LlrTreeInputs { retry, next, now, fetch, channel, moves, pointer, partial_sums } =
            inputs;
        let results =
            m.declare_like("result", &shape.each_place(shape.lanes * shape.fixed.llr_bits));
        let access = Access::decode(m, shape, &next);
        let memory = |result: &Expr| LlrMemoryInputs {
            now: now.clone(),
            access: access.clone(),
            next_row: fetch.row.clone(),
            result: result.clone(),
        };
        let memories = m.lanes("stored", results.iter().map(memory), |m, inputs| {
            LlrMemory::build(m, shape, inputs)
        });
        let mut operands: Vec<Operands> =
            memories.into_iter().map(|memory| memory.stored).collect();
        let channel = channel.widen(m, "wide_channel", shape.lanes, shape.fixed.llr_bits);
        m.comment(
            "Only place 0 reads the channel: the root's f comes before any split, and all paths \
             share the operands of the root's g.",
        );
        let sources =
            channel.split_lanes(shape.lanes).into_iter().zip(operands[0].split_lanes(shape.lanes));
        let source = |(channel, stored)| SourceInputs {
            from_channel: fetch.from_channel.clone(),
            channel,
            stored,
        };
        let sources =
            m.lanes("source", sources.map(source), |m, inputs| Source::build(m, shape, inputs));
        operands[0] = Source::join_lanes(&sources).operands;

        let prepares = m.wire("prepares", &now.reads | &retry.resume);
        let f_follows = m.wire("f_follows", next.is(Operation::F));
        let row = |operands: Operands| LaneRowInputs {
            prepares: prepares.clone(),
            f_follows: f_follows.clone(),
            operands,
        };
        let rows = m.copies("lanes", operands.into_iter().map(row), |m, inputs| {
            LaneRow::build(m, shape, inputs)
        });

        let followed = |place: usize| {
            let at_level = |&level: &usize| {
                pointer[level][place].when(&next.pointer_level.resize(shape.levels()).bit(level))
            };
            any(shape.shared_levels.iter().map(at_level)).resize(shape.place_bits())
        };
        m.comment("Each path's pointer at the level of the next g.");
        let followed: Vec<Expr> = m.wires("followed", &(0..shape.list).map(followed).collect());
        let path = |place: usize| PathLlrsInputs {
            now: now.clone(),
            movement: moves.to(place),
            followed: followed.clone(),
            unmoved_source: shape.place_number(place).when(&next.own_parent) | &followed[place],
            outcomes: rows.iter().map(|row| row.outcomes.clone()).collect(),
            partial_sums: partial_sums[place].clone(),
            f: rows[place].f.clone(),
        };
        let paths = m.lanes("path", (0..shape.list).map(path), PathLlrs::build);
        m.drive(&results, &paths.into_iter().map(|path| path.result).collect());
        Self { llrs: results }
    }
}

unit! {
    /// Gives one lane its operands, from the channel or from the LLR memory.
    Source {
        delay: 1, "from `from_channel` to `operands`, and none from the LLRs";
        inputs SourceInputs {
            /// High to select the channel in the next cycle.
            from_channel: Expr,
            /// The lane's two LLRs from the channel.
            channel: Operands,
            /// The lane's two LLRs from the memory.
            stored: Operands,
        }
        outputs {
            /// The selected LLRs.
            operands: Operands,
        }
    }
}

impl Source {
    fn build(m: &mut Module, shape: &Shape, inputs: SourceInputs) -> Self {
        let reads_channel = match shape.is_spread() {
            true => m.local_copy("reads_channel", &inputs.from_channel),
            false => m.delay("reads_channel", &inputs.from_channel),
        };
        Self { operands: Operands::mux(&reads_channel, &inputs.channel, &inputs.stored) }
    }
}

unit! {
    /// The f and g lanes of one place in the list.
    LaneRow {
        delay: 1, "from `operands` to `outcomes`, and none to `f`";
        inputs LaneRowInputs {
            /// High to take the operands for a coming g.
            prepares: Expr,
            /// High if the next instruction is not a g.
            f_follows: Expr,
            /// The row of LLRs that is read in this cycle.
            operands: Operands,
        }
        outputs {
            /// f of the operands, in the same cycle.
            f: Expr,
            /// Both outcomes of g for each lane, from registers. They are zeros outside a g.
            outcomes: GOutcomes,
        }
    }
}

impl LaneRow {
    fn build(m: &mut Module, shape: &Shape, inputs: LaneRowInputs) -> Self {
        let f = inputs.operands.f(m, "f", shape.lanes);
        let outcomes = inputs.operands.g_outcomes(m, "g", shape.lanes);
        let held = m.declare_like("outcomes", &outcomes);
        let kept = GOutcomes::mux(&inputs.prepares, &outcomes, &held);
        m.clock_in(
            &held,
            &kept.map_signals(|field| mux(&inputs.f_follows, Expr::zeros(field.width()), field)),
        );
        Self { f, outcomes: held }
    }
}

unit! {
    /// One path's word of LLRs: f from the path's own lanes, or g from the lanes of the place that
    /// holds its parent vector.
    PathLlrs {
        delay: 0, "from `now` to `result`";
        inputs PathLlrsInputs {
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// Which path a split in this cycle brings to this place.
            movement: Move,
            /// For each path, the place that has the next g's operands.
            followed: Vec<Expr>,
            /// The place that has this path's operands for the next g, unless a split moves it.
            unmoved_source: Expr,
            /// Both outcomes of this cycle's g, from the lanes of each place.
            outcomes: Vec<GOutcomes>,
            /// The path's partial sums for this cycle's g.
            partial_sums: Expr,
            /// This cycle's f, from the path's own lanes.
            f: Expr,
        }
        outputs {
            /// The word of LLRs, valid while an f or g is carried out.
            result: Expr,
        }
    }
}

impl PathLlrs {
    fn build(m: &mut Module, inputs: PathLlrsInputs) -> Self {
        let PathLlrsInputs { now, movement, followed, unmoved_source, outcomes, partial_sums, f } =
            inputs;
        m.comment(
            "The place with the operands of g is chosen a cycle ahead, and follows any split in \
             that cycle.",
        );
        let source = m.delay("source", &movement.inherit(&followed, &unmoved_source));
        let outcomes = pick(m, "source", &source, &outcomes);
        let g = choose_g(m, "g", &outcomes, &partial_sums);
        m.comment("The outcomes of g are zeros outside a g, so an OR can replace a multiplexer.");
        Self { result: m.wire("result", g | f.when(&now.is(Operation::F))) }
    }
}
