//! Lays the schedule out. A split moves no vector: each subtree returns the slot in which each path
//! entered it, and its parent reads through that.

use super::node::{List, Subtree};
use super::pipeline::{Pipeline, Value};
use crate::Config;
use crate::code::polar_transform;
use crate::rtl::hdl::{Expr, Netlist, any, concat, one_hot_select, select};
use crate::rtl::units::check::{eligible, syndrome, syndrome_masks};
use crate::rtl::units::llr::Butterfly;
use crate::rtl::units::sorter::Order;
use crate::schedule::{Schedule, Span, Step};

pub(super) struct Winner {
    pub payload: Value,
    pub passed: Value,
}

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    schedule: &Schedule,
    list: &mut List,
    channel: Value,
) -> Winner {
    let (pipeline, root) = (list.pipeline, config.code.n().ilog2() as usize);
    let mut llrs = vec![channel; root + 1];
    // The finished left child at each level. The root counts as one.
    let mut left: Vec<Option<Subtree>> = vec![None; root + 1];
    for step in &schedule.steps {
        match step {
            Step::F(span) => {
                llrs[span.level] =
                    m.unit(name("f", *span), |m| f(m, pipeline, *span, &llrs[span.level + 1]))
            }
            Step::G(span) => {
                let (parent, sibling) = (&llrs[span.level + 1], left[span.level].as_ref());
                llrs[span.level] = m.unit(name("g", *span), |m| {
                    g(m, pipeline, *span, parent, sibling, config.fixed.llr_bits)
                });
            }
            Step::Node(node) => {
                let (mut span, mut subtree) =
                    (node.span, list.decode(m, node, &llrs[node.span.level]));
                while span.is_right_child() {
                    subtree = m.unit("partial_sums", |m| {
                        join(m, pipeline, span, left[span.level].take(), &subtree)
                    });
                    span = span.parent();
                }
                left[span.level] = Some(subtree);
            }
        }
    }
    let whole = left[root].take().expect("the last node finishes the root");
    m.unit("crc", |m| judge(m, pipeline, config, &whole.codewords, &list.metrics))
}

/// Units that differ only in their last number are counted together in a report.
fn name(step: &str, span: Span) -> String {
    format!("{step}_of{}_at{}", span.size(), span.start)
}

fn f(m: &mut Netlist, pipeline: &Pipeline, span: Span, parent: &Value) -> Value {
    let (stage, name) = (pipeline.after([parent]), name("f", span));
    let path = |llrs: &Expr| {
        concat(Butterfly::lanes(llrs, span.size()).iter().map(|lane| lane.f().pack()))
    };
    let results = stage.get(m, parent).iter().map(path).collect();
    stage.put(m, format!("{name}_llrs"), results)
}

/// Without a `sibling`, the bits before the span are all frozen.
fn g(
    m: &mut Netlist,
    pipeline: &Pipeline,
    span: Span,
    parent: &Value,
    sibling: Option<&Subtree>,
    llr_bits: usize,
) -> Value {
    let name = name("g", span);
    let mut operands = parent.clone();
    if let Some(sibling) = sibling.filter(|sibling| !sibling.origins.is_constant()) {
        let stage = pipeline.after([parent, &sibling.origins]);
        let options = stage.get(m, parent);
        let chosen =
            stage.get(m, &sibling.origins).iter().map(|origin| select(origin, &options)).collect();
        operands = stage.put(m, format!("{name}_operands"), chosen);
    }
    let stage =
        pipeline.after(sibling.map(|sibling| &sibling.codewords).into_iter().chain([&operands]));
    let sums =
        sibling.map_or(vec![Expr::zeros(span.size())], |sibling| stage.get(m, &sibling.codewords));
    let operands = stage.get(m, &operands);
    // A sum needs one bit more than its operands, and no more.
    let bits = llr_bits.min(operands[0].width() / (2 * span.size()) + 1);
    let mut results = vec![Vec::new(); sums.len()];
    for (slot, llrs) in operands.iter().enumerate() {
        for (lane, butterfly) in Butterfly::lanes(llrs, span.size()).iter().enumerate() {
            if operands.len() == sums.len() {
                results[slot].push(butterfly.g(&sums[slot].bit(lane), bits).pack());
            } else {
                let outcomes = butterfly.outcomes(bits);
                results.iter_mut().zip(&sums).for_each(|(result, sums)| {
                    result.push(outcomes.choose(&sums.bit(lane)).pack())
                });
            }
        }
    }
    stage.put(m, format!("{name}_llrs"), results.iter().map(concat).collect())
}

/// The parent of the right child at `span`.
fn join(
    m: &mut Netlist,
    pipeline: &Pipeline,
    span: Span,
    left: Option<Subtree>,
    right: &Subtree,
) -> Subtree {
    let halves = left.iter().chain([right]);
    let stage = pipeline.after(halves.flat_map(|half| [&half.codewords, &half.origins]));
    let (left_words, left_origins) = match &left {
        Some(left) => (stage.get(m, &left.codewords), stage.get(m, &left.origins)),
        None => (vec![Expr::zeros(span.size())], vec![Expr::zeros(0)]),
    };
    let (words, origins) = (stage.get(m, &right.codewords), stage.get(m, &right.origins));
    let codeword =
        |(word, origin): (&Expr, &Expr)| concat([&(select(origin, &left_words) ^ word), word]);
    Subtree {
        codewords: stage.put(
            m,
            name("codewords", span.parent()),
            words.iter().zip(&origins).map(codeword).collect(),
        ),
        origins: stage.put(
            m,
            name("origins", span.parent()),
            origins.iter().map(|origin| select(origin, &left_origins)).collect(),
        ),
    }
}

fn judge(
    m: &mut Netlist,
    pipeline: &Pipeline,
    config: &Config,
    codewords: &Value,
    metrics: &Value,
) -> Winner {
    let code = &config.code;
    let (masks, stage) = (
        syndrome_masks(&code.syndrome_columns, code.syndrome_width()),
        pipeline.after([codewords]),
    );
    let syndromes =
        stage.get(m, codewords).iter().map(|codeword| syndrome(&masks, codeword)).collect();
    let syndromes = stage.put(m, "syndromes", syndromes);

    let stage = pipeline.after([&syndromes, metrics]);
    let passes: Vec<Expr> = stage
        .get(m, &syndromes)
        .iter()
        .map(|syndrome| syndrome.is(code.valid_syndrome as usize))
        .collect();
    let winner = Order::by_key(&stage.get(m, metrics))
        .first_of(&eligible(&passes, &vec![Expr::flag(true); passes.len()]));
    let (winner, passed) =
        (stage.put(m, "winner", winner), stage.put(m, "passed", vec![any(passes)]));

    let stage = pipeline.after([&winner, codewords]);
    let best = one_hot_select(&stage.get(m, &winner), stage.get(m, codewords));
    let best = stage.put(m, "best_codeword", vec![best]);

    let stage = pipeline.after([&best]);
    let mut input = stage.get_one(m, &best).bits();
    polar_transform(&mut input);
    let payload = concat(code.payload_positions.iter().map(|&position| &input[position]));
    Winner { payload: stage.put(m, "best_payload", vec![payload]), passed }
}
