//! Finishes each pass: stores its winner for the output, and then releases the frame or launches a
//! retry.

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
    /// the frame's ticket. Then the frame gives up its context, or runs its program again. The
    /// frame whose pass is being handled is the judged frame.
    Finish {
        delay: Fifo::DELAY + RetryControl::DELAY, "from `ends` to the start of the trace, if no \
            other pass is ahead";
        inputs FinishInputs {
            rst: Expr,
            /// High for one cycle, when a pass has ended.
            ends: Expr,
            /// How the pass has ended. Valid while `ends` is high.
            result: PassResult,
            /// Writes each path's codeword for a branch, and its place as the branch began.
            records: Write,
            /// Writes each new frame's ticket, and whether it may be retried, by context.
            admitted: Write,
            /// Writes the plan of each pass as it is launched, by context.
            plans: Write,
            /// For testbenches: writes the final metrics of each pass, by context.
            metrics: Write,
            /// The plan that `request` has asked for.
            answer: PlanAnswer,
            /// High when the retry, if one waits, is taken in this cycle.
            launched: Expr,
        }
        outputs {
            /// Asks for the plan of the judged frame's next pass.
            request: PlanRequest,
            /// Where the judged pass has kept its paths. Valid with `launches` or `outcomes`.
            owner: Owner,
            /// In the NR core: the size of the judged frame's retry list. Valid with `launches` or
            /// `outcomes`.
            retry_list: Expr,
            /// In a core that accepts any RNTI: writes the verdict on each stored winner, by
            /// ticket.
            verdicts: Option<Write>,
            /// High while the judged frame waits to begin another pass.
            launches: Expr,
            /// Writes a finished frame's outcome, by ticket. That also frees the frame's context.
            outcomes: Write,
            /// Writes the winner's words of u by ticket, or in the NR core their codewords.
            words: Write,
            /// For testbenches: the frame's last pass. Valid with the write of `outcomes`.
            probe: Probes,
        }
    }
}

impl Finish {
    /// With `own_programs`, as in the NR core, each frame has a program of its own, and comes with
    /// that program's extent.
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

        // Each retry needs a pruning of its own. Every NR code has at least the splits of one node,
        // so if those overfill the list, one attempt needs no check.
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

/// The plan of the pass in this `context`, a cycle later. Only testbenches read its position, so
/// that field has a RAM of its own.
fn look_up_plan(m: &mut Module, shape: &Shape, plans: Write, context: &Expr) -> Plan {
    let plan = Plan::blank(shape).unpack(&plans.data);
    let of_position = Write { data: plan.position.clone(), ..plans.clone() };
    let position = shape.by_context().look_up(m, "position", &plan.position, of_position, context);
    let rest = Plan { position: Expr::absent(), ..plan };
    let rest =
        shape.by_context().look_up(m, "plan", &rest, Write { data: rest.pack(), ..plans }, context);
    m.delay("last", &Plan { position, ..rest })
}
