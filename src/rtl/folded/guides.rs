//! The guided retry, which collects the best discards of the first pass, traces their decisions
//! back, and steers the retry toward them.

use super::guide_trace::{GuideTrace, GuideTraceInputs};
use super::instruction::Control;
use super::plan::{RetryPlan, metric_offset, prunings_in_flight};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::{Metrics, Moves, PruneFlags};
use super::steering::steer;
use crate::rtl::hdl::{Expr, Module, Ports, one_hot_index, one_hot_select, unit};
use crate::rtl::units::ranked::{RankedItem, RankedList, RankedListInputs};
use crate::rtl::units::traceback::GuideTag;

unit! {
    /// The guided retry. The first pass keeps its most promising discards as guides. In the retry,
    /// a candidate on the way to a guide always survives, guides and their descendants compete for
    /// the other places, and every other candidate is dropped.
    Guides {
        delay: Discards::DELAY + RankedList::DELAY, "from a pruning until the guides reflect it";
        inputs GuidesInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// The metrics of the list in this cycle.
            metric: Metrics,
            /// The discards of this cycle's split, best first, each one-hot over the candidates.
            discard: Vec<Expr>,
            /// What normalisation subtracts from every metric in this cycle.
            least: Expr,
        }
        outputs {
            /// The split of the next retry's earliest guide.
            plan: RetryPlan,
            /// The sorter's flags for the candidates of this cycle's split.
            prune_flags: PruneFlags,
        }
    }
}

impl Guides {
    pub fn build(m: &mut Module, shape: &Shape, inputs: GuidesInputs) -> Self {
        let GuidesInputs { retry, next, now, moves, .. } = inputs.clone();
        let in_flight = prunings_in_flight(m, &retry, &now, Discards::DELAY);
        let discards =
            m.instance("discards", inputs, |m, inputs| Discards::build(m, shape, inputs));
        let item = |(key, tag)| RankedItem { key, tag, valid: in_flight.top_bit() };
        let ranked = RankedListInputs {
            clear: retry.clear.clone(),
            advance: &retry.launch & Expr::flag(shape.attempts > 1),
            fresh: discards.score.into_iter().zip(discards.tag).map(item).collect(),
        };
        m.comment("The guides of all attempts, best first. Each retry takes the first L of them.");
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
        let steers_next = m.wire("steers_next", &retry.active & has_begun);
        let prune_flags = steer(m, &steers_next, &moves, &trace);
        Self { plan: trace.plan, prune_flags }
    }
}

unit! {
    /// Scores the discards of a pruning. A score is the metric without any normalisation, plus a
    /// bias for the frozen bits that are still to come.
    Discards {
        delay: 2, "from a split to `score` and `tag`";
        outputs {
            /// The scores of the discards of the split two cycles ago, best first.
            score: Vec<Expr>,
            /// For each discard, {split's number, candidate's number}.
            tag: Vec<Expr>,
        }
    }
}

impl Discards {
    fn build(m: &mut Module, shape: &Shape, inputs: GuidesInputs) -> Self {
        let GuidesInputs { retry, now, metric, discard, least, .. } = inputs;
        let offset = metric_offset(m, shape, &retry, &least);
        m.comment(
            "The discards' one-hot flags are registered before they select the metrics, so that \
             the sorter drives no further multiplexers.",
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
