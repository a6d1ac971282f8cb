//! Sorting in one step: compare all pairs, then count how many keys come before each.

use super::arithmetic::Borrow;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, any, concat, ports, unit};

ports! {
    /// Which key of each pair comes first.
    pub(crate) struct Order {
        /// Bit j of row i, for j below i, is set if key i comes before key j.
        overtakes: Vec<Expr>,
    }
}

impl Order {
    /// The order of `count` keys. `row` gets the number of a key, and gives its comparisons with
    /// all earlier keys.
    pub fn from_rows(count: usize, row: impl FnMut(usize) -> Expr) -> Self {
        Self { overtakes: (0..count).map(row).collect() }
    }

    /// The order of `keys` with the lowest first. Of equal keys, the lower index is first.
    pub fn by_key(m: &mut Module, keys: &[Expr]) -> Self {
        Self::from_pairs(keys.len(), &Borrow::row(m, "is_lower", pairs(keys)))
    }

    /// The order of `count` keys, from `flags` with a bit for each of their [`pairs`].
    pub fn from_pairs(count: usize, flags: &Expr) -> Self {
        Self::from_rows(count, |later| flags.slice((0..later).sum(), later))
    }

    /// One bit for each other key, by rising index, which is set if that key comes before `key`.
    fn ahead_of(&self, key: usize) -> Expr {
        let later = self.overtakes[key + 1..].iter().map(|row| row.bit(key));
        concat([!&self.overtakes[key], concat(later)])
    }

    /// The rank of each key, which is the number of keys that come before it. Only the first
    /// `exact` ranks are exact, which takes less logic.
    pub fn ranks(&self, m: &mut Module, exact: usize) -> Ranks {
        let width = bits_for(self.overtakes.len().min(exact + 1));
        let inputs = (0..self.overtakes.len()).map(|key| CountInputs { flags: self.ahead_of(key) });
        m.comment("A key's rank is the number of keys that come before it.");
        let counts = m.lanes("rank", inputs, |m, inputs| Count::build(m, width, inputs));
        Ranks(counts.into_iter().map(|count| count.count).collect())
    }

    /// For each of the first `count` ranks, a flag per key that is set for the key of that rank.
    pub fn first_ranks(&self, m: &mut Module, count: usize) -> Vec<Expr> {
        let inputs =
            (0..self.overtakes.len()).map(|key| FirstRanksInputs { ahead: self.ahead_of(key) });
        let keys = m.lanes("key", inputs, |m, inputs| FirstRanks::build(m, count, inputs));
        let has_rank = |rank: usize| concat(keys.iter().map(|key| key.has_rank.bit(rank)));
        m.wires("has_rank", &(0..count).map(has_rank).collect())
    }

    /// One flag per key, set for the first of the `eligible` ones.
    pub fn first_of(&self, eligible: &Expr) -> Expr {
        let is_first = |key: usize| {
            let rivals = concat([eligible.resize(key), eligible.above(key + 1)]);
            eligible.bit(key) & !(self.ahead_of(key) & rivals).any_set()
        };
        concat((0..eligible.width()).map(is_first))
    }
}

/// Each key paired with each earlier key, in the order of the bits of an [`Order`].
pub(crate) fn pairs(keys: &[Expr]) -> impl Iterator<Item = (&Expr, &Expr)> {
    keys.iter()
        .enumerate()
        .flat_map(|(index, key)| keys[..index].iter().map(move |earlier| (key, earlier)))
}

/// The `flags` with only the lowest set bit kept.
pub(crate) fn first_set(flags: &Expr) -> Expr {
    concat((0..flags.width()).map(|index| flags.bit(index) & !flags.resize(index).any_set()))
}

/// The rank of each key, from 0 for the first.
pub(crate) struct Ranks(Vec<Expr>);

impl Ranks {
    /// One flag per key, set for the key of this `rank`.
    pub fn at(&self, rank: usize) -> Expr {
        concat(self.0.iter().map(|own| own.is(rank)))
    }

    /// For each key, the place that it takes if it survives.
    pub fn places(&self) -> Vec<Expr> {
        self.0.iter().map(|rank| rank.resize(rank.width() - 1)).collect()
    }

    /// For each place in the list, one flag per key, set for the key that survives a pruning into
    /// that place. The survivors are the better half of the keys, or with `shifted` the worse half,
    /// as in Algorithm 2 of the LL-SCL-Flip paper. All flags are low unless `enabled` is high.
    pub fn survivors(&self, m: &mut Module, enabled: &Expr, shifted: &Expr) -> Vec<Expr> {
        m.comment(
            "A rank's top bit says in which half a candidate is. Its other bits give the place.",
        );
        let survives = m.wire(
            "survives",
            concat(self.0.iter().map(|rank| !(rank.top_bit() ^ shifted) & enabled)),
        );
        let at_place = |place: usize| concat(self.places().iter().map(|own| own.is(place)));
        m.wires(
            "survivor",
            &(0..self.0.len() / 2).map(|place| &survives & at_place(place)).collect(),
        )
    }
}

unit! {
    /// Says which of the first few ranks a key has. Each half of the other keys is counted
    /// separately, and the two counts are never added. For three ranks of eight keys, that takes
    /// two LUTs in a row.
    FirstRanks {
        delay: 0, "from `ahead` to `has_rank`";
        inputs FirstRanksInputs {
            /// A bit for each other key, set if it comes before this key.
            ahead: Expr,
        }
        outputs {
            /// Bit r is set if this key has rank r.
            has_rank: Expr,
        }
    }
}

impl FirstRanks {
    fn build(m: &mut Module, count: usize, FirstRanksInputs { ahead }: FirstRanksInputs) -> Self {
        m.name_suffix(format!("{count}_of_{}", ahead.width() + 1));
        m.mark_as_leaf();
        let half = ahead.width().div_ceil(2);
        let [low, high] =
            [("low", ahead.resize(half)), ("high", ahead.above(half))].map(|(name, flags)| {
                let flags = CountInputs { flags: flags.resize(half) };
                m.instance(name, flags, |m, flags| Count::build(m, bits_for(count + 1), flags))
                    .count
            });
        let has_rank =
            |rank: usize| any((0..=rank).map(|some| low.is(some) & high.is(rank - some)));
        Self { has_rank: concat((0..count).map(has_rank)) }
    }
}

unit! {
    /// Counts the flags that are set, saturating. Full adders in gates take three bits of one
    /// weight, and give one of that weight and one of the next.
    Count {
        delay: 0, "from `flags` to `count`";
        inputs CountInputs {
            /// The bits to count.
            flags: Expr,
        }
        outputs {
            /// The number of set flags, saturated.
            count: Expr,
        }
    }
}

impl Count {
    fn build(m: &mut Module, width: usize, inputs: CountInputs) -> Self {
        m.name_suffix(format!("{}_in_{width}_bits", inputs.flags.width()));
        m.mark_as_leaf();
        let (mut column, mut digits) = (inputs.flags, Vec::new());
        for weight in (0..width).map(|digit| 1 << digit) {
            let mut carries = Vec::new();
            while column.width() > 1 {
                let (adders, layer) = ((column.width() / 3).max(1), carries.len());
                let padded = column.resize(column.width().max(3));
                let [a, b, c] = [0, 1, 2].map(|third| padded.slice(third * adders, adders));
                let sums = m.wire(format!("layer{layer}_sums_of_{weight}s"), &a ^ &b ^ &c);
                carries.push(
                    m.wire(format!("layer{layer}_carries_of_{weight}s"), (&a & &b) | ((a | b) & c)),
                );
                column = concat([padded.above(3 * adders), sums]);
            }
            digits.push(column.resize(1));
            column = concat(carries);
        }
        Self { count: concat([concat(digits), column]).saturate(width) }
    }
}
