//! What a node costs: sums for rate-0 and repetition nodes, least reliable bits for the others.

use super::llr::Llr;
use super::sorter::Order;
use crate::rtl::hdl::{Expr, Netlist, concat, one_hot_select};

/// What each LLR costs if its bit is taken as `bit`, or zero where it is not `active`.
pub(crate) fn costs(llrs: &[Llr], active: &[Expr], bit: bool) -> Vec<Expr> {
    let disagrees = |llr: &Llr| &llr.negative ^ Expr::flag(bit);
    llrs.iter()
        .zip(active)
        .map(|(llr, active)| llr.magnitude.when(&(active & disagrees(llr))))
        .collect()
}

/// One of a node's least reliable bits.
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
        &active[later]
            & llrs[later]
                .magnitude
                .less_than_in_luts(&llrs[earlier].magnitude)
    });
    let order = order.map_rows(|bit, row| m.wire(format!("{name}_weaker{bit}"), row));
    let places = order.places(m, &format!("{name}_rank"), count);
    let pick = |(rank, flags): (usize, &Vec<Expr>)| WeakBit {
        magnitude: m.wire(
            format!("{name}_weak_magnitude{rank}"),
            one_hot_select(flags, llrs.iter().map(|llr| &llr.magnitude)),
        ),
        position: concat(flags),
    };
    places.iter().enumerate().map(pick).collect()
}

/// Adds a penalty to a path metric, saturating.
pub(crate) fn penalize(metric: &Expr, penalty: &Expr) -> Expr {
    metric.plus(penalty).saturate(metric.width())
}
