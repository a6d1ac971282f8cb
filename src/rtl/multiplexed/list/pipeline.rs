//! The list pipeline: connects the units that decode a node.
//!
//! ```text
//! job ─► issue ─► rows ─► node ─► sorter ─► write-back ─┬─► token
//!                  ▲               ▲  ▼          │      └─► winner ─► result
//!                  │            retry logic      │
//!                  └────────── paths ◄───────────┘
//! ```

use super::issue::{Issue, IssueInputs};
use super::node::{Node, NodeInputs};
use super::rows::{Rows, RowsInputs};
use super::winner::{Winner, WinnerInputs};
use super::write_back::{WriteBack, WriteBackInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Write, concat, unit};
use crate::rtl::multiplexed::common::job::{Job, PassResult, Path, Token, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::Program;
use crate::rtl::multiplexed::nr::tables::{Expectation, Tables};
use crate::rtl::multiplexed::retry::plan::{PlanAnswer, PlanRequest};
use crate::rtl::multiplexed::sorter::sorting::{Sorting, SortingInputs};

unit! {
    /// The list pipeline. It decodes a job, which is one node of one frame, for one path per cycle.
    /// The pipeline holds many jobs at once, each of another frame.
    List {
        delay: "from `has_job` to the job's token, the cycles in the queue, the f/g rows, the node \
            unit, the sorter and the write-back. It grows with the node's splits";
        inputs ListInputs {
            rst: Expr,
            /// High for one cycle, to add `job` to the queue.
            has_job: Expr,
            /// The node to decode. Valid while `has_job` is high.
            job: Job,
            /// The trunk's writes of each half of a branch's LLRs, by path.
            branch: Vec<Write>,
            /// Writes the plan of each pass as it is launched, by context.
            plans: Write,
            /// Asks for the plan of a failed frame's next pass.
            request: PlanRequest,
            /// In the NR core: the writes of each frame's own tables, by context.
            tables: Option<Tables>,
        }
        outputs {
            /// The token for a frame's next node. Valid for one cycle, after each node but the
            /// last.
            token: Token,
            /// Writes each path that completes a branch, for the trunk.
            closed: Write,
            /// Writes each path's codeword for a branch, and its place as the branch began, for the
            /// trace.
            records: Write,
            /// High for one cycle, when a pass has ended.
            ends: Expr,
            /// How the pass has ended. Valid while `ends` is high.
            result: PassResult,
            /// For testbenches: writes the final metrics of each pass, by context.
            metrics: Write,
            /// The plan that `request` has asked for.
            answer: PlanAnswer,
        }
    }
}

impl List {
    /// Cycles from a job to its token, if the sorter takes `sorting` cycles and no other frame is
    /// in the way.
    pub fn delay(shape: &Shape, sorting: usize) -> usize {
        Issue::DELAY + Rows::delay(shape) + Node::DELAY + sorting + WriteBack::delay(shape)
    }

    pub fn build(
        m: &mut Module,
        config: &Config,
        shape: &Shape,
        program: Option<&Program>,
        inputs: ListInputs,
    ) -> Self {
        let ListInputs { rst, has_job, job, branch, plans, request, tables } = inputs;
        let paths =
            m.declare_like("paths", &Write::blank(shape.by_path().bits(), &Path::blank(shape)));
        let issue = IssueInputs { rst: rst.clone(), push: has_job, job };
        let start = m.instance("issued", issue, |m, inputs| Issue::build(m, shape, inputs)).turn;
        let rows = RowsInputs { rst: rst.clone(), start, path: paths.clone(), branch };
        let Rows { turn, llrs, live, metric, check_bit, state } =
            m.instance("rows", rows, |m, inputs| Rows::build(m, shape, inputs));
        let node = NodeInputs { turn: turn.clone(), llrs, live, metric, check_bit };
        let Node { arrival, decisions } =
            m.instance("node", node, |m, inputs| Node::build(m, shape, inputs));

        let sorting = SortingInputs { rst: rst.clone(), turn, arrival, plans, request };
        let Sorting { decides, decided, serial_survivors, answer } =
            m.instance("sorted", sorting, |m, inputs| Sorting::build(m, config, shape, inputs));

        let columns = tables.as_ref().map(|tables| tables.columns.clone());
        let back = WriteBackInputs {
            rst: rst.clone(),
            decides,
            decided,
            serial_survivors,
            state,
            decisions,
            columns,
        };
        let WriteBack { token, turn, path, closes, closed } =
            m.instance("back", back, |m, inputs| WriteBack::build(m, shape, program, inputs));
        m.drive(&paths, &Write::of(&turn.valid, turn.row(shape), &path));
        let record_row = concat([turn.job.position.above(shape.branch_level()), turn.row(shape)]);
        let records =
            Write::of(&closes, record_row, &concat([&closed.codeword, &closed.pointer[0]]));
        let closed = Write::of(&closes, turn.row(shape), &closed);

        let winner = match tables {
            Some(tables) => {
                let (syndrome, expected) = Expectation::apply(
                    m,
                    shape,
                    tables.expectations,
                    &turn.job.owner.context,
                    &path.state.syndrome,
                );
                let valid = m.delay_cleared("judged_valid", &rst, &turn.valid);
                let turn =
                    Turn { valid, ..m.delay("judged", &Turn { valid: Expr::absent(), ..turn }) };
                let mut path = m.delay("judged_path", &path);
                path.state.syndrome = syndrome;
                WinnerInputs {
                    rst,
                    turn,
                    path,
                    valid_syndrome: expected.syndrome,
                    given: expected.given,
                }
            }
            None => {
                let valid_syndrome =
                    Expr::constant(shape.syndrome_bits, config.code.valid_syndrome as usize);
                WinnerInputs { rst, turn, path, valid_syndrome, given: None }
            }
        };
        let Winner { ends, result, metrics } =
            m.instance("winner", winner, |m, inputs| Winner::build(m, shape, inputs));
        Self { token, closed, records, ends, result, metrics, answer }
    }
}
