//! What a node costs: sums for rate-0 and repetition nodes, least reliable bits for the others.

use super::llr::Llr;
use super::sorter::Order;
use crate::rtl::hdl::{Expr, Netlist, concat, mux, one_hot_select};

/// What each LLR costs if its bit is taken as `bit`, or zero where it is not `active`.
pub(crate) fn costs(llrs: &[Llr], active: &[Expr], bit: bool) -> Vec<Expr> {
    let disagrees = |llr: &Llr| &llr.negative ^ Expr::flag(bit);
    llrs.iter()
        .zip(active)
        .map(|(llr, active)| llr.magnitude.when(&(active & disagrees(llr))))
        .collect()
}

/// One of a node's least reliable bits.
#[derive(Clone)]
pub(crate) struct WeakBit {
    pub magnitude: Expr,
    /// One-hot over the node's bits.
    pub position: Expr,
}

/// The `count` least reliable of the `active` LLRs, which must be the first ones. Of equal
/// magnitudes, the lower index is first.
pub(crate) fn least_reliable(
    m: &mut Netlist,
    name: &str,
    llrs: &[Llr],
    active: &[Expr],
    count: usize,
) -> Vec<WeakBit> {
    let order = Order::new(llrs.len(), |later, earlier| {
        &active[later] & llrs[later].magnitude.less_than_in_luts(&llrs[earlier].magnitude)
    });
    let order = order.map_rows(|bit, row| m.wire(format!("{name}_weaker{bit}"), row));
    let ranks = order.first_ranks(m, &format!("{name}_rank"), count);
    let pick = |rank: usize| {
        let flags = ranks.at(rank);
        let magnitude = one_hot_select(&flags, llrs.iter().map(|llr| &llr.magnitude));
        WeakBit {
            magnitude: m.wire(format!("{name}_weak_magnitude{rank}"), magnitude),
            position: concat(flags),
        }
    };
    (0..count).map(pick).collect()
}

/// One path's view of a rate-1 or parity node.
pub(crate) struct HardNode {
    hard: Expr,
    /// Least reliable first.
    weak: Vec<WeakBit>,
    is_parity: Expr,
    /// Parity makes the path flip its weakest bit.
    pub odd: Expr,
}

impl HardNode {
    /// `violated` says that the `hard` decisions would break a parity node's constraint.
    pub fn new(violated: Expr, hard: Expr, weak: Vec<WeakBit>, is_parity: Expr) -> Self {
        Self { odd: violated & &is_parity, hard, weak, is_parity }
    }

    /// Ranks that were not searched are never used, and read as zeros.
    pub fn weak(&self, rank: usize) -> WeakBit {
        let WeakBit { magnitude, position } = &self.weak[0];
        let unused = || WeakBit {
            magnitude: Expr::zeros(magnitude.width()),
            position: Expr::zeros(position.width()),
        };
        self.weak.get(rank).cloned().unwrap_or_else(unused)
    }

    /// The codeword before any split.
    pub fn word(&self) -> Expr {
        &self.hard ^ self.weak[0].position.when(&self.odd).resize(self.hard.width())
    }

    pub fn parity_penalty(&self) -> Expr {
        self.weak[0].magnitude.when(&self.odd)
    }

    /// What choice 1 flips at `turn`.
    pub fn flips(&self, turn: usize) -> Expr {
        mux(
            &self.is_parity,
            self.weak(turn + 1).position | &self.weak[0].position,
            self.weak(turn).position,
        )
    }

    /// What choice 1 costs at `turn`. If the weakest bit is flipped, flipping it back is a `refund`.
    pub fn penalty(&self, turn: usize, refund: bool) -> Expr {
        let own = mux(&self.is_parity, self.weak(turn + 1).magnitude, self.weak(turn).magnitude);
        let partner = self.weak[0].magnitude.when(&self.is_parity);
        if refund { (&own - partner).resize(own.width() + 1) } else { own.plus(&partner) }
    }
}

/// Adds a penalty to a path metric, saturating.
pub(crate) fn penalize(metric: &Expr, penalty: &Expr) -> Expr {
    metric.plus(penalty).saturate(metric.width())
}
