//! One path's node logic: the codeword and metrics with which the path enters a node, and what each
//! split would change.

use super::instruction::Control;
use super::node_lanes::NodeLanes;
use super::node_sums::{NodeSums, NodeSumsInputs, Parts};
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, concat, mux, ports, unit};
use crate::rtl::units::llr::hard_decisions;
use crate::rtl::units::node::{Flip, HardNode, HardNodeInputs};
use crate::rtl::units::search::{HeldSearch, HeldSearchInputs, SearchInputs, WeakBit};

ports! {
    /// The state of a path as it enters a node.
    pub(crate) struct Arrival {
        /// The metric of choice 0 at the node's first split.
        kept: Expr,
        /// The metric of choice 1 at the node's first split.
        flipped: Expr,
        /// High if the weakest bit was inverted to meet the parity.
        odd: Expr,
    }
}

unit! {
    /// One path's node logic. It adds up the costs of a rate-0 or repetition node, or finds the
    /// weakest bits of a rate-1 or parity node. The bits and costs of the node's splits wait here
    /// in queues, which a path still reads after it has moved to another place.
    Node {
        delay: 1, "from `llrs` to `word` and `arrival`, which `now_enter` takes";
        inputs NodeInputs {
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The lanes of `llrs` that belong to the coming node.
            lanes: NodeLanes,
            /// The word that is computed, valid with `now_compute`.
            llrs: Expr,
            /// The path's metric before the node.
            metric: Expr,
            /// The parity that the node must have: 0, except at an NR parity-check bit.
            check_bit: Expr,
        }
        outputs {
            /// The codeword before any split. Ignored in a rate-0 or repetition node.
            word: Expr,
            /// The hard decisions of `llrs`, in the same cycle.
            decided: Expr,
            /// The path's state on entering the node, valid with `now_enter`.
            arrival: Arrival,
            /// The bits that choice 1 inverts at this cycle's split, and its cost at the following
            /// split.
            queue: Flip,
        }
    }
}

impl Node {
    pub fn build(m: &mut Module, shape: &Shape, inputs: NodeInputs) -> Self {
        let NodeInputs { now, lanes, llrs, metric, .. } = &inputs;
        let sums = NodeSumsInputs {
            compute: now.compute.clone(),
            lanes: lanes.clone(),
            llrs: llrs.clone(),
        };
        let sums = m.instance("sums", sums, |m, inputs| NodeSums::build(m, shape, inputs));
        let decisions = hard_decisions(m, "decisions", llrs, shape.lanes);
        let (node, weakest) = hard_node(m, shape, &inputs, &decisions);

        // A node is either summed (rate-0, repetition) or hard (rate-1, parity). So one of the two
        // kinds of penalty is zero, and both can share the inputs of the metric's adder.
        let weak =
            |rank: usize| weakest.get(rank).map_or(Expr::absent(), |bit| bit.magnitude.clone());
        let first_flip = Parts {
            first: weak(0).when(&(&now.hard & !&node.odd)),
            second: weak(1).when(&now.parity),
        };
        let mut total = |name: &str, summed: Parts, hard: Parts| {
            let Parts { first, second } = Parts::either(&[summed, hard]);
            // Equal widths make both adders the same Verilog module, even where an input has no
            // bits.
            let width = first.width().max(second.width()).max(metric.width());
            let inputs = AddTwoInputs {
                metric: metric.clone(),
                first: first.resize(width),
                second: second.resize(width),
            };
            m.instance(name, inputs, AddTwo::build).total
        };
        let kept = total("kept", sums.zeros, Parts { first: node.penalty, second: Expr::absent() });
        let flipped = total("flipped", sums.ones, first_flip);

        // The first split's cost is already in `flipped`, so the queues of costs run one split
        // ahead of the queue of bits.
        let costs = node.flip.get(1..).unwrap_or_default();
        let bits = shape.fixed.llr_bits;
        let queue = Flip {
            bits: queue(m, "bits", &now.enter, node.flip.iter().map(|flip| &flip.bits))
                .resize(shape.search_lanes),
            charge: queue(m, "charge", &now.enter, costs.iter().map(|flip| &flip.charge))
                .resize(bits),
            refund: queue(m, "refund", &now.enter, costs.iter().map(|flip| &flip.refund))
                .resize(bits),
        };
        Self {
            word: node.word,
            decided: decisions.resize(shape.decided_lanes),
            arrival: Arrival { kept, flipped, odd: node.odd },
            queue,
        }
    }
}

/// Places the logic of a rate-1 or parity node. Also returns the weakest bits that the search has
/// found.
fn hard_node(
    m: &mut Module,
    shape: &Shape,
    inputs: &NodeInputs,
    decisions: &Expr,
) -> (HardNode, Vec<WeakBit>) {
    let NodeInputs { now, lanes, llrs, check_bit, .. } = inputs;
    let hard = m.hold("hard", &now.compute, &(decisions & &lanes.filled));
    let wanted = shape.search_lanes.min(shape.node_splits + 1);
    let word = SearchInputs {
        llrs: llrs.resize(shape.search_lanes * shape.fixed.llr_bits),
        active: lanes.filled.resize(shape.search_lanes),
    };
    let search = HeldSearchInputs { load: now.compute.clone(), word };
    let weakest =
        m.instance("found", search, |m, inputs| HeldSearch::build(m, wanted, inputs)).weakest;
    let odd_signs = m.wire("odd_signs", hard.resize(shape.search_lanes).parity());
    let node = HardNodeInputs {
        hard,
        is_parity: now.parity.clone(),
        violated: odd_signs ^ check_bit,
        weakest: weakest.clone(),
    };
    (
        m.instance("hard_node", node, |m, inputs| HardNode::build(m, shape.node_splits, inputs)),
        weakest,
    )
}

/// A shift register that takes `values` on `load`, and shows them one a cycle from the next cycle
/// on.
fn queue<'a>(
    m: &mut Module,
    name: &str,
    load: &Expr,
    values: impl Iterator<Item = &'a Expr>,
) -> Expr {
    let values: Vec<&Expr> = values.collect();
    let stage = |behind: Option<Expr>, (wait, value): (usize, &&Expr)| {
        let next = behind.map_or((*value).clone(), |behind| mux(load, *value, behind));
        Some(m.delay(format!("{name}_due_in{wait}"), &next))
    };
    values.iter().enumerate().rev().fold(None, stage).unwrap_or(Expr::absent())
}

unit! {
    /// total = metric + first + second, saturated. A carry-save stage in plain gates reduces the
    /// three numbers to two, so that one carry chain is enough.
    AddTwo {
        delay: 0, "from the operands to `total`";
        inputs AddTwoInputs {
            /// The path's metric, unsigned.
            metric: Expr,
            /// One part of the penalty, unsigned.
            first: Expr,
            /// The other part of the penalty, unsigned.
            second: Expr,
        }
        outputs {
            /// The sum, saturated to the width of a metric.
            total: Expr,
        }
    }
}

impl AddTwo {
    fn build(m: &mut Module, inputs: AddTwoInputs) -> Self {
        m.mark_as_leaf();
        let AddTwoInputs { metric, first, second } = &inputs;
        let wide = m.wire("wide_metric", metric.resize(first.width()));
        let sums = m.wire("sums", &wide ^ first ^ second);
        let carries = m.wire("carries", (&wide & first) | ((&wide | first) & second));
        let exact = m.wire("exact", sums.plus(&concat([Expr::flag(false), carries])));
        Self { total: exact.saturate(metric.width()) }
    }
}
