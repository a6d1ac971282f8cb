//! The guided retry: collects the best discards of each frame, and traces their decisions back.

use super::plan::{Plan, PlanAnswer, PlanRequest, PlannedLap, RetryInputs};
use super::ranking::{Offset, OffsetInputs, Ranking, RankingInputs};
use super::steering::{Steer, SteerInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{
    Expr, Module, Ports, Stage, Write, concat, mux, one_hot_index, one_hot_select, select, unit,
};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::sorter::ring::Sorted;
use crate::rtl::units::memory::BLOCK_DELAY;
use crate::rtl::units::traceback::{GuideRoute, GuideTag, Traceback};

unit! {
    /// The guided retry, for all frames. A first pass keeps its most promising discards as guides,
    /// and a record of its survivors. If the pass fails, that record gives the choices that lead to
    /// each guide.
    Guides {
        delay: "from `request_starts` to `answer_ready`, three cycles and one for each split of \
            the pass";
        outputs {
            /// A bit for each candidate to drop. Valid a cycle before the ring compares them.
            dropped: Expr,
            /// A bit for each candidate that must survive. Valid a cycle before the ring compares
            /// them.
            guarded: Expr,
            /// The plan that `request` has asked for.
            answer: PlanAnswer,
        }
    }
}

impl Guides {
    pub fn build(m: &mut Module, shape: &Shape, inputs: RetryInputs) -> Self {
        let planned = PlannedLap::look_up(m, shape, &inputs);
        let RetryInputs { rst, upcoming, sorted, pruning, request, .. } = inputs;
        let (sorted, best_survivor) =
            (sorted.expect("the guided retry has the ring"), pruning.best_survivor);
        let split = m.align("split", sorted.stage(), &planned);
        let offset = OffsetInputs { split: split.clone(), best_survivor };
        let offset =
            m.instance("normalised", offset, |m, inputs| Offset::build(m, shape, inputs)).offset;
        let recording = m.delay("recording", &split);
        let scoring = m.delay("scoring", &recording);

        m.comment(
            "A discard's score is its metric plus this base: all that normalisation has \
             subtracted, and a bias for the frozen bits to come.",
        );
        let base = m.delay("base", &offset.plus(&recording.lap.job.guide_bias));
        let ranked = RankingInputs {
            key: scores(m, &sorted, &base),
            tag: tags(m, &sorted, &scoring),
            split: scoring,
            asked: request.context.clone(),
        };
        let ranked =
            m.instance("ranked", ranked, |m, inputs| Ranking::build(m, shape, inputs)).item;
        let tags: Vec<Expr> = ranked.into_iter().map(|item| item.tag).collect();
        let of_attempt: Vec<Expr> = tags.chunks(shape.list).map(concat).collect();
        let attempt = request.last.retries.resize(bits_for(of_attempt.len()));
        let guide = m.wire("guides", select(&attempt, &of_attempt)).parts(shape.list);

        let survivors =
            m.delay("recorded_survivors", &concat(sorted.survivor.iter().map(one_hot_index)));
        let row = concat([&recording.lap.job.split_index, recording.context()]);
        let walk = GuideTracebackInputs {
            rst,
            request,
            guide,
            record: Write::of(&recording.is_recorded(), row, &survivors),
        };
        let walk = m.instance("walk", walk, |m, inputs| GuideTraceback::build(m, shape, inputs));
        let steer = SteerInputs { upcoming, planned, routes: walk.routes, place: sorted.place };
        let Steer { dropped, guarded } =
            m.instance("steer", steer, |m, inputs| Steer::build(m, shape, inputs));
        Self { dropped, guarded, answer: walk.answer }
    }
}

/// The score of each discard, which is its metric plus the `base`. It comes a cycle after the base.
fn scores(m: &mut Module, sorted: &Sorted, base: &Expr) -> Vec<Expr> {
    let metrics = sorted.discard.iter().map(|flags| one_hot_select(flags, &sorted.metric));
    let metrics: Vec<Expr> = m.align("discard_metric", base.stage(), &metrics.collect());
    m.delay("score", &metrics.iter().map(|metric| base + metric.resize(base.width())).collect())
}

/// The packed [`GuideTag`] of each discard, in the same stage as its score.
fn tags(m: &mut Module, sorted: &Sorted, scoring: &PlannedLap) -> Vec<Expr> {
    let numbers: Vec<Expr> = sorted.discard.iter().map(one_hot_index).collect();
    let numbers = m.align("discard_number", scoring.stage() + 1, &numbers);
    let split = m.delay("scored_split", &scoring.lap.job.split_index);
    numbers
        .into_iter()
        .map(|candidate| GuideTag { candidate, split: split.clone() }.pack())
        .collect()
}

unit! {
    /// Walks the record of a frame's first pass backwards, one split per cycle, and stores the
    /// choices that lead to each guide, for the retry to read.
    GuideTraceback {
        delay: BLOCK_DELAY + 2, "from `request_starts` to `answer_ready`, and one more for each \
            split after the first";
        inputs GuideTracebackInputs {
            rst: Expr,
            /// Asks for the plan of a failed frame's next pass, which starts the walk.
            request: PlanRequest,
            /// For each guide, its split above its candidate's number. Steady during the walk.
            guide: Vec<Expr>,
            /// Writes the number of the candidate that took each place, by context and split.
            record: Write,
        }
        outputs {
            /// Writes each guide's choice, and whether that is its last, by context and split.
            routes: Write,
            /// The plan of the retry, at the end of the walk.
            answer: PlanAnswer,
        }
    }
}

impl GuideTraceback {
    fn build(m: &mut Module, shape: &Shape, inputs: GuideTracebackInputs) -> Self {
        let GuideTracebackInputs { rst, request, guide, record } = inputs;
        let PlanRequest { starts, context, last, last_split } = request;
        let last_split = last_split.unwrap_or(Expr::constant(shape.split_bits(), shape.splits - 1));
        let (reading, read_split) =
            (m.declare("reading", 1), m.declare("read_split", shape.split_bits()));
        let reads_last = m.wire("reads_last", &reading & read_split.is(0));
        m.reset_to(&reading, &rst, 0, &starts | (&reading & !&reads_last));
        m.clock_in(&read_split, &mux(&reading, read_split.decrement(), last_split));
        let [reading, read_split, reads_last] =
            [reading, read_split, reads_last].map(|signal| signal.at(Stage::first("walk")));
        let history = shape.by_context().read(
            m,
            "history",
            &record.data.blank(),
            record,
            &concat([&read_split, &context]),
        );

        let walking = m.align("walking", history.stage(), &reading);
        let cursor = m.align("cursor", history.stage(), &read_split);
        let idle = m.wire("idle", !&walking);
        let tracebacks = Traceback::for_each(m, guide, [&idle, &walking], &cursor, &history);
        let route = m.wires("route", &GuideRoute::of(&tracebacks));
        let position = m.hold("position", &(&walking & route.ends.any_set()), &cursor);
        let answer = PlanAnswer {
            ready: m.align_cleared("answer_ready", position.stage(), &rst, &reads_last),
            plan: Plan { retries: last.retries.increment(), tried: last.tried, position },
        };
        // The walk begins a cycle after the request.
        answer.ready.expect_at(reading.stage() + Self::DELAY - 1);
        Self {
            routes: m.delay("routes", &Write::of(&walking, concat([cursor, context]), &route)),
            answer,
        }
    }
}
