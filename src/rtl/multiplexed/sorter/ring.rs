//! The parallel sorter: a ring of five stages, which a job goes round once for each split.
//!
//! ```text
//! arrivals ─► keys ─► order ─► survivors ─► chosen ─► priced ─┐
//!              ▲    compare   rank       select │    look up  │ add
//!              └────────────────────────────────┼─────────────┘
//!                                               └─► write-back
//! ```

use super::lap::{LAP, Lap, Laps, RANK_DELAY};
use super::ring_place::{Candidates, RingPlace, RingPlaceInputs, Selection, SelectionInputs};
use super::survivor::{FlipPattern, Survivor};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, ports, unit};
use crate::rtl::multiplexed::common::job::Turn;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::list::node::Arrival;
use crate::rtl::units::sorter::Order;

ports! {
    /// What a retry asks of a split. In each mask, choice 0 of every place comes first, then choice
    /// 1.
    pub(crate) struct Steering {
        /// The discards survive instead. Valid a cycle after the candidates are compared.
        shifted: Expr,
        /// A bit for each candidate to drop. Valid a cycle before they are compared.
        dropped: Expr,
        /// A bit for each candidate that ranks first. Valid a cycle before they are compared.
        guarded: Expr,
    }

    /// The result of a split, for the retry logic. The candidates are numbered with choice 0 of
    /// every place first, then choice 1.
    pub(crate) struct Sorted {
        /// For each place, the candidate that takes it, one-hot.
        survivor: Vec<Expr>,
        /// For each discard from the best on, which candidate it is, one-hot.
        discard: Vec<Expr>,
        /// For each candidate, its place if it survives.
        place: Vec<Expr>,
        /// The metric of each candidate.
        metric: Vec<Expr>,
    }
}

impl Steering {
    /// The steering for a pass that simply keeps the best candidates.
    pub fn none(shape: &Shape) -> Self {
        let nobody = Expr::zeros(2 * shape.list);
        Self { shifted: Expr::flag(false), dropped: nobody.clone(), guarded: nobody }
    }
}

unit! {
    /// The parallel sorter. It collects the paths of a job, and takes them round a ring of five
    /// stages, one lap for each split. A lap compares all pairs of candidates, ranks them, selects
    /// the survivors, looks up what the next split costs each, and adds that cost. Up to five jobs
    /// are in the ring, each in another stage. Below, t is the cycle in which a lap's candidates
    /// are compared.
    Ring {
        delay: "from a job's first `arrival` to its last lap's survivors, a cycle for each path, \
            two more, and five for each split after the first";
        inputs RingInputs {
            rst: Expr,
            /// The job and the path that enter the node unit, five cycles before their `arrival`.
            turn: Turn,
            /// What one path brings from the node unit. A job's paths come in consecutive cycles.
            arrival: Arrival,
            /// What a retry asks of the split.
            steering: Steering,
        }
        outputs {
            /// The next lap, at t-3.
            upcoming: Lap,
            /// The result of the split, at t+2.
            sorted: Sorted,
            /// The survivor in each place, at t+2.
            selected: Vec<Survivor>,
            /// The metric of the survivor in place 0, at t+3.
            best_survivor: Expr,
            /// The lap of the selected survivors, at t+2. Valid only if it is the node's last.
            leaving: Lap,
        }
    }
}

impl Ring {
    /// Cycles from the first path's arrival to the survivors of a node with this many `splits`.
    pub fn delay(shape: &Shape, splits: usize) -> usize {
        shape.list + RANK_DELAY + LAP * splits.saturating_sub(1)
    }

    /// The stage in which the candidates of a job's first split are compared. `arrival` is the
    /// job's first path, and the comparison waits for its last.
    pub fn keys(shape: &Shape, arrival: &Arrival) -> Stage {
        arrival.stage() + shape.list
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: RingInputs) -> Self {
        let RingInputs { rst, turn, arrival, steering } = inputs;
        let keys = Self::keys(shape, &arrival);
        let laps = Laps::build(m, shape, &rst, &turn, keys);
        let pricing = laps.selecting.stage() + 1;
        let chosen = m.declare_at("chosen", pricing, &vec![Survivor::blank(shape); shape.list]);
        let penalties = vec![Expr::zeros(shape.fixed.llr_bits); 2 * shape.list];
        let penalties = m.declare_at("penalties", pricing, &penalties);

        m.comment(
            "A job's paths arrive one per cycle, and wait here to enter the ring with the last.",
        );
        // From here on, the stages of all paths are counted from the job's first path.
        let mut arrivals = vec![arrival.for_item_behind(1 - shape.list as isize)];
        for place in (0..shape.list - 1).rev() {
            arrivals.insert(0, m.delay(format!("arrived{place}"), &arrivals[0]).for_item_behind(1));
        }
        let place = |(place, (arrival, survivor)): (usize, (Arrival, &Survivor))| RingPlaceInputs {
            place: Expr::constant(shape.place_bits(), place),
            enters: laps.enters.clone(),
            arrival,
            survivor: survivor.clone(),
            penalties: concat(&penalties),
            dropped: concat([
                steering.dropped.bit(place),
                steering.dropped.bit(shape.list + place),
            ]),
        };
        let inputs: Vec<_> = arrivals.into_iter().zip(&chosen).enumerate().map(place).collect();
        let places = m.copies("place", inputs, |m, inputs| RingPlace::build(m, shape, inputs));
        let by_choice = |field: fn(&RingPlace, usize) -> Expr| -> Vec<Expr> {
            [0, 1]
                .iter()
                .flat_map(|&choice| places.iter().map(move |place| field(place, choice)))
                .collect()
        };
        m.drive(&penalties, &by_choice(|place, odd| place.penalty[odd].clone()));

        let candidates = Candidates {
            live: concat(by_choice(|place, choice| place.live.bit(choice))),
            guarded: m.delay("guarded", &steering.guarded).resize(if shape.is_guided() {
                2 * shape.list
            } else {
                0
            }),
            metrics: concat(by_choice(|place, choice| place.metric[choice].clone())),
            patterns: FlipPattern::join_lanes(
                &places.iter().map(|place| place.pattern.clone()).collect::<Vec<_>>(),
            ),
        };
        let (sorted, candidates) =
            sort(m, shape, &candidates, &laps.ranking.forks, &steering.shifted);
        let survivors = select(m, &sorted, &candidates, &laps.selecting);
        m.clock_in(&chosen, &survivors);
        let leaving =
            Lap { valid: &laps.selecting.valid & laps.selecting.is_last(), ..laps.selecting };
        Self {
            upcoming: laps.upcoming,
            sorted,
            selected: survivors,
            best_survivor: chosen[0].metric.clone(),
            leaving,
        }
    }
}

/// Compares and ranks the `candidates`. Returns the result two cycles later, and the `candidates`
/// delayed to that stage.
fn sort(
    m: &mut Module,
    shape: &Shape,
    candidates: &Candidates,
    forks: &Expr,
    shifted: &Expr,
) -> (Sorted, Candidates) {
    let count = 2 * shape.list;
    let classes = candidates.guarded.parts(count).into_iter().zip(candidates.live.bits());
    let key = |(metric, (guarded, live)): (Expr, (Expr, Expr))| concat([metric, !guarded, !live]);
    m.comment(
        "The sort keys. A guarded candidate comes first, and one that does not exist comes last.",
    );
    let keys = m.wires(
        "key",
        &candidates.metrics.parts(count).into_iter().zip(classes).map(key).collect::<Vec<_>>(),
    );
    let order = Order::by_key(m, &keys);
    let ranks = m.delay("", &order).ranks(m, count);
    let stays =
        |(place, flags): (usize, Expr)| flags | concat([Expr::zeros(place), !forks]).resize(count);
    let survivors = ranks.survivors(m, forks, shifted).into_iter().enumerate().map(stays);
    let candidates = m.align("ranked", forks.stage() + 1, candidates);
    let sorted = Sorted {
        survivor: m.delay("sorted_survivor", &survivors.collect()),
        discard: m
            .delay("sorted_discard", &(shape.list..count).map(|rank| ranks.at(rank)).collect()),
        place: m.delay("sorted_place", &ranks.places()),
        metric: candidates.metrics.parts(count),
    };
    (sorted.aligned(), candidates)
}

/// The survivor of each place, picked from the `candidates` by the flags in `sorted`.
fn select(m: &mut Module, sorted: &Sorted, candidates: &Candidates, lap: &Lap) -> Vec<Survivor> {
    m.comment("The weak bits that choice 1 flips. In a parity node the weakest is one of them.");
    let toggled = m.wire("toggled", lap.toggled());
    let inputs = sorted.survivor.iter().map(|flags| SelectionInputs {
        flags: flags.clone(),
        candidate: candidates.clone(),
        toggled: toggled.clone(),
    });
    m.copies("selection", inputs, Selection::build)
        .into_iter()
        .map(|selection| selection.survivor)
        .collect()
}
