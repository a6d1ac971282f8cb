//! Plans the retries from what the first pass discarded.

use super::pass::Discards;
use super::sorter::Pruning;
use crate::config::{ALPHA_STEPS, Decoder, Retry};
use crate::schedule::Schedule;

/// The pruning of each attempt, in order.
pub(super) fn plan(discards: &[Discards], decoder: &Decoder, schedule: &Schedule) -> Vec<Pruning> {
    let lists: Vec<Vec<usize>> = decoder
        .fixed_alpha()
        .iter()
        .map(|&alpha| ranked(discards, alpha, decoder.ranked_depth()))
        .collect();
    let mut attempts: Vec<Pruning> = match decoder.retry {
        Retry::None => Vec::new(),
        Retry::Single => lists[0].iter().copied().map(Pruning::Shifted).collect(),
        Retry::Votes => vote(&lists[0], &lists[1])
            .into_iter()
            .map(Pruning::Shifted)
            .collect(),
        Retry::Guided => guides(discards, schedule)
            .chunks(decoder.list)
            .map(|guides| Pruning::Guided(guides.to_vec()))
            .collect(),
    };
    attempts.truncate(decoder.attempts);
    attempts
}

/// E_i(α) in its max-log form, α·PM\[L\] − PM\[0\], from metrics that were never normalised.
fn confidence(discards: &Discards, alpha: u64) -> u64 {
    alpha * discards.candidates[0].metric - ALPHA_STEPS * discards.best_survivor
}

/// The `depth` least confident splits. Of equals, the earlier is first.
fn ranked(discards: &[Discards], alpha: u64, depth: usize) -> Vec<usize> {
    let mut order: Vec<&Discards> = discards.iter().collect();
    order.sort_by_key(|discards| confidence(discards, alpha));
    order
        .iter()
        .take(depth)
        .map(|discards| discards.split)
        .collect()
}

/// Algorithm 1, carried on past its first answer: the first list, in the order in which its
/// members come to be in the heads of both lists. Those that never do come last.
fn vote(first: &[usize], second: &[usize]) -> Vec<usize> {
    let common_at = |(rank, split): &(usize, usize)| {
        second
            .iter()
            .position(|other| other == split)
            .map_or(usize::MAX, |other| other.max(*rank))
    };
    let mut order: Vec<(usize, usize)> = first.iter().copied().enumerate().collect();
    order.sort_by_key(common_at);
    order.into_iter().map(|(_, split)| split).collect()
}

/// Every discard by rising score. Of equals, the one discarded first is first.
fn guides(discards: &[Discards], schedule: &Schedule) -> Vec<Vec<bool>> {
    let mut scored = Vec::new();
    for discards in discards {
        let bias = schedule.splits[discards.split].guide_bias;
        scored.extend(
            discards
                .candidates
                .iter()
                .map(|candidate| (candidate.metric + bias, &candidate.choices)),
        );
    }
    scored.sort_by_key(|(score, _)| *score);
    scored
        .into_iter()
        .map(|(_, choices)| choices.clone())
        .collect()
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
