//! One pass of list decoding over the schedule.

use super::path::Path;
use super::sorter::Pruning;
use crate::Config;
use crate::schedule::{Node, Schedule, Step};

/// A discarded candidate.
pub(super) struct Discard {
    /// With the normalisation offset added back.
    pub metric: u64,
    pub choices: Vec<bool>,
}

/// What one pruning split threw away.
pub(super) struct Discards {
    pub split: usize,
    /// The best surviving metric, with the normalisation offset added back.
    pub best_survivor: u64,
    /// Best first.
    pub candidates: Vec<Discard>,
}

pub(super) struct Pass {
    pub paths: Vec<Path>,
    pub discards: Vec<Discards>,
    /// All that normalisation has taken off the metrics.
    offset: u64,
}

impl Pass {
    pub fn run(config: &Config, schedule: &Schedule, channel: &[i8], pruning: &Pruning) -> Self {
        let mut pass = Self {
            paths: vec![Path::new(channel, &config.fixed)],
            discards: Vec::new(),
            offset: 0,
        };
        for step in &schedule.steps {
            match step {
                Step::F(span) => pass.paths.iter_mut().for_each(|path| path.step_f(*span)),
                Step::G(span) => pass
                    .paths
                    .iter_mut()
                    .for_each(|path| path.step_g(*span, &config.fixed)),
                Step::Node(node) => pass.decode_node(node, config, pruning),
            }
        }
        pass
    }

    /// The path of lowest metric among those that `accept` takes. Of equals, the first.
    pub fn best(&self, accept: impl Fn(&Path) -> bool) -> Option<&Path> {
        self.paths
            .iter()
            .filter(|path| accept(path))
            .min_by_key(|path| path.metric)
    }

    fn decode_node(&mut self, node: &Node, config: &Config, pruning: &Pruning) {
        self.paths
            .iter_mut()
            .for_each(|path| path.enter(node, config));
        for (turn, split) in node.splits.clone().enumerate() {
            // This order is the tie rule: choice 0 before choice 1, then by place in the list.
            let forks = |choice: bool| {
                self.paths
                    .iter()
                    .map(move |path| path.fork(node, turn, choice, &config.fixed))
            };
            let candidates = forks(false).chain(forks(true)).collect();
            let (survivors, discarded) = pruning.prune(candidates, split, config.decoder.list);
            self.paths = survivors;
            self.record(split, discarded);
        }
        self.paths.iter_mut().for_each(|path| path.leave(node.span));
        if !node.splits.is_empty() {
            self.normalize();
        }
    }

    fn record(&mut self, split: usize, discarded: Vec<Path>) {
        if discarded.is_empty() {
            return;
        }
        let total = |path: &Path| self.offset + u64::from(path.metric);
        let candidates = discarded
            .into_iter()
            .map(|path| Discard {
                metric: total(&path),
                choices: path.choices,
            })
            .collect();
        self.discards.push(Discards {
            split,
            best_survivor: total(&self.paths[0]),
            candidates,
        });
    }

    fn normalize(&mut self) {
        let least = self.paths.iter().map(|path| path.metric).min().unwrap_or(0);
        self.paths.iter_mut().for_each(|path| path.metric -= least);
        self.offset += u64::from(least);
    }
}
