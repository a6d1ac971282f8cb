//! Lays out the schedule's steps in the pipeline. A split moves no vector. Instead each subtree
//! returns the place in which each path entered it, and its parent reads its own vectors at those
//! places.

use super::node::{Paths, Subtree};
use super::pipeline::{Pipeline, Staged};
use crate::rtl::hdl::{Expr, Module, concat, unit};
use crate::rtl::units::llr::{Operands, choose_g};
use crate::schedule::{Schedule, Span, Step};

/// Lays out all steps of the `schedule`, and returns each path's whole codeword.
pub(super) fn build(
    m: &mut Module,
    schedule: &Schedule,
    paths: &mut Paths,
    channel: Staged,
) -> Staged {
    let (pipeline, config) = (paths.pipeline, paths.config);
    let root = config.code.n().ilog2() as usize;
    let mut llrs = vec![channel; root + 1];
    // The finished left child at each level. The root counts as a left child.
    let mut left: Vec<Option<Subtree>> = vec![None; root + 1];
    for step in &schedule.steps {
        match step {
            Step::F(span) => llrs[span.level] = f(m, pipeline, *span, &llrs[span.level + 1]),
            Step::G(span) => {
                let (parent, sibling) = (&llrs[span.level + 1], left[span.level].as_ref());
                llrs[span.level] = g(m, pipeline, *span, parent, sibling, config.fixed.llr_bits);
            }
            Step::Node(node) => {
                let (mut span, mut subtree) =
                    (node.span, paths.decode(m, node, &llrs[node.span.level]));
                while span.is_right_child() {
                    subtree = join(m, pipeline, span, left[span.level].take(), &subtree);
                    span = span.parent();
                }
                left[span.level] = Some(subtree);
            }
        }
    }
    left[root].take().expect("the last node finishes the root").codewords
}

/// Names a step after its bits of u, as in `f_16_to_31`.
fn name(step: &str, span: Span) -> String {
    format!("{step}_{}_to_{}", span.start, span.end() - 1)
}

unit! {
    /// The f step for one path, which gives the LLRs of a left child.
    FStep {
        delay: 0, "from `parent` to `llrs`";
        inputs FStepInputs {
            /// The parent's LLRs, the first lowest.
            parent: Expr,
        }
        outputs {
            /// The left child's LLRs, the first lowest.
            llrs: Expr,
        }
    }
}

fn f(m: &mut Module, pipeline: &Pipeline, span: Span, parent: &Staged) -> Staged {
    let (stage, name) = (pipeline.after([parent]), name("f", span));
    let inputs = stage.get(m, parent).into_iter().map(|parent| FStepInputs { parent });
    let paths = m.lanes(&name, inputs, |m, inputs| {
        m.name_suffix(span.size());
        FStep { llrs: Operands::halves(&inputs.parent).f(m, "f", span.size()) }
    });
    stage.put(m, name, paths.into_iter().map(|path| path.llrs))
}

unit! {
    /// The g step for one path, which gives the LLRs of a right child.
    GStep {
        delay: 0, "from `parent` and `partial_sums` to `llrs`";
        inputs GStepInputs {
            /// The parent's LLRs, the first lowest.
            parent: Expr,
            /// The codeword of the left child.
            partial_sums: Expr,
        }
        outputs {
            /// The right child's LLRs, the first lowest.
            llrs: Expr,
        }
    }
}

/// Lays out the g step of `span`. `sibling` is the decoded left child, or `None` if all bits before
/// the span are frozen.
fn g(
    m: &mut Module,
    pipeline: &Pipeline,
    span: Span,
    parent: &Staged,
    sibling: Option<&Subtree>,
    llr_bits: usize,
) -> Staged {
    let (name, size) = (name("g", span), span.size());
    let mut parent = parent.clone();
    if let Some(Subtree { origins, .. }) = sibling.filter(|sibling| !sibling.origins.is_constant())
    {
        let stage = pipeline.after([origins]).following(&parent, origins);
        let followed = stage.follow(m, &format!("{name}_parent"), &parent, origins);
        parent = stage.put(m, format!("{name}_parent"), followed);
    }
    let codewords = sibling.map(|sibling| &sibling.codewords);
    let stage = pipeline.after(codewords.into_iter().chain([&parent])).holding(&parent);
    let sums = sibling.map_or(vec![Expr::zeros(size)], |sibling| stage.get(m, &sibling.codewords));
    let parents = stage.get(m, &parent);
    // A result of g needs only one bit more than its operands, up to the full width of an LLR.
    let bits = llr_bits.min(parents[0].width() / (2 * size) + 1);
    let results: Vec<Expr> = if parents.len() == sums.len() {
        let inputs = parents
            .into_iter()
            .zip(sums)
            .map(|(parent, partial_sums)| GStepInputs { parent, partial_sums });
        let paths = m.lanes(&name, inputs, |m, inputs| {
            m.name_suffix(size);
            GStep {
                llrs: Operands::halves(&inputs.parent).widen(m, "wide", size, bits).g(
                    m,
                    "g",
                    &inputs.partial_sums,
                ),
            }
        });
        paths.into_iter().map(|path| path.llrs).collect()
    } else {
        // All paths share one parent vector, and so also the half of g that needs no partial sum.
        let operands = Operands::halves(&parents[0]).widen(m, &format!("{name}_wide"), size, bits);
        let outcomes = operands.g_outcomes(m, &format!("{name}_outcomes"), size);
        let of_path = |(place, sums): (usize, &Expr)| {
            choose_g(m, &format!("{name}_place{place}"), &outcomes, sums)
        };
        sums.iter().enumerate().map(of_path).collect()
    };
    stage.put(m, name, results)
}

/// Joins the right child at `span` and its left sibling into their parent, whose codeword is (left
/// XOR right, right).
fn join(
    m: &mut Module,
    pipeline: &Pipeline,
    span: Span,
    left: Option<Subtree>,
    right: &Subtree,
) -> Subtree {
    let nothing = || Subtree {
        codewords: pipeline.input("frozen", vec![Expr::zeros(span.size())]),
        origins: pipeline.input("origins", vec![Expr::absent()]),
    };
    let left = left.unwrap_or_else(nothing);
    let stage = pipeline
        .after([&right.codewords, &right.origins, &left.codewords, &left.origins])
        .following(&left.codewords, &right.origins)
        .following(&left.origins, &right.origins);
    let [codewords_name, origins_name, left_name] =
        ["codewords", "origins", "left_of"].map(|kind| name(kind, span.parent()));
    let words = stage.get(m, &right.codewords);
    let left_words = stage.follow(m, &left_name, &left.codewords, &right.origins);
    let codewords =
        left_words.into_iter().zip(&words).map(|(left, right)| concat([&(left ^ right), right]));
    let origins = stage.follow(m, &origins_name, &left.origins, &right.origins);
    Subtree {
        codewords: stage.put(m, codewords_name, codewords),
        origins: stage.put(m, origins_name, origins),
    }
}
