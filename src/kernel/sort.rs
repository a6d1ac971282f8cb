//! Orders the candidates of a split. A candidate's key is its metric, above its choice, above the
//! place of its parent, so that ties fall as they do in the golden model.

use super::vector::Vector;
use crate::config::MAX_GUIDES;
use crate::model::sorter::Sorter;

/// The pairs that Batcher's odd-even merge sort compares, for any power of two.
pub(super) fn network(size: usize) -> Vec<(u8, u8)> {
    let mut pairs = Vec::new();
    for run in (0..size.ilog2()).map(|level| 1 << level) {
        for distance in
            std::iter::successors(Some(run), |distance| Some(distance / 2).filter(|&half| half > 0))
        {
            let compared = |low: &usize| {
                (low & distance == 0) == (distance == run)
                    && low / (2 * run) == (low + distance) / (2 * run)
            };
            pairs.extend(
                (0..size - distance)
                    .filter(compared)
                    .map(|low| (low as u8, (low + distance) as u8)),
            );
        }
    }
    pairs
}

#[inline(always)]
pub(super) fn sort<V: Vector>(keys: &mut [V], network: &[(u8, u8)]) {
    for &(low, high) in network {
        order(keys, low.into(), high.into());
    }
}

#[inline(always)]
fn order<V: Vector>(keys: &mut [V], low: usize, high: usize) {
    (keys[low], keys[high]) = (keys[low].min(keys[high]), keys[low].max(keys[high]));
}

/// Puts the lowest `LIST` of the `keys` first and in order, and leaves the rest undefined. `LIST`
/// is half the number of keys, and must be 4 or 8. At a constant size the keys stay in registers.
#[inline(always)]
pub(super) fn select<V: Vector, const LIST: usize>(keys: &mut [V]) {
    let (mut best, mut others) = ([keys[0]; LIST], [keys[0]; LIST]);
    best.copy_from_slice(&keys[..LIST]);
    others.copy_from_slice(&keys[LIST..2 * LIST]);
    sort_few(&mut best);
    sort_few(&mut others);
    for place in 0..LIST {
        best[place] = best[place].min(others[LIST - 1 - place]);
    }
    // The best keys now rise and then fall (a bitonic sequence), so comparisons at halving
    // distances put them in order.
    for level in (0..LIST.ilog2()).rev() {
        for low in 0..LIST {
            if low >> level & 1 == 0 {
                order(&mut best, low, low + (1 << level));
            }
        }
    }
    keys[..LIST].copy_from_slice(&best);
}

#[inline(always)]
fn sort_few<V: Vector, const COUNT: usize>(keys: &mut [V; COUNT]) {
    for four in keys.chunks_exact_mut(4) {
        sort(four, &[(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)]);
    }
    if COUNT == 8 {
        sort(keys, &[(0, 4), (1, 5), (2, 6), (3, 7), (2, 4), (3, 5), (1, 2), (3, 4), (5, 6)]);
    }
}

/// Records the sorted `keys` in each element's sorter. Where a sorter flips this split, the worse
/// half of that element's keys takes the place of the better half.
#[inline(never)]
pub(super) fn record<V: Vector>(
    keys: &mut [V],
    list: usize,
    offsets: &[f64],
    sorters: &mut [Option<Sorter>],
) {
    let number_bits = list.ilog2() + 1;
    for (element, sorter) in sorters.iter_mut().enumerate() {
        let Some(sorter) = sorter else { continue };
        let candidate = |key: &V| {
            let key = key.element(element) as usize;
            (
                offsets[element] + (key >> number_bits) as u32 as f64,
                key & (list - 1),
                key & list != 0,
            )
        };
        if sorter.split_ranked(keys.iter().map(candidate)) && keys.len() > list {
            for place in 0..list {
                let discarded = keys[list + place].element(element);
                keys[place].set_element(element, discarded);
            }
        }
    }
}

/// Lets each element's guided sorter choose the survivors, and puts their keys first in that
/// element. A place that stays empty gets a copy of place 0, which changes neither the least metric
/// nor the winner.
#[inline(never)]
pub(super) fn steer<V: Vector>(
    keys: &mut [V],
    list: usize,
    offsets: &[f64],
    sorters: &mut [Option<Sorter>],
) {
    let (paths, number_bits, mut element_keys) =
        (keys.len() / 2, list.ilog2() + 1, [0; 2 * MAX_GUIDES]);
    for (element, sorter) in sorters.iter_mut().enumerate() {
        let Some(sorter) = sorter else { continue };
        element_keys.iter_mut().zip(keys.iter()).for_each(|(own, key)| *own = key.element(element));
        let key = |place: usize, choice: bool| element_keys[usize::from(choice) * paths + place];
        let survivors = sorter
            .split(|place, choice| offsets[element] + (key(place, choice) >> number_bits) as f64);
        for (place, sorted) in keys.iter_mut().enumerate() {
            let survivor = survivors.get(place).unwrap_or(&survivors[0]);
            sorted.set_element(element, key(survivor.parent, survivor.choice));
        }
    }
}
