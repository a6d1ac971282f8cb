//! The folded core's sorter, and the logic that moves a register with its path from one place of
//! the list to another.

use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, concat, one_hot_select, ports, unit};
use crate::rtl::units::sorter::Order;

ports! {
    /// The registers that the sorter reads.
    pub(crate) struct Metrics {
        /// Each path's metric. Within a node, that of choice 0 at the next split.
        kept: Vec<Expr>,
        /// Each path's metric for choice 1 at the next split.
        flipped: Vec<Expr>,
        /// A bit for each place that holds a path.
        live: Expr,
    }

    /// The flags by which the guided retry ranks candidates before their metrics count, with a bit
    /// for each candidate. Both come straight from registers, and a set bit ranks a candidate
    /// lower.
    pub(crate) struct PruneFlags {
        /// Set for a candidate that is no guide, leads to none and descends from none.
        dropped: Expr,
        /// Set for a candidate that leads to no guide. The others always survive.
        unguarded: Expr,
    }

    /// Where the path in each place comes from at a split.
    pub(crate) struct Moves {
        /// High when a split moves the paths. All flags are low otherwise.
        split: Expr,
        /// For each place, one-hot over the candidates: all choices 0, then all choices 1.
        survivor: Vec<Expr>,
        /// For each place, its parent's place, one-hot.
        parent: Vec<Expr>,
    }

    /// Where the path in one place comes from at a split.
    pub(crate) struct Move {
        /// High when a split moves the paths. All flags are low otherwise.
        split: Expr,
        /// The candidate that takes this place, one-hot: all choices 0, then all choices 1.
        survivor: Expr,
        /// The place of the survivor's parent, one-hot.
        parent: Expr,
    }
}

impl Metrics {
    pub fn blank(shape: &Shape) -> Self {
        let metrics = shape.each_place(shape.fixed.metric_bits);
        Self { kept: metrics.clone(), flipped: metrics, live: Expr::zeros(shape.list) }
    }

    /// The metrics of the candidates: choice 0 of every path, then choice 1. This order breaks
    /// ties.
    pub fn candidates(&self) -> Vec<Expr> {
        [&self.kept[..], &self.flipped].concat()
    }
}

impl PruneFlags {
    /// Flags of zeros. In a core without the guided retry they have no bits.
    pub fn blank(shape: &Shape) -> Self {
        let flags = Expr::zeros(if shape.is_guided() { 2 * shape.list } else { 0 });
        Self { dropped: flags.clone(), unguarded: flags }
    }
}

impl Moves {
    pub fn to(&self, place: usize) -> Move {
        Move {
            split: self.split.clone(),
            survivor: self.survivor[place].clone(),
            parent: self.parent[place].clone(),
        }
    }
}

/// The one-hot flags are all low outside a split, so the value for that case is ORed in. A
/// multiplexer after the sorter would lengthen the loop that limits the clock frequency.
impl Move {
    /// At a split the parent's element of `values`, which has one for each place, and else
    /// `otherwise`.
    pub fn inherit(&self, values: &[Expr], otherwise: &Expr) -> Expr {
        one_hot_select(&self.parent, values) | otherwise.when(&!&self.split)
    }

    /// At a split the survivor's element of `values`, which has one for each candidate, and else
    /// `otherwise`.
    pub fn choose(&self, values: &[Expr], otherwise: &Expr) -> Expr {
        one_hot_select(&self.survivor, values) | otherwise.when(&!&self.split)
    }
}

unit! {
    /// Ranks the candidates of a split by comparing all pairs, and gives each place its survivor.
    /// Of equal metrics, choice 0 comes before choice 1, and then the lower place.
    Sorter {
        delay: 0, "from `metric` to `moves` and `discard`";
        inputs SorterInputs {
            /// High in the cycle of a split.
            split: Expr,
            /// High at the flip position of a retry, where the worse half survives.
            shifted: Expr,
            /// The metrics of the candidates of this cycle's split.
            metric: Metrics,
            /// The guided retry's flags, which rank a candidate before its metric does.
            prune_flags: PruneFlags,
        }
        outputs {
            /// Where each place's path comes from.
            moves: Moves,
            /// The worse half of the candidates, best first, each one-hot. Valid with `split`.
            discard: Vec<Expr>,
        }
    }
}

impl Sorter {
    pub fn build(m: &mut Module, shape: &Shape, inputs: SorterInputs) -> Self {
        let SorterInputs { split, shifted, metric, prune_flags } = inputs;
        let metrics = metric.candidates();
        let [unguarded, dropped, empty] =
            [prune_flags.unguarded, prune_flags.dropped, !metric.live.repeat(2)]
                .map(|flags| flags.parts(metrics.len()));
        let key = |own: usize| concat([&metrics[own], &unguarded[own], &dropped[own], &empty[own]]);
        m.comment("A candidate that does not exist sorts last.");
        let keys: Vec<Expr> = m.wires("key", &(0..metrics.len()).map(key).collect());
        let order = Order::by_key(m, &keys);
        m.comment("Bit j of row i: candidate i comes before candidate j.");
        let ranks = m.wires("", &order).ranks(m, metrics.len());
        let survivor = ranks.survivors(m, &split, &shifted);
        let either_choice = |flags: &Expr| flags.resize(shape.list) | flags.above(shape.list);
        Self {
            moves: Moves { split, parent: survivor.iter().map(either_choice).collect(), survivor },
            discard: (shape.list..metrics.len()).map(|rank| ranks.at(rank)).collect(),
        }
    }
}
