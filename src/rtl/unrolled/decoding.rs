//! The whole decoding pipeline, from a frame's LLRs to its payload and status.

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

/// Cycles from the end of a failed first pass until its retry enters: one for the frame store's
/// RAM, one for a register, and one for the entry.
pub(super) const TURNAROUND: usize = 3;

ports! {
    /// A frame at the start of the pipeline. The other fields are valid while `valid` is high.
    pub(crate) struct Entering {
        /// High for one cycle, in phase 0, when a frame enters.
        valid: Expr,
        /// High if this pass is the frame's retry.
        retrying: Expr,
        /// The split at which a retry shifts its pruning.
        position: Expr,
        /// The frame's channel LLRs, the first lowest.
        llrs: Expr,
        /// The packet's tid. Only in a first pass.
        id: Expr,
        /// High if the packet had the wrong length. Only in a first pass.
        malformed: Expr,
    }

    /// A frame at the end of the pipeline. The data is valid while `first` or `retried` is high.
    pub(crate) struct Judged {
        /// High for one cycle, when a first pass ends.
        first: Expr,
        /// High for one cycle, when a retry ends.
        retried: Expr,
        /// High at the end of a first pass that failed and will be retried.
        returns: Expr,
        /// The winner's payload.
        payload: Expr,
        /// High if the payload meets the CRC.
        passed: Expr,
        /// The packet's tid. Only after a first pass.
        id: Expr,
        /// High if the packet had the wrong length. Only after a first pass.
        malformed: Expr,
        /// The flip position that this pass used, if it was a retry.
        flipped_at: Expr,
        /// The flip position for a retry of this frame.
        position: Expr,
        /// For testbenches: {1, metric} for each path.
        metrics: Expr,
    }
}

impl Entering {
    /// Zeros with the widths of the fields. `splits` is the number of splits, or `None` in a core
    /// without a retry.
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
    /// of u that it decodes, and runs as early as its inputs allow. A value that is needed later is
    /// delayed: `name_d3` is `name` after three registers. A bus carries all paths, place 0 lowest.
    /// With an interval of L or more it may instead carry one path in each cycle.
    Decoding {
        delay: "from `entering` to `judged`, the sum of the steps along the longest chain";
        inputs DecodingInputs {
            rst: Expr,
            /// One-hot over the cycles of an interval. Frames enter in phase 0.
            phases: Expr,
            /// The frame that enters, valid while `entering_valid` is high.
            entering: Entering,
        }
        outputs {
            /// The frame that leaves, valid while `judged_first` or `judged_retried` is high.
            judged: Judged,
        }
    }
}

impl Decoding {
    /// Builds the pipeline. Also returns its delay in cycles.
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

        // The delay is rounded up so that a retry comes back in phase 0, in which frames enter.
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
