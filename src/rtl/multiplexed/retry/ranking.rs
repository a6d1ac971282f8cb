//! The ranked lists of all frames in flight, and each frame's normalisation offset, which makes the
//! metrics of different nodes comparable.

use super::plan::PlannedLap;
use crate::rtl::hdl::{Expr, Module, Ports, Write, mux, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::ranked::{MergeInputs, RankedItem};

unit! {
    /// Keeps a ranked list for each frame: the items with the lowest keys, in order. At each split
    /// of a first pass it reads the frame's list, merges the new items in, and writes the list back
    /// before the frame's next split. Of equal keys the earlier item is first.
    Ranking {
        delay: 3, "from `key` and `tag` until the stored list has those items";
        inputs RankingInputs {
            /// The split that the new items come from, a cycle before them.
            split: PlannedLap,
            /// The keys of the new items, lowest first. Valid a cycle after `split`.
            key: Vec<Expr>,
            /// The data that is kept with each key. Valid a cycle after `split`.
            tag: Vec<Expr>,
            /// The context whose list is to be read.
            asked: Expr,
        }
        outputs {
            /// The list of the `asked` context without its keys, a cycle later.
            item: Vec<RankedItem>,
        }
    }
}

impl Ranking {
    pub fn build(m: &mut Module, shape: &Shape, inputs: RankingInputs) -> Self {
        let RankingInputs { split, key, tag, asked } = inputs;
        m.name_suffix(format!("of_{}_bit_keys", key[0].width()));
        m.comment(
            "The split discards candidates, which it does only once the list of paths is full.",
        );
        let prunes = m.delay("prunes", &split.lap.job.split_index.at_least(shape.place_bits()));
        let item = |(key, tag)| RankedItem { key, tag, valid: prunes.clone() };
        let fresh: Vec<RankedItem> = key.into_iter().zip(tag).map(item).collect();

        let writing = split.stage() + Self::DELAY;
        let merged = m.declare_at("merged", writing, &vec![fresh[0].clone(); shape.ranked_depth]);
        let enable = m.align("writes", writing, &split.is_recorded());
        let row = m.align("written_context", writing, split.context());
        let stored = shape.by_context().look_up(
            m,
            "list",
            &merged,
            Write::of(&enable, row.clone(), &merged),
            split.context(),
        );
        let is_first = m.wire("is_first", split.is_first());
        let cleared = |item: RankedItem| RankedItem { valid: &item.valid & !&is_first, ..item };
        let lists =
            MergeInputs { old: m.delay("old", &stored.into_iter().map(cleared).collect()), fresh };
        let overtaken = lists.compare(m);
        let overtaken = m.delay("overtaken", &overtaken);
        let next = m.delay("compared", &lists).interleave(m, shape.ranked_depth, &overtaken);
        m.clock_in(&merged, &next);

        let tags: Vec<RankedItem> =
            merged.into_iter().map(|item| RankedItem { key: Expr::absent(), ..item }).collect();
        let wanted =
            shape.by_context().look_up(m, "tags", &tags, Write::of(&enable, row, &tags), &asked);
        Self { item: m.delay("item", &wanted) }
    }
}

unit! {
    /// Keeps for each frame the sum of all that normalisation has subtracted from its metrics. In a
    /// first pass, what is subtracted is the best survivor's metric after each node's last split.
    Offset {
        delay: 1, "from `split` to `offset`, and one more to `best_total`";
        inputs OffsetInputs {
            /// The lap of the sorter whose offset is wanted.
            split: PlannedLap,
            /// The metric of the split's best survivor, a cycle after `split`.
            best_survivor: Expr,
        }
        outputs {
            /// All that was subtracted before the split's node. Valid a cycle after `split`.
            offset: Expr,
            /// The best survivor's metric plus the offset. Valid two cycles after `split`.
            best_total: Expr,
        }
    }
}

impl Offset {
    pub fn build(m: &mut Module, shape: &Shape, inputs: OffsetInputs) -> Self {
        let OffsetInputs { split, best_survivor } = inputs;
        let offset =
            m.declare_at("offset", split.stage() + Self::DELAY, &Expr::zeros(shape.total_bits));
        let best_total = m.delay("best_total", &(&offset + best_survivor.resize(offset.width())));
        let writing = m.align("writing", best_total.stage(), &split);
        let next = mux(&writing.lap.is_last(), &best_total, m.delay("earlier_offset", &offset));
        let write = Write::of(&writing.splits, writing.context().clone(), &next);
        let stored =
            shape.by_context().look_up(m, "offset", &offset.blank(), write, split.context());
        m.reset_to(&offset, &split.is_first(), 0, stored);
        Self { offset, best_total }
    }
}
