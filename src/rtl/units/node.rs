//! What a node costs one path: sums for rate-0 and repetition nodes, weak bits for the others.

use super::llr::Llr;
use super::search::WeakBit;
use crate::rtl::hdl::{Expr, Module, Ports, mux, ports, sum, unit};

unit! {
    /// What it costs a path to take some bits of a node as all zeros, or all ones: the sum of the
    /// magnitudes of the LLRs that speak for the other value.
    Cost {
        delay: 0, "from the LLRs";
        inputs CostInputs {
            llrs: Expr,
            /// Set for the LLRs that belong to the node.
            active: Expr,
            taken_as: Expr,
        }
        outputs {
            cost: Expr,
        }
    }
}

impl Cost {
    /// The costs of taking the `active` ones of `llrs` as `bit`, one for each `group` of them.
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
    /// What choice 1 does at one of a node's splits.
    pub(crate) struct Flip {
        /// The bits of the codeword that it inverts.
        bits: Expr,
        /// What it costs while the weakest bit is as received.
        charge: Expr,
        /// What it costs while that bit is inverted, so that a parity node inverts it back.
        refund: Expr,
    }
}

unit! {
    /// One path's rate-1 or parity node. It starts from the hard decisions, and each split may
    /// invert the next weakest bit. A parity node inverts its weakest bit too, to stay even.
    HardNode {
        delay: 0, "from the search";
        inputs HardNodeInputs {
            /// The hard decisions.
            hard: Expr,
            is_parity: Expr,
            /// The hard decisions do not have the parity that the node needs.
            violated: Expr,
            weakest: Vec<WeakBit>,
        }
        outputs {
            /// The codeword before any split.
            word: Expr,
            /// That has the weakest bit inverted.
            odd: Expr,
            /// What that has cost.
            penalty: Expr,
            /// For each split.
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
        m.comment("In a parity node the weakest bit is the partner of every other.");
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
    /// Its cost for a path whose weakest bit is inverted if `odd`.
    pub fn penalty(&self, odd: &Expr) -> Expr {
        mux(odd, &self.refund, &self.charge)
    }
}
