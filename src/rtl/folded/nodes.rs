//! Decodes a node for the whole list: each path's node logic, and the metrics that follow the paths.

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
    /// The bits of the node, for each place.
    pub(crate) struct NodeBits {
        /// The codeword with which it enters a rate-1 or parity node.
        first: Vec<Expr>,
        /// The hard decisions of the word that is computed, for a node that is decided at once.
        decided: Vec<Expr>,
        /// What choice 1 inverts at this split of such a node.
        flips: Vec<Expr>,
    }

    /// The metrics' part of a checkpoint.
    pub(crate) struct MetricState {
        metric: Vec<Expr>,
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
        delay: 1, "from `enter` or a split to the metrics";
        inputs NodesInputs {
            retry: RetryMachine,
            next: Control,
            now: Control,
            moves: Moves,
            /// A bit for each candidate that a guided retry drops.
            dropped: Expr,
            /// The word that each path computes.
            llrs: Vec<Expr>,
            /// For each path, the parity that the node must have.
            check_bits: Expr,
            /// What a retry begins with.
            saved: MetricState,
        }
        outputs {
            metric: Metrics,
            bits: NodeBits,
            /// What normalisation takes off every metric in this cycle.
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

/// The least metric after a split.
fn best_metric(m: &mut Module, shape: &Shape, metrics: &Metrics) -> Expr {
    if !shape.is_guided() {
        return metrics.kept[0].clone();
    }
    m.comment("A guided retry puts guarded paths first, so the first path need not be the best.");
    let order = Order::by_key(m, &metrics.kept);
    let order = m.wires("", &order);
    one_hot_select(&m.wire("is_best", order.first_of(&metrics.live)), &metrics.kept)
}

ports! {
    /// The registers that follow a path through the splits of a node.
    pub(crate) struct PathState {
        /// The metric, which within a node is that of choice 0 at the next split.
        kept: Expr,
        /// The metric of choice 1 at the next split.
        flipped: Expr,
        /// The place holds no path. The sorter takes it this way round, without an inverter.
        empty: Expr,
        /// The place in which the path entered the node, where its queues are.
        origin: Expr,
        /// Its weakest bit is inverted.
        odd: Expr,
    }

    /// What those registers would be for each candidate: choice 0 of each path, then choice 1.
    pub(crate) struct Candidates {
        kept: Vec<Expr>,
        flipped: Vec<Expr>,
        live: Expr,
        odd: Expr,
        /// For each path, since both of its choices have the same.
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
    /// Reads one path's queues, and adds the cost of the following split to both of its candidates
    /// while the sorter still ranks them. So one split can follow another in the next cycle.
    LookAhead {
        delay: 0, "from the path's state";
        inputs LookAheadInputs {
            state: PathState,
            /// The queues of this place.
            own: Flip,
            /// The queues of each place.
            queue: Vec<Flip>,
        }
        outputs {
            /// The metric of choice 0 now and choice 1 at the following split.
            after_keep: Expr,
            /// The metric of choice 1 at both.
            after_flip: Expr,
            /// The bits that choice 1 inverts now.
            flips: Expr,
        }
    }
}

impl LookAhead {
    fn build(m: &mut Module, shape: &Shape, inputs: LookAheadInputs) -> Self {
        let LookAheadInputs { state, own, queue } = inputs;
        let queued = pick(m, "queued", &state.origin, &queue);
        // With two splits a node, the cost is needed only at the first, before any path has moved.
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
    /// The metrics of the path in one place of the list. A split replaces them with its survivor's.
    PathMetric {
        delay: 1, "from `enter` or a split";
        inputs PathMetricInputs {
            /// This place's number.
            place: Expr,
            retry: RetryMachine,
            now: Control,
            movement: Move,
            candidate: Candidates,
            arrival: Arrival,
            /// What normalisation takes off in this cycle.
            least: Expr,
            /// What a retry begins with.
            saved_metric: Expr,
            saved_live: Expr,
        }
        outputs {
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
            "The first place is never empty, whether a pass starts from a checkpoint or from \
             zeros.",
        );
        let is_first = m.wire("is_first", place.is(0));

        // The adder of a node that is entered comes last, so it joins behind the sorter's choice.
        let chosen = m.wire("chosen_metric", movement.choose(&candidate.kept, &unmoved));
        retry.per_frame(m, &state.kept, arrival.kept.when(&now.enter) | chosen);
        // With one split a node, nothing reads this after a split.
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
