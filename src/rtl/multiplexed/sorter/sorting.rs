//! Connects the sorters that a core has, and the retry logic that watches them.

use super::ring::{Ring, RingInputs, Steering};
use super::serial::{SerialSorter, SerialSorterInputs};
use super::survivor::Decided;
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, one_hot_select, unit};
use crate::rtl::multiplexed::common::job::{Job, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::list::node::Arrival;
use crate::rtl::multiplexed::retry::flip::FlipFinder;
use crate::rtl::multiplexed::retry::guides::Guides;
use crate::rtl::multiplexed::retry::plan::{Plan, PlanAnswer, PlanRequest, Pruning, RetryInputs};
use crate::rtl::retry_logic::RetryLogic;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

unit! {
    /// Takes each job through the splits of its node. A first pass goes through the ring (the
    /// parallel sorter) if the core has one, and a pass with a larger list through the serial
    /// sorter. Without a ring, the serial sorter takes every pass.
    Sorting {
        delay: "from a job's first `arrival` to `decides`, the cycles in the sorter that takes the \
            job. It grows with the job's paths and splits";
        inputs SortingInputs {
            rst: Expr,
            /// The job and the path that enter the node unit, five cycles before their `arrival`.
            turn: Turn,
            /// What one path brings from the node unit.
            arrival: Arrival,
            /// Writes the plan of each pass as it is launched, by context.
            plans: Write,
            /// Asks for the plan of a failed frame's next pass.
            request: PlanRequest,
        }
        outputs {
            /// High for one cycle, when a node's splits are over.
            decides: Expr,
            /// The node, with the ring's survivors. Valid while `decides` is high.
            decided: Decided,
            /// Writes each survivor of the serial sorter, by its path's row.
            serial_survivors: Option<Write>,
            /// The plan that `request` has asked for.
            answer: PlanAnswer,
        }
    }
}

impl Sorting {
    /// Cycles that a node from the serial sorter takes to join the ring's stream of nodes, if none
    /// of those is in its way.
    pub fn joining_delay(shape: &Shape) -> usize {
        if shape.ring.is_some() { Fifo::DELAY } else { 0 }
    }

    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: SortingInputs) -> Self {
        let SortingInputs { rst, turn, arrival, plans, request } = inputs;
        let serial = (shape.serial_passes() > 0).then(|| {
            let inputs = SerialSorterInputs {
                rst: rst.clone(),
                turn: turn.clone(),
                arrival: arrival.clone(),
                plans: plans.clone(),
            };
            m.instance("serial", inputs, |m, inputs| SerialSorter::build(m, shape, inputs))
        });
        let (request, serial_survivors) =
            (request.timed(), serial.as_ref().map(|own| own.survivors.clone()));

        let Some(own) = shape.of_ring() else {
            let SerialSorter { decides, decided, ended, pruning, .. } =
                serial.expect("a core has a sorter");
            let retry = RetryInputs { rst, upcoming: ended, pruning, sorted: None, plans, request };
            let answer = place_retry(m, config, shape, None, retry);
            return Self {
                decides,
                decided: Decided { job: decided, survivor: Vec::new() },
                serial_survivors,
                answer,
            };
        };
        let mut arrival = arrival;
        arrival.least_reliable.queue.truncate(own.node_splits - 1);
        let steering = declare_steering(m, &own, Ring::keys(&own, &arrival));
        let ring = RingInputs { rst: rst.clone(), turn, arrival, steering: steering.clone() };
        let Ring { upcoming, sorted, selected, best_survivor, leaving } =
            m.instance("ring", ring, |m, inputs| Ring::build(m, &own, inputs));
        let pruning = Pruning {
            best_discard: one_hot_select(&sorted.discard[0], &sorted.metric),
            best_survivor,
        };
        let retry = RetryInputs {
            rst: rst.clone(),
            upcoming,
            pruning,
            sorted: Some(sorted),
            plans,
            request,
        };
        let answer = place_retry(m, config, &own, Some(&steering), retry);

        let (mut decides, mut job) = (leaving.valid, Decided::job(&leaving.job, &leaving.forks));
        job.list.is_serial = Expr::flag(false);
        job.list.last_place = Expr::constant(shape.place_bits(), shape.list - 1);
        if let Some(serial) = serial {
            m.comment(
                "The ring cannot wait, so the serial sorter's nodes queue for a cycle that the \
                 ring leaves free.",
            );
            let pop = m.declare("serial_joins", 1);
            let queue = FifoInputs { rst, push: serial.decides, pop: pop.clone() };
            let (is_waiting, waiting) =
                Fifo::place(m, shape.serial_passes(), queue, &serial.decided);
            m.drive(&pop, &(&is_waiting & !&decides));
            job = Job::mux(&decides, &job, &waiting);
            decides = decides | is_waiting;
        }
        Self { decides, decided: Decided { job, survivor: selected }, serial_survivors, answer }
    }
}

/// Declares the signals by which a retry steers the ring, whose candidates are compared in the
/// stage `keys`. Those that this kind of retry does not use stay constant, and take no logic.
fn declare_steering(m: &mut Module, shape: &Shape, keys: Stage) -> Steering {
    let none = Steering::none(shape);
    match shape.retry {
        RetryLogic::None | RetryLogic::List => none,
        RetryLogic::Single | RetryLogic::Votes => {
            Steering { shifted: m.declare_at("shifted", keys + 1, &none.shifted), ..none }
        }
        RetryLogic::Guided => Steering {
            dropped: m.declare_at("dropped", keys - 1, &none.dropped),
            guarded: m.declare_at("guarded", keys - 1, &none.guarded),
            ..none
        },
    }
}

/// Instantiates the logic that plans a retry, and lets it drive the ring's `steering`.
fn place_retry(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    steering: Option<&Steering>,
    inputs: RetryInputs,
) -> PlanAnswer {
    match shape.retry {
        RetryLogic::None => PlanAnswer { ready: Expr::flag(false), plan: Plan::blank(shape) },
        // A larger list needs nothing from the first pass.
        RetryLogic::List => PlanAnswer {
            ready: Expr::flag(true),
            plan: Plan { retries: Expr::flag(true), ..Plan::blank(shape) },
        },
        RetryLogic::Single | RetryLogic::Votes => {
            let flip = m.instance("flip", inputs, |m, inputs| {
                FlipFinder::build(m, shape, &config.decoder, inputs)
            });
            if let Some(steering) = steering {
                m.drive(&steering.shifted, &flip.shifted);
            }
            flip.answer
        }
        RetryLogic::Guided => {
            let guides = m.instance("guides", inputs, |m, inputs| Guides::build(m, shape, inputs));
            let steering = steering.expect("the guided retry has the ring");
            m.drive(&steering.dropped, &guides.dropped);
            m.drive(&steering.guarded, &guides.guarded);
            guides.answer
        }
    }
}
