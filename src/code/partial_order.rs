//! The partial order that the bit channels of a polar code have on every channel.
//!
//! An index becomes no less reliable when one of its bits is set, or when a set bit moves up to a
//! clear one (Schürch, "A Partial Order for the Synthesized Channels of a Polar Code", 2016). So 3
//! is below 5, and 5 below 6 and 7. If some coded bits are not sent, the coded bits no longer all
//! have the same channel, and only the rule for setting a bit still holds.

use super::SentSpan;

/// The number of positions that carry information although a more reliable position is frozen.
/// Shortening freezes positions however reliable they are, so those do not count.
pub(crate) fn out_of_order(is_information: &[bool], sent: SentSpan) -> usize {
    let levels = is_information.len().ilog2();
    let has_better_frozen = |&position: &usize| {
        let set = (0..levels).map(|bit| position | 1 << bit);
        let moved = (1..levels)
            .filter(|bit| sent.is_whole() && position >> (bit - 1) & 0b11 == 0b01)
            .map(|bit| position ^ 0b11 << (bit - 1));
        let is_frozen = |better: usize| better < sent.end && !is_information[better];
        is_information[position] && set.chain(moved).any(is_frozen)
    };
    (0..is_information.len()).filter(has_better_frozen).count()
}

/// Whether an information set follows the partial order closely enough to have been read correctly.
/// A set that was found by simulation, or tuned for list decoding, has only a few positions out of
/// order. A set that was misread, even by a shift of one, has some in most runs of information
/// positions.
pub(crate) fn is_plausible(is_information: &[bool], sent: SentSpan) -> bool {
    let runs = is_information.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    4 * out_of_order(is_information, sent) <= runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::construction::Construction;

    fn best(n: usize, order: &[usize], count: usize) -> Vec<bool> {
        let mut is_information = vec![false; n];
        order.iter().rev().take(count).for_each(|&position| is_information[position] = true);
        is_information
    }

    #[test]
    fn each_rule_counts() {
        // 3 lies below 5, which a moved bit gives, and 6 below 7, which a set bit gives.
        for (information, wrong) in
            [(&[5, 6, 7][..], 0), (&[3, 6, 7], 1), (&[6], 1), (&[0, 1, 7], 2)]
        {
            let set: Vec<bool> = (0..8).map(|position| information.contains(&position)).collect();
            assert_eq!(out_of_order(&set, SentSpan::whole(8)), wrong, "{information:?}");
        }
    }

    #[test]
    fn each_construction_is_plausible_and_none_is_when_shifted_or_mirrored() {
        use Construction::{Erasure, Gaussian, Nr, PolarizationWeight, ReedMuller};
        for n in [16, 64, 256, 1024] {
            let spans = [SentSpan::punctured(n, 3 * n / 4), SentSpan::shortened(n, 3 * n / 4)];
            for rule in [Nr, Gaussian(2.0), Erasure(0.5), PolarizationWeight, ReedMuller] {
                for (carried, sent) in (1..8).map(|eighths| (eighths * n / 8, SentSpan::whole(n))) {
                    let mut set = best(n, &rule.order(sent, carried), carried);
                    assert!(is_plausible(&set, sent), "{rule:?} {n} {carried}");
                    assert!(!is_plausible(&set.iter().rev().copied().collect::<Vec<_>>(), sent));
                    set.rotate_right(1);
                    assert!(!is_plausible(&set, sent), "{rule:?} {n} {carried}");
                }
                for sent in spans {
                    let mut set = best(n, &rule.order(sent, n / 4), n / 4);
                    assert_eq!(out_of_order(&set, sent), 0, "{rule:?} {sent:?}");
                    set.rotate_left(1);
                    assert!(!is_plausible(&set, sent), "{rule:?} {sent:?}");
                }
            }
        }
    }
}
