//! Lays out one node. During its splits a path is only a metric, the slot in which it entered, and
//! its choices; its codeword is put together at the end.

use super::flip::Locator;
use super::pipeline::{Pipeline, Value};
use crate::Config;
use crate::rtl::hdl::{Expr, Netlist, bits_for, concat, mux, one_hot_select, select, sum, xor_all};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::node::{HardNode, WeakBit, costs, least_reliable, penalize};
use crate::rtl::units::sorter::Order;
use crate::schedule::{Node, NodeKind};

/// The most terms that one operation adds up.
const SUM_TERMS: usize = 4;

/// What a decoded subtree gives each path.
#[derive(Clone)]
pub(super) struct Subtree {
    pub codewords: Value,
    pub origins: Value,
}

/// The paths that exist so far.
pub(super) struct List<'a> {
    pub pipeline: &'a Pipeline,
    pub config: &'a Config,
    pub metrics: Value,
    pub locator: Option<Locator>,
}

/// What each path has on entering a node, by the slot in which it enters.
struct Entry {
    words: Value,
    /// The weakest bit of a parity node is flipped.
    odd: Value,
    turns: Vec<Turn>,
    /// For a repetition node, the metric of choice 1.
    all_ones: Option<Value>,
}

struct Turn {
    flips: Value,
    /// The cost of choice 1 while the weakest bit is unflipped, and while it is flipped.
    penalties: [Value; 2],
}

/// Each path's way through the node so far.
struct Routes {
    origins: Value,
    choices: Value,
    odd: Value,
}

impl List<'_> {
    pub fn decode(&mut self, m: &mut Netlist, node: &Node, llrs: &Value) -> Subtree {
        let name = format!("node_at{}", node.span.start);
        let entry = m.unit(&name, |m| match node.kind {
            NodeKind::Rate1 | NodeKind::Parity => self.enter_hard(m, &name, node, llrs),
            _ => self.enter_summed(m, &name, node, llrs),
        });
        let slots =
            (0..llrs.count).map(|slot| Expr::constant(bits_for(llrs.count), slot)).collect();
        let mut routes = Routes {
            origins: self.pipeline.input("origins", slots),
            choices: self.pipeline.input("choices", vec![Expr::zeros(0); llrs.count]),
            odd: entry.odd.clone(),
        };
        if node.splits.is_empty() {
            return Subtree { codewords: entry.words, origins: routes.origins };
        }
        for (turn, split) in entry.turns.iter().zip(node.splits.clone()) {
            let flipped = entry.all_ones.clone().unwrap_or_else(|| {
                m.unit(&name, |m| self.flipped_metrics(m, split, turn, &routes))
            });
            routes = m.unit(format!("sorter{split}"), |m| self.split(m, split, &flipped, &routes));
        }
        m.unit(&name, |m| {
            self.normalize(m, &name);
            self.assemble(m, &name, &entry, routes)
        })
    }

    fn enter_summed(&mut self, m: &mut Netlist, name: &str, node: &Node, llrs: &Value) -> Entry {
        let (pipeline, size, paths) = (self.pipeline, node.span.size(), llrs.count);
        let [zeros, ones] = [false, true].map(|bit| {
            let (mut stage, name) =
                (pipeline.after([llrs]), format!("{name}_cost_of{}", u8::from(bit)));
            let every = vec![Expr::flag(true); size];
            let mut terms: Vec<Vec<Expr>> = stage
                .get(m, llrs)
                .iter()
                .map(|word| costs(&unpack(word, size), &every, bit))
                .collect();
            loop {
                let count = terms[0].len().div_ceil(SUM_TERMS);
                let sums = stage.put(
                    m,
                    &name,
                    terms.iter().flat_map(|terms| terms.chunks(SUM_TERMS).map(sum)).collect(),
                );
                if count == 1 {
                    break sums;
                }
                stage = pipeline.after([&sums]);
                terms = stage.get(m, &sums).chunks(count).map(<[Expr]>::to_vec).collect();
            }
        });
        let stage = pipeline.after([&zeros, &self.metrics]);
        let before = stage.get(m, &self.metrics);
        let [zeros, ones] = [(zeros, "zeros"), (ones, "ones")].map(|(costs, kind)| {
            let metrics = before
                .iter()
                .zip(stage.get(m, &costs))
                .map(|(metric, cost)| penalize(metric, &cost))
                .collect();
            stage.put(m, format!("{name}_metrics_of_{kind}"), metrics)
        });
        self.metrics = zeros;
        let constant = |word: Expr| pipeline.input(name, vec![word; paths]);
        let nothing = constant(Expr::zeros(0));
        Entry {
            words: constant(Expr::zeros(size)),
            turns: vec![Turn {
                flips: constant(Expr::ones(size)),
                penalties: [nothing.clone(), nothing.clone()],
            }],
            odd: nothing,
            all_ones: Some(ones),
        }
    }

    fn enter_hard(&mut self, m: &mut Netlist, name: &str, node: &Node, llrs: &Value) -> Entry {
        let (pipeline, size, turns) = (self.pipeline, node.span.size(), node.splits.len());
        let (is_parity, stage) = (node.kind == NodeKind::Parity, pipeline.after([llrs]));
        let (count, every) = (turns + usize::from(is_parity), vec![Expr::flag(true); size]);
        let (mut hard, mut magnitudes, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, word) in stage.get(m, llrs).iter().enumerate() {
            let llrs = unpack(word, size);
            hard.push(concat(llrs.iter().map(Llr::hard_decision)));
            for bit in least_reliable(m, &format!("{name}_path{slot}"), &llrs, &every, count) {
                magnitudes.push(bit.magnitude);
                positions.push(bit.position);
            }
        }
        let found =
            [("hard", hard), ("weak_magnitudes", magnitudes), ("weak_positions", positions)]
                .map(|(kind, words)| stage.put(m, format!("{name}_{kind}"), words));
        let nothing = pipeline.input(name, vec![Expr::zeros(0); llrs.count]);
        if count == 0 {
            let [words, ..] = found;
            return Entry { words, odd: nothing, turns: Vec::new(), all_ones: None };
        }

        let stage = pipeline.after(found.iter().chain(is_parity.then_some(&self.metrics)));
        let [hard, magnitudes, positions] = found.each_ref().map(|value| stage.get(m, value));
        let path = |(slot, hard): (usize, Expr)| {
            let weak = (slot * count..(slot + 1) * count).map(|index| WeakBit {
                magnitude: magnitudes[index].clone(),
                position: positions[index].clone(),
            });
            HardNode::new(hard.parity(), hard, weak.collect(), Expr::flag(is_parity))
        };
        let paths: Vec<HardNode> = hard.into_iter().enumerate().map(path).collect();
        if is_parity {
            let before = stage.get(m, &self.metrics);
            let metrics = paths
                .iter()
                .zip(before)
                .map(|(path, metric)| penalize(&metric, &path.parity_penalty()))
                .collect();
            self.metrics = stage.put(m, format!("{name}_entry_metrics"), metrics);
        }
        let mut put = |kind: String, word: &dyn Fn(&HardNode) -> Expr| {
            stage.put(m, format!("{name}_{kind}"), paths.iter().map(word).collect())
        };
        let turn = |turn: usize| Turn {
            flips: put(format!("flips{turn}"), &|path| path.flips(turn)),
            penalties: [(false, "charge"), (true, "refund")].map(|(refund, kind)| {
                put(format!("{kind}{turn}"), &|path| path.penalty(turn, refund))
            }),
        };
        Entry {
            turns: (0..turns).map(turn).collect(),
            words: put("first_words".into(), &HardNode::word),
            odd: if is_parity { put("odd".into(), &|path| path.odd.clone()) } else { nothing },
            all_ones: None,
        }
    }

    fn flipped_metrics(
        &self,
        m: &mut Netlist,
        split: usize,
        turn: &Turn,
        routes: &Routes,
    ) -> Value {
        let stage = self.pipeline.after(turn.penalties.iter().chain([
            &self.metrics,
            &routes.origins,
            &routes.odd,
        ]));
        let [charges, refunds, metrics, origins, odd] =
            [&turn.penalties[0], &turn.penalties[1], &self.metrics, &routes.origins, &routes.odd]
                .map(|value| stage.get(m, value));
        let flipped = |slot: usize| {
            let penalty = mux(
                &odd[slot].resize(1),
                select(&origins[slot], &refunds),
                select(&origins[slot], &charges),
            );
            penalize(&metrics[slot], &penalty)
        };
        stage.put(
            m,
            format!("split{split}_flipped_metrics"),
            (0..metrics.len()).map(flipped).collect(),
        )
    }

    fn split(&mut self, m: &mut Netlist, split: usize, flipped: &Value, routes: &Routes) -> Routes {
        let (pipeline, paths, name) = (self.pipeline, flipped.count, format!("split{split}"));
        let prunes = paths == self.config.decoder.list;
        let stage = pipeline.after([&self.metrics, flipped]);
        let order = Order::by_key(&[stage.get(m, &self.metrics), stage.get(m, flipped)].concat());
        let order = stage.put(m, format!("{name}_order"), vec![order.pack()]);
        let locator = self.locator.as_mut().filter(|_| prunes);
        let shifted = locator.as_ref().map(|locator| locator.is_flipped(m, stage, split));

        let stage = pipeline.after(
            [&order, &self.metrics, flipped, &routes.origins, &routes.choices, &routes.odd]
                .into_iter()
                .chain(&shifted),
        );
        let candidates = [stage.get(m, &self.metrics), stage.get(m, flipped)].concat();
        let ranks =
            Order::unpack(2 * paths, &stage.get_one(m, &order)).ranks(m, &format!("{name}_rank"));
        let shifted = shifted.map_or(Expr::flag(false), |shifted| stage.get_one(m, &shifted));
        let kept = if prunes {
            ranks.survivors(m, &Expr::flag(true), &shifted)
        } else {
            (0..2 * paths).map(|place| ranks.at(place)).collect()
        };
        let mut follow = |kind: &str, value: &Value, after: &dyn Fn(&Expr, bool) -> Expr| {
            let before = stage.get(m, value);
            let options: Vec<Expr> = [false, true]
                .iter()
                .flat_map(|&choice| before.iter().map(move |word| after(word, choice)))
                .collect();
            stage.put(
                m,
                format!("{name}_{kind}"),
                kept.iter().map(|flags| one_hot_select(flags, &options)).collect(),
            )
        };
        let routes = Routes {
            origins: follow("origins", &routes.origins, &|origin, _| origin.clone()),
            choices: follow("choices", &routes.choices, &|choices, choice| {
                concat([choices, &Expr::flag(choice)])
            }),
            odd: follow("odd", &routes.odd, &|odd, choice| if choice { !odd } else { odd.clone() }),
        };
        self.metrics = stage.put(
            m,
            format!("{name}_metrics"),
            kept.iter().map(|flags| one_hot_select(flags, &candidates)).collect(),
        );
        if let Some(locator) = locator {
            let discard = stage.put(
                m,
                format!("{name}_best_discard"),
                vec![one_hot_select(&ranks.at(paths), &candidates)],
            );
            m.unit("flip", |m| locator.note(m, pipeline, split, &self.metrics, &discard));
        }
        routes
    }

    /// After a split the first path is the best.
    fn normalize(&mut self, m: &mut Netlist, name: &str) {
        if let Some(locator) = &mut self.locator {
            locator.carry_offset(m, self.pipeline, name, &self.metrics);
        }
        let stage = self.pipeline.after([&self.metrics]);
        let metrics = stage.get(m, &self.metrics);
        let others = metrics[1..].iter().map(|metric| metric - &metrics[0]);
        self.metrics = stage.put(
            m,
            format!("{name}_normalized"),
            [Expr::zeros(metrics[0].width())].into_iter().chain(others).collect(),
        );
    }

    fn assemble(&self, m: &mut Netlist, name: &str, entry: &Entry, routes: Routes) -> Subtree {
        let flips = entry.turns.iter().map(|turn| &turn.flips);
        let stage = self.pipeline.after(flips.clone().chain([
            &entry.words,
            &routes.origins,
            &routes.choices,
        ]));
        let flips: Vec<Vec<Expr>> = flips.map(|flips| stage.get(m, flips)).collect();
        let [words, origins, choices] =
            [&entry.words, &routes.origins, &routes.choices].map(|value| stage.get(m, value));
        let codeword = |(origin, choices): (&Expr, &Expr)| {
            select(origin, &words)
                ^ xor_all(
                    flips
                        .iter()
                        .zip(choices.bits())
                        .map(|(flips, chosen)| select(origin, flips).when(&chosen)),
                )
        };
        let codewords = stage.put(
            m,
            format!("{name}_codewords"),
            origins.iter().zip(&choices).map(codeword).collect(),
        );
        Subtree { codewords, origins: routes.origins }
    }
}

fn unpack(word: &Expr, size: usize) -> Vec<Llr> {
    word.chunks(word.width() / size).iter().map(Llr::unpack).collect()
}
