//! Ranked lists, which keep the items with the lowest keys that a frame has brought so far.

use crate::rtl::hdl::{Expr, Module, Ports, any, concat, mux, ports, unit};

ports! {
    /// One member of a ranked list.
    pub(crate) struct RankedItem {
        /// The item's score. The lowest key ranks first.
        key: Expr,
        /// The split or the guide that has this score.
        tag: Expr,
        /// High if the item exists.
        valid: Expr,
    }
}

unit! {
    /// Merges two sorted lists, each with its valid items first, and keeps the lowest keys. Of
    /// equal keys, the old item comes first. Only pairs across the two lists are compared, and the
    /// results give each item's rank without counting.
    Merge {
        delay: 0, "from the two lists to `merged`";
        inputs MergeInputs {
            /// The list so far, lowest key first.
            old: Vec<RankedItem>,
            /// The items to merge in, lowest key first.
            fresh: Vec<RankedItem>,
        }
        outputs {
            /// The best items of both lists, lowest key first.
            merged: Vec<RankedItem>,
        }
    }
}

impl Merge {
    /// Builds a merge that keeps at most `depth` items.
    pub fn build(m: &mut Module, depth: usize, inputs: MergeInputs) -> Self {
        let overtaken = inputs.compare(m);
        let overtaken = m.wires("overtaken", &overtaken);
        Self { merged: inputs.interleave(m, depth, &overtaken) }
    }
}

/// The two steps of a merge, comparing and interleaving. A pipeline can put a register between
/// them.
impl MergeInputs {
    /// For each old item, a bit for each fresh item that comes before it. This leaves a comment for
    /// the result, so the caller must declare the result next.
    pub fn compare(&self, m: &mut Module) -> Vec<Expr> {
        let compare = |old: &RankedItem, fresh: &RankedItem| {
            &fresh.valid & (!&old.valid | fresh.key.less_than(&old.key))
        };
        let row = |old: &RankedItem| concat(self.fresh.iter().map(|fresh| compare(old, fresh)));
        m.comment("For each old item, a bit for each fresh one that comes before it.");
        self.old.iter().map(row).collect()
    }

    /// The first `depth` items of both lists in order, given what [`compare`](Self::compare) found.
    pub fn interleave(&self, m: &mut Module, depth: usize, overtaken: &[Expr]) -> Vec<RankedItem> {
        let Self { old, fresh } = self;
        // `follows` is high if at least `count` fresh items come before the old item of this
        // `index`. Past the end of the old list, all fresh items do.
        let follows = |index: usize, count: usize| match overtaken.get(index) {
            _ if count == 0 || count > fresh.len() => Expr::flag(count == 0),
            Some(row) => row.bit(count - 1),
            None => Expr::flag(true),
        };

        let mut at_rank = |rank: usize| {
            // Try each way to fill the ranks above with `olds` old items and `freshes` fresh ones.
            let mut options = Vec::new();
            for freshes in (0..=rank.min(fresh.len())).filter(|freshes| rank - freshes <= old.len())
            {
                let olds = rank - freshes;
                let fresh_is_next = follows(olds, freshes + 1);
                if let Some(item) = old.get(olds).filter(|_| freshes > 0) {
                    options.push(item.pack().when(&(follows(olds, freshes) & !&fresh_is_next)));
                }
                if let Some(item) = fresh.get(freshes) {
                    let too_early = olds
                        .checked_sub(1)
                        .map_or(Expr::flag(false), |last| follows(last, freshes + 1));
                    options.push(item.pack().when(&(fresh_is_next & !too_early)));
                }
            }
            let moved = fresh[0].unpack(&m.wire(format!("moves_to_rank{rank}"), any(options)));
            // The case in which an item keeps its rank has a multiplexer of its own, so that its
            // register gets a clock enable.
            old.get(rank)
                .map_or(moved.clone(), |old| RankedItem::mux(&follows(rank, 1), &moved, old))
        };
        (0..depth.min(old.len() + fresh.len())).map(&mut at_rank).collect()
    }
}

unit! {
    /// Keeps the items with the lowest keys, in order, and merges sorted fresh items in on every
    /// cycle. Of equal keys, the earlier item comes first.
    RankedList {
        delay: 1, "from `fresh` to `item`";
        inputs RankedListInputs {
            /// High to empty the list.
            clear: Expr,
            /// High to drop as many items from the head as `fresh` has.
            advance: Expr,
            /// The items to merge in during this cycle, lowest key first.
            fresh: Vec<RankedItem>,
        }
        outputs {
            /// The list, lowest key first. Each item has its own `valid`.
            item: Vec<RankedItem>,
        }
    }
}

impl RankedList {
    pub fn build(m: &mut Module, depth: usize, inputs: RankedListInputs) -> Self {
        let RankedListInputs { clear, advance, fresh } = inputs;
        m.name_suffix(format!("of_{}_bit_keys", fresh[0].key.width()));
        let (step, items) = (fresh.len(), m.declare_like("item", &vec![fresh[0].clone(); depth]));
        let merged = Merge::build(m, depth, MergeInputs { old: items.clone(), fresh }).merged;
        for (rank, item) in items.iter().enumerate() {
            let next = RankedItem::mux(
                &advance,
                items.get(rank + step).unwrap_or(&merged[rank]),
                &merged[rank],
            );
            m.clock_in(
                item,
                &RankedItem { valid: mux(&clear, Expr::flag(false), &next.valid), ..next },
            );
        }
        Self { item: items }
    }
}
