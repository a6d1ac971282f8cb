//! The single-metric and voting retries, which find the flip position while the first pass runs.

use super::instruction::Control;
use super::plan::{RetryPlan, metric_offset, prunings_in_flight};
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Metrics;
use crate::config::Decoder;
use crate::rtl::hdl::{Expr, Module, mux, one_hot_select, unit};
use crate::rtl::units::flip::{Confidence, ConfidenceInputs, VOTE_DELAY, vote};
use crate::rtl::units::ranked::{RankedItem, RankedList, RankedListInputs};

unit! {
    /// Finds the flip position, in a pipeline beside the sorter. For each alpha it keeps the least
    /// confident prunings in order: equations (5) and (6) of the paper. With one alpha the flip
    /// position is the least confident pruning, equation (4). With two, a vote between both lists
    /// elects it.
    FlipFinder {
        delay: "the cycles of the scorer, a ranked list and any vote, from a pruning to the plan";
        inputs FlipFinderInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The metrics of the list in this cycle.
            metric: Metrics,
            /// The best discard of this cycle's split, one-hot over the candidates.
            discard: Expr,
            /// What normalisation subtracts from every metric in this cycle.
            least: Expr,
        }
        outputs {
            /// The flip position of the next retry.
            plan: RetryPlan,
        }
    }
}

impl FlipFinder {
    /// Cycles from a pruning until the flip position reflects it.
    pub fn delay(shape: &Shape) -> usize {
        Scorer::DELAY + RankedList::DELAY + if shape.retry.votes() { Vote::DELAY } else { 0 }
    }

    pub fn build(
        m: &mut Module,
        shape: &Shape,
        decoder: &Decoder,
        inputs: FlipFinderInputs,
    ) -> Self {
        m.note(format!("A pruning reaches the plan after {} cycles here.", Self::delay(shape)));
        let retry = inputs.retry.clone();
        let in_flight = prunings_in_flight(m, &retry, &inputs.now, Self::delay(shape) - 1);
        let scores =
            m.instance("scored", inputs, |m, inputs| Scorer::build(m, shape, decoder, inputs));

        // For a further attempt the single-metric retry drops the head of its list. The voting
        // retry keeps its lists whole, and marks the positions that have been tried.
        let advance = &retry.launch & Expr::flag(!shape.retry.votes() && shape.attempts > 1);
        let rank = |(index, key): (usize, Expr)| {
            let fresh = vec![RankedItem {
                key,
                tag: scores.split.clone(),
                valid: in_flight.bit(Scorer::DELAY - 1),
            }];
            let inputs =
                RankedListInputs { clear: retry.clear.clone(), advance: advance.clone(), fresh };
            m.instance(format!("list{index}"), inputs, |m, inputs| {
                RankedList::build(m, decoder.ranked_depth(), inputs)
            })
            .item
        };
        let lists: Vec<Vec<RankedItem>> =
            scores.confidence.iter().cloned().enumerate().map(rank).collect();
        let position = match &lists[..] {
            [first, second] => {
                let inputs = VoteInputs { retry, first: first.clone(), second: second.clone() };
                m.instance("voted", inputs, |m, inputs| Vote::build(m, shape, inputs)).position
            }
            _ => lists[0][0].tag.clone(),
        };
        Self { plan: RetryPlan { position, ready: !in_flight.any_set() } }
    }
}

unit! {
    /// Computes the confidence of each split, for each alpha.
    Scorer {
        delay: 3, "from a split to `confidence` and `split`";
        outputs {
            /// The confidence of the split three cycles ago, for each alpha.
            confidence: Vec<Expr>,
            /// The number of the split three cycles ago.
            split: Expr,
        }
    }
}

impl Scorer {
    fn build(m: &mut Module, shape: &Shape, decoder: &Decoder, inputs: FlipFinderInputs) -> Self {
        let FlipFinderInputs { retry, now, metric, discard, least } = inputs;
        let offset = metric_offset(m, shape, &retry, &least);
        let discard = m.delay("discard_metric", &one_hot_select(&discard, metric.candidates()));
        let total = |metric: &Expr| &offset + metric.resize(offset.width());
        m.comment("A cycle after the split, the best survivor is in place 0.");
        let totals = m.delay(
            "",
            &ConfidenceInputs {
                best_discard: total(&discard),
                best_survivor: total(&metric.kept[0]),
            },
        );
        let later = |split: Expr, cycles: usize| m.delay(format!("split_d{cycles}"), &split);
        let split = (1..=Self::DELAY).fold(now.split_index.resize(shape.split_bits()), later);

        let score = |(index, alpha): (usize, u64)| {
            m.instance(format!("of_alpha{index}"), totals.clone(), |m, inputs| {
                Confidence::build(m, alpha, inputs)
            })
            .confidence
        };
        let scores: Vec<Expr> = decoder.fixed_alpha().into_iter().enumerate().map(score).collect();
        Self { confidence: m.delay("confidence", &scores), split }
    }
}

unit! {
    /// Elects the flip position from two ranked lists: equation (7) of the paper. Each further
    /// attempt gets the best position that has not been tried.
    Vote {
        delay: VOTE_DELAY, "from the lists to `position`";
        inputs VoteInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The ranked list of the first alpha, least confident first.
            first: Vec<RankedItem>,
            /// The ranked list of the second alpha, least confident first.
            second: Vec<RankedItem>,
        }
        outputs {
            /// The number of the elected split.
            position: Expr,
        }
    }
}

impl Vote {
    fn build(m: &mut Module, shape: &Shape, inputs: VoteInputs) -> Self {
        let VoteInputs { retry, first, second } = inputs;
        let tried = m.declare("tried", if shape.attempts > 1 { first.len() } else { 0 });
        let (elected, position) = vote(m, &first, &second, &tried);
        retry.per_frame(
            m,
            &tried,
            mux(&retry.launch, &tried | elected.resize(tried.width()), &tried),
        );
        Self { position }
    }
}
