//! Finds the decisions that lead to each guide.

use super::instruction::Control;
use super::plan::RetryPlan;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, one_hot_index, ports, unit};
use crate::rtl::units::pick::pick;

ports! {
    /// All that is kept of a guide.
    pub(crate) struct GuideTag {
        /// Its choice above the place of its parent.
        candidate: Expr,
        /// The split that discarded it.
        split: Expr,
    }

    /// What the guides do at one split, with a bit for each.
    pub(crate) struct GuideRoute {
        /// The choice that leads toward the guide.
        choices: Expr,
        /// That choice is the guide's last.
        ends: Expr,
    }
}

unit! {
    /// The first pass records which candidate took each place. When a pass has ended, this walks
    /// that record backwards, one split a cycle, from the last split to the earliest guide. It
    /// stores each guide's choices for the retry to read.
    GuideTrace {
        delay: 1, "to begin the walk, and one more for each split that it passes";
        inputs GuideTraceInputs {
            retry: RetryMachine,
            next: Control,
            now: Control,
            moves: Moves,
            /// A discard is still on its way to the guides.
            busy: Expr,
            /// The split above the candidate's number.
            guide: Vec<Expr>,
        }
        outputs {
            plan: RetryPlan,
            /// For the split that is carried out.
            route: GuideRoute,
            /// The place of each guide's ancestor just before the plan's position.
            ancestor: Vec<Expr>,
        }
    }
}

impl GuideTrace {
    pub fn build(m: &mut Module, shape: &Shape, inputs: GuideTraceInputs) -> Self {
        let GuideTraceInputs { retry, next, now, moves, busy, guide } = inputs;
        let [wanted, walking, ready] =
            ["wanted", "walking", "ready"].map(|name| m.declare(name, 1));
        let cursor = m.declare("cursor", shape.split_bits());
        let starts = m.wire("starts", &wanted & !&busy);
        let split_index = now.split_index.resize(cursor.width());
        let last_split = match shape.programmable {
            true => m.hold("last_split", &now.last, &split_index.decrement()),
            false => Expr::constant(cursor.width(), shape.splits - 1),
        };
        let next_cursor = m.wire("next_cursor", mux(&starts, last_split, cursor.decrement()));

        let write = Write {
            enable: m.delay("records", &(&now.split & !&retry.active)),
            address: m.delay("recorded_split", &split_index),
            data: m.delay("recorded_candidates", &concat(moves.survivor.iter().map(one_hot_index))),
        };
        let history = m.ram("history", Ram::Registered, write, &next_cursor);
        let walker = |guide: Expr| WalkerInputs {
            starts: starts.clone(),
            walking: walking.clone(),
            cursor: cursor.clone(),
            history: history.clone(),
            guide,
        };
        let walkers = m.copies("walker", guide.into_iter().map(walker), |m, inputs| {
            Walker::build(m, shape, inputs)
        });

        let arrives = m.wire(
            "arrives",
            &walking & concat(walkers.iter().map(|walker| &walker.passed)).all_set(),
        );
        let goes_on = m.wire("goes_on", &starts | (&walking & !&arrives));
        m.clock_in_when(&cursor, &goes_on, &next_cursor);
        retry.per_frame(m, &wanted, &now.last | (&wanted & busy));
        retry.per_frame(m, &walking, goes_on);
        m.reset_to(&ready, &(&retry.clear | &retry.launch), 0, &ready | arrives);

        let found = GuideRoute {
            choices: concat(walkers.iter().map(|walker| &walker.choice)),
            ends: concat(walkers.iter().map(|walker| &walker.ends)),
        };
        let write = Write { enable: walking, address: cursor.clone(), data: found.pack() };
        let route = found.unpack(&m.ram(
            "routes",
            Ram::Registered,
            write,
            &next.split_index.resize(cursor.width()),
        ));
        Self {
            plan: RetryPlan { position: cursor, ready },
            route,
            ancestor: walkers.into_iter().map(|walker| walker.place).collect(),
        }
    }
}

unit! {
    /// Follows one guide back through the record of the first pass.
    Walker {
        delay: 1, "from a split to the place before it";
        inputs WalkerInputs {
            starts: Expr,
            walking: Expr,
            /// The split that the walk is at.
            cursor: Expr,
            /// The number of the candidate that took each place there.
            history: Expr,
            /// The split above the candidate's number.
            guide: Expr,
        }
        outputs {
            /// Toward the guide, at this split.
            choice: Expr,
            /// The guide was discarded at this split.
            ends: Expr,
            /// The walk has come to that split, or beyond.
            passed: Expr,
            /// Of the guide's ancestor.
            place: Expr,
        }
    }
}

impl Walker {
    fn build(m: &mut Module, shape: &Shape, inputs: WalkerInputs) -> Self {
        let WalkerInputs { starts, walking, cursor, history, guide } = inputs;
        let guide =
            GuideTag { candidate: Expr::zeros(shape.place_bits() + 1), split: cursor.clone() }
                .unpack(&guide);
        let guide = m.wires("guide", &guide);
        let (place, found) = (m.declare("place", shape.place_bits()), m.declare("found", 1));
        let ends = m.wire("ends", guide.split.equals(&cursor));
        let passed = m.wire("passed", &found | &ends);
        let ancestor = pick(m, "ancestor", &place, &history.parts(shape.list));
        let candidate = m.wire("candidate", mux(&found, ancestor, guide.candidate));
        m.clock_in_when(&place, &walking, &candidate.resize(place.width()));
        m.reset_to(&found, &starts, 0, &passed);
        Self { choice: candidate.top_bit(), ends, passed, place }
    }
}
