//! The partial order that the bit channels of a polar code have on every channel.
//!
//! An index becomes no less reliable when one of its bits is set, or when a set bit moves up to a
//! clear one (Schürch, "A Partial Order for the Synthesized Channels of a Polar Code", 2016). So 3
//! is below 5, and 5 below 6 and 7.

/// The positions that carry information although one that is more reliable is frozen.
pub(crate) fn out_of_order(is_information: &[bool]) -> usize {
    let levels = is_information.len().ilog2();
    let has_better_frozen = |&position: &usize| {
        let set = (0..levels).map(|bit| position | 1 << bit);
        let moved = (1..levels)
            .filter(|bit| position >> (bit - 1) & 0b11 == 0b01)
            .map(|bit| position ^ 0b11 << (bit - 1));
        is_information[position] && set.chain(moved).any(|better| !is_information[better])
    };
    (0..is_information.len()).filter(has_better_frozen).count()
}

/// A set that was found by simulation, or tuned for list decoding, has a few such positions. One
/// that is misread, if only by a shift of one, has some in most runs of information positions.
pub(crate) fn is_plausible(is_information: &[bool]) -> bool {
    let runs = is_information.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    4 * out_of_order(is_information) <= runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::construction::{gaussian_order, nr_order};

    fn best(order: &[usize], count: usize) -> Vec<bool> {
        let mut is_information = vec![false; order.len()];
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
            assert_eq!(out_of_order(&set), wrong, "{information:?}");
        }
    }

    #[test]
    fn both_constructions_are_plausible_and_neither_is_when_shifted_or_mirrored() {
        for n in [16, 64, 256, 1024] {
            for carried in (1..8).map(|eighths| eighths * n / 8) {
                for order in [nr_order(n), gaussian_order(n, carried, 2.0)] {
                    let mut set = best(&order, carried);
                    assert!(is_plausible(&set), "{n} {carried}");
                    assert!(!is_plausible(&set.iter().rev().copied().collect::<Vec<_>>()));
                    set.rotate_right(1);
                    assert!(!is_plausible(&set), "{n} {carried}");
                }
            }
        }
    }
}
