//! One pass of the golden model's list decoding over the schedule.

use super::path::Path;
use super::steps::{DetailedStep, describe};
use crate::Config;
use crate::code::polar_transform;
use crate::model::Finalist;
use crate::model::sorter::{Candidate, Sorter};
use crate::model::ties::Ties;
use crate::schedule::{Node, Schedule, Step};

pub(super) struct Pass<'a> {
    config: &'a Config,
    paths: Vec<Path>,
    /// All that normalisation has taken off the metrics.
    offset: u64,
}

impl<'a> Pass<'a> {
    pub fn new(config: &'a Config, channel: &[i8], ties: Ties) -> Self {
        Self { config, paths: vec![Path::new(channel, ties)], offset: 0 }
    }

    pub fn run(
        mut self,
        schedule: &Schedule,
        sorter: &mut Sorter,
        traced: bool,
    ) -> (Vec<Finalist>, Vec<DetailedStep>) {
        let mut trace = Vec::new();
        for step in &schedule.steps {
            let offset_before = self.offset;
            self.paths.iter_mut().for_each(|path| path.begin(step, self.config));
            if let Step::Node(node) = step {
                (0..node.splits.len()).for_each(|nth| self.split(node, nth, sorter));
                self.leave(node);
            }
            if traced {
                trace.extend(describe(
                    step,
                    &self.paths,
                    sorter.history(),
                    [offset_before, self.offset],
                ));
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

    /// Ends a node for every path. The metrics are normalised only if the node had a split.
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
}
