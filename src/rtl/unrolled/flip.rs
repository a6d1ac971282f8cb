//! Finds the flip position in the unrolled core. Each pruning leaves two metrics, which are delayed
//! until the end of the frame and then enter the ranked lists one after another. Delaying the
//! metrics is far cheaper than delaying the lists, which are much wider.

use super::pipeline::{Pipeline, Stage, Staged};
use crate::Config;
use crate::bits::bits_for;
use crate::rtl::bounds::total_metric_bits;
use crate::rtl::hdl::{Expr, Module, one_hot_select};
use crate::rtl::units::flip::{Confidence, ConfidenceInputs, Election, ElectionInputs, matches};
use crate::rtl::units::ranked::{Merge, MergeInputs, RankedItem};
use crate::schedule::Schedule;

/// The state of the search for the flip position, while the pipeline is laid out.
pub(super) struct FlipSearch<'a> {
    pipeline: &'a Pipeline,
    config: &'a Config,
    /// Set if this pass is a retry.
    retrying: Staged,
    /// The split at which a retry shifts its pruning.
    position: Staged,
    split_bits: usize,
    /// The sum of all that normalisation has subtracted from the metrics.
    offset: Staged,
    /// The number of each split that has pruned so far, with the metrics of its best discard and
    /// its best survivor.
    prunings: Vec<(usize, Staged)>,
}

/// The least confident prunings so far, for one α.
struct Ranking {
    confidences: Staged,
    splits: Staged,
}

impl Ranking {
    fn items(&self, m: &mut Module, stage: Stage) -> Vec<RankedItem> {
        let item = |(key, tag)| RankedItem { key, tag, valid: Expr::flag(true) };
        stage
            .get(m, &self.confidences)
            .into_iter()
            .zip(stage.get(m, &self.splits))
            .map(item)
            .collect()
    }
}

impl<'a> FlipSearch<'a> {
    pub fn new(
        pipeline: &'a Pipeline,
        config: &'a Config,
        schedule: &Schedule,
        retrying: Staged,
        position: Staged,
    ) -> Self {
        let offset =
            pipeline.input("offset", vec![Expr::zeros(total_metric_bits(config, schedule))]);
        Self {
            pipeline,
            config,
            retrying,
            position,
            split_bits: bits_for(schedule.splits.len()),
            offset,
            prunings: Vec::new(),
        }
    }

    /// A flag that is set if `split` is this pass's flip position, and so keeps the worse half of
    /// its candidates.
    pub fn is_flipped(&self, m: &mut Module, stage: Stage, split: usize) -> Staged {
        let is_here =
            stage.get_joined(m, &self.retrying) & stage.get_joined(m, &self.position).is(split);
        stage.put(m, format!("split{split}_shifted"), [is_here])
    }

    /// Adds to the offset what the node called `name` is about to subtract from its `metrics`.
    pub fn carry_offset(&mut self, m: &mut Module, name: &str, metrics: &Staged) {
        let stage = self.pipeline.after([&self.offset, metrics]);
        let offset = stage.get_joined(m, &self.offset);
        let least = stage.get(m, metrics)[0].resize(offset.width());
        self.offset = stage.put(m, format!("{name}_offset"), [offset + least]);
    }

    /// Records a pruning: the metrics of its best discard and best survivor, with the offset added
    /// back.
    pub fn note(&mut self, m: &mut Module, split: usize, survivors: &Staged, discard: &Staged) {
        let stage = self.pipeline.after([&self.offset, survivors, discard]);
        let offset = stage.get_joined(m, &self.offset);
        let totals = [discard, survivors]
            .map(|metrics| &offset + stage.get(m, metrics)[0].resize(offset.width()));
        self.prunings.push((split, stage.put(m, format!("split{split}_totals"), totals)));
    }

    /// Ranks all prunings by their confidence for `alpha`. `index` numbers the α in signal names.
    fn rank(&self, m: &mut Module, index: usize, alpha: u64) -> Ranking {
        let (pipeline, depth) = (self.pipeline, self.config.decoder.ranked_depth());
        let empty = pipeline.input("empty", Vec::new());
        let mut ranking = Ranking { confidences: empty.clone(), splits: empty };
        let last = pipeline.after(self.prunings.iter().map(|(_, totals)| totals));
        for (number, (split, totals)) in self.prunings.iter().enumerate() {
            let stage =
                pipeline.after([totals]).just_before(last, self.prunings.len() - 1 - number);
            let [best_discard, best_survivor] = stage.get_joined(m, totals).halves();
            let name = format!("split{split}_confidence{index}");
            let inputs = ConfidenceInputs { best_discard, best_survivor };
            let key = m
                .instance(&name, inputs, |m, inputs| Confidence::build(m, alpha, inputs))
                .confidence;
            let key = stage.put(m, name, [key]);

            let stage = pipeline.after([&key, &ranking.confidences, &ranking.splits]);
            let tag = Expr::tied(self.split_bits, *split);
            let fresh =
                vec![RankedItem { key: stage.get_joined(m, &key), tag, valid: Expr::flag(true) }];
            let (name, old) = (format!("split{split}_list{index}"), ranking.items(m, stage));
            let merged =
                m.instance(format!("{name}_rank"), MergeInputs { old, fresh }, |m, inputs| {
                    m.name_suffix(format!(
                        "{}_of_{}_bit_keys",
                        inputs.old.len() + 1,
                        inputs.fresh[0].key.width()
                    ));
                    Merge::build(m, depth, inputs)
                });
            let (keys, tags): (Vec<Expr>, Vec<Expr>) =
                merged.merged.into_iter().map(|item| (item.key, item.tag)).unzip();
            ranking = Ranking {
                confidences: stage.put(m, format!("{name}_keys"), keys),
                splits: stage.put(m, format!("{name}_tags"), tags),
            };
        }
        ranking
    }

    /// The split at which a retry of the frame would shift its pruning.
    pub fn position(self, m: &mut Module) -> Staged {
        let alphas = self.config.decoder.fixed_alpha().into_iter().enumerate();
        let rankings: Vec<Ranking> =
            alphas.map(|(index, alpha)| self.rank(m, index, alpha)).collect();
        let stage = self
            .pipeline
            .after(rankings.iter().flat_map(|ranking| [&ranking.confidences, &ranking.splits]));
        let [first, second] = &rankings[..] else {
            let head = stage.get(m, &rankings[0].splits).swap_remove(0);
            return stage.put(m, "flip_position", [head]);
        };
        let same = matches(&first.items(m, stage), &second.items(m, stage));
        let same = stage.put(m, "same_in_both_lists", same);
        let stage = self.pipeline.after([&same, &first.splits]);
        let election =
            ElectionInputs { same: stage.get(m, &same), eligible: Expr::ones(same.count) };
        let elected = m.instance("elected", election, Election::build).elected;
        let position = one_hot_select(&elected, stage.get(m, &first.splits));
        stage.put(m, "flip_position", [position])
    }
}
