//! Plans the retries from what the first pass discarded. Every software decoder uses this.

use super::sorter::{Candidate, History, Pruning, Sorter};
use crate::config::{ALPHA_STEPS, CriticalOrder, Decoder, Retry};
use crate::schedule::Split;

/// The form of the confidence E(α).
#[derive(Clone, Copy, Debug)]
pub(crate) enum Confidence {
    /// The paper's: ln Σ e^−PM over the survivors, less α times that over the discards.
    LogSum,
    /// The hardware's: α·PM\[L\] − PM\[0\], with α rounded to its fixed-point steps.
    MaxLog,
}

/// What is the same for every frame.
#[derive(Clone, Debug)]
pub(crate) struct Planner {
    pub decoder: Decoder,
    pub splits: Vec<Split>,
    pub form: Confidence,
}

impl Planner {
    pub fn sorter(&self, pruning: Pruning) -> Sorter {
        Sorter::new(self.decoder.list, self.splits.len(), pruning)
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

    /// The splits from `first` on that may be flipped, each with a score: the lower, the sooner.
    fn scored(&self, history: &History, first: usize, alpha: f64) -> Vec<(f64, usize)> {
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
        (first..history.splits())
            .filter(|&split| self.splits[split].prunes)
            .filter_map(|split| Some((score(split)?, split)))
            .collect()
    }

    /// The least confident splits. Of equals, the earlier is first.
    fn ranked(&self, history: &History, alpha: f64) -> Vec<usize> {
        let mut scored = self.scored(history, 0, alpha);
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.iter().take(self.decoder.ranked_depth()).map(|&(_, split)| split).collect()
    }

    /// The best discards by rising score. Of equals, the one discarded first is first.
    fn guides(&self, history: &History) -> Vec<Vec<bool>> {
        let mut scored: Vec<(f64, usize, &Candidate)> = Vec::new();
        for (index, split) in self.splits.iter().enumerate() {
            scored.extend(
                history
                    .discards(index)
                    .iter()
                    .map(|discard| (discard.metric + split.guide_bias, index, discard)),
            );
        }
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.truncate(self.decoder.attempts * self.decoder.list);
        scored.iter().map(|&(_, split, discard)| history.choices(split, *discard)).collect()
    }
}

/// The attempts that remain for one frame.
pub(crate) struct Retries<'a> {
    planner: &'a Planner,
    /// Sorted by score.
    queue: Vec<(f64, Pruning)>,
    current: Option<(f64, Pruning)>,
    left: usize,
}

impl<'a> Retries<'a> {
    /// `sent` holds the choices of the sent path, and only the genie looks at it.
    pub fn new(planner: &'a Planner, first_pass: &History, sent: Option<&[bool]>) -> Self {
        let decoder = &planner.decoder;
        let shift = |split: usize| Pruning::Shifted(vec![split]);
        let mut retries =
            Self { planner, queue: Vec::new(), current: None, left: decoder.attempts };
        let in_order: Vec<Pruning> = match decoder.retry {
            // A larger list needs no plan, and its caller runs that pass.
            Retry::None | Retry::List => Vec::new(),
            Retry::Single | Retry::Critical => {
                retries.extend(first_pass, 0.0, &[]);
                return retries;
            }
            Retry::Votes => {
                let [first, second] =
                    [0, 1].map(|vote| planner.ranked(first_pass, decoder.alpha[vote]));
                vote(&first, &second).into_iter().map(shift).collect()
            }
            Retry::Guided => planner
                .guides(first_pass)
                .chunks(decoder.list)
                .map(|guides| Pruning::Guided(guides.to_vec()))
                .collect(),
            Retry::Genie => {
                sent.and_then(|sent| lost_at(first_pass, sent)).map(shift).into_iter().collect()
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

    /// After a failed attempt, queues those that flip one later position as well.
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

/// ln Σ e^−PM, of candidates with the best first.
fn log_likelihood(candidates: &[Candidate]) -> f64 {
    let best = candidates[0].metric;
    candidates.iter().map(|candidate| (best - candidate.metric).exp()).sum::<f64>().ln() - best
}

/// Algorithm 1, carried on past its first answer: the first list, in the order in which its
/// members come to be in the heads of both lists. Those that never do come last.
fn vote(first: &[usize], second: &[usize]) -> Vec<usize> {
    let common_at = |(rank, split): &(usize, usize)| {
        second.iter().position(|other| other == split).map_or(usize::MAX, |other| other.max(*rank))
    };
    let mut order: Vec<(usize, usize)> = first.iter().copied().enumerate().collect();
    order.sort_by_key(common_at);
    order.into_iter().map(|(_, split)| split).collect()
}

/// The split that discarded the path with these choices.
fn lost_at(history: &History, choices: &[bool]) -> Option<usize> {
    let mut place = 0;
    for (split, &choice) in choices.iter().enumerate() {
        match history
            .survivors(split)
            .iter()
            .position(|path| (path.parent, path.choice) == (place, choice))
        {
            Some(next) => place = next,
            None => return Some(split),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::vote;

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
