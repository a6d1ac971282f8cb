//! The f and g lanes of every path, around their memories.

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
    /// memory. They give f at once. For g they work a cycle ahead, on both outcomes, so that after
    /// a split g is only a selection by pointer and partial sum.
    LlrTree {
        delay: 0, "from `now` to `llrs`";
        inputs LlrTreeInputs {
            retry: RetryMachine,
            next: Control,
            now: Control,
            /// What the lanes read in the next cycle.
            fetch: Fetch,
            /// The channel's row that was fetched.
            channel: Operands,
            moves: Moves,
            /// By level and place.
            pointer: Vec<Vec<Expr>>,
            /// For each path, a bit for each lane of g.
            partial_sums: Vec<Expr>,
        }
        outputs {
            /// Each path's word, which is a node's LLRs if one follows.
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
            "Only place 0 needs the channel: the root's f comes before any split, and its g is \
             shared.",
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
    /// Gives one lane its operands from the channel, or from the memory.
    Source {
        delay: 1, "from `from_channel`, and none from the operands";
        inputs SourceInputs {
            from_channel: Expr,
            channel: Operands,
            stored: Operands,
        }
        outputs {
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
    /// The lanes of one place.
    LaneRow {
        delay: 1, "to the outcomes of g, and none to f";
        inputs LaneRowInputs {
            /// The next g may need these operands.
            prepares: Expr,
            /// The next instruction is no g.
            f_follows: Expr,
            operands: Operands,
        }
        outputs {
            f: Expr,
            /// Both outcomes of g, for each lane. Outside a g they are zeros.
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
    /// One path's word of LLRs: its own lanes' f, or g from the lanes of the place that holds its
    /// parent vector.
    PathLlrs {
        delay: 0, "from `now`";
        inputs PathLlrsInputs {
            now: Control,
            movement: Move,
            /// For each place, where the next g's operands are.
            followed: Vec<Expr>,
            /// Where this path's are, unless a split moves it.
            unmoved_source: Expr,
            /// Of each place.
            outcomes: Vec<GOutcomes>,
            partial_sums: Expr,
            f: Expr,
        }
        outputs {
            result: Expr,
        }
    }
}

impl PathLlrs {
    fn build(m: &mut Module, inputs: PathLlrsInputs) -> Self {
        let PathLlrsInputs { now, movement, followed, unmoved_source, outcomes, partial_sums, f } =
            inputs;
        m.comment("The place is chosen a cycle ahead, through the split if there is one.");
        let source = m.delay("source", &movement.inherit(&followed, &unmoved_source));
        let outcomes = pick(m, "source", &source, &outcomes);
        let g = choose_g(m, "g", &outcomes, &partial_sums);
        m.comment("Outside a g its outcomes are zeros, which saves a multiplexer.");
        Self { result: m.wire("result", g | f.when(&now.is(Operation::F))) }
    }
}
