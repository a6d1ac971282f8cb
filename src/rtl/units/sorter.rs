//! Sorting in one step: compare all pairs, then count how many keys come before each.

use crate::rtl::hdl::{Expr, Netlist, all, any, bits_for, concat, count_set};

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
        Self::new(keys.len(), |later, earlier| keys[later].less_than(&keys[earlier]))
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

    /// The number of keys that come before each.
    pub fn ranks(&self, m: &mut Netlist, name: &str) -> Ranks {
        self.first_ranks(m, name, self.overtakes.len())
    }

    /// As `ranks`, but exact only for the first `places`, which takes less logic.
    pub fn first_ranks(&self, m: &mut Netlist, name: &str, places: usize) -> Ranks {
        let width = bits_for(self.overtakes.len().min(places + 1));
        let rank = |key: usize| {
            let ahead: Vec<Expr> = self.ahead_of(key).map(|(_, ahead)| ahead).collect();
            m.wire(format!("{name}{key}"), count_set(&ahead, width))
        };
        Ranks((0..self.overtakes.len()).map(rank).collect())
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

pub(crate) struct Ranks(Vec<Expr>);

impl Ranks {
    /// One flag per key, set for the key that belongs at `place`.
    pub fn at(&self, place: usize) -> Vec<Expr> {
        self.0.iter().map(|rank| rank.is(place)).collect()
    }

    /// The same flags for each survivor of a split: the better half, or with `shifted` the worse.
    /// Unless `enabled`, all are low.
    pub fn survivors(&self, m: &mut Netlist, enabled: &Expr, shifted: &Expr) -> Vec<Vec<Expr>> {
        let survives = |rank: &Expr, slot: usize| {
            rank.resize(rank.width() - 1).is(slot) & (!(rank.top_bit() ^ shifted) & enabled)
        };
        let flags = |slot: usize| {
            m.wire(
                format!("survivor{slot}"),
                concat(self.0.iter().map(|rank| survives(rank, slot))),
            )
            .bits()
        };
        (0..self.0.len() / 2).map(flags).collect()
    }
}
