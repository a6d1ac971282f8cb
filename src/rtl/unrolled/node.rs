//! Lays out one node in the pipeline: how each path enters the node, the node's splits, and the
//! survivors' codewords.

use super::flip::FlipSearch;
use super::pipeline::{Pipeline, Stage, Staged};
use super::split::{
    Codeword, CodewordInputs, Compare, CompareInputs, FlippedMetric, FlippedMetricInputs,
    Normalize, NormalizeInputs, Prune, PruneInputs, Route,
};
use crate::Config;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, concat, sum};
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::llr::hard_decisions;
use crate::rtl::units::node::{Cost, HardNode, HardNodeInputs};
use crate::rtl::units::search::{Search, SearchInputs, WeakBit};
use crate::schedule::{Node, NodeKind};

/// The most terms that one operation adds up.
const SUM_TERMS: usize = 4;

/// The result of a decoded subtree, for each path.
#[derive(Clone)]
pub(super) struct Subtree {
    /// Each path's codeword for the subtree.
    pub codewords: Staged,
    /// The place in which each path entered the subtree.
    pub origins: Staged,
}

/// The list of paths, at the point of the schedule up to which the pipeline has been laid out.
pub(super) struct Paths<'a> {
    pub pipeline: &'a Pipeline,
    pub config: &'a Config,
    pub metrics: Staged,
    /// The search for the flip position, in a core with a retry.
    pub flip: Option<FlipSearch<'a>>,
}

/// What each path has on entering a node, by the place in which it enters.
struct Arrivals {
    /// The codeword before any split.
    words: Staged,
    /// Set if the weakest bit of a parity node was inverted to meet the parity.
    odd: Staged,
    /// What choice 1 does at each of the node's splits.
    forks: Vec<Fork>,
}

/// What choice 1 does at one split.
struct Fork {
    /// The bits of the codeword that choice 1 inverts.
    flips: Staged,
    price: Price,
}

/// What choice 1 costs at one split.
enum Price {
    /// The whole metric after choice 1. A repetition node can give it, since its paths have not
    /// moved before its only split.
    Metric(Staged),
    /// What choice 1 adds to the metric: `charge` while the weakest bit is as received, and
    /// `refund` while that bit is inverted.
    Penalty { charge: Staged, refund: Staged },
}

/// Each field of every path's [`Route`].
struct Routes {
    origins: Staged,
    choices: Staged,
    odd: Staged,
}

impl<'a> Paths<'a> {
    /// The one path that a pass begins with.
    pub fn new(pipeline: &'a Pipeline, config: &'a Config, flip: Option<FlipSearch<'a>>) -> Self {
        Self {
            pipeline,
            config,
            metrics: pipeline.input("metrics", vec![Expr::zeros(config.fixed.metric_bits)]),
            flip,
        }
    }

    /// The same constant for each path.
    fn constant(&self, word: Expr) -> Staged {
        self.pipeline.input("constant", vec![word; self.metrics.count])
    }

    /// Lays out `node` for the paths' `llrs`, and updates the paths' metrics.
    pub fn decode(&mut self, m: &mut Module, node: &Node, llrs: &Staged) -> Subtree {
        let name = format!("node_at{}", node.span.start);
        let arrivals = match node.kind {
            NodeKind::Rate0 | NodeKind::Repetition => self.enter_summed(m, &name, node, llrs),
            NodeKind::Rate1 | NodeKind::Parity => self.enter_hard(m, &name, node, llrs),
            NodeKind::Check(_) => {
                unreachable!("only NR codes have these, and this core refuses them")
            }
        };
        let paths = self.metrics.count;
        let places = (0..paths).map(|place| Expr::constant(bits_for(paths), place));
        let origins = self.pipeline.input("origins", places.collect());
        if node.splits.is_empty() {
            return Subtree { codewords: arrivals.words, origins };
        }
        let mut routes =
            Routes { origins, choices: self.constant(Expr::absent()), odd: arrivals.odd.clone() };
        for (fork, split) in arrivals.forks.iter().zip(node.splits.clone()) {
            let flipped = match &fork.price {
                Price::Metric(flipped) => flipped.clone(),
                Price::Penalty { charge, refund } => {
                    self.flipped_metrics(m, split, [charge, refund], &routes)
                }
            };
            routes = self.split(m, split, &flipped, &routes);
        }
        self.normalize(m, &name);
        self.assemble(m, &name, &arrivals, routes)
    }

    /// Each path's metric with its penalty added.
    fn penalize(&self, m: &mut Module, stage: Stage, name: &str, penalties: &[Expr]) -> Staged {
        let metrics = stage.get(m, &self.metrics);
        let inputs = metrics
            .iter()
            .zip(penalties)
            .map(|(metric, penalty)| PenalizeInputs::new(metric, penalty));
        let paths = m.lanes(name, inputs, Penalize::build);
        stage.put(m, name, paths.into_iter().map(|path| path.penalized))
    }

    /// What it costs each path to decide all of its `size` LLRs as `bit`.
    fn cost(&self, m: &mut Module, name: &str, llrs: &Staged, size: usize, bit: bool) -> Staged {
        let (mut stage, mut added) = (self.pipeline.after([llrs]), size.min(SUM_TERMS));
        let (words, every) = (stage.get_joined(m, llrs), Expr::ones(size * llrs.count));
        let mut sums =
            Cost::of_groups(m, &format!("{name}_in_{added}s"), &words, &every, added, bit);
        loop {
            let value = stage.put(m, format!("{name}_in_{added}s"), sums);
            if added == size {
                return self.pipeline.together(m, &value);
            }
            let group = (size / added).min(SUM_TERMS);
            (stage, added) = (self.pipeline.after([&value]), added * group);
            sums = stage.get(m, &value).chunks(group).map(sum).collect();
        }
    }

    /// Enters a rate-0 or repetition node, whose costs are sums over its LLRs.
    fn enter_summed(&mut self, m: &mut Module, name: &str, node: &Node, llrs: &Staged) -> Arrivals {
        let size = node.span.size();
        let words = [("zeros", false), ("ones", true)];
        let costs = words.map(|(word, bit)| {
            (word, self.cost(m, &format!("{name}_cost_of_{word}"), llrs, size, bit))
        });
        let stage = self.pipeline.after([&costs[0].1, &self.metrics]);
        let [zeros, ones] = costs.map(|(word, costs)| {
            let costs = stage.get(m, &costs);
            self.penalize(m, stage, &format!("{name}_metrics_of_{word}"), &costs)
        });
        self.metrics = zeros;
        let fork = Fork { flips: self.constant(Expr::ones(size)), price: Price::Metric(ones) };
        Arrivals {
            words: self.constant(Expr::zeros(size)),
            odd: self.constant(Expr::absent()),
            forks: vec![fork],
        }
    }

    /// Each path's `wanted` weakest bits: their magnitudes and their positions, for each rank.
    fn search(
        &self,
        m: &mut Module,
        name: &str,
        llrs: &Staged,
        size: usize,
        wanted: usize,
    ) -> Vec<[Staged; 2]> {
        let stage = self.pipeline.after([llrs]);
        let inputs = stage
            .get(m, llrs)
            .into_iter()
            .map(|llrs| SearchInputs { llrs, active: Expr::ones(size) });
        let paths = m
            .lanes(format!("{name}_weakest"), inputs, |m, inputs| Search::build(m, wanted, inputs));
        let of_rank = |rank: usize| {
            let bits = || paths.iter().map(|path| path.weakest[rank].clone());
            [
                stage.put(
                    m,
                    format!("{name}_weakest{rank}_magnitude"),
                    bits().map(|bit| bit.magnitude),
                ),
                stage.put(
                    m,
                    format!("{name}_weakest{rank}_position"),
                    bits().map(|bit| bit.position),
                ),
            ]
        };
        (0..wanted).map(of_rank).collect()
    }

    /// Enters a rate-1 or parity node, which starts from the hard decisions.
    fn enter_hard(&mut self, m: &mut Module, name: &str, node: &Node, llrs: &Staged) -> Arrivals {
        let (size, splits, is_parity) =
            (node.span.size(), node.splits.len(), node.kind.keeps_parity());
        let stage = self.pipeline.after([llrs]);
        let words = stage.get_joined(m, llrs);
        let hard = hard_decisions(m, &format!("{name}_hard"), &words, size * llrs.count);
        let hard = stage.put(m, format!("{name}_hard"), hard.parts(llrs.count));
        let wanted = splits + usize::from(is_parity);
        if wanted == 0 {
            return Arrivals { words: hard, odd: self.constant(Expr::absent()), forks: Vec::new() };
        }
        let found = self.search(m, name, llrs, size, wanted);

        let stage = self.pipeline.after(found.iter().flatten().chain([&hard]));
        let found: Vec<[Vec<Expr>; 2]> =
            found.iter().map(|rank| rank.each_ref().map(|value| stage.get(m, value))).collect();
        let path = |(place, hard): (usize, Expr)| {
            let weak_bit = |[magnitudes, positions]: &[Vec<Expr>; 2]| WeakBit {
                magnitude: magnitudes[place].clone(),
                position: positions[place].clone(),
            };
            HardNodeInputs {
                violated: hard.parity(),
                hard,
                is_parity: Expr::flag(is_parity),
                weakest: found.iter().map(weak_bit).collect(),
            }
        };
        let inputs: Vec<HardNodeInputs> =
            stage.get(m, &hard).into_iter().enumerate().map(path).collect();
        let paths = m.lanes(name, inputs, |m, inputs| HardNode::build(m, splits, inputs));

        // A value that a split uses must have all paths side by side, even if they take turns.
        let mut put = |field: &str, for_split: bool, word: &dyn Fn(&HardNode) -> &Expr| {
            let value = stage.put(m, format!("{name}_{field}"), paths.iter().map(word).cloned());
            if for_split { self.pipeline.together(m, &value) } else { value }
        };
        let fork = |split: usize| Fork {
            flips: put(&format!("flip{split}_bits"), false, &|path| &path.flip[split].bits),
            price: Price::Penalty {
                charge: put(&format!("flip{split}_charge"), true, &|path| &path.flip[split].charge),
                refund: put(&format!("flip{split}_refund"), true, &|path| &path.flip[split].refund),
            },
        };
        let forks = (0..splits).map(fork).collect();
        let words = put("word", false, &|path| &path.word);
        if !is_parity {
            return Arrivals { words, odd: self.constant(Expr::absent()), forks };
        }
        let odd = put("odd", true, &|path| &path.odd);
        let penalties = put("penalty", true, &|path| &path.penalty);
        let stage = self.pipeline.after([&penalties, &self.metrics]);
        let penalties = stage.get(m, &penalties);
        self.metrics = self.penalize(m, stage, &format!("{name}_first_metrics"), &penalties);
        Arrivals { words, odd, forks }
    }

    /// Each path's metric after choice 1, at a split of a rate-1 or parity node.
    fn flipped_metrics(
        &self,
        m: &mut Module,
        split: usize,
        [charge, refund]: [&Staged; 2],
        routes: &Routes,
    ) -> Staged {
        let values = [charge, refund, &self.metrics, &routes.origins, &routes.odd];
        let (stage, name) = (self.pipeline.after(values), format!("split{split}_flipped"));
        let [charge, refund, metrics, origins, odd] = values.map(|value| stage.get(m, value));
        let path = |place: usize| FlippedMetricInputs {
            metric: metrics[place].clone(),
            origin: origins[place].clone(),
            odd: odd[place].clone(),
            charge: charge.clone(),
            refund: refund.clone(),
        };
        let paths = m.lanes(&name, (0..metrics.len()).map(path), FlippedMetric::build);
        stage.put(m, name, paths.into_iter().map(|path| path.flipped))
    }

    /// Sorts and prunes the candidates of one split, and returns the survivors' routes.
    fn split(&mut self, m: &mut Module, split: usize, flipped: &Staged, routes: &Routes) -> Routes {
        let (paths, name) = (flipped.count, format!("split{split}"));
        let survivors = self.config.decoder.list.min(2 * paths);
        let candidates = |m: &mut Module, stage: Stage| {
            concat([stage.get_joined(m, &self.metrics), stage.get_joined(m, flipped)])
        };

        let stage = self.pipeline.after([&self.metrics, flipped]);
        let compare = CompareInputs { metrics: candidates(m, stage) };
        let order = m
            .instance(format!("{name}_order"), compare, |m, inputs| {
                Compare::build(m, 2 * paths, inputs)
            })
            .order;
        let order = stage.put(m, format!("{name}_order"), [order]);
        let flip = self.flip.as_mut().filter(|_| survivors == paths);
        let shifted = flip.as_ref().map(|flip| flip.is_flipped(m, stage, split));

        let values = [&order, &routes.origins, &routes.choices, &routes.odd];
        let stage =
            self.pipeline.after(values.into_iter().chain([&self.metrics, flipped]).chain(&shifted));
        let [order, origin, choices, odd] = values.map(|value| stage.get_joined(m, value));
        let prune = PruneInputs {
            order,
            metrics: candidates(m, stage),
            routes: Route { origin, choices, odd },
            shifted: shifted.map_or(Expr::flag(false), |shifted| stage.get_joined(m, &shifted)),
        };
        let pruned =
            m.instance(&name, prune, |m, inputs| Prune::build(m, paths, survivors, inputs));
        let mut put =
            |field: &str, bus: &Expr| stage.put(m, format!("{name}_{field}"), bus.parts(survivors));
        self.metrics = put("metrics", &pruned.surviving_metrics);
        let Route { origin, choices, odd } = &pruned.surviving;
        let routes = Routes {
            origins: put("origins", origin),
            choices: put("choices", choices),
            odd: put("odd", odd),
        };
        if let Some(flip) = flip {
            let discard = stage.put(m, format!("{name}_best_discard"), [pruned.best_discard]);
            flip.note(m, split, &self.metrics, &discard);
        }
        routes
    }

    fn normalize(&mut self, m: &mut Module, name: &str) {
        if let Some(flip) = &mut self.flip {
            flip.carry_offset(m, name, &self.metrics);
        }
        let (stage, paths, name) = (
            self.pipeline.after([&self.metrics]),
            self.metrics.count,
            format!("{name}_normalized"),
        );
        let metrics = NormalizeInputs { metrics: stage.get_joined(m, &self.metrics) };
        let normalized =
            m.instance(&name, metrics, |m, inputs| Normalize::build(m, paths, inputs)).normalized;
        self.metrics = stage.put(m, name, normalized.parts(paths));
    }

    /// Builds each survivor's codeword from its route through the node.
    fn assemble(&self, m: &mut Module, name: &str, arrivals: &Arrivals, routes: Routes) -> Subtree {
        let [origins, choices] =
            [&routes.origins, &routes.choices].map(|value| self.pipeline.in_turns(m, value));
        let flips = || arrivals.forks.iter().map(|fork| &fork.flips);
        let follows = |stage: Stage<'a>, values: &Staged| stage.following(values, &origins);
        let stage = flips().chain([&arrivals.words]).fold(self.pipeline.after([&choices]), follows);
        let first = stage.follow(m, &format!("{name}_own_word"), &arrivals.words, &origins);
        let own_flips = |(split, flips): (usize, &Staged)| {
            stage.follow(m, &format!("{name}_own_flip{split}"), flips, &origins)
        };
        let flips: Vec<Vec<Expr>> = flips().enumerate().map(own_flips).collect();
        let path = |(place, choices): (usize, Expr)| CodewordInputs {
            choices,
            first: first[place].clone(),
            flips: flips.iter().map(|flips| flips[place].clone()).collect(),
        };
        let inputs = stage.get(m, &choices).into_iter().enumerate().map(path);
        let name = format!("{name}_codewords");
        let paths = m.lanes(&name, inputs, Codeword::build);
        Subtree {
            codewords: stage.put(m, name, paths.into_iter().map(|path| path.codeword)),
            origins,
        }
    }
}
