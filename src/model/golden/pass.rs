//! One pass of list decoding over the schedule.

use serde::Serialize;

use super::path::Path;
use crate::Config;
use crate::bits::bit_string;
use crate::code::polar_transform;
use crate::model::Finalist;
use crate::model::sorter::{Candidate, Sorter};
use crate::schedule::{Node, Schedule, Step};

/// The list after one step, with one entry for each path.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "step", rename_all = "lowercase")]
#[non_exhaustive]
pub enum TracedStep {
    /// The LLRs of a left child.
    F {
        /// The child's first position.
        start: usize,
        /// Those of each path.
        llrs: Vec<Vec<i32>>,
    },
    /// The LLRs of a right child.
    G {
        /// The child's first position.
        start: usize,
        /// Those of each path.
        llrs: Vec<Vec<i32>>,
    },
    /// A split of the node that follows.
    Split {
        /// Counted through the whole pass.
        index: usize,
        /// In the order of their new places.
        survivors: Vec<Candidate>,
        /// The best first.
        discards: Vec<Candidate>,
    },
    /// The end of a node.
    Node {
        /// Its first position.
        start: usize,
        /// Its kind, in lower case.
        kind: String,
        /// Those of each path, normalised.
        metrics: Vec<u32>,
        /// Each path's bits of u in this node, the first one first.
        decisions: Vec<String>,
    },
}

pub(super) struct Pass<'a> {
    config: &'a Config,
    paths: Vec<Path>,
    /// All that normalisation has taken off the metrics.
    offset: u64,
}

impl<'a> Pass<'a> {
    pub fn new(config: &'a Config, channel: &[i8]) -> Self {
        Self { config, paths: vec![Path::new(channel)], offset: 0 }
    }

    pub fn run(
        mut self,
        schedule: &Schedule,
        sorter: &mut Sorter,
        traced: bool,
    ) -> (Vec<Finalist>, Vec<TracedStep>) {
        let mut trace = Vec::new();
        for step in &schedule.steps {
            self.paths.iter_mut().for_each(|path| path.begin(step, self.config));
            if let Step::Node(node) = step {
                (0..node.splits.len()).for_each(|nth| self.split(node, nth, sorter));
                self.leave(node);
            }
            if traced {
                self.describe(step, sorter, &mut trace);
            }
        }
        let finalist = |path: Path| Finalist { input: path.decisions, metric: path.metric.into() };
        (self.paths.into_iter().map(finalist).collect(), trace)
    }

    /// Takes one path along the vector u that was `sent`, and returns its choices.
    pub fn follow(mut self, schedule: &Schedule, sent: &[bool]) -> Vec<bool> {
        let (path, mut choices) = (&mut self.paths[0], Vec::new());
        for step in &schedule.steps {
            path.begin(step, self.config);
            if let Step::Node(node) = step {
                let mut codeword = sent[node.span.range()].to_vec();
                polar_transform(&mut codeword);
                choices.extend(
                    (0..node.splits.len()).map(|nth| path.choice_towards(node, nth, &codeword)),
                );
                path.codeword(node.span).copy_from_slice(&codeword);
                path.leave(node.span);
            }
        }
        choices
    }

    fn split(&mut self, node: &Node, nth: usize, sorter: &mut Sorter) {
        let fixed = &self.config.fixed;
        let metric =
            |place: usize, choice: bool| self.paths[place].metric_after(node, nth, choice, fixed);
        let survivors =
            sorter.split(|place, choice| (self.offset + u64::from(metric(place, choice))) as f64);
        let fork = |survivor: &Candidate| {
            self.paths[survivor.parent].fork(node, nth, survivor.choice, fixed)
        };
        self.paths = survivors.iter().map(fork).collect();
    }

    /// Only a node that has split normalises the metrics.
    fn leave(&mut self, node: &Node) {
        let least = self
            .paths
            .iter()
            .map(|path| path.metric)
            .min()
            .filter(|_| !node.splits.is_empty())
            .unwrap_or(0);
        self.offset += u64::from(least);
        for path in &mut self.paths {
            path.metric -= least;
            path.leave(node.span);
        }
    }

    fn describe(&self, step: &Step, sorter: &Sorter, trace: &mut Vec<TracedStep>) {
        let llrs = |span| self.paths.iter().map(|path| path.llrs(span).to_vec()).collect();
        match step {
            Step::F(span) => trace.push(TracedStep::F { start: span.start, llrs: llrs(*span) }),
            Step::G(span) => trace.push(TracedStep::G { start: span.start, llrs: llrs(*span) }),
            Step::Node(node) => {
                let history = sorter.history();
                trace.extend(node.splits.clone().map(|index| TracedStep::Split {
                    index,
                    survivors: history.survivors(index).to_vec(),
                    discards: history.discards(index).to_vec(),
                }));
                trace.push(TracedStep::Node {
                    start: node.span.start,
                    kind: crate::config::spelling(node.kind),
                    metrics: self.paths.iter().map(|path| path.metric).collect(),
                    decisions: self
                        .paths
                        .iter()
                        .map(|path| bit_string(&path.decisions[node.span.range()]))
                        .collect(),
                });
            }
        }
    }
}
