//! What the sorter's ring has for each place in the list.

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
        live: Expr,
        guarded: Expr,
        metrics: Expr,
        /// Of each place.
        patterns: FlipPattern,
    }
}

unit! {
    /// One place in the ring. It forms its two candidates, from a path that arrives or from the last
    /// lap's survivor. The magnitudes of a path that has arrived here stay here, and its
    /// descendants look them up.
    RingPlace {
        delay: 2, "from the survivor to the candidates, and one from an arrival";
        inputs RingPlaceInputs {
            /// Its number.
            place: Expr,
            /// The next candidates are the arrival's.
            enters: Expr,
            arrival: Arrival,
            survivor: Survivor,
            /// Each place's first `penalty`, then each one's second.
            penalties: Expr,
            /// A bit for each choice: that candidate is dropped.
            dropped: Expr,
        }
        outputs {
            /// A bit for each choice.
            live: Expr,
            metric: Vec<Expr>,
            pattern: FlipPattern,
            /// What the next split costs a descendant whose weakest bit is as received, and one
            /// that has inverted it.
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
        // The queue moves up by one. Its end is never used again, so that needs no multiplexer.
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
    /// Gives one place the candidate that its flags name.
    Selection {
        delay: 0, "from the flags";
        inputs SelectionInputs {
            /// One-hot over the candidates.
            flags: Expr,
            candidate: Candidates,
            /// The weak bits that choice 1 inverts.
            toggled: Expr,
        }
        outputs {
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
