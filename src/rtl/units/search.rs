//! Finds the bits of a node that are most likely to be wrong.

use super::arithmetic::{Less, LessInputs};
use super::llr::Llr;
use super::sorter::{Order, pairs};
use crate::rtl::hdl::{Expr, Module, concat, one_hot_index, one_hot_select, ports, unit};

ports! {
    /// One of a node's least reliable bits.
    pub(crate) struct WeakBit {
        /// The magnitude of the bit's LLR.
        magnitude: Expr,
        /// The bit's position in the node, one-hot.
        position: Expr,
    }
}

unit! {
    /// Finds the least reliable bits of one path's node, by comparing all pairs of magnitudes. Of
    /// equal magnitudes, the lower index is first.
    Search {
        delay: 0, "from `llrs` to `weakest`";
        inputs SearchInputs {
            /// One path's LLRs, in sign and magnitude.
            llrs: Expr,
            /// Set for the LLRs that belong to the node, which are the first ones.
            active: Expr,
        }
        outputs {
            /// The least reliable bits, the weakest first.
            weakest: Vec<WeakBit>,
        }
    }
}

impl Search {
    pub fn build(m: &mut Module, wanted: usize, inputs: SearchInputs) -> Self {
        let (magnitudes, order) = compare(m, wanted, &inputs);
        let ranks = m.wires("", &order).ranks(m, wanted);
        let weak_bit = |rank: usize| {
            let position = m.wire(format!("has_rank{rank}"), ranks.at(rank));
            WeakBit { magnitude: one_hot_select(&position, &magnitudes), position }
        };
        Self { weakest: (0..wanted).map(weak_bit).collect() }
    }
}

unit! {
    /// Finds the least reliable bits of one path's node. All pairs of magnitudes are compared as
    /// they are loaded, and ranked a cycle later. Of equal magnitudes, the lower index is first.
    HeldSearch {
        delay: 1, "from `load` to `weakest`";
        inputs HeldSearchInputs {
            /// High to take the LLRs in `word`.
            load: Expr,
            /// The node's LLRs. Valid while `load` is high.
            word: SearchInputs,
        }
        outputs {
            /// The least reliable bits, the weakest first. Held from the cycle after `load`.
            weakest: Vec<WeakBit>,
        }
    }
}

impl HeldSearch {
    pub fn build(m: &mut Module, wanted: usize, inputs: HeldSearchInputs) -> Self {
        let (magnitudes, order) = compare(m, wanted, &inputs.word);
        let held = m.hold("magnitudes", &inputs.load, &concat(&magnitudes)).parts(magnitudes.len());
        let positions = m.hold("", &inputs.load, &order).first_ranks(m, wanted);
        let weak_bit =
            |position: Expr| WeakBit { magnitude: one_hot_select(&position, &held), position };
        Self { weakest: positions.into_iter().map(weak_bit).collect() }
    }
}

unit! {
    /// Finds the least reliable bits of a node, for another path in each cycle. Its three stages
    /// compare all pairs of magnitudes, rank them, and select. Of equal magnitudes, the lower index
    /// is first.
    PipelinedSearch {
        delay: 3, "from `llrs` at t to the weakest bits at t+3";
        outputs {
            /// The smallest magnitudes in rising order, at t+3.
            magnitude: Vec<Expr>,
            /// The index in the node of each of the weakest bits, at t+3.
            index: Vec<Expr>,
        }
    }
}

impl PipelinedSearch {
    pub fn build(m: &mut Module, wanted: usize, inputs: SearchInputs) -> Self {
        let (magnitudes, order) = compare(m, wanted, &inputs);
        let ranks = m.delay("", &order).ranks(m, wanted);
        let positions: Vec<Expr> =
            m.delay("has_rank", &(0..wanted).map(|rank| ranks.at(rank)).collect());
        let ranked = m.delay_by("ranked", 2, &concat(&magnitudes)).parts(magnitudes.len());
        let weakest = Self {
            magnitude: positions.iter().map(|position| one_hot_select(position, &ranked)).collect(),
            index: positions.iter().map(one_hot_index).collect(),
        };
        m.delay("", &weakest)
    }
}

/// The magnitudes of the LLRs, and their order from weakest to strongest. An inactive LLR never
/// comes before an earlier one.
fn compare(m: &mut Module, wanted: usize, inputs: &SearchInputs) -> (Vec<Expr>, Order) {
    let count = inputs.active.width();
    m.name_suffix(format!("{wanted}_of_{count}"));
    let magnitudes: Vec<Expr> =
        Llr::each(&inputs.llrs, count).into_iter().map(|llr| llr.magnitude).collect();
    let compared = pairs(&magnitudes).map(|(a, b)| LessInputs { a: a.clone(), b: b.clone() });
    let is_weaker =
        concat(m.lanes("is_weaker", compared, Less::build).iter().map(|pair| &pair.less));
    let rows = Order::from_pairs(count, &is_weaker).overtakes;
    let order = Order::from_rows(count, |later| rows[later].when(&inputs.active.bit(later)));
    (magnitudes, order)
}
