//! Sorting in one step: compare all pairs, then count how many keys come before each.

use crate::rtl::hdl::{Expr, Netlist, all, any, concat, sum};

/// Above this many products for one key, a binary count is smaller than a one-hot one.
const ONE_HOT_LIMIT: usize = 128;

/// Which key of each pair comes first.
pub(crate) struct Order {
    /// Bit `j` of row `i`, for `j < i`: key `i` comes before key `j`.
    overtakes: Vec<Vec<Expr>>,
}

impl Order {
    pub fn new(count: usize, mut overtakes: impl FnMut(usize, usize) -> Expr) -> Self {
        Self {
            overtakes: (0..count)
                .map(|later| (0..later).map(|earlier| overtakes(later, earlier)).collect())
                .collect(),
        }
    }

    /// The lowest key first. Of equal keys, the lower index.
    pub fn by_key(keys: &[Expr]) -> Self {
        // Thousands of comparisons in plain logic would make the Verilog slow to simulate.
        let less = if keys.len() <= 16 { Expr::less_than_in_luts } else { Expr::less_than };
        Self::new(keys.len(), |later, earlier| less(&keys[later], &keys[earlier]))
    }

    /// Passes each key's comparisons through `name`, to make them a wire or a register.
    pub fn map_rows(self, mut name: impl FnMut(usize, Expr) -> Expr) -> Self {
        Self {
            overtakes: self
                .overtakes
                .iter()
                .enumerate()
                .map(|(key, row)| name(key, concat(row)).bits())
                .collect(),
        }
    }

    /// All comparisons as one word, to put a register after them.
    pub fn pack(&self) -> Expr {
        concat(self.overtakes.iter().flatten())
    }

    pub fn unpack(count: usize, word: &Expr) -> Self {
        Self::new(count, |later, earlier| word.bit(later * (later - 1) / 2 + earlier))
    }

    /// Each other key, with whether it comes before `key`.
    fn ahead_of(&self, key: usize) -> impl Iterator<Item = (usize, Expr)> {
        let ahead = move |other: usize| {
            if other < key {
                !&self.overtakes[key][other]
            } else {
                self.overtakes[other][key].clone()
            }
        };
        (0..self.overtakes.len())
            .filter(move |&other| other != key)
            .map(move |other| (other, ahead(other)))
    }

    /// For each of the first `places` places, one flag per key, set for the key that belongs there.
    pub fn places(&self, m: &mut Netlist, name: &str, places: usize) -> Vec<Vec<Expr>> {
        let rank = |key: usize| {
            let ahead: Vec<Expr> = self.ahead_of(key).map(|(_, ahead)| ahead).collect();
            let mut one_hot = if ahead.len() * places <= ONE_HOT_LIMIT {
                count_one_hot(&ahead, places)
            } else {
                let count = sum(&ahead);
                (0..places).map(|place| count.is(place)).collect()
            };
            one_hot.resize(places, Expr::flag(false));
            m.wire(format!("{name}{key}"), concat(one_hot))
        };
        let ranks: Vec<Expr> = (0..self.overtakes.len()).map(rank).collect();
        (0..places).map(|place| ranks.iter().map(|rank| rank.bit(place)).collect()).collect()
    }

    /// One flag per key, set for the first of the eligible ones.
    pub fn first_of(&self, eligible: &[Expr]) -> Vec<Expr> {
        let is_first = |key: usize| {
            &eligible[key]
                & all(self.ahead_of(key).map(|(other, ahead)| !(ahead & &eligible[other])))
        };
        (0..eligible.len()).map(is_first).collect()
    }
}

/// Keeps the first set flag.
pub(crate) fn first_set(flags: &[Expr]) -> Vec<Expr> {
    (0..flags.len()).map(|index| &flags[index] & !any(&flags[..index])).collect()
}

/// Flag `n` says that exactly `n` of `flags` are set, for `n` below `limit`.
fn count_one_hot(flags: &[Expr], limit: usize) -> Vec<Expr> {
    let mut counts = match flags {
        [] => vec![Expr::flag(true)],
        [flag] => vec![!flag, flag.clone()],
        _ => {
            let (low, high) = flags.split_at(flags.len().div_ceil(2));
            let (low, high) = (count_one_hot(low, limit), count_one_hot(high, limit));
            let ways = |total: usize| {
                any(low
                    .iter()
                    .enumerate()
                    .filter_map(|(part, flag)| Some(flag & high.get(total.checked_sub(part)?)?)))
            };
            (0..=flags.len()).map(ways).collect()
        }
    };
    counts.truncate(limit);
    counts
}

/// Chooses the survivors of a split from the places of its 2L candidates: the best half, or with
/// `shifted` the worst.
pub(crate) fn survivors(m: &mut Netlist, places: &[Vec<Expr>], shifted: &Expr) -> Vec<Vec<Expr>> {
    let (best, worst) = places.split_at(places.len() / 2);
    let choose = |(slot, (best, worst)): (usize, (&Vec<Expr>, &Vec<Expr>))| {
        m.wire(
            format!("survivor{slot}"),
            crate::rtl::hdl::mux(shifted, concat(worst), concat(best)),
        )
        .bits()
    };
    best.iter().zip(worst).enumerate().map(choose).collect()
}
