//! The record of how one frame was decoded, and what a trace says of the end of each pass.

use serde_json::{Value, json};

use super::steps::DetailedStep;
use crate::Code;
use crate::bits::bit_string;
use crate::config::Retry;
use crate::model::flip::{Guide, Planner};
use crate::model::sorter::{History, Pruning};
use crate::model::{Decoded, Finalist, PassRecord};

/// All that the golden model did with one frame.
pub(crate) struct FrameRecord {
    pub decoded: Decoded,
    /// The N LLRs at the root of the tree.
    pub channel: Vec<i8>,
    /// How each pass ended.
    pub passes: Vec<PassRecord>,
    /// The steps of each pass, or nothing if no steps were asked for.
    pub steps: Vec<Vec<DetailedStep>>,
}

impl FrameRecord {
    /// The number of the pass whose winner is the frame's payload. A retry replaces the first pass
    /// only if its winner passes the CRC.
    pub fn payload_pass(&self) -> usize {
        self.passes.iter().rposition(|pass| pass.verdict.is_accepted()).unwrap_or(0)
    }

    /// The trace's entry for each pass of this frame, which is number `segment` of its block.
    pub fn results(&self, code: &Code, planner: &Planner, segment: usize) -> Vec<Value> {
        let path = |Finalist { input, metric }: &Finalist| {
            let mut path = json!({
                "metric": *metric as u32,
                "crc_ok": code.passes(input),
                "payload": bit_string(&code.payload(input)),
            });
            if planner.decoder.any_rnti {
                path["passed_rnti"] = json!(code.rnti_of(input));
            }
            path
        };
        let result = |(attempt, pass): (usize, &PassRecord)| {
            let mut result = json!({
                "segment": segment,
                "attempt": attempt,
                "paths": Vec::from_iter(pass.finalists.iter().map(path)),
                "winner": pass.winner,
            });
            match pass.sorter.pruning() {
                _ if attempt == 0 => {
                    result["channel"] = json!(self.channel);
                    add_plan(&mut result, planner, pass.sorter.history());
                }
                Pruning::Shifted(splits) => result["shifted"] = json!(splits),
                Pruning::Best | Pruning::Guided(_) => {}
            }
            result
        };
        self.passes.iter().enumerate().map(result).collect()
    }
}

/// Adds what the retry logic has gathered from the `history` of a first pass to that pass's
/// `result`.
fn add_plan(result: &mut Value, planner: &Planner, history: &History) {
    match planner.decoder.retry {
        Retry::Single | Retry::Votes | Retry::Critical => {
            let confidences = |&alpha: &f64| {
                let mut by_split = vec![None; history.splits()];
                for (confidence, split) in planner.scored(history, 0, alpha) {
                    by_split[split] = Some(confidence);
                }
                by_split
            };
            let alphas = || planner.decoder.alpha.iter();
            result["confidences"] = json!(Vec::from_iter(alphas().map(confidences)));
            result["ranked"] =
                json!(Vec::from_iter(alphas().map(|&alpha| planner.ranked(history, alpha))));
        }
        Retry::Guided => {
            let entry = |guide: Guide| {
                json!({
                    "split": guide.split,
                    "rank": guide.rank,
                    "score": guide.score as u64,
                    "choices": bit_string(&guide.choices(history)),
                })
            };
            result["guides"] = planner.guides(history).into_iter().map(entry).collect();
        }
        Retry::None | Retry::Genie | Retry::List => {}
    }
}
