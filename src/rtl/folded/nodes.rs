//! Decodes a node for the whole list: each path's node logic, and the metrics, which move with the
//! paths.

use super::instruction::Control;
use super::node::{Arrival, Node, NodeInputs};
use super::node_lanes::NodeLanes;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::{Metrics, Move, Moves};
use crate::rtl::hdl::{Expr, Module, concat, mux, one_hot_select, ports, unit};
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::node::Flip;
use crate::rtl::units::pick::pick;
use crate::rtl::units::sorter::Order;

ports! {
    /// The bits of the current node, for each place in the list.
    pub(crate) struct NodeBits {
        /// The codeword of a rate-1 or parity node before any split. Valid with `enter`.
        first: Vec<Expr>,
        /// The hard decisions of the computed word. Valid with `decides`.
        decided: Vec<Expr>,
        /// The bits that choice 1 inverts, at a split of a rate-1 or parity node.
        flips: Vec<Expr>,
    }

    /// The metrics' part of a checkpoint.
    pub(crate) struct MetricState {
        /// The metric of each place.
        metric: Vec<Expr>,
        /// A bit for each place that holds a path.
        live: Expr,
    }
}

impl NodeBits {
    pub fn blank(shape: &Shape) -> Self {
        Self {
            first: shape.each_place(shape.lanes),
            decided: shape.each_place(shape.decided_lanes),
            flips: shape.each_place(shape.search_lanes),
        }
    }
}

impl MetricState {
    pub fn of(metrics: &Metrics) -> Self {
        Self { metric: metrics.kept.clone(), live: metrics.live.clone() }
    }
}

unit! {
    /// The node logic and the metrics of all paths: equation (2) of the paper, a node at a time.
    Nodes {
        delay: 1, "from `now_enter` or `now_split` to the new metrics";
        inputs NodesInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// A bit for each candidate that the guided retry drops at this split.
            dropped: Expr,
            /// The word of LLRs that each path computes in this cycle.
            llrs: Vec<Expr>,
            /// For each path, the parity that the entered node must have.
            check_bits: Expr,
            /// The metrics that a retry begins with, taken with `retry_restore`.
            saved: MetricState,
        }
        outputs {
            /// The metrics of all places, from registers.
            metric: Metrics,
            /// The bits of the current node, for each place.
            bits: NodeBits,
            /// What normalisation subtracts from every metric in this cycle.
            least: Expr,
        }
    }
}

impl Nodes {
    pub fn build(m: &mut Module, shape: &Shape, inputs: NodesInputs) -> Self {
        let NodesInputs { retry, next, now, moves, dropped, llrs, check_bits, saved } = inputs;
        let lanes = NodeLanes::decode(m, shape, &next);
        let state = m.declare_like("state", &vec![PathState::blank(shape); shape.list]);
        let metrics = Metrics {
            kept: state.iter().map(|path| path.kept.clone()).collect(),
            flipped: state.iter().map(|path| path.flipped.clone()).collect(),
            live: m.wire("live", !concat(state.iter().map(|path| &path.empty))),
        };
        let node = |place: usize| NodeInputs {
            now: now.clone(),
            lanes: lanes.clone(),
            llrs: llrs[place].clone(),
            metric: metrics.kept[place].clone(),
            check_bit: check_bits.bit(place),
        };
        let nodes =
            m.copies("node", (0..shape.list).map(node), |m, inputs| Node::build(m, shape, inputs));
        let best = best_metric(m, shape, &metrics);
        let least = m.wire("least", best.when(&now.normalize));

        let queues: Vec<Flip> = nodes.iter().map(|node| node.queue.clone()).collect();
        let look_ahead = |(state, node): (&PathState, &Node)| LookAheadInputs {
            state: state.clone(),
            own: node.queue.clone(),
            queue: queues.clone(),
        };
        let ahead = m.lanes("ahead", state.iter().zip(&nodes).map(look_ahead), |m, inputs| {
            LookAhead::build(m, shape, inputs)
        });

        let odd = concat(state.iter().map(|path| &path.odd));
        let after = ahead
            .iter()
            .map(|path| &path.after_keep)
            .chain(ahead.iter().map(|path| &path.after_flip));
        let candidate = Candidates {
            kept: metrics.candidates(),
            flipped: after.cloned().collect(),
            live: metrics.live.repeat(2) & !dropped.resize(2 * shape.list),
            odd: m.wire("candidate_odd", concat([&odd, &!&odd])),
            origin: state.iter().map(|path| path.origin.clone()).collect(),
        };
        let path = |place: usize| PathMetricInputs {
            place: shape.place_number(place),
            retry: retry.clone(),
            now: now.clone(),
            movement: moves.to(place),
            candidate: candidate.clone(),
            arrival: nodes[place].arrival.clone(),
            least: least.clone(),
            saved_metric: saved.metric[place].clone(),
            saved_live: saved.live.bit(place),
        };
        let paths = m.copies("path", (0..shape.list).map(path), |m, inputs| {
            PathMetric::build(m, shape, inputs)
        });
        m.drive(&state, &paths.into_iter().map(|path| path.state).collect());
        let bits = NodeBits {
            first: nodes.iter().map(|node| node.word.clone()).collect(),
            decided: nodes.into_iter().map(|node| node.decided).collect(),
            flips: ahead.into_iter().map(|path| path.flips).collect(),
        };
        Self { metric: metrics, bits, least }
    }
}

/// The least metric in the list, valid in the cycle after a split.
fn best_metric(m: &mut Module, shape: &Shape, metrics: &Metrics) -> Expr {
    if !shape.is_guided() {
        return metrics.kept[0].clone();
    }
    m.comment(
        "The guided retry sorts the paths that lead to a guide first, so place 0 need not have the \
         least metric.",
    );
    let order = Order::by_key(m, &metrics.kept);
    let order = m.wires("", &order);
    one_hot_select(&m.wire("is_best", order.first_of(&metrics.live)), &metrics.kept)
}

ports! {
    /// The registers that follow a path through the splits of a node.
    pub(crate) struct PathState {
        /// The metric. Within a node, that of choice 0 at the next split.
        kept: Expr,
        /// The metric of choice 1 at the next split.
        flipped: Expr,
        /// High if the place holds no path. This polarity saves the sorter an inverter.
        empty: Expr,
        /// The place in which the path entered the node, and which has its queues.
        origin: Expr,
        /// High if the path has inverted the node's weakest bit.
        odd: Expr,
    }

    /// The [`PathState`] that each candidate would have if it survived. Choice 0 of each path comes
    /// first, then choice 1.
    pub(crate) struct Candidates {
        /// Each candidate's metric.
        kept: Vec<Expr>,
        /// Each candidate's metric after choice 1 at the following split.
        flipped: Vec<Expr>,
        /// A bit for each candidate that exists and is not dropped.
        live: Expr,
        /// A bit for each candidate whose weakest bit is inverted.
        odd: Expr,
        /// The place in which each parent entered the node.
        origin: Vec<Expr>,
    }
}

impl PathState {
    fn blank(shape: &Shape) -> Self {
        let bits = shape.fixed.metric_bits;
        let [kept, flipped, empty, origin, odd] =
            [bits, bits, 1, shape.place_bits(), 1].map(Expr::zeros);
        Self { kept, flipped, empty, origin, odd }
    }
}

unit! {
    /// Reads one path's queues of split costs. It adds the cost of the following split to both of
    /// the path's candidates while the sorter still ranks them, so that splits can follow each
    /// other in consecutive cycles.
    LookAhead {
        delay: 0, "from `state` to all outputs";
        inputs LookAheadInputs {
            /// The path's registers in this cycle.
            state: PathState,
            /// The heads of the queues in this place.
            own: Flip,
            /// The heads of the queues in each place.
            queue: Vec<Flip>,
        }
        outputs {
            /// The metric after choice 0 now and choice 1 at the following split.
            after_keep: Expr,
            /// The metric after choice 1 now and at the following split.
            after_flip: Expr,
            /// The bits that choice 1 inverts at this split.
            flips: Expr,
        }
    }
}

impl LookAhead {
    fn build(m: &mut Module, shape: &Shape, inputs: LookAheadInputs) -> Self {
        let LookAheadInputs { state, own, queue } = inputs;
        let queued = pick(m, "queued", &state.origin, &queue);
        // With at most two splits in a node, a queued cost is needed only at the first split,
        // before any path has moved.
        let costs = if shape.node_splits > 2 { &queued } else { &own };
        let mut after = |name: &str, metric: &Expr, odd: Expr| {
            let penalty = m.wire(format!("penalty_{name}"), costs.penalty(&odd));
            m.instance(name, PenalizeInputs::new(metric, &penalty), Penalize::build).penalized
        };
        Self {
            after_keep: after("after_keep", &state.kept, state.odd.clone()),
            after_flip: after("after_flip", &state.flipped, !&state.odd),
            flips: queued.bits,
        }
    }
}

unit! {
    /// The metrics of the path in one place of the list. A split replaces them with those of the
    /// candidate that takes this place.
    PathMetric {
        delay: 1, "from `now_enter` or a split to `state`";
        inputs PathMetricInputs {
            /// This place's number, a constant.
            place: Expr,
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// Which path a split in this cycle brings to this place.
            movement: Move,
            /// The candidates of this cycle's split: choice 0 of each path, then choice 1.
            candidate: Candidates,
            /// The path's state on entering a node, valid with `now_enter`.
            arrival: Arrival,
            /// What normalisation subtracts in this cycle.
            least: Expr,
            /// The metric that a retry begins with.
            saved_metric: Expr,
            /// High if this place holds a path when a retry begins.
            saved_live: Expr,
        }
        outputs {
            /// The registers of the path in this place.
            state: PathState,
        }
    }
}

impl PathMetric {
    fn build(m: &mut Module, shape: &Shape, inputs: PathMetricInputs) -> Self {
        let PathMetricInputs {
            place,
            retry,
            now,
            movement,
            candidate,
            arrival,
            least,
            saved_metric,
            saved_live,
        } = inputs;
        let state = m.declare_like("state", &PathState::blank(shape));
        let between_nodes = retry.restoring(&saved_metric, &(&state.kept - least));
        let unmoved = m.wire("unmoved_metric", between_nodes.when(&!&now.enter));
        m.comment(
            "Place 0 always holds a path, whether a pass starts from a checkpoint or from zeros.",
        );
        let is_first = m.wire("is_first", place.is(0));

        // The adder that gives the metric on entering a node is the slowest source, so its result
        // is ORed in after the selection by the sorter.
        let chosen = m.wire("chosen_metric", movement.choose(&candidate.kept, &unmoved));
        retry.per_frame(m, &state.kept, arrival.kept.when(&now.enter) | chosen);
        // With at most one split in a node, nothing reads `flipped` after a split.
        let flipped = match shape.node_splits {
            ..=1 => arrival.flipped,
            _ => movement.choose(&candidate.flipped, &arrival.flipped),
        };
        m.clock_in(&state.flipped, &flipped);
        let stays_live = &is_first | retry.restoring(&saved_live, &!&state.empty);
        let is_live = m.wire("is_live", movement.choose(&candidate.live.bits(), &stays_live));
        m.clock_in(&state.empty, &!mux(&retry.clear, is_first, is_live));
        m.clock_in(&state.origin, &movement.inherit(&candidate.origin, &place));
        m.clock_in(&state.odd, &movement.choose(&candidate.odd.bits(), &arrival.odd));
        Self { state }
    }
}
