//! The sorter, and how a register follows its path from one place of the list to another.

use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, concat, one_hot_select, ports, unit};
use crate::rtl::units::sorter::Order;

ports! {
    /// The registers that the sorter reads.
    pub(crate) struct Metrics {
        /// Each path's metric. Within a node, it is that of choice 0 at the next split.
        kept: Vec<Expr>,
        /// The metric of choice 1 at the next split.
        flipped: Vec<Expr>,
        /// A bit for each place that holds a path.
        live: Expr,
    }

    /// What ranks a candidate of a guided retry before its metric does, with a bit for each. Both
    /// come straight from registers, and put it further back.
    pub(crate) struct PruneFlags {
        /// It is no guide, and neither leads to one nor descends from one.
        dropped: Expr,
        /// It does not lead to a guide. Those that do always survive.
        unguarded: Expr,
    }

    /// Where the path in each place comes from.
    pub(crate) struct Moves {
        /// A split moves the paths in this cycle. If not, all flags are low.
        split: Expr,
        /// One-hot over the candidates: choice 0 of each path, then choice 1.
        survivor: Vec<Expr>,
        /// One-hot over the places before the split.
        parent: Vec<Expr>,
    }

    /// The same for one place.
    pub(crate) struct Move {
        /// A split moves the paths in this cycle. If not, all flags are low.
        split: Expr,
        /// One-hot over the candidates: choice 0 of each path, then choice 1.
        survivor: Expr,
        /// One-hot over the places before the split.
        parent: Expr,
    }
}

impl Metrics {
    pub fn blank(shape: &Shape) -> Self {
        let metrics = shape.each_place(shape.fixed.metric_bits);
        Self { kept: metrics.clone(), flipped: metrics, live: Expr::zeros(shape.list) }
    }

    /// Choice 0 of every path, then choice 1: the order that breaks ties.
    pub fn candidates(&self) -> Vec<Expr> {
        [&self.kept[..], &self.flipped].concat()
    }
}

impl PruneFlags {
    /// Without guides it has no bits.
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

/// The flags are all low outside a split, so the other value is ORed in. A multiplexer after the
/// sorter would lengthen the loop that sets the clock.
impl Move {
    /// At a split, the parent's value, given one for each place.
    pub fn inherit(&self, values: &[Expr], otherwise: &Expr) -> Expr {
        one_hot_select(&self.parent, values) | otherwise.when(&!&self.split)
    }

    /// At a split, the survivor's value, given one for each candidate.
    pub fn choose(&self, values: &[Expr], otherwise: &Expr) -> Expr {
        one_hot_select(&self.survivor, values) | otherwise.when(&!&self.split)
    }
}

unit! {
    /// Ranks the candidates of a split by comparing all pairs, and gives each place its survivor.
    /// Of equal metrics, choice 0 comes before choice 1, and then the lower place.
    Sorter {
        delay: 0, "from the metrics";
        inputs SorterInputs {
            split: Expr,
            /// The worse half survives: this split is the flip position of a retry.
            shifted: Expr,
            metric: Metrics,
            prune_flags: PruneFlags,
        }
        outputs {
            moves: Moves,
            /// One-hot over the candidates, for each of the worse half from the best on.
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
