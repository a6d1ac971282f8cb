//! Steers a guided retry toward its guides, which are the most promising discards of the first
//! pass.

use super::plan::PlannedLap;
use crate::rtl::hdl::{Expr, Module, Ports, Write, any, concat, one_hot, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::sorter::lap::Lap;
use crate::rtl::units::pick::pick;
use crate::rtl::units::traceback::GuideRoute;

ports! {
    /// How far a retry has come toward each guide.
    pub(crate) struct Progress {
        /// A bit for each guide whose last split is over.
        reached: Expr,
        /// For each guide not yet reached, the place of the path that is on the way to it.
        place: Vec<Expr>,
    }
}

unit! {
    /// Follows the one path that is on the way to each guide, in a guided retry. From the earliest
    /// guide's split on, such a path always survives. The guides that have been reached and their
    /// descendants compete for the other places, and all other candidates are dropped.
    Steer {
        delay: 2, "from `upcoming` to `dropped` and `guarded`";
        inputs SteerInputs {
            /// The ring's next lap, three cycles before its candidates are compared.
            upcoming: Lap,
            /// The upcoming lap with the plan of its pass, a cycle after `upcoming`.
            planned: PlannedLap,
            /// Writes each guide's choice, and whether that is its last, by context and split.
            routes: Write,
            /// For each candidate, its place if it survives. Valid five cycles after `upcoming`.
            place: Vec<Expr>,
        }
        outputs {
            /// A bit for each candidate to drop. Valid two cycles after `upcoming`.
            dropped: Expr,
            /// A bit for each candidate that must survive. Valid two cycles after `upcoming`.
            guarded: Expr,
        }
    }
}

impl Steer {
    pub fn build(m: &mut Module, shape: &Shape, inputs: SteerInputs) -> Self {
        let SteerInputs { upcoming, planned, routes, place } = inputs;
        let each_guide = Expr::zeros(shape.list);
        let blank = GuideRoute { choices: each_guide.clone(), ends: each_guide.clone() };
        let route = shape.by_context().read(
            m,
            "route",
            &blank,
            routes,
            &concat([upcoming.job.split_index, upcoming.job.owner.context]),
        );

        let blank = Progress {
            reached: each_guide,
            place: vec![Expr::zeros(shape.place_bits()); shape.list],
        };
        let next = m.declare_at("next", place.stage(), &blank);
        let moving = m.align("moving", place.stage(), &planned);
        let write = Write::of(&moving.splits, moving.context().clone(), &next);
        let stored = shape.by_context().look_up(m, "progress", &blank, write, planned.context());
        let is_first = m.wire("is_first", planned.is_first());
        let progress = m.delay_cleared("progress", &is_first, &stored);
        let is_retry = m.delay("is_retry", &(&planned.splits & &planned.plan.is_retry));

        m.comment(
            "The number of the candidate that is on the way to each guide, or is that guide.",
        );
        let numbers = progress
            .place
            .iter()
            .zip(route.choices.bits())
            .map(|(place, choice)| concat([place, &choice]));
        let numbers: Vec<Expr> = m.wires("number", &numbers.collect());
        let flags = numbers.iter().map(|number| one_hot(number, 2 * shape.list));
        let flags: Vec<Expr> = m.wires("flags", &flags.collect());
        let among = |guides: Expr| {
            any(flags.iter().zip(guides.bits()).map(|(flags, counts)| flags.when(&counts)))
        };
        let reached = m.wire("reached", &progress.reached | &route.ends);
        let wanted = m.wire("wanted", among(!&progress.reached));
        let steers = m.wire("steers", is_retry & reached.any_set());
        // Once a guide is reached, every path that is on no guide's way descends from a guide.
        let [keeps, flips] = wanted.halves();
        let descends = m.wire("descends", (!(keeps | flips)).when(&progress.reached.any_set()));

        let numbers = m.align("moving_number", moving.stage(), &numbers);
        let moved =
            |(guide, number): (usize, &Expr)| pick(m, format!("moved{guide}"), number, &place);
        let place = numbers.iter().enumerate().map(moved).collect();
        let moved =
            Progress { reached: m.align("moving_reached", moving.stage(), &reached), place };
        m.drive(&next, &moved);
        Self {
            dropped: (!(wanted | descends.repeat(2))).when(&steers),
            guarded: among(!reached).when(&steers),
        }
    }
}
