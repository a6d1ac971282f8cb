//! Adds up what a rate-0 or repetition node costs one path.

use super::node_lanes::NodeLanes;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, any, concat, mux, ports, sum, unit};
use crate::rtl::units::arithmetic::{Less, LessInputs};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::node::Cost;

ports! {
    /// A cost in two parts, which the metric's own adder adds up.
    pub(crate) struct Parts {
        /// The first of the cost's two addends.
        first: Expr,
        /// The second of the cost's two addends.
        second: Expr,
    }
}

impl Parts {
    fn of(terms: &[Expr]) -> Self {
        let (first, second) = terms.split_at(terms.len().div_ceil(2));
        Self { first: sum(first), second: sum(second) }
    }

    /// Merges several `costs`, of which at most one is not zero, with OR gates.
    pub fn either(costs: &[Self]) -> Self {
        let join = |part: fn(&Self) -> &Expr| {
            let width = costs.iter().map(|cost| part(cost).width()).max().unwrap_or(0);
            any(costs.iter().map(|cost| part(cost).resize(width)))
        };
        Self { first: join(|cost| &cost.first), second: join(|cost| &cost.second) }
    }
}

unit! {
    /// The costs of deciding a whole rate-0 or repetition node as zeros, and as ones. Pairs of LLRs
    /// are added in the cycle in which they are computed. For any other kind of node both costs are
    /// zero.
    NodeSums {
        delay: 1, "from `llrs` to the costs";
        inputs NodeSumsInputs {
            /// High when `llrs` is valid.
            compute: Expr,
            /// The lanes of `llrs` that belong to the coming node.
            lanes: NodeLanes,
            /// The word of LLRs that the path computes.
            llrs: Expr,
        }
        outputs {
            /// The cost of all zeros, held from the cycle after `compute`.
            zeros: Parts,
            /// The cost of all ones, held from the cycle after `compute`.
            ones: Parts,
        }
    }
}

impl NodeSums {
    pub fn build(m: &mut Module, shape: &Shape, inputs: NodeSumsInputs) -> Self {
        let NodeSumsInputs { compute, lanes, llrs } = inputs;
        let first_llrs = |count: usize| llrs.resize(count * shape.fixed.llr_bits);
        let of_parent = |(&level, wanted): (&usize, Expr)| {
            let inputs = LeftChildInputs {
                compute: compute.clone(),
                wanted,
                parent: first_llrs(2 << level),
            };
            m.instance(format!("child_of_{}", 1 << level), inputs, |m, inputs| {
                LeftChild::build(m, 1 << level, inputs)
            })
        };
        let children: Vec<LeftChild> =
            shape.own_f_levels.iter().zip(lanes.parent_of.bits()).map(of_parent).collect();

        let mut total = |name: &str, bit: bool| {
            let of_child = |child: &LeftChild| if bit { &child.ones } else { &child.zeros }.clone();
            let mut costs: Vec<Parts> = children.iter().map(of_child).collect();
            if let count @ 1.. = shape.sum_lanes[usize::from(bit)] {
                let (llrs, active) = (first_llrs(count), lanes.summed.resize(count));
                let pairs = Cost::of_groups(m, &format!("{name}_pairs"), &llrs, &active, 2, bit);
                let pairs =
                    m.hold(format!("held_{name}"), &compute, &concat(&pairs)).parts(pairs.len());
                costs.push(m.wires(format!("{name}_of_word"), &Parts::of(&pairs)));
            }
            Parts::either(&costs)
        };
        Self { zeros: total("zeros", false), ones: total("ones", true) }
    }
}

unit! {
    /// The costs of a repetition node that is a left child, from the LLRs of its parent. Each pair
    /// of LLRs that f combines is compared in the cycle in which it is computed, so that f is only
    /// a selection and needs no cycle.
    LeftChild {
        delay: 1, "from `parent` to the costs";
        inputs LeftChildInputs {
            /// High when `parent` is valid.
            compute: Expr,
            /// High if the parent's left child is this node. If not, both costs are zero.
            wanted: Expr,
            /// The LLRs of the node's parent.
            parent: Expr,
        }
        outputs {
            /// The cost of all zeros, held from the cycle after `compute`.
            zeros: Parts,
            /// The cost of all ones, held from the cycle after `compute`.
            ones: Parts,
        }
    }
}

impl LeftChild {
    fn build(m: &mut Module, size: usize, inputs: LeftChildInputs) -> Self {
        let LeftChildInputs { compute, wanted, parent } = inputs;
        m.name_suffix(format!("of_{size}"));
        let llrs = Llr::each(&parent, 2 * size);
        let pairs = || llrs[..size].iter().zip(&llrs[size..]);
        let compared =
            pairs().map(|(a, b)| LessInputs { a: b.magnitude.clone(), b: a.magnitude.clone() });
        let compared = m.lanes("compared", compared, Less::build);
        let b_is_smaller =
            m.hold("b_is_smaller", &compute, &concat(compared.iter().map(|pair| &pair.less)));
        let magnitudes = concat(llrs.iter().map(|llr| &llr.magnitude));
        let magnitudes = m.hold("magnitudes", &compute, &magnitudes).parts(2 * size);
        let smaller =
            |lane: usize| mux(&b_is_smaller.bit(lane), &magnitudes[size + lane], &magnitudes[lane]);
        let smaller: Vec<Expr> = m.wires("smaller", &(0..size).map(smaller).collect());

        let negative = m.wire("negative", concat(pairs().map(|(a, b)| &a.negative ^ &b.negative)));
        let mut cost = |name: &str, against: Expr| {
            let against = m.hold(format!("against_{name}"), &compute, &against.when(&wanted));
            let penalty = |(magnitude, counts): (&Expr, Expr)| magnitude.when(&counts);
            let penalties: Vec<Expr> = smaller.iter().zip(against.bits()).map(penalty).collect();
            Parts::of(&m.wires(format!("{name}_penalty"), &penalties))
        };
        Self { zeros: cost("zeros", negative.clone()), ones: cost("ones", !negative) }
    }
}
