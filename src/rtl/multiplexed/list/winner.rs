//! Picks the winner of a pass: the path whose payload is to be sent.

use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::job::{PassResult, Path, RntiVerdict, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::nr::tables::GivenRnti;
use crate::rtl::units::stream::RNTI_BITS;

unit! {
    /// Watches the paths that leave a pass's last node, and keeps the best one that meets the CRC,
    /// or else the best of all. Of equal paths, the first wins. If the block accepts any RNTI, a
    /// path that meets the CRC with another RNTI ranks between those that meet it and those that
    /// fail.
    Winner {
        delay: 2, "from the pass's last path to `ends`";
        inputs WinnerInputs {
            rst: Expr,
            /// The job and the place of this cycle's path.
            turn: Turn,
            /// A path after its node. Valid with `turn`.
            path: Path,
            /// The syndrome of a path that meets the CRC. Valid with `turn`.
            valid_syndrome: Expr,
            /// In a core that accepts any RNTI: the RNTI that came with the block. Valid with
            /// `turn`.
            given: Option<GivenRnti>,
        }
        outputs {
            /// High for one cycle, when a pass has ended.
            ends: Expr,
            /// The winner of the pass. Valid while `ends` is high.
            result: PassResult,
            /// For testbenches: writes each path's metric, below a bit that says it exists, with
            /// `ends`.
            metrics: Write,
        }
    }
}

impl Winner {
    pub fn build(m: &mut Module, shape: &Shape, inputs: WinnerInputs) -> Self {
        let WinnerInputs { rst, turn, path, valid_syndrome, given } = inputs;
        let fails = !path.state.syndrome.equals(&valid_syndrome);
        let difference = &path.state.syndrome ^ valid_syndrome;
        let is_refused = given.as_ref().map_or(Expr::absent(), |given| {
            mux(&given.accepts_any, difference.above(RNTI_BITS).any_set(), &fails)
        });
        let key = m.delay("key", &concat([&path.metric, &fails, &is_refused, &!&path.live]));
        let comparing = m.delay("comparing", &turn);
        let best = m.declare("best_key", key.width());
        let is_better = m.wire("is_better", &comparing.begins | key.less_than(&best));
        m.clock_in_when(&best, &is_better, &key);
        let verdict = given.map(|given| {
            let rnti = m.delay("rnti", &(difference.resize(RNTI_BITS) ^ given.rnti));
            RntiVerdict {
                is_accepted: !best.bit(path.metric.width() + 1),
                rnti: m.hold("result_rnti", &is_better, &rnti),
            }
        });
        let result = PassResult {
            verdict,
            owner: m.delay("result", &comparing.job.owner),
            winner: m.hold("result_winner", &is_better, &comparing.place),
            passed: !best.bit(path.metric.width()),
        };
        let ends = m.align_cleared(
            "ends",
            turn.stage() + Self::DELAY,
            &rst,
            &(turn.valid & turn.job.last & turn.ends),
        );

        let newest = m.delay("seen_metric", &concat([path.metric, path.live]));
        let seen = |place: usize| {
            let seen = m.declare(format!("seen_metric{place}"), newest.width());
            // A list that is not full leaves its other places empty.
            let others = mux(&comparing.begins, newest.blank(), &seen);
            m.clock_in(&seen, &mux(&comparing.place.is(place), &newest, others));
            seen
        };
        let seen = concat((0..shape.max_list).map(seen));
        Self { metrics: Write::of(&ends, result.owner.context.clone(), &seen), ends, result }
    }
}
