//! A whole multiplexed decoder for one code, from stream to stream.
//!
//! ```text
//!                 ┌─► trunk ──┐
//! intake ─► dispatcher ◄──────┤
//!             ▲   └─► list ───┤
//!             └──── finish ◄──┘
//!                      └─► reorder
//! ```

use super::dispatcher::{Dispatcher, DispatcherInputs};
use super::finish::{Finish, FinishInputs};
use super::intake::{Intake, IntakeInputs};
use super::job::{Closed, Token};
use super::list::{List, ListInputs};
use super::plan::{Plan, PlanRequest};
use super::program::Program;
use super::reorder::{Reorder, ReorderInputs};
use super::shape::Shape;
use super::trunk::{Trunk, TrunkInputs};
use super::trunk_steps::{TrunkSteps, TrunkStepsInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Write, mux};
use crate::rtl::units::stream::{Engine, EngineInputs};

pub(super) fn build(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    program: &Program,
    inputs: EngineInputs,
) -> Engine {
    let EngineInputs { rst, s_axis, m_axis_tready } = inputs;
    let [retries, releases, takes_launched] =
        ["retry_launches", "releases", "takes_launched"].map(|name| m.declare(name, 1));
    let blank = PlanRequest {
        starts: Expr::flag(false),
        context: shape.blank_context(),
        last: Plan::blank(shape),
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
    let intake = m.instance("intake", intake, |m, inputs| Intake::build(m, shape, inputs));

    m.comment("A retry goes before a new frame.");
    let context = m.wire("launched_context", mux(&retries, &request.context, &intake.filled));
    let launched = Token::fresh(
        shape,
        &(&retries | &intake.launches),
        &context,
        Expr::zeros(program.address_bits()),
    );
    let [decided, stepped] = ["decided", "stepped"].map(|name| m.declare_like(name, &launched));
    let tokens = DispatcherInputs {
        rst: rst.clone(),
        decided: decided.clone(),
        stepped: stepped.clone(),
        launched: launched.clone(),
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
    let path_bits = shape.context_bits() + shape.place_bits();
    let closed = m.declare_like("closed", &Write::blank(path_bits, &Closed::blank(shape)));
    let trunk = TrunkInputs { now: steps.now, arriving: intake.arriving, closed: closed.clone() };
    let Trunk { branch } = m.instance("trunk", trunk, |m, inputs| Trunk::build(m, shape, inputs));

    let next_plan = m.declare_like("next_plan", &Plan::blank(shape));
    let plans = m.delay(
        "plans",
        &Write::of(&(&launched.valid & &takes_launched), context, &next_plan.pack().when(&retries)),
    );
    let list = ListInputs {
        rst: rst.clone(),
        has_job: dispatched.has_job,
        job: dispatched.job,
        branch,
        plans: plans.clone(),
        request: request.clone(),
    };
    let list = m.instance("list", list, |m, inputs| List::build(m, config, shape, program, inputs));
    m.drive(&decided, &list.token);
    m.drive(&closed, &list.closed);
    m.drive(&next_plan, &list.answer.plan);

    let finish = FinishInputs {
        rst: rst.clone(),
        ends: list.ends,
        ending: list.ending,
        records: list.records,
        admitted: intake.admitted,
        plans,
        metrics: list.metrics,
        answer: list.answer,
        launched: takes_launched,
    };
    let finish = m.instance("finish", finish, |m, inputs| Finish::build(m, shape, inputs));
    m.drive(&request, &finish.request);
    m.drive(&retries, &finish.launches);
    m.drive(&releases, &finish.outcomes.enable);

    let reorder = ReorderInputs {
        rst,
        m_axis_tready,
        labels: intake.labels,
        words: finish.words,
        outcomes: finish.outcomes,
        last_pass: finish.probe,
    };
    let output =
        m.instance("output", reorder, |m, inputs| Reorder::build(m, config, shape, inputs));
    m.drive(&returned, &output.returned);
    Engine { s_axis_tready: intake.ready, m_axis: output.m_axis, probe: output.probe }
}
