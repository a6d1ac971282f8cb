//! The node unit, which works out what a node's first split costs a path. One such unit serves
//! every path of every frame.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, mux, ports, sum, unit};
use crate::rtl::multiplexed::common::job::{HardDecisions, Job, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::llr::hard_decisions;
use crate::rtl::units::node::Cost;
use crate::rtl::units::search::{PipelinedSearch, SearchInputs};

ports! {
    /// The LLR magnitudes that a path's later splits in a node need.
    pub(crate) struct LeastReliable {
        /// The smallest LLR magnitude of a parity node, and 0 in other nodes. Every split also
        /// flips that bit, to keep the parity.
        partner: Expr,
        /// For each split after the first, the LLR magnitude of the bit that it flips.
        queue: Vec<Expr>,
    }

    /// What a path brings to the sorter.
    pub(crate) struct Arrival {
        /// The path exists.
        live: Expr,
        /// The metric of choice 0 at the node's first split, or after a node without splits.
        kept: Expr,
        /// The metric of choice 1 at the node's first split.
        flipped: Expr,
        /// The hard decisions break the node's parity, so the path starts with its weakest bit
        /// flipped.
        odd: Expr,
        /// The LLR magnitudes that the node's later splits need.
        least_reliable: LeastReliable,
    }
}

unit! {
    /// Adds up what a rate-0 or repetition node costs a path, or finds the least reliable bits of a
    /// rate-1 or parity node. Either way it gives the metrics of both choices at the node's first
    /// split. It takes one path per cycle.
    Node {
        delay: PipelinedSearch::DELAY + 2, "from `llrs` to `arrival`";
        inputs NodeInputs {
            /// The job and the path that enter in this cycle.
            turn: Turn,
            /// The node's LLRs, from the lowest bits up. Valid with `turn`.
            llrs: Expr,
            /// The path exists. Valid with `turn`.
            live: Expr,
            /// The path's metric before the node. Valid with `turn`.
            metric: Expr,
            /// The parity that a parity node must have. Valid with `turn`.
            check_bit: Expr,
        }
        outputs {
            /// What the path brings to the sorter, five cycles after `turn`.
            arrival: Arrival,
            /// Writes the hard decisions and the weakest bits for the write-back, three cycles
            /// after `turn`.
            decisions: Write,
        }
    }
}

impl Node {
    pub fn build(m: &mut Module, shape: &Shape, inputs: NodeInputs) -> Self {
        let NodeInputs { turn, llrs, live, metric, check_bit } = inputs;
        let ready = turn.stage() + Self::DELAY;
        let first = |lanes: usize| llrs.resize(lanes * shape.fixed.llr_bits);
        let zeros = cost(m, "zeros", &turn.job, &first(shape.sum_lanes), shape.sum_lanes, false);
        let ones = cost(
            m,
            "ones",
            &turn.job,
            &first(shape.repetition_lanes),
            shape.repetition_lanes,
            true,
        );

        let active = m.wire("searched", turn.job.lanes(shape.search_lanes));
        let search = SearchInputs { llrs: first(shape.search_lanes), active: active.clone() };
        let weak = m.instance("weak", search, |m, inputs| {
            PipelinedSearch::build(m, shape.weak_bits, inputs)
        });
        let hard = hard_decisions(m, "hard", &first(shape.hard_lanes), shape.hard_lanes);
        let odd = odd_parity(
            m,
            weak.stage(),
            &turn.job,
            (hard.resize(shape.search_lanes) & active) ^ check_bit.resize(shape.search_lanes),
        );
        let hard = m.align("found_hard", weak.stage(), &hard);
        let found = m.align("found", weak.stage(), &turn);

        // A rank that was not searched is never used.
        let magnitude = |rank: usize| {
            weak.magnitude.get(rank).cloned().unwrap_or_else(|| weak.magnitude[0].blank())
        };
        let Job { summed, parity, .. } = &found.job;
        // The two terms of each choice's cost in a rate-1 or parity node. In a parity node,
        // flipping a second bit undoes a flip of the weakest bit.
        let of_hard = [
            [magnitude(0).when(&odd), Expr::absent()],
            [magnitude(0).when(&!&odd), magnitude(1).when(parity)],
        ];
        let metric = m.align("earlier_metric", ready - 1, &metric);
        let mut penalized = |name: &str, of_summed: &[Expr; 2], of_hard: &[Expr; 2]| {
            let terms = [0, 1].map(|half| {
                let width = of_summed[half].width().max(of_hard[half].width());
                mux(summed, of_summed[half].resize(width), of_hard[half].resize(width))
            });
            let total = m.wire(format!("{name}_total"), sum(&terms));
            let penalty = m.delay(format!("{name}_penalty"), &total.saturate(metric.width()));
            let after = m.instance(name, PenalizeInputs::new(&metric, &penalty), Penalize::build);
            m.delay(format!("arrival_{name}"), &after.penalized)
        };
        let (kept, flipped) =
            (penalized("kept", &zeros, &of_hard[0]), penalized("flipped", &ones, &of_hard[1]));

        let least_reliable = LeastReliable {
            partner: magnitude(0).when(parity),
            queue: (1..shape.node_splits)
                .map(|split| mux(parity, magnitude(split + 1), magnitude(split)))
                .collect(),
        };
        let arrival = Arrival {
            live: m.align("arrival_live", ready, &live),
            kept,
            flipped,
            odd: m.align("arrival_odd", ready, &odd),
            least_reliable: m.align("arrival_least_reliable", ready, &least_reliable),
        };
        Self {
            arrival: arrival.aligned(),
            decisions: Write::of(
                &found.valid,
                found.job.entry_row(shape, &found.place),
                &HardDecisions { hard, weak: weak.index },
            ),
        }
    }
}

/// The cost of deciding every bit of the node as `bit`, as two terms that are still to be added.
/// They come three cycles after the `llrs`, with the result of the search for the weakest bits.
fn cost(m: &mut Module, name: &str, job: &Job, llrs: &Expr, lanes: usize, bit: bool) -> [Expr; 2] {
    let active = m.wire(format!("{name}_lanes"), job.lanes(lanes));
    let pairs = Cost::of_groups(m, &format!("{name}_pairs"), llrs, &active, 2, bit);
    let mut terms = m.delay(format!("{name}_of_pair"), &pairs);
    for (stage, count) in [("quarter", 4), ("half", 2)] {
        let sums = terms.chunks(terms.len().div_ceil(count)).map(sum).collect();
        terms = m.delay(format!("{name}_of_{stage}"), &sums);
    }
    [0, 1].map(|half| terms.get(half).cloned().unwrap_or_else(Expr::absent))
}

/// High in this `stage` if the job is a parity node and its `decisions` have odd parity.
fn odd_parity(m: &mut Module, stage: Stage, job: &Job, decisions: Expr) -> Expr {
    let decisions = m.delay("parity_bits", &decisions.when(&job.parity));
    m.align("odd", stage, &decisions.parity())
}
