//! Finds the decisions that lead to each guide of the guided retry.

use super::instruction::Control;
use super::plan::RetryPlan;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Moves;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, one_hot_index, unit};
use crate::rtl::units::traceback::{GuideRoute, Traceback};

unit! {
    /// Traces each guide back to the choices that lead to it. The first pass records which
    /// candidate took each place at each split. After a pass, this unit walks that record
    /// backwards, one split a cycle, from the last split to the earliest guide. It stores each
    /// guide's choices for the retry to read.
    GuideTrace {
        delay: 1, "from the start of the walk to `plan_ready`, and one more for each split walked";
        inputs GuideTraceInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// High while a discard is still on its way to the list of guides.
            busy: Expr,
            /// For each guide, {split's number, candidate's number}. Stable during the walk.
            guide: Vec<Expr>,
        }
        outputs {
            /// The split of the earliest guide, where the retry departs from the first pass.
            plan: RetryPlan,
            /// What each guide does at the split of the `next` instruction.
            next_route: GuideRoute,
            /// The place of each guide's ancestor just before the earliest guide's split. Valid
            /// after the walk.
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
