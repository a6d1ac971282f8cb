//! What happens when a pass has ended.

use super::control::{RetryControl, RetryControlInputs, RetryControlLogic};
use super::reorder::Outcome;
use super::trace::{Trace, TraceInputs};
use crate::rtl::hdl::{Expr, Module, Ports, Write, any, unit};
use crate::rtl::multiplexed::common::job::PassResult;
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::input::intake::Admitted;
use crate::rtl::multiplexed::retry::plan::{Plan, PlanAnswer, PlanRequest};
use crate::rtl::units::fifo::{Fifo, FifoInputs};
use crate::rtl::units::stream::Probes;

unit! {
    /// Takes the passes in the order in which they end. The winner's bits go to the output, under
    /// the frame's ticket. Then the frame gives up its context, or runs its program again.
    Finish {
        delay: Fifo::DELAY + RetryControl::DELAY, "from the end of a pass to its trace";
        inputs FinishInputs {
            rst: Expr,
            ends: Expr,
            result: PassResult,
            /// Each path's record of each branch.
            records: Write,
            /// Each new frame's ticket.
            admitted: Write,
            /// Each pass's plan, as it is launched.
            plans: Write,
            /// For testbenches: the metrics at the end of each pass.
            metrics: Write,
            answer: PlanAnswer,
            /// The dispatcher takes a new pass, if there is one.
            launched: Expr,
        }
        outputs {
            request: PlanRequest,
            /// Where the request's last pass has kept its paths.
            owner: Owner,
            /// In the NR core: the size of the retry that the request's frame has asked for.
            retry_list: Expr,
            /// In a core that accepts any RNTI: the verdict on each stored winner, by its frame's ticket.
            verdicts: Option<Write>,
            /// The request's frame waits to begin another pass.
            launches: Expr,
            /// The request's frame is finished, and its context is free.
            outcomes: Write,
            /// Its words of u.
            words: Write,
            /// For testbenches, with the outcome.
            probe: Probes,
        }
    }
}

impl Finish {
    /// With `own_programs`, each frame has its own extent.
    pub fn build(m: &mut Module, shape: &Shape, own_programs: bool, inputs: FinishInputs) -> Self {
        let FinishInputs { rst, ends, result, records, admitted, plans, metrics, answer, launched } =
            inputs;
        let [idle, pop, traced] = ["idle", "pop", "traced"].map(|name| m.declare(name, 1));
        let (waiting, head) = Fifo::place(
            m,
            shape.contexts,
            FifoInputs { rst: rst.clone(), push: ends, pop: pop.clone() },
            &result,
        );
        m.drive(&pop, &(&waiting & &idle));
        let PassResult { owner, winner, passed, verdict } = m.hold("judged", &idle, &head);
        let context = owner.context.clone();
        let frame = shape.by_context().look_up(
            m,
            "frame",
            &Admitted::blank(shape, own_programs),
            admitted,
            &context,
        );
        let last_branch = frame.extent.as_ref().map(|extent| extent.last_branch.clone());
        let frame = m.delay("frame", &frame);
        let last = look_up_plan(m, shape, plans, &context);
        let retried = m.wire("retried", last.retries.any_set());

        // Each retry needs a pruning of its own. Every NR code has at least the splits of one node, so
        // if those overfill the list, one attempt needs no check.
        let may_run_out = shape.retry.has_flip_position()
            && (shape.attempts > 1 || shape.node_splits <= shape.place_bits());
        let last_split = frame.extent.as_ref().map(|extent| extent.last_split.clone());
        let is_exhausted =
            last_split.as_ref().filter(|_| may_run_out).map_or(Expr::flag(false), |last_split| {
                let first_pruning = Expr::constant(last_split.width(), shape.place_bits());
                last_split.less_than(&(first_pruning + last.retries.resize(last_split.width())))
            });
        let events = RetryControlInputs {
            rst,
            waiting,
            passed: passed.clone(),
            is_fallback: !&retried | any(verdict.iter().map(|own| &own.is_accepted)),
            may_retry: !(frame.malformed | last.retries.is(shape.attempts) | is_exhausted),
            traced: traced.clone(),
            planned: answer.ready,
            launched,
        };
        let control = m.instance("control", events, Module::block::<RetryControlLogic>);
        m.drive(&idle, &control.idle);
        let stores = &control.tracing & &control.stores;
        let verdicts = verdict.map(|own| Write::of(&stores, frame.ticket.clone(), &own));
        let retry_list = frame.extent.as_ref().map_or(Expr::absent(), |own| own.retry_list.clone());
        let trace = TraceInputs {
            records,
            tracing: control.tracing,
            stores: control.stores,
            traced_pass: owner.clone(),
            winner,
            ticket: frame.ticket.clone(),
            first_branch: frame.extent.map(|extent| extent.first_branch),
            last_branch,
        };
        let trace = m.instance("trace", trace, |m, inputs| Trace::build(m, shape, inputs));
        m.drive(&traced, &trace.traced);

        let metrics =
            shape.by_context().look_up(m, "metrics", &metrics.data.blank(), metrics, &context);
        Self {
            probe: Probes { flip: last.position.clone(), retries: last.retries.clone(), metrics },
            request: PlanRequest { starts: control.plans, context, last, last_split },
            launches: control.launches & Expr::flag(shape.attempts > 0),
            outcomes: Write::of(
                &control.releases,
                frame.ticket,
                &Outcome { crc_ok: passed, retried },
            ),
            words: trace.words,
            retry_list,
            verdicts,
            owner,
        }
    }
}

/// A cycle later. Only testbenches read the position, so it has a RAM of its own.
fn look_up_plan(m: &mut Module, shape: &Shape, plans: Write, context: &Expr) -> Plan {
    let plan = Plan::blank(shape).unpack(&plans.data);
    let of_position = Write { data: plan.position.clone(), ..plans.clone() };
    let position = shape.by_context().look_up(m, "position", &plan.position, of_position, context);
    let rest = Plan { position: Expr::absent(), ..plan };
    let rest =
        shape.by_context().look_up(m, "plan", &rest, Write { data: rest.pack(), ..plans }, context);
    m.delay("last", &Plan { position, ..rest })
}
