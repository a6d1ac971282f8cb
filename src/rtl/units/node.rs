//! What a node costs one path: sums of magnitudes for rate-0 and repetition nodes, and flips of the
//! least reliable bits for rate-1 and parity nodes.

use super::llr::Llr;
use super::search::WeakBit;
use crate::rtl::hdl::{Expr, Module, Ports, mux, ports, sum, unit};

unit! {
    /// What it costs a path to take some bits of a node as all zeros, or as all ones: the sum of
    /// the magnitudes of the LLRs that favour the other value.
    Cost {
        delay: 0, "from `llrs` to `cost`";
        inputs CostInputs {
            /// Some of one path's LLRs, in sign and magnitude.
            llrs: Expr,
            /// Set for the LLRs that belong to the node.
            active: Expr,
            /// The value that all the bits are taken to have.
            taken_as: Expr,
        }
        outputs {
            /// The penalty for the path's metric.
            cost: Expr,
        }
    }
}

impl Cost {
    /// The costs of taking the `active` ones of `llrs` as `bit`. There is one cost for every
    /// `group` LLRs.
    pub fn of_groups(
        m: &mut Module,
        name: &str,
        llrs: &Expr,
        active: &Expr,
        group: usize,
        bit: bool,
    ) -> Vec<Expr> {
        let whole =
            CostInputs { llrs: llrs.clone(), active: active.clone(), taken_as: Expr::absent() };
        let taken_as = Expr::tied(1, bit.into());
        let groups = whole.split_lanes(active.width().div_ceil(group)).into_iter();
        let inputs = groups.map(|group| CostInputs { taken_as: taken_as.clone(), ..group });
        m.lanes(name, inputs, Self::build).into_iter().map(|group| group.cost).collect()
    }

    fn build(m: &mut Module, inputs: CostInputs) -> Self {
        let CostInputs { llrs, active, taken_as } = inputs;
        m.name_suffix(format!("of_{}", active.width()));
        m.mark_as_leaf();
        let penalty =
            |(llr, active): (Llr, Expr)| llr.magnitude.when(&(active & (llr.negative ^ &taken_as)));
        let penalties =
            Llr::each(&llrs, active.width()).into_iter().zip(active.bits()).map(penalty);
        Self { cost: sum(&m.wires("penalty", &penalties.collect::<Vec<_>>())) }
    }
}

ports! {
    /// What choice 1, the flip, does at one of a node's splits.
    pub(crate) struct Flip {
        /// The codeword bits that the flip inverts.
        bits: Expr,
        /// The flip's cost while the weakest bit is as received.
        charge: Expr,
        /// The flip's cost if it inverts a parity node's weakest bit back.
        refund: Expr,
    }
}

unit! {
    /// One path's rate-1 or parity node. The codeword starts as the hard decisions, and each split
    /// may invert the next weakest bit. A parity node inverts its weakest bit too, to keep the
    /// parity.
    HardNode {
        delay: 0, "from the hard decisions and the weakest bits to all outputs";
        inputs HardNodeInputs {
            /// The hard decisions of the node's LLRs.
            hard: Expr,
            /// High for a parity node, and low for a rate-1 node.
            is_parity: Expr,
            /// High if the hard decisions have the wrong parity.
            violated: Expr,
            /// The node's least reliable bits, the weakest first.
            weakest: Vec<WeakBit>,
        }
        outputs {
            /// The codeword before any split.
            word: Expr,
            /// High if `word` has the weakest bit inverted, for parity.
            odd: Expr,
            /// The cost of `word`: the weakest magnitude if `odd`, else 0.
            penalty: Expr,
            /// What choice 1 does at each of the node's splits.
            flip: Vec<Flip>,
        }
    }
}

impl HardNode {
    pub fn build(m: &mut Module, splits: usize, inputs: HardNodeInputs) -> Self {
        let HardNodeInputs { hard, is_parity, violated, weakest } = inputs;
        m.name_suffix(hard.width());
        // A rank that was not searched is never used.
        let weak = |rank: usize| weakest.get(rank).cloned().unwrap_or_else(|| weakest[0].blank());
        let odd = m.wire("odd", violated & &is_parity);
        m.comment("The weakest bit of a parity node, which every flip inverts too, or else 0.");
        let partner = m.wires("partner", &weak(0).map_signals(|field| field.when(&is_parity)));
        let flip = |split: usize| {
            let own = m.wires(
                format!("split{split}"),
                &WeakBit::mux(&is_parity, &weak(split + 1), &weak(split)),
            );
            Flip {
                bits: own.position | &partner.position,
                charge: own.magnitude.plus(&partner.magnitude),
                refund: (&own.magnitude - &partner.magnitude).resize(own.magnitude.width() + 1),
            }
        };
        Self {
            flip: (0..splits).map(flip).collect(),
            word: &hard ^ weak(0).position.when(&odd).resize(hard.width()),
            penalty: weak(0).magnitude.when(&odd),
            odd,
        }
    }
}

impl Flip {
    /// The flip's cost for a path. `odd` is high if the path has its weakest bit inverted.
    pub fn penalty(&self, odd: &Expr) -> Expr {
        mux(odd, &self.refund, &self.charge)
    }
}
