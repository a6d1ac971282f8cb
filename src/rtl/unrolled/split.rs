//! The logic of one split. During a node's splits a path is only a metric and a route, which is its
//! place on entering the node and its choices since.

use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, one_hot_select, ports, unit, xor_all};
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::pick::pick;
use crate::rtl::units::sorter::Order;

ports! {
    /// A path's way through a node so far.
    pub(crate) struct Route {
        /// The place in which the path entered the node.
        origin: Expr,
        /// The path's choice at each split, the first lowest.
        choices: Expr,
        /// High if the path has inverted a parity node's weakest bit.
        odd: Expr,
    }
}

unit! {
    /// One path's metric after choice 1, at a split of a rate-1 or parity node. All inputs belong
    /// to the same cycle.
    FlippedMetric {
        delay: 0, "from the inputs to `flipped`";
        inputs FlippedMetricInputs {
            /// The path's metric before the split.
            metric: Expr,
            /// The place in which the path entered the node.
            origin: Expr,
            /// High if the path has inverted the node's weakest bit.
            odd: Expr,
            /// For each origin, the cost of choice 1 while the weakest bit is as received.
            charge: Vec<Expr>,
            /// For each origin, the cost of choice 1 while the weakest bit is inverted.
            refund: Vec<Expr>,
        }
        outputs {
            /// The metric after choice 1, saturated.
            flipped: Expr,
        }
    }
}

impl FlippedMetric {
    pub fn build(m: &mut Module, inputs: FlippedMetricInputs) -> Self {
        let FlippedMetricInputs { metric, origin, odd, charge, refund } = inputs;
        m.name_suffix(format!(
            "{}_of_{}",
            if odd.width() > 0 { "parity" } else { "rate1" },
            charge.len()
        ));
        let (charge, refund) =
            (pick(m, "own_charge", &origin, &charge), pick(m, "own_refund", &origin, &refund));
        let penalty = m.wire("penalty", mux(&odd.resize(1), refund, charge));
        Self {
            flipped: m
                .instance("flipped", PenalizeInputs::new(&metric, &penalty), Penalize::build)
                .penalized,
        }
    }
}

unit! {
    /// The first half of a sorter, which compares all pairs of candidates. Of equal metrics, choice
    /// 0 comes before choice 1, and then the lower place.
    Compare {
        delay: 0, "from `metrics` to `order`";
        inputs CompareInputs {
            /// The candidates' metrics: choice 0 of each path, then choice 1.
            metrics: Expr,
        }
        outputs {
            /// For each candidate, a bit for each lower-numbered one that it ranks before.
            order: Expr,
        }
    }
}

impl Compare {
    pub fn build(m: &mut Module, candidates: usize, inputs: CompareInputs) -> Self {
        m.name_suffix(candidates);
        let metrics = m.wires("metric", &inputs.metrics.parts(candidates));
        let order = Order::by_key(m, &metrics);
        Self { order: m.wires("", &order).pack() }
    }
}

unit! {
    /// The second half of a sorter, which counts each candidate's rank and gives each place its
    /// survivor. Until the list is full, all candidates survive. All inputs belong to the same
    /// cycle.
    Prune {
        delay: 0, "from `order` to the survivors";
        inputs PruneInputs {
            /// For each candidate, a bit for each lower-numbered one that it ranks before.
            order: Expr,
            /// The candidates' metrics: choice 0 of each path, then choice 1.
            metrics: Expr,
            /// The routes of all paths through the node, place 0 lowest.
            routes: Route,
            /// High at the flip position of a retry, where the worse half survives.
            shifted: Expr,
        }
        outputs {
            /// The survivors' metrics, the best lowest.
            surviving_metrics: Expr,
            /// The survivors' routes through the node, place 0 lowest.
            surviving: Route,
            /// The metric of the best candidate of the worse half.
            best_discard: Expr,
        }
    }
}

impl Prune {
    /// Builds a split that takes `paths` paths, and keeps `survivors` of their candidates.
    pub fn build(m: &mut Module, paths: usize, survivors: usize, inputs: PruneInputs) -> Self {
        let routes = inputs.routes.split_lanes(paths);
        m.name_suffix(format!(
            "{}_to_{survivors}_at_split{}",
            2 * paths,
            routes[0].choices.width()
        ));
        let metrics = m.wires("metric", &inputs.metrics.parts(2 * paths));
        let order = m.wires("", &Order::from_rows(2 * paths, Expr::zeros).unpack(&inputs.order));
        let ranks = order.ranks(m, 2 * paths);
        let flags = match survivors == paths {
            true => ranks.survivors(m, &Expr::flag(true), &inputs.shifted),
            false => m.wires("survivor", &(0..survivors).map(|rank| ranks.at(rank)).collect()),
        };
        let after = |route: &Route, choice: bool| Route {
            origin: route.origin.clone(),
            choices: concat([&route.choices, &Expr::flag(choice)]),
            odd: if choice { !&route.odd } else { route.odd.clone() },
        };
        let candidates: Vec<Route> = [false, true]
            .iter()
            .flat_map(|&choice| routes.iter().map(move |route| after(route, choice)))
            .collect();
        let route = |flags: &Expr| {
            Route::merge(&candidates, &Default::default(), &mut |_, options| {
                one_hot_select(flags, options)
            })
        };
        let routes: Vec<Route> = m.wires("route", &flags.iter().map(route).collect());
        let surviving: Vec<Expr> = m.wires(
            "surviving_metric",
            &flags.iter().map(|flags| one_hot_select(flags, &metrics)).collect(),
        );
        let discard = m.wire("is_best_discard", ranks.at(paths));
        Self {
            surviving_metrics: concat(surviving),
            surviving: Route::join_lanes(&routes),
            best_discard: one_hot_select(&discard, &metrics),
        }
    }
}

unit! {
    /// Subtracts the metric of place 0, which after a split is the least, from all metrics.
    Normalize {
        delay: 0, "from `metrics` to `normalized`";
        inputs NormalizeInputs {
            /// The metrics after a split, place 0 lowest.
            metrics: Expr,
        }
        outputs {
            /// The metrics less that of place 0.
            normalized: Expr,
        }
    }
}

impl Normalize {
    pub fn build(m: &mut Module, paths: usize, inputs: NormalizeInputs) -> Self {
        m.name_suffix(paths);
        let metrics = inputs.metrics.parts(paths);
        let others = metrics[1..].iter().map(|metric| metric - &metrics[0]);
        Self { normalized: concat([metrics[0].blank(), concat(others)]) }
    }
}

unit! {
    /// One path's codeword for a node. It starts from the codeword with which the path entered the
    /// node, and inverts the bits of each split at which the path took choice 1.
    Codeword {
        delay: 0, "from the inputs to `codeword`";
        inputs CodewordInputs {
            /// The path's choice at each split, the first lowest.
            choices: Expr,
            /// The codeword with which the path entered the node.
            first: Expr,
            /// For each split, the bits that choice 1 inverts.
            flips: Vec<Expr>,
        }
        outputs {
            /// The codeword after the node's last split.
            codeword: Expr,
        }
    }
}

impl Codeword {
    pub fn build(m: &mut Module, inputs: CodewordInputs) -> Self {
        let CodewordInputs { choices, first, flips } = inputs;
        m.name_suffix(format!("{}_after_{}_splits", first.width(), flips.len()));
        let inverted = flips.iter().zip(choices.bits()).map(|(flips, taken)| flips.when(&taken));
        Self { codeword: first ^ xor_all(inverted) }
    }
}
