//! Connects the units of one whole multiplexed decoder, from its input stream to its output stream.
//! The diagram shows the ways that a frame's token takes.
//!
//! ```text
//!                 ┌─► trunk ──┐
//! intake ─► dispatcher ◄──────┤
//!             ▲   └─► list ───┤
//!             └──── finish ◄──┘
//!                      └─► reorder
//! ```

use super::common::job::{FinishedBranch, Token};
use super::common::memory::Owner;
use super::common::shape::Shape;
use super::dispatch::dispatcher::{Dispatcher, DispatcherInputs};
use super::dispatch::program::Program;
use super::input::intake::{Intake, IntakeInputs};
use super::list::pipeline::{List, ListInputs};
use super::nr::front::Front;
use super::nr::output::{BlockOutput, BlockOutputInputs};
use super::output::finish::{Finish, FinishInputs};
use super::output::reorder::{Reorder, ReorderInputs};
use super::retry::larger_list::{RetryQueue, RetryQueueInputs};
use super::retry::plan::{Plan, PlanRequest};
use super::trunk::datapath::{Trunk, TrunkInputs};
use super::trunk::steps::{TrunkSteps, TrunkStepsInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Write};
use crate::rtl::units::stream::{Engine, EngineInputs};

/// Builds one engine. Without a `program` it is the NR core, which has other units for its input
/// and output.
pub(super) fn build(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    program: Option<&Program>,
    inputs: EngineInputs,
) -> Engine {
    let EngineInputs { rst, s_axis, m_axis_tready } = inputs;
    let [retries, releases, takes_launched] =
        ["retry_launches", "releases", "takes_launched"].map(|name| m.declare(name, 1));
    let retried = m.declare_like("retried", &shape.blank_owner());
    let blank = PlanRequest {
        starts: Expr::flag(false),
        context: shape.blank_context(),
        last: Plan::blank(shape),
        last_split: program.is_none().then(|| Expr::zeros(shape.split_bits())),
    };
    let request = m.declare_like("request", &blank);
    let returned = m.declare("returned", shape.ticket_bits() + 1);

    let intake = IntakeInputs {
        rst: rst.clone(),
        beat: s_axis,
        launched: &takes_launched & !&retries,
        releases: releases.clone(),
        released: request.context.clone(),
        returned: returned.clone(),
    };
    let (intake, tables, records) = match program {
        Some(_) => {
            (m.instance("intake", intake, |m, inputs| Intake::build(m, shape, inputs)), None, None)
        }
        None => {
            let front =
                m.instance("front", intake, |m, inputs| Front::build(m, config, shape, inputs));
            (front.intake, Some(front.tables), Some(front.records))
        }
    };

    m.comment("The owner of the pass to launch. A retry goes before a new frame.");
    let owner =
        m.wires("launched", &Owner::mux(&retries, &retried, &shape.first_pass_of(&intake.filled)));
    let retry_address =
        Expr::constant(shape.address_bits(), program.map_or(0, Program::retry_address));
    let launched =
        Token::fresh(shape, &(&retries | &intake.launches), &owner, retry_address.when(&retries));
    let [decided, stepped] = ["decided", "stepped"].map(|name| m.declare_like(name, &launched));
    let tokens = DispatcherInputs {
        rst: rst.clone(),
        decided: decided.clone(),
        stepped: stepped.clone(),
        launched: launched.clone(),
        tables: tables.clone(),
    };
    let dispatched =
        m.instance("dispatched", tokens, |m, inputs| Dispatcher::build(m, shape, program, inputs));
    m.drive(&takes_launched, &dispatched.takes_launched);

    let steps = TrunkStepsInputs {
        rst: rst.clone(),
        push: dispatched.has_step,
        step: dispatched.step,
        token_taken: dispatched.takes_stepped,
    };
    let steps = m.instance("steps", steps, |m, inputs| TrunkSteps::build(m, shape, inputs));
    m.drive(&stepped, &steps.token);
    let closed = m.declare_like(
        "closed",
        &Write::blank(shape.by_path().bits(), &FinishedBranch::blank(shape)),
    );
    let trunk = TrunkInputs { now: steps.now, arriving: intake.arriving, closed: closed.clone() };
    let Trunk { branch } = m.instance("trunk", trunk, |m, inputs| Trunk::build(m, shape, inputs));

    let next_plan = m.declare_like("next_plan", &Plan::blank(shape));
    let plans = m.delay(
        "plans",
        &Write::of(
            &(&launched.valid & &takes_launched),
            owner.context,
            &next_plan.pack().when(&retries),
        ),
    );
    let list = ListInputs {
        rst: rst.clone(),
        has_job: dispatched.has_job,
        job: dispatched.job,
        branch,
        plans: plans.clone(),
        request: request.clone(),
        tables,
    };
    let list = m.instance("list", list, |m, inputs| List::build(m, config, shape, program, inputs));
    m.drive(&decided, &list.token);
    m.drive(&closed, &list.closed);
    m.drive(&next_plan, &list.answer.plan);

    let finish = FinishInputs {
        rst: rst.clone(),
        ends: list.ends,
        result: list.result,
        records: list.records,
        admitted: intake.admitted,
        plans,
        metrics: list.metrics,
        answer: list.answer,
        // A retry with a larger list goes to the retry queue, which always takes it at once.
        launched: &takes_launched | Expr::flag(shape.stores > 0),
    };
    let finish = m
        .instance("finish", finish, |m, inputs| Finish::build(m, shape, program.is_none(), inputs));
    m.drive(&request, &finish.request);
    let (launches, owner) = match shape.stores {
        0 => (finish.launches, finish.owner),
        _ => {
            let (fails, releases) = (finish.launches, releases.clone());
            let inputs = RetryQueueInputs {
                rst: rst.clone(),
                fails,
                releases,
                judged: finish.owner,
                list: finish.retry_list,
                launched: takes_launched,
            };
            let queue =
                m.instance("retry_queue", inputs, |m, inputs| RetryQueue::build(m, shape, inputs));
            (queue.launches, queue.owner)
        }
    };
    m.drive(&retries, &launches);
    m.drive(&retried, &owner);
    m.drive(&releases, &finish.outcomes.enable);

    let reorder = ReorderInputs {
        rst,
        m_axis_tready,
        labels: intake.labels,
        words: finish.words,
        outcomes: finish.outcomes,
        last_pass: finish.probe,
        kept_llrs: intake.kept_llrs,
    };
    let output = match records {
        Some(records) => {
            let (inputs, width) = (
                BlockOutputInputs { finished: reorder, records, verdicts: finish.verdicts },
                config.hardware.bits_per_beat,
            );
            m.instance("output", inputs, |m, inputs| BlockOutput::build(m, shape, width, inputs))
                .sent
        }
        None => m.instance("output", reorder, |m, inputs| Reorder::build(m, config, shape, inputs)),
    };
    m.drive(&returned, &output.returned);
    Engine { s_axis_tready: intake.ready, m_axis: output.m_axis, probe: output.probe }
}
