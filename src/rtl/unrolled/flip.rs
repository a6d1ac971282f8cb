//! Finds the flip position. Each pruning leaves two metrics, which wait until the end of the frame and
//! then enter the ranked lists one after another. They are far narrower to delay than the lists.

use super::pipeline::{Pipeline, Stage, Value};
use crate::Config;
use crate::rtl::hdl::{Expr, Netlist, bits_for, one_hot_select};
use crate::rtl::units::flip::{confidence, matches, vote};
use crate::rtl::units::ranked::{Entry, merge};
use crate::schedule::Schedule;

pub(super) struct Locator {
    /// The frame is a retry, and the split at which it shifts its pruning.
    retrying: Value,
    position: Value,
    split_bits: usize,
    depth: usize,
    /// All that normalisation has taken off the metrics.
    offset: Value,
    lists: Vec<RankedList>,
    /// Each pruning, with its best discard and best survivor.
    prunings: Vec<(usize, Value)>,
}

struct RankedList {
    alpha: u64,
    keys: Value,
    tags: Value,
}

impl RankedList {
    fn entries(&self, m: &mut Netlist, stage: Stage) -> Vec<Entry> {
        let entry = |(key, tag): (Expr, Expr)| Entry { key, tag, valid: Expr::flag(true) };
        stage.get(m, &self.keys).into_iter().zip(stage.get(m, &self.tags)).map(entry).collect()
    }
}

impl Locator {
    pub fn new(
        pipeline: &Pipeline,
        config: &Config,
        schedule: &Schedule,
        retrying: Value,
        position: Value,
    ) -> Self {
        let empty = pipeline.input("empty", Vec::new());
        let list = |alpha: u64| RankedList { alpha, keys: empty.clone(), tags: empty.clone() };
        Self {
            retrying,
            position,
            split_bits: bits_for(schedule.splits.len()),
            depth: config.decoder.ranked_depth(),
            offset: pipeline.input(
                "offset",
                vec![Expr::zeros(crate::rtl::total_metric_bits(config, schedule))],
            ),
            lists: config.decoder.fixed_alpha().into_iter().map(list).collect(),
            prunings: Vec::new(),
        }
    }

    pub fn is_flipped(&self, m: &mut Netlist, stage: Stage, split: usize) -> Value {
        let is_here = stage.get_one(m, &self.retrying) & stage.get_one(m, &self.position).is(split);
        stage.put(m, format!("split{split}_shifted"), vec![is_here])
    }

    pub fn carry_offset(
        &mut self,
        m: &mut Netlist,
        pipeline: &Pipeline,
        name: &str,
        metrics: &Value,
    ) {
        let stage = pipeline.after([&self.offset, metrics]);
        let offset = stage.get_one(m, &self.offset);
        let least = stage.get(m, metrics)[0].resize(offset.width());
        self.offset = stage.put(m, format!("{name}_offset"), vec![offset + least]);
    }

    pub fn note(
        &mut self,
        m: &mut Netlist,
        pipeline: &Pipeline,
        split: usize,
        survivors: &Value,
        discard: &Value,
    ) {
        let stage = pipeline.after([&self.offset, survivors, discard]);
        let offset = stage.get_one(m, &self.offset);
        let totals = [discard, survivors]
            .map(|metrics| &offset + stage.get(m, metrics)[0].resize(offset.width()));
        self.prunings.push((split, stage.put(m, format!("split{split}_totals"), totals.into())));
    }

    fn rank(
        &mut self,
        m: &mut Netlist,
        pipeline: &Pipeline,
        split: usize,
        stage: Stage,
        totals: &Value,
    ) {
        for (index, list) in self.lists.iter_mut().enumerate() {
            let name = format!("split{split}_list{index}");
            let totals = stage.get(m, totals);
            let key = stage.put(
                m,
                format!("split{split}_confidence{index}"),
                vec![confidence(&totals[0], &totals[1], list.alpha)],
            );

            let stage = pipeline.after([&key, &list.keys, &list.tags]);
            let new = Entry {
                key: stage.get_one(m, &key),
                tag: Expr::constant(self.split_bits, split),
                valid: Expr::flag(true),
            };
            let (keys, tags) = merge(&list.entries(m, stage), &[new], self.depth)
                .into_iter()
                .map(|entry| (entry.key, entry.tag))
                .unzip();
            (list.keys, list.tags) = (
                stage.put(m, format!("{name}_keys"), keys),
                stage.put(m, format!("{name}_tags"), tags),
            );
        }
    }

    pub fn position(&mut self, m: &mut Netlist, pipeline: &Pipeline) -> Value {
        let prunings = std::mem::take(&mut self.prunings);
        let last = pipeline.after(prunings.iter().map(|(_, totals)| totals));
        for (index, (split, totals)) in prunings.iter().enumerate() {
            self.rank(
                m,
                pipeline,
                *split,
                pipeline.after([totals]).just_before(last, prunings.len() - 1 - index),
                totals,
            );
        }
        let first = &self.lists[0];
        let stage = pipeline.after(self.lists.iter().flat_map(|list| [&list.keys, &list.tags]));
        let Some(second) = self.lists.get(1) else {
            let head = stage.get(m, &first.tags).swap_remove(0);
            return stage.put(m, "flip_position", vec![head]);
        };
        let matches = matches(&first.entries(m, stage), &second.entries(m, stage));
        let matches = stage.put(m, "matches", matches);
        let stage = pipeline.after([&matches, &first.tags]);
        let elected = vote(&stage.get(m, &matches), &vec![Expr::flag(true); matches.count]);
        let position = one_hot_select(&elected, stage.get(m, &first.tags));
        stage.put(m, "flip_position", vec![position])
    }
}
