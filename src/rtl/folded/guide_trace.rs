//! Finds the decisions that lead to each guide.

use super::instruction::Control;
use super::plan::RetryPlan;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, one_hot_index, unit};
use crate::rtl::units::traceback::{GuideRoute, Traceback};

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
            /// For the split of the `next` instruction.
            next_route: GuideRoute,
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
        let tracebacks = Traceback::for_each(m, guide, [&starts, &walking], &cursor, &history);

        let arrives = m.wire(
            "arrives",
            &walking & concat(tracebacks.iter().map(|traceback| &traceback.passed)).all_set(),
        );
        let goes_on = m.wire("goes_on", &starts | (&walking & !&arrives));
        m.clock_in_when(&cursor, &goes_on, &next_cursor);
        retry.per_frame(m, &wanted, &now.last | (&wanted & busy));
        retry.per_frame(m, &walking, goes_on);
        m.reset_to(&ready, &(&retry.clear | &retry.launch), 0, &ready | arrives);

        let found = GuideRoute::of(&tracebacks);
        let write = Write { enable: walking, address: cursor.clone(), data: found.pack() };
        let after_next =
            next.split_index.resize(cursor.width()) + next.split.resize(cursor.width());
        let next_route = found.unpack(&m.ram("routes", Ram::Registered, write, &after_next));
        Self {
            plan: RetryPlan { position: cursor, ready },
            next_route,
            ancestor: tracebacks.into_iter().map(|traceback| traceback.place).collect(),
        }
    }
}
