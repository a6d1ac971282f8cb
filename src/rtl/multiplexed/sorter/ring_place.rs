//! The units that the ring sorter has once for each place in the list: one forms the place's two
//! candidates, and one selects its survivor.

use super::lap::for_next_lap;
use super::survivor::{FlipPattern, Survivor};
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, one_hot_select, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::list::node::{Arrival, LeastReliable};
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::pick::pick;

ports! {
    /// The 2L results of a split: choice 0 of every place, then choice 1.
    pub(crate) struct Candidates {
        /// A bit for each candidate that exists.
        live: Expr,
        /// A bit for each candidate that is on the way to a guide.
        guarded: Expr,
        /// The metrics of all candidates, side by side.
        metrics: Expr,
        /// The ancestor and the flipped bits of each place's path, side by side.
        patterns: FlipPattern,
    }
}

unit! {
    /// One place of the list in the ring sorter. It forms two candidates, from a path that arrives
    /// or from the previous lap's survivor. The LLR magnitudes of a path stay in the place where it
    /// arrived, and its descendants look their costs up there.
    RingPlace {
        delay: 2, "from `survivor` to the candidates, and one from `arrival`";
        inputs RingPlaceInputs {
            /// The number of this place. It is a constant.
            place: Expr,
            /// High for one cycle, when the next candidates come from `arrival`.
            enters: Expr,
            /// The path that enters the node in this place. Valid while `enters` is high.
            arrival: Arrival,
            /// This place's survivor of the previous lap, two cycles before the candidates.
            survivor: Survivor,
            /// Every place's `penalty0`, then every place's `penalty1`. Valid with `survivor`.
            penalties: Expr,
            /// A bit for each choice whose candidate is dropped. Valid a cycle before the
            /// candidates.
            dropped: Expr,
        }
        outputs {
            /// A bit for each choice whose candidate exists. Valid in the cycle of the comparison.
            live: Expr,
            /// The metric of each choice's candidate. Valid in the cycle of the comparison.
            metric: Vec<Expr>,
            /// The ancestor and the flipped bits of the candidates' parent. Valid with the metrics.
            pattern: FlipPattern,
            /// The next split's cost for a descendant of the path that arrived here: `penalty0` if
            /// its weakest bit is as received, `penalty1` if that is flipped. Valid with
            /// `survivor`.
            penalty: Vec<Expr>,
        }
    }
}

impl RingPlace {
    pub fn build(m: &mut Module, shape: &Shape, inputs: RingPlaceInputs) -> Self {
        let RingPlaceInputs { place, enters, arrival, survivor, penalties, dropped } = inputs;
        let index = m.wire(
            "penalty_index",
            concat([&survivor.pattern.origin, &survivor.pattern.inverted.bit(0)]),
        );
        let penalty = pick(m, "picked", &index, &penalties.parts(2 * shape.list));
        let (penalty, priced) = (m.delay("own_penalty", &penalty), m.delay("priced", &survivor));
        let (penalty, priced) = (for_next_lap(&penalty), for_next_lap(&priced));
        let flipped =
            m.instance("flipped", PenalizeInputs::new(&priced.metric, &penalty), Penalize::build);

        let least_reliable =
            m.declare_at("least_reliable", arrival.stage() + 1, &arrival.least_reliable);
        let ranked = m.align("ranked", survivor.stage() - 1, &least_reliable);
        let mut returning = m.align("returning", arrival.stage(), &for_next_lap(&ranked));
        // The queue of magnitudes moves up by one. Its last entry is never used again, so that
        // entry needs no multiplexer.
        returning.queue = returning
            .queue
            .iter()
            .skip(1)
            .chain(arrival.least_reliable.queue.last())
            .cloned()
            .collect();
        m.clock_in(
            &least_reliable,
            &LeastReliable::mux(&enters, &arrival.least_reliable, &returning),
        );
        let own = ranked.queue.first().cloned().unwrap_or_else(|| ranked.partner.blank());
        let penalty =
            vec![own.plus(&ranked.partner), (&own - &ranked.partner).resize(shape.fixed.llr_bits)];

        let entering = FlipPattern { origin: place, inverted: arrival.odd.resize(shape.weak_bits) };
        let next = Self {
            live: mux(&enters, arrival.live, priced.live).repeat(2) & !dropped,
            metric: vec![
                mux(&enters, arrival.kept, priced.metric),
                mux(&enters, arrival.flipped, flipped.penalized),
            ],
            pattern: FlipPattern::mux(&enters, &entering, &priced.pattern),
            penalty,
        };
        m.delay("", &next)
    }
}

unit! {
    /// Selects the survivor of one place from the candidates of a split.
    Selection {
        delay: 0, "from `flags` to `survivor`";
        inputs SelectionInputs {
            /// One-hot: the candidate that takes this place.
            flags: Expr,
            /// All candidates: choice 0 of every place, then choice 1. Valid with `flags`.
            candidate: Candidates,
            /// A mask of the weak bits that choice 1 flips. Valid with `flags`.
            toggled: Expr,
        }
        outputs {
            /// The selected candidate, in the same cycle as `flags`.
            survivor: Survivor,
        }
    }
}

impl Selection {
    pub fn build(m: &mut Module, inputs: SelectionInputs) -> Self {
        let SelectionInputs { flags, candidate, toggled } = inputs;
        let [keeps, flips] = flags.halves();
        let parent = m.wire("parent", keeps | &flips);
        let of = |flags: &Expr, bus: &Expr| one_hot_select(flags, bus.parts(flags.width()));
        let FlipPattern { origin, inverted } =
            candidate.patterns.map_signals(|bus| of(&parent, bus));
        let survivor = Survivor {
            live: of(&flags, &candidate.live),
            guarded: of(&flags, &candidate.guarded),
            metric: of(&flags, &candidate.metrics),
            pattern: FlipPattern { origin, inverted: inverted ^ toggled.when(&flips.any_set()) },
        };
        Self { survivor }
    }
}
