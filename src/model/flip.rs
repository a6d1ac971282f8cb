//! Plans the retries from what the first pass discarded. Every software decoder uses this planner.
//! "The paper" is Zhang and Wu's on LL-SCL-Flip.

use super::sorter::{Candidate, History, Pruning, Sorter};
use super::ties::{Tie, Ties};
use crate::config::{ALPHA_STEPS, CriticalOrder, Decoder, Retry};
use crate::schedule::Split;

/// The formula for the confidence E(α), which says how sure a pruning was. PM is a path metric.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Confidence {
    /// The paper's formula: ln Σ e^−PM over the survivors, minus α times the same logarithm over
    /// the discards.
    LogSum,
    /// The hardware's formula: α·PM\[L\] − PM\[0\], with α rounded to its fixed-point steps.
    MaxLog,
}

/// The settings for planning retries, which are the same for every frame.
#[derive(Clone, Debug)]
pub(crate) struct Planner {
    pub decoder: Decoder,
    pub splits: Vec<Split>,
    pub form: Confidence,
    pub ties: Ties,
}

impl Planner {
    pub fn sorter(&self, pruning: Pruning) -> Sorter {
        Sorter::new(self.decoder.list, self.splits.len(), pruning, self.ties)
    }

    fn confidence(&self, history: &History, split: usize, alpha: f64) -> f64 {
        let (survivors, discards) = (history.survivors(split), history.discards(split));
        match self.form {
            Confidence::LogSum => log_likelihood(survivors) - alpha * log_likelihood(discards),
            Confidence::MaxLog => {
                let steps = ALPHA_STEPS as f64;
                (alpha * steps).round() / steps * discards[0].metric - survivors[0].metric
            }
        }
    }

    /// The splits from `first` on that may be flipped, each with a score. The lower its score, the
    /// sooner a split is tried.
    pub fn scored(&self, history: &History, first: usize, alpha: f64) -> Vec<(f64, usize)> {
        let score = |split: usize| match (self.decoder.retry, self.decoder.critical_order) {
            (Retry::Critical, CriticalOrder::Code) => self.splits[split].critical,
            (Retry::Critical, CriticalOrder::Frame) => {
                self.splits[split].critical.map(|_| self.confidence(history, split, 1.0))
            }
            (
                Retry::None
                | Retry::Single
                | Retry::Votes
                | Retry::Guided
                | Retry::Genie
                | Retry::List,
                _,
            ) => Some(self.confidence(history, split, alpha)),
        };
        let mut scored: Vec<(f64, usize)> = (first..history.splits())
            .filter(|&split| self.splits[split].prunes)
            .filter_map(|split| Some((score(split)?, split)))
            .collect();
        self.ties.arrange(Tie::Score, &mut scored);
        scored
    }

    /// Each ranking that the first retry is chosen from, as the score of every split in it. The
    /// lower a split's score, the sooner a retry begins there.
    pub fn doubts(&self, history: &History) -> Vec<Vec<(f64, usize)>> {
        let of_best_discard = |(split, own): (usize, &Split)| {
            Some((history.discards(split).first()?.metric + own.guide_bias, split))
        };
        match self.decoder.retry {
            Retry::Single | Retry::Votes | Retry::Critical => {
                self.decoder.alpha.iter().map(|&alpha| self.scored(history, 0, alpha)).collect()
            }
            Retry::Guided => {
                vec![self.splits.iter().enumerate().filter_map(of_best_discard).collect()]
            }
            Retry::None | Retry::Genie | Retry::List => Vec::new(),
        }
    }

    /// The ranked list for this `alpha`: the least confident splits, in order. Of equal
    /// confidences, the earlier split is first.
    pub fn ranked(&self, history: &History, alpha: f64) -> Vec<usize> {
        let mut scored = self.scored(history, 0, alpha);
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.iter().take(self.decoder.ranked_depth()).map(|&(_, split)| split).collect()
    }

    /// The guides of all attempts: the best discards, by rising score. Of equal scores, the one
    /// discarded first is first.
    pub fn guides(&self, history: &History) -> Vec<Guide> {
        let mut guides = Vec::new();
        for (split, Split { guide_bias, .. }) in self.splits.iter().enumerate() {
            let guide = |(rank, discard): (usize, &Candidate)| Guide {
                split,
                rank,
                score: discard.metric + guide_bias,
            };
            guides.extend(history.discards(split).iter().enumerate().map(guide));
        }
        self.ties.arrange(Tie::Score, &mut guides);
        guides.sort_by(|a, b| a.score.total_cmp(&b.score));
        guides.truncate(self.decoder.attempts * self.decoder.list);
        guides
    }
}

/// A discard of the first pass, toward which the guided retry steers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guide {
    /// The number of the split that discarded the guide.
    pub split: usize,
    /// The guide's rank among the discards of its split.
    pub rank: usize,
    /// The guide's metric, plus the `guide_bias` of its split.
    pub score: f64,
}

impl Guide {
    /// The choice at each split that leads to this guide.
    pub fn choices(self, history: &History) -> Vec<bool> {
        history.choices(self.split, history.discards(self.split)[self.rank])
    }
}

/// The attempts that remain for one frame.
pub(crate) struct Retries<'a> {
    planner: &'a Planner,
    /// The attempts that are planned, each with its score, the lowest score first.
    queue: Vec<(f64, Pruning)>,
    current: Option<(f64, Pruning)>,
    left: usize,
}

impl<'a> Retries<'a> {
    /// Plans a frame's retries from the history of its `first_pass`. `sent` holds the choices of
    /// the path that was sent, and only the genie looks at it.
    pub fn new(planner: &'a Planner, first_pass: &History, sent: Option<&[bool]>) -> Self {
        let decoder = &planner.decoder;
        let shift = |split: usize| Pruning::Shifted(vec![split]);
        let mut retries =
            Self { planner, queue: Vec::new(), current: None, left: decoder.attempts };
        let in_order: Vec<Pruning> = match decoder.retry {
            // The larger-list retry needs no plan, since the caller runs that pass itself.
            Retry::None | Retry::List => Vec::new(),
            Retry::Single | Retry::Critical => {
                retries.extend(first_pass, 0.0, &[]);
                return retries;
            }
            Retry::Votes => {
                let [first, second] =
                    [0, 1].map(|vote| planner.ranked(first_pass, decoder.alpha[vote]));
                vote(&first, &second, planner.ties).into_iter().map(shift).collect()
            }
            Retry::Guided => planner
                .guides(first_pass)
                .chunks(decoder.list)
                .map(|guides| {
                    Pruning::Guided(guides.iter().map(|guide| guide.choices(first_pass)).collect())
                })
                .collect(),
            Retry::Genie => {
                sent.and_then(|sent| first_pass.lost_at(sent)).map(shift).into_iter().collect()
            }
        };
        retries.queue = in_order.into_iter().map(|pruning| (0.0, pruning)).collect();
        retries
    }

    pub fn next(&mut self) -> Option<Pruning> {
        self.left = self.left.checked_sub(1)?;
        self.current = (!self.queue.is_empty()).then(|| self.queue.remove(0));
        self.current.as_ref().map(|(_, pruning)| pruning.clone())
    }

    /// After a failed attempt, queues the attempts that flip the same splits and one later split as
    /// well.
    pub fn learn(&mut self, history: &History) {
        if let Some((score, Pruning::Shifted(flipped))) = self.current.take()
            && flipped.len() < self.planner.decoder.flips
        {
            self.extend(history, score, &flipped);
        }
    }

    fn extend(&mut self, history: &History, base_score: f64, flipped: &[usize]) {
        let first = flipped.last().map_or(0, |last| last + 1);
        for (score, split) in self.planner.scored(history, first, self.planner.decoder.alpha[0]) {
            self.queue.push((base_score + score, Pruning::Shifted([flipped, &[split]].concat())));
        }
        self.queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.queue.truncate(self.left);
    }
}

/// ln Σ e^−PM over the `candidates`, of which the best must be first.
fn log_likelihood(candidates: &[Candidate]) -> f64 {
    let best = candidates[0].metric;
    candidates.iter().map(|candidate| (best - candidate.metric).exp()).sum::<f64>().ln() - best
}

/// The vote of the paper's Algorithm 1, carried on past its first answer. Returns the members of
/// the `first` list, in the order in which they come to be in the heads of both lists. Members that
/// the `second` list lacks come last.
fn vote(first: &[usize], second: &[usize], ties: Ties) -> Vec<usize> {
    let common_at = |(rank, split): &(usize, usize)| {
        second.iter().position(|other| other == split).map_or(usize::MAX, |other| other.max(*rank))
    };
    let mut order: Vec<(usize, usize)> = first.iter().copied().enumerate().collect();
    ties.arrange(Tie::Vote, &mut order);
    order.sort_by_key(common_at);
    order.into_iter().map(|(_, split)| split).collect()
}

#[cfg(test)]
mod tests {
    fn vote(first: &[usize], second: &[usize]) -> Vec<usize> {
        super::vote(first, second, super::Ties::default())
    }

    #[test]
    fn the_first_common_member_wins() {
        assert_eq!(vote(&[5, 7, 9], &[8, 7, 5]), [7, 5, 9]);
    }

    #[test]
    fn of_two_common_members_the_first_list_decides() {
        assert_eq!(vote(&[5, 7], &[7, 5]), [5, 7]);
    }

    #[test]
    fn without_a_common_member_the_first_list_leads() {
        assert_eq!(vote(&[1, 2], &[3, 4]), [1, 2]);
    }
}
