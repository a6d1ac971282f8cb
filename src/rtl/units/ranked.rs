//! A sorted list that keeps the lowest keys of a frame.

use crate::rtl::hdl::{Expr, Netlist, any, concat, mux};

#[derive(Clone)]
pub(crate) struct Entry {
    pub key: Expr,
    pub tag: Expr,
    pub valid: Expr,
}

impl Entry {
    pub fn pack(&self) -> Expr {
        concat([&self.key, &self.tag, &self.valid])
    }

    /// Undoes `pack` for an entry as wide as this one.
    pub fn unpack(&self, word: &Expr) -> Self {
        Self {
            key: word.resize(self.key.width()),
            tag: word.slice(self.key.width(), self.tag.width()),
            valid: word.top_bit(),
        }
    }
}

/// The first `depth` of two sorted lists, each with its valid entries first. Of equal keys, the
/// old one is first.
///
/// Both orders are known, so only pairs across the lists are compared, and the results for one
/// entry form a thermometer code that gives its place without counting.
pub(crate) fn merge(old: &[Entry], new: &[Entry], depth: usize) -> Vec<Entry> {
    let compare =
        |old: &Entry, new: &Entry| &new.valid & (!&old.valid | new.key.less_than(&old.key));
    let overtakes: Vec<Vec<Expr>> =
        old.iter().map(|old| new.iter().map(|new| compare(old, new)).collect()).collect();
    // Whether new entry j − 1 comes before old entry i − 1, with index 0 before all.
    let new_first = |i: usize, j: usize| match (i, j) {
        (0, _) => Expr::flag(false),
        (_, 0) => Expr::flag(true),
        _ if j > new.len() => Expr::flag(false),
        _ if i > old.len() => Expr::flag(true),
        _ => overtakes[i - 1][j - 1].clone(),
    };
    let (old_words, new_words): (Vec<Expr>, Vec<Expr>) =
        (old.iter().map(Entry::pack).collect(), new.iter().map(Entry::pack).collect());
    let fill = |place: usize| {
        let mut options = Vec::new();
        for (i, j) in
            (0..=place.min(new.len())).map(|j| (place - j, j)).filter(|&(i, _)| i <= old.len())
        {
            options.extend(
                old_words
                    .get(i)
                    .filter(|_| j > 0)
                    .map(|word| word.when(&(new_first(i + 1, j) & !new_first(i + 1, j + 1)))),
            );
            options.extend(
                new_words
                    .get(j)
                    .map(|word| word.when(&(new_first(i + 1, j + 1) & !new_first(i, j + 1)))),
            );
        }
        // An entry that stays is set apart, so that its register gets a clock enable.
        let moved = new[0].unpack(&any(options));
        old.get(place).map_or(moved.clone(), |old| {
            let pick = |moved: &Expr, old: &Expr| mux(&overtakes[place][0], moved, old);
            Entry {
                key: pick(&moved.key, &old.key),
                tag: pick(&moved.tag, &old.tag),
                valid: pick(&moved.valid, &old.valid),
            }
        })
    };
    (0..depth.min(old.len() + new.len())).map(fill).collect()
}

/// Registers that merge `new` in on every cycle. `clear` empties them, and `advance` drops as many
/// entries from the head as `new` has.
pub(crate) fn ranked_list(
    m: &mut Netlist,
    name: &str,
    depth: usize,
    new: &[Entry],
    clear: &Expr,
    advance: &Expr,
) -> Vec<Entry> {
    let declare = |place: usize| Entry {
        key: m.declare(format!("{name}_key{place}"), new[0].key.width()),
        tag: m.declare(format!("{name}_tag{place}"), new[0].tag.width()),
        valid: m.declare(format!("{name}_valid{place}"), 1),
    };
    let list: Vec<Entry> = (0..depth).map(declare).collect();
    for (place, merged) in merge(&list, new, depth).iter().enumerate() {
        let (entry, later) = (&list[place], list.get(place + new.len()).unwrap_or(merged));
        m.clock_in(&entry.key, mux(advance, &later.key, &merged.key));
        m.clock_in(&entry.tag, mux(advance, &later.tag, &merged.tag));
        m.reset_to(&entry.valid, clear, 0, mux(advance, &later.valid, &merged.valid));
    }
    list
}
