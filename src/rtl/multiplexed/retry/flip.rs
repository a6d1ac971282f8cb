//! Finds the flip position for the single-metric retry and for the voting retry.

use super::plan::{Plan, PlanAnswer, PlanRequest, PlannedLap, Pruning, RetryInputs};
use super::ranking::{Offset, OffsetInputs, Ranking, RankingInputs};
use crate::bits::bits_for;
use crate::config::Decoder;
use crate::rtl::hdl::{Expr, Module, Ports, select, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::flip::{Confidence, ConfidenceInputs, VOTE_DELAY, vote};
use crate::rtl::units::ranked::RankedItem;

unit! {
    /// Finds the flip positions of all frames, beside the sorter. For each alpha it keeps the least
    /// confident prunings of a first pass in order: equations (5) and (6) of Zhang and Wu's paper.
    /// With one alpha, the position is the first of them: equation (4). With two, the lists vote:
    /// equation (7).
    FlipFinder {
        delay: VOTE_DELAY, "from `request_starts` to `answer_ready`";
        outputs {
            /// The ring's split keeps its discards. Valid a cycle after its candidates are
            /// compared.
            shifted: Expr,
            /// The plan that `request` has asked for.
            answer: PlanAnswer,
        }
    }
}

impl FlipFinder {
    pub fn build(m: &mut Module, shape: &Shape, decoder: &Decoder, inputs: RetryInputs) -> Self {
        let planned = PlannedLap::look_up(m, shape, &inputs);
        let RetryInputs { rst, pruning, request, .. } = inputs;
        let Pruning { best_discard, best_survivor } = pruning;
        // The serial sorter must know of a shifted pruning sooner, and so reads the plan itself.
        let shifted = match shape.ring {
            Some(_) => {
                m.align("shifted", best_discard.stage() - 1, &planned.plan.flips(&planned.lap.job))
            }
            None => Expr::absent(),
        };
        let split = m.align("split", best_discard.stage(), &planned);
        let offset = OffsetInputs { split: split.clone(), best_survivor };
        let Offset { offset, best_total } =
            m.instance("normalised", offset, |m, inputs| Offset::build(m, shape, inputs));
        let discard = m.delay("discard_metric", &best_discard);
        let best_discard = m.delay("discard_total", &(&offset + discard.resize(offset.width())));
        let totals = ConfidenceInputs { best_discard, best_survivor: best_total };
        let scoring = m.align("scoring", totals.stage(), &split);
        let tag = m.delay("scored_split", &scoring.lap.job.split_index);

        let rank = |(index, alpha): (usize, u64)| {
            let score = m.instance(format!("of_alpha{index}"), totals.clone(), |m, inputs| {
                Confidence::build(m, alpha, inputs)
            });
            let inputs = RankingInputs {
                split: scoring.clone(),
                key: vec![m.delay(format!("confidence{index}"), &score.confidence)],
                tag: vec![tag.clone()],
                asked: request.context.clone(),
            };
            m.instance(format!("list{index}"), inputs, |m, inputs| Ranking::build(m, shape, inputs))
                .item
        };
        let lists: Vec<Vec<RankedItem>> =
            decoder.fixed_alpha().into_iter().enumerate().map(rank).collect();
        let answering = request.starts.stage() + Self::DELAY;
        let ready = m.align_cleared("answer_ready", answering, &rst, &request.starts);
        let answer = PlanAnswer { ready, plan: next_plan(m, &request, &lists) }.aligned();
        Self { shifted, answer }
    }
}

/// The plan of the next retry, from the frame's ranked `lists`. The request's context is valid a
/// cycle before its `starts`, so the lists have been read by then.
fn next_plan(m: &mut Module, request: &PlanRequest, lists: &[Vec<RankedItem>]) -> Plan {
    let Plan { retries, tried, .. } = &request.last;
    let (tried, position) = match lists {
        [first, second] => {
            let (elected, position) = vote(m, first, second, tried);
            (tried | elected.resize(tried.width()), position)
        }
        _ => {
            let tags: Vec<Expr> = lists[0].iter().map(|item| item.tag.clone()).collect();
            let index = retries.resize(bits_for(tags.len()));
            (tried.clone(), m.delay("position", &select(&index, &tags)))
        }
    };
    Plan { retries: retries.increment(), tried, position }
}
