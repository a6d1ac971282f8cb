//! One path's side of a node: its first codeword and metrics, and what each split would change.

use super::instruction::Control;
use super::shape::{QUICK_SUM, Shape};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, concat, mux, ports, sum, unit};
use crate::rtl::units::llr::hard_decisions;
use crate::rtl::units::node::{Cost, Flip, HardNode, HardNodeInputs};
use crate::rtl::units::search::{Search, SearchInputs, WeakBit};

/// The pairs of LLRs that one adder takes in the cycle before a wide node is entered.
const EARLY_PAIRS: usize = 4;

ports! {
    /// Which lanes belong to the node.
    pub(crate) struct NodeLanes {
        /// The lanes that are added up in this cycle.
        summed: Expr,
        /// The lanes of the node.
        searched: Expr,
    }

    /// What a path has on entering a node.
    pub(crate) struct Arrival {
        /// The metric of choice 0 at the node's first split.
        kept: Expr,
        /// That of choice 1.
        flipped: Expr,
        /// Parity has made the path invert its weakest bit.
        odd: Expr,
    }
}

impl NodeLanes {
    /// Registers that decode the `next` instruction.
    pub fn decode(m: &mut Module, shape: &Shape, next: &Control) -> Self {
        let mut mask = |name: &str, lanes: usize, enable: Expr| {
            let reaches =
                (0..=bits_for(lanes)).map(|level| &enable & next.node_level.at_least(level));
            let reaches: Vec<Expr> = m.delay(format!("{name}_level"), &reaches.collect());
            m.wire(name, concat((0..lanes).map(|lane| &reaches[bits_for(lane + 1)])))
        };
        // A narrow node is added up as it is entered, and a wide one in the cycle before.
        let is_wide = next.node_level.at_least(bits_for(QUICK_SUM) + 1);
        Self {
            summed: mask("summed", shape.sum_lanes, &next.summed & (&next.enter ^ is_wide)),
            searched: mask("searched", shape.search_lanes, Expr::flag(true)),
        }
    }
}

unit! {
    /// One path's node logic: the sums of a rate-0 or repetition node, or the weakest bits of a
    /// rate-1 or parity node. The results for the node's splits wait here in queues, and paths
    /// that move to other places come back to read them.
    Node {
        delay: 1, "from the LLRs to `enter`, but none for a sum of four LLRs or fewer";
        inputs NodeInputs {
            now: Control,
            lanes: NodeLanes,
            llrs: Expr,
            /// Before the node.
            metric: Expr,
            /// The parity that the node must have: even, but for a parity-check bit of NR.
            check_bit: Expr,
        }
        outputs {
            /// The codeword before any split. A summed node has zeros, whatever this is.
            word: Expr,
            arrival: Arrival,
            /// The bits that this split inverts, and what the split after it costs.
            queue: Flip,
        }
    }
}

impl Node {
    pub fn build(m: &mut Module, shape: &Shape, inputs: NodeInputs) -> Self {
        let NodeInputs { now, metric, .. } = &inputs;
        let [zeros, ones] = [("zeros", false), ("ones", true)]
            .map(|(name, bit)| cost(m, name, shape, &inputs, bit));
        let (node, weakest) = hard_node(m, shape, &inputs);

        // A node is summed or hard, so one of its two kinds of penalty is zero, and they share the
        // inputs of the metric's adder.
        let weak =
            |rank: usize| weakest.get(rank).map_or(Expr::absent(), |bit| bit.magnitude.clone());
        let first_flip = [weak(0).when(&(&now.hard & !&node.odd)), weak(1).when(&now.parity)];
        let mut total = |name: &str, summed: [Expr; 2], hard: [Expr; 2]| {
            let [first, second] = [0, 1].map(|half| either(&summed[half], &hard[half]));
            // Both adders are one module, whichever of the inputs have bits.
            let width = first.width().max(second.width()).max(metric.width());
            let inputs = AddTwoInputs {
                metric: metric.clone(),
                first: first.resize(width),
                second: second.resize(width),
            };
            m.instance(name, inputs, AddTwo::build).total
        };
        let kept = total("kept", zeros, [node.penalty, Expr::absent()]);
        let flipped = total("flipped", ones, first_flip);

        // The first split's cost is already in `flipped`, so the costs run one split ahead.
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
        Self { word: node.word, arrival: Arrival { kept, flipped, odd: node.odd }, queue }
    }
}

/// The cost of taking the whole node as `bit`, as two parts that the metric's own adder joins.
fn cost(m: &mut Module, name: &str, shape: &Shape, inputs: &NodeInputs, bit: bool) -> [Expr; 2] {
    let llrs = inputs.llrs.resize(shape.sum_lanes * shape.fixed.llr_bits);
    let pairs = Cost::of_groups(
        m,
        &format!("{name}_pairs"),
        &llrs,
        &inputs.lanes.summed,
        QUICK_SUM / 2,
        bit,
    );
    let groups = pairs.chunks(EARLY_PAIRS).filter(|_| shape.sum_lanes > QUICK_SUM).map(sum);
    let early: Vec<Expr> =
        m.delay_cleared(format!("{name}_early"), &inputs.now.enter, &groups.collect());
    [0, 1].map(|half| {
        let early: Vec<Expr> = early.iter().skip(half).step_by(2).cloned().collect();
        let early = m.wire(format!("{name}_early_half{half}"), sum(&early));
        m.wire(
            format!("{name}_half{half}"),
            either(&early, pairs.get(half).unwrap_or(&Expr::absent())),
        )
    })
}

/// Searches in the cycle before the node is entered. Also returns what the search has found.
fn hard_node(m: &mut Module, shape: &Shape, inputs: &NodeInputs) -> (HardNode, Vec<WeakBit>) {
    let NodeInputs { now, lanes, llrs, check_bit, .. } = inputs;
    let hard = hard_decisions(m, "hard", llrs, shape.lanes);
    let wanted = shape.search_lanes.min(shape.node_splits + 1);
    let search = SearchInputs {
        llrs: llrs.resize(shape.search_lanes * shape.fixed.llr_bits),
        active: lanes.searched.clone(),
    };
    let found = m.instance("found", search, |m, inputs| Search::build(m, wanted, inputs));
    let weakest = m.delay("weakest", &found.weakest);
    let odd_signs =
        m.delay("odd_signs", &(hard.resize(shape.search_lanes) & &lanes.searched).parity());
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

/// Whichever of two penalties is not zero.
fn either(one: &Expr, other: &Expr) -> Expr {
    let width = one.width().max(other.width());
    one.resize(width) | other.resize(width)
}

/// Takes `values` on `load`, and then shows one a cycle.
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
    /// total = metric + first + second, saturated. A row of full adders in gates makes two numbers
    /// of the three, so that one carry chain is enough.
    AddTwo {
        delay: 0, "from the operands";
        inputs AddTwoInputs {
            metric: Expr,
            first: Expr,
            second: Expr,
        }
        outputs {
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
