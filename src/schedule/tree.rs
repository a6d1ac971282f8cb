//! Walks the decoding tree and cuts it into nodes.

use super::step::{Node, NodeKind, Span, Step};
use crate::code::Role;
use crate::config::{Nodes, Pass};

pub(super) fn steps(roles: &[Role], pass: Pass) -> Vec<Step> {
    let mut walk = Walk { roles, pass, steps: Vec::new(), splits: 0 };
    walk.descend(Span { level: roles.len().ilog2() as usize, start: 0 }, pass.splits);
    walk.steps
}

struct Walk<'a> {
    roles: &'a [Role],
    pass: Pass,
    steps: Vec<Step>,
    splits: usize,
}

impl Walk<'_> {
    fn visit(&mut self, span: Span, allowed_splits: usize) {
        let Some(kind) = self.kind(span) else {
            return self.descend(span, allowed_splits);
        };
        let (splits, searches) = match kind {
            NodeKind::Rate0 | NodeKind::Check(_) => (0, false),
            NodeKind::Repetition => (1, false),
            NodeKind::Rate1 => (allowed_splits.min(span.size()), allowed_splits > 0),
            NodeKind::Parity => (allowed_splits.min(span.size() - 1), true),
        };
        let limit = if searches { self.pass.search } else { self.pass.node_size };
        if span.size() > limit {
            return self.descend(span, allowed_splits);
        }
        self.steps.push(Step::Node(Node { kind, span, splits: self.splits..self.splits + splits }));
        self.splits += splits;
    }

    fn descend(&mut self, span: Span, allowed_splits: usize) {
        let [left, right] = span.children();
        if self.roles[..left.end()].iter().any(|&role| role != Role::Frozen) {
            self.steps.push(Step::F(left));
            self.visit(left, allowed_splits);
        }
        // A wide rate-1 or parity node is cut in two here. f keeps the less reliable bit of each
        // pair, so the left half finds nearly all of the node's candidates. The right half adds
        // only those that flip both bits of a pair, so it gets half the splits. That does not hold
        // if the left half is too narrow for its share of the splits.
        let folds = self.kind(span).is_some_and(NodeKind::flips_weak_bits)
            && left.size().min(self.pass.search) > allowed_splits;
        self.steps.push(Step::G(right));
        self.visit(right, if folds { allowed_splits / 2 } else { allowed_splits });
    }

    fn kind(&self, span: Span) -> Option<NodeKind> {
        let all = |roles: &[Role], role: Role| roles.iter().all(|&other| other == role);
        match &self.roles[span.range()] {
            [Role::Check(bit)] => Some(NodeKind::Check(*bit)),
            [_, _, ..] if self.pass.nodes == Nodes::Bit => None,
            roles if all(roles, Role::Frozen) => Some(NodeKind::Rate0),
            [frozen @ .., Role::Information] if all(frozen, Role::Frozen) => {
                Some(NodeKind::Repetition)
            }
            roles if all(roles, Role::Information) => Some(NodeKind::Rate1),
            [Role::Frozen, rest @ ..] if all(rest, Role::Information) => Some(NodeKind::Parity),
            _ => None,
        }
    }
}
