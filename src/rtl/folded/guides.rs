//! The guided retry: collects the best discards, traces their decisions back, and steers to them.

use super::guide_trace::{GuideTrace, GuideTraceInputs};
use super::instruction::Control;
use super::plan::{RetryPlan, metric_offset, prunings_in_flight};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::{Metrics, Move, Moves, Standing};
use crate::rtl::hdl::{
    Expr, Module, Ports, concat, mux, one_hot_index, one_hot_select, ports, unit,
};
use crate::rtl::units::ranked::{RankedItem, RankedList, RankedListInputs};
use crate::rtl::units::walker::{GuideRoute, GuideTag};

unit! {
    /// The guided retry. The first pass keeps its most promising discards as guides. In the retry,
    /// a candidate on the way to a guide always survives, a guide and its descendants compete for
    /// the other places, and all else is dropped.
    Guides {
        delay: Discards::DELAY + RankedList::DELAY, "from a pruning until the guides reflect it";
        inputs GuidesInputs {
            retry: RetryMachine,
            next: Control,
            now: Control,
            moves: Moves,
            metric: Metrics,
            /// One-hot over the candidates, for each discard from the best on.
            discard: Vec<Expr>,
            /// What normalisation takes off every metric in this cycle.
            least: Expr,
        }
        outputs {
            plan: RetryPlan,
            standing: Standing,
        }
    }
}

impl Guides {
    pub fn build(m: &mut Module, shape: &Shape, inputs: GuidesInputs) -> Self {
        let GuidesInputs { retry, next, now, moves, metric, .. } = inputs.clone();
        let in_flight = prunings_in_flight(m, &retry, &now, Discards::DELAY);
        let discards =
            m.instance("discards", inputs, |m, inputs| Discards::build(m, shape, inputs));
        let item = |(key, tag)| RankedItem { key, tag, valid: in_flight.top_bit() };
        let ranked = RankedListInputs {
            clear: retry.clear.clone(),
            advance: &retry.launch & Expr::flag(shape.attempts > 1),
            fresh: discards.score.into_iter().zip(discards.tag).map(item).collect(),
        };
        m.comment("The guides of all attempts. Each retry takes the first of them.");
        let guides = m
            .instance("guide", ranked, |m, inputs| {
                RankedList::build(m, shape.attempts * shape.list, inputs)
            })
            .item;

        let trace = GuideTraceInputs {
            retry: retry.clone(),
            next: next.clone(),
            now,
            moves: moves.clone(),
            busy: in_flight.any_set(),
            guide: guides[..shape.list].iter().map(|guide| guide.tag.clone()).collect(),
        };
        let trace = m.instance("trace", trace, |m, inputs| GuideTrace::build(m, shape, inputs));
        let has_begun =
            !next.split_index.resize(shape.split_bits()).less_than(&trace.plan.position);
        m.comment("Before the earliest guide, the retry is the same as the first pass.");
        let active = m.delay("steering", &(&retry.active & has_begun));
        let standing = steer(m, shape, &active, &moves, &metric.live, &trace);
        Self { plan: trace.plan, standing }
    }
}

fn steer(
    m: &mut Module,
    shape: &Shape,
    active: &Expr,
    moves: &Moves,
    live: &Expr,
    trace: &GuideTrace,
) -> Standing {
    let blank = Kinship { leads: Expr::zeros(shape.list), follows: Expr::flag(false) };
    let candidates = m.declare_like("candidate", &vec![blank; 2 * shape.list]);
    let leads: Vec<Expr> = candidates.iter().map(|candidate| candidate.leads.clone()).collect();
    let follows = m.wire("follows", concat(candidates.iter().map(|candidate| &candidate.follows)));
    let path = |place: usize| PathSteeringInputs {
        active: active.clone(),
        movement: moves.to(place),
        route: trace.route.clone(),
        first_leads: concat(trace.ancestor.iter().map(|ancestor| ancestor.is(place))),
        candidate_leads: leads.clone(),
        candidate_follows: follows.clone(),
    };
    let paths = m.copies("path", (0..shape.list).map(path), PathSteering::build);
    let by_choice =
        paths.iter().map(|path| &path.kept).chain(paths.iter().map(|path| &path.flipped));
    m.drive(&candidates, &by_choice.cloned().collect());
    let leading = m.wire("leading", concat(leads.iter().map(Expr::any_set)));
    Standing {
        live: mux(active, &leading | follows, live.repeat(2)),
        guarded: leading.when(active),
    }
}

unit! {
    /// Scores the discards of a pruning: the metric, never normalised, plus a bias for the frozen
    /// bits that are still to come.
    Discards {
        delay: 2, "from a split";
        outputs {
            /// Best first.
            score: Vec<Expr>,
            /// The split above the candidate's number.
            tag: Vec<Expr>,
        }
    }
}

impl Discards {
    fn build(m: &mut Module, shape: &Shape, inputs: GuidesInputs) -> Self {
        let GuidesInputs { retry, now, metric, discard, least, .. } = inputs;
        let offset = metric_offset(m, shape, &retry, &least);
        m.comment(
            "Only the ranks are registered at first, so that the sorter drives no further \
             multiplexers.",
        );
        let flags = m.delay("sorted_discard", &discard);
        let metrics = m.delay("sorted_metric", &metric.candidates());
        let base = m.delay("base", &offset.plus(&now.guide_bias));
        let split = m.delay("sorted_split", &now.split_index.resize(shape.split_bits()));

        let split = m.delay("scored_split", &split);
        let numbers: Vec<Expr> = m.delay("number", &flags.iter().map(one_hot_index).collect());
        let score = |flags: &Expr| &base + one_hot_select(flags, &metrics).resize(base.width());
        Self {
            score: m.delay("score", &flags.iter().map(score).collect()),
            tag: numbers
                .into_iter()
                .map(|candidate| GuideTag { candidate, split: split.clone() }.pack())
                .collect(),
        }
    }
}

ports! {
    /// How a candidate stands to the guides.
    pub(crate) struct Kinship {
        /// A bit for each guide that it is on the way to.
        leads: Expr,
        /// It is a guide, or descends from one.
        follows: Expr,
    }
}

unit! {
    /// Keeps track of how the path in one place stands to the guides, and gives the same for both
    /// of its candidates.
    PathSteering {
        delay: 0, "from the route to the candidates";
        inputs PathSteeringInputs {
            /// The retry has reached its earliest guide.
            active: Expr,
            movement: Move,
            route: GuideRoute,
            /// The guides that this place is on the way to when the steering begins.
            first_leads: Expr,
            /// Of every candidate.
            candidate_leads: Vec<Expr>,
            candidate_follows: Expr,
        }
        outputs {
            /// Choice 0.
            kept: Kinship,
            /// Choice 1.
            flipped: Kinship,
        }
    }
}

impl PathSteering {
    fn build(m: &mut Module, inputs: PathSteeringInputs) -> Self {
        let PathSteeringInputs {
            active,
            movement,
            route,
            first_leads,
            candidate_leads,
            candidate_follows,
        } = inputs;
        let (leads, follows) = (m.declare("leads", first_leads.width()), m.declare("follows", 1));
        m.clock_in(&leads, &mux(&active, movement.choose(&candidate_leads, &leads), first_leads));
        m.reset_to(&follows, &!active, 0, movement.choose(&candidate_follows.bits(), &follows));
        let mut after = |name: &str, agreeing: Expr| {
            let on_route = m.wire(format!("{name}_on_route"), &leads & agreeing);
            Kinship {
                leads: &on_route & !&route.ends,
                follows: &follows | (on_route & &route.ends).any_set(),
            }
        };
        Self {
            kept: after("kept", !&route.choices),
            flipped: after("flipped", route.choices.clone()),
        }
    }
}
