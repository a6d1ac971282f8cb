//! What a trace says of each step of a pass. docs/vectors.md defines every field.

use serde::Serialize;
use serde_json::{Value, json};

use super::path::Path;
use crate::bits::bit_string;
use crate::code::polar_transform;
use crate::config::spelling;
use crate::model::sorter::{Candidate, History};
use crate::schedule::Step;

/// The list after one step, with one entry for each path.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "step", rename_all = "lowercase")]
#[non_exhaustive]
pub enum TracedStep {
    /// The LLRs of a left child.
    F {
        /// The child's first position.
        start: usize,
        /// The LLRs of each path.
        llrs: Vec<Vec<i32>>,
    },
    /// The LLRs of a right child.
    G {
        /// The child's first position.
        start: usize,
        /// The LLRs of each path.
        llrs: Vec<Vec<i32>>,
    },
    /// A split of the node that follows.
    Split {
        /// The number of the split, counted through the whole pass.
        index: usize,
        /// The candidates that survive, in the order of their new places.
        survivors: Vec<Candidate>,
        /// The candidates that are discarded, the best first.
        discards: Vec<Candidate>,
    },
    /// The end of a node.
    Node {
        /// The node's first position.
        start: usize,
        /// The node's kind, in lower case.
        kind: String,
        /// The metric of each path, after normalisation.
        metrics: Vec<u32>,
        /// Each path's bits of u in this node, the earliest bit first.
        decisions: Vec<String>,
    },
}

/// A step of a trace in two forms: as Rust programs get it, and as JSON, which has more fields.
pub(crate) struct DetailedStep {
    pub step: TracedStep,
    pub json: Value,
}

impl DetailedStep {
    fn new(step: TracedStep, further: Value) -> Self {
        let mut json = json!(step);
        for (name, value) in further.as_object().into_iter().flatten() {
            json[name] = value.clone();
        }
        Self { step, json }
    }
}

/// The entries of the trace for a `step` that the `paths` have just taken. `offsets` has all that
/// normalisation had taken off the metrics before the step, and after it.
pub(super) fn describe(
    step: &Step,
    paths: &[Path],
    history: &History,
    offsets: [u64; 2],
) -> Vec<DetailedStep> {
    let llrs = |span| paths.iter().map(|path| path.llrs(span).to_vec()).collect();
    let strings = |bits: &dyn Fn(&Path) -> Vec<bool>| -> Vec<String> {
        paths.iter().map(|path| bit_string(&bits(path))).collect()
    };
    match *step {
        Step::F(span) => {
            vec![DetailedStep::new(
                TracedStep::F { start: span.start, llrs: llrs(span) },
                json!({}),
            )]
        }
        Step::G(span) => vec![DetailedStep::new(
            TracedStep::G { start: span.start, llrs: llrs(span) },
            json!({ "partial_sums": strings(&|path| path.left_sums(span).into()) }),
        )],
        Step::Node(ref node) => {
            let decisions = |path: &Path| path.decisions[node.span.range()].to_vec();
            let codeword = |path: &Path| {
                let mut word = decisions(path);
                polar_transform(&mut word);
                word
            };
            let end = TracedStep::Node {
                start: node.span.start,
                kind: spelling(node.kind),
                metrics: paths.iter().map(|path| path.metric).collect(),
                decisions: strings(&decisions),
            };
            let further = json!({ "partial_sums": strings(&codeword), "offset": offsets[1] });
            let splits = node.splits.clone().map(|index| split(history, index, offsets[0]));
            splits.chain([DetailedStep::new(end, further)]).collect()
        }
    }
}

/// The trace's entry for the split with this `index`. `offset` is what normalisation had taken off
/// the metrics by then.
fn split(history: &History, index: usize, offset: u64) -> DetailedStep {
    let (survivors, discards) = (history.survivors(index), history.discards(index));
    let with_held = |candidates: &[Candidate]| -> Vec<Value> {
        let of_one = |candidate: &Candidate| {
            let mut fields = json!(candidate);
            fields["held"] = json!(candidate.metric as u64 - offset);
            fields
        };
        candidates.iter().map(of_one).collect()
    };
    DetailedStep::new(
        TracedStep::Split { index, survivors: survivors.into(), discards: discards.into() },
        json!({ "survivors": with_held(survivors), "discards": with_held(discards), "offset": offset }),
    )
}
