//! The whole pipeline, from a frame's LLRs to its status.

use super::clock::Clock;
use super::flip::FlipSearch;
use super::judge::judge;
use super::node::Paths;
use super::pipeline::Pipeline;
use super::tree;
use crate::Config;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, concat, ports, unit};
use crate::rtl::units::gather::Gather;
use crate::rtl::units::matching::missing_llr;
use crate::schedule::Schedule;

/// Cycles from a failed frame's status until it enters again: a RAM, a register and the entry.
pub(super) const TURNAROUND: usize = 3;

ports! {
    /// A frame at the start of the pipeline.
    pub(crate) struct Entering {
        valid: Expr,
        /// It has failed once.
        retrying: Expr,
        /// The split at which it then shifts its pruning.
        position: Expr,
        llrs: Expr,
        id: Expr,
        malformed: Expr,
    }

    /// A frame at its end.
    pub(crate) struct Judged {
        /// A first pass ends.
        first: Expr,
        /// A retry ends.
        retried: Expr,
        /// The first pass has failed, and the frame goes round again.
        returns: Expr,
        payload: Expr,
        /// The payload meets the CRC.
        passed: Expr,
        id: Expr,
        malformed: Expr,
        /// Where this pass was flipped.
        flipped_at: Expr,
        /// Where the next would be.
        position: Expr,
        /// For testbenches: each path's metric, below a set bit.
        metrics: Expr,
    }
}

impl Entering {
    /// `splits` is `None` in a core without a retry.
    pub fn blank(frame: &Gather, splits: Option<usize>) -> Self {
        let widths = [
            1,
            splits.is_some().into(),
            splits.map_or(0, bits_for),
            frame.data.width(),
            frame.id.width(),
            1,
        ];
        let [valid, retrying, position, llrs, id, malformed] = widths.map(Expr::zeros);
        Self { valid, retrying, position, llrs, id, malformed }
    }
}

unit! {
    /// One pass of list decoding as a pipeline. Every step has its own logic, named after the bits
    /// of u that it is for, and runs as early as its inputs allow. A value that is needed later is
    /// delayed: `name_d3` is `name` three registers on. A bus has all paths, place 0 lowest, or with
    /// an interval of L or more, one path in each cycle.
    Decoding {
        delay: "the sum of the steps along the longest chain";
        inputs DecodingInputs {
            rst: Expr,
            /// One-hot over the cycles of an interval.
            phases: Expr,
            entering: Entering,
        }
        outputs {
            judged: Judged,
        }
    }
}

impl Decoding {
    /// Also returns its delay.
    pub fn build(
        m: &mut Module,
        config: &Config,
        schedule: &Schedule,
        inputs: DecodingInputs,
    ) -> (Self, usize) {
        let (DecodingInputs { rst, phases, entering }, hardware) = (inputs, &config.hardware);
        let pipeline = &Pipeline::new(config, Clock::new(rst, &phases));
        let retries = entering.retrying.width() > 0;
        let sent = config.code.sent_span();
        let missing = |count: usize| missing_llr(sent, &config.fixed).repeat(count);
        let llrs = concat([missing(sent.start), entering.llrs, missing(sent.n - sent.end)]);
        let llrs = m.wire("coded_llrs", llrs);
        let [retrying, flipped_at, channel, id, malformed] = [
            ("retrying", entering.retrying.resize(1)),
            ("flipped_at", entering.position),
            ("channel", llrs),
            ("id", entering.id),
            ("malformed", entering.malformed),
        ]
        .map(|(name, word)| pipeline.input(name, vec![word]));
        let flip = retries.then(|| {
            FlipSearch::new(pipeline, config, schedule, retrying.clone(), flipped_at.clone())
        });
        let mut paths = Paths::new(pipeline, config, flip);
        let codewords = tree::build(m, schedule, &mut paths, channel);
        let winner = judge(m, pipeline, &config.code, &codewords, &paths.metrics);
        let position = paths.flip.map_or(flipped_at.clone(), |flip| flip.position(m));

        // A retry must come back in a cycle in which frames enter.
        let results = [&winner.payload, &winner.passed, &position, &paths.metrics];
        let earliest = pipeline.after(results).cycle() + usize::from(hardware.stage_depth > 1);
        let depth = (earliest + TURNAROUND).next_multiple_of(hardware.interval) - TURNAROUND;
        m.note(format!("A frame takes {depth} cycles here."));

        let stage = pipeline.at_cycle(depth);
        let valid = pipeline.clock.pulse(m, "frame_valid", &entering.valid, depth);
        let [payload, passed, position, flipped_at, retrying, id, malformed] =
            [&winner.payload, &winner.passed, &position, &flipped_at, &retrying, &id, &malformed]
                .map(|value| stage.get_joined(m, value));
        let metrics = concat(
            stage.get(m, &paths.metrics).into_iter().flat_map(|metric| [metric, Expr::flag(true)]),
        );
        let first = m.wire("first_pass_ends", &valid & !&retrying);
        let returns = &first & !&passed & !&malformed & Expr::flag(retries);
        let judged = Judged {
            first,
            retried: valid & retrying,
            returns,
            payload,
            passed,
            id,
            malformed,
            flipped_at,
            position,
            metrics,
        };
        (Self { judged }, depth)
    }
}
