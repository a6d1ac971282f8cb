//! A new kind of retry or node must fail to compile wherever it has to be handled. So no code may
//! compare one with `==`, or match it with an arm that takes all other kinds.

use std::path::Path;

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Pat};

use crate::support::ROOT;

const KINDS: [&str; 3] = ["Retry", "RetryLogic", "NodeKind"];

/// Counts the places in one file where a new variant would take a default in silence.
#[derive(Default)]
struct SilentDefaults {
    count: usize,
    /// Whether `Self` is one of the `KINDS` in the code that is being visited.
    is_in_kind: bool,
}

impl SilentDefaults {
    fn is_kind(&self, name: &str) -> bool {
        KINDS.contains(&name) || (self.is_in_kind && name == "Self")
    }

    fn is_variant(&self, path: &syn::Path) -> bool {
        let owner = path.segments.iter().rev().nth(1);
        owner.is_some_and(|owner| self.is_kind(&owner.ident.to_string()))
    }

    /// The positions in a tuple, or 0 outside one, at which a `pattern` names a variant.
    fn variants_in(&self, pattern: &Pat) -> Vec<usize> {
        match pattern {
            Pat::Path(path) if self.is_variant(&path.path) => vec![0],
            Pat::TupleStruct(call) if self.is_variant(&call.path) => vec![0],
            Pat::TupleStruct(call) => {
                call.elems.iter().flat_map(|own| self.variants_in(own)).collect()
            }
            Pat::Or(or) => or.cases.iter().flat_map(|case| self.variants_in(case)).collect(),
            Pat::Tuple(tuple) => (0..tuple.elems.len())
                .filter(|&index| !self.variants_in(&tuple.elems[index]).is_empty())
                .collect(),
            _ => Vec::new(),
        }
    }
}

fn takes_all(pattern: &Pat, position: usize) -> bool {
    match pattern {
        Pat::Tuple(tuple) => takes_all(&tuple.elems[position], 0),
        Pat::Ident(binding) => binding.ident != "None",
        _ => matches!(pattern, Pat::Wild(_)),
    }
}

impl Visit<'_> for SilentDefaults {
    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        self.is_in_kind = matches!(&*item.self_ty, syn::Type::Path(own)
            if KINDS.iter().any(|kind| own.path.is_ident(kind)));
        visit::visit_item_impl(self, item);
        self.is_in_kind = false;
    }

    fn visit_expr(&mut self, expression: &Expr) {
        let names_one = |side: &Expr| matches!(side, Expr::Path(own) if self.is_variant(&own.path));
        let is_silent = match expression {
            Expr::Binary(binary) if matches!(binary.op, BinOp::Eq(_) | BinOp::Ne(_)) => {
                names_one(&binary.left) || names_one(&binary.right)
            }
            Expr::Let(test) => !self.variants_in(&test.pat).is_empty(),
            Expr::Match(choice) => {
                let mut positions = choice.arms.iter().flat_map(|arm| self.variants_in(&arm.pat));
                positions.any(|at| choice.arms.iter().any(|arm| takes_all(&arm.pat, at)))
            }
            Expr::Macro(call) if call.mac.path.is_ident("matches") => {
                call.mac.tokens.to_string().split(' ').any(|word| self.is_kind(word))
            }
            _ => false,
        };
        self.count += usize::from(is_silent);
        visit::visit_expr(self, expression);
    }

    /// The only modules with a body are tests and small private helpers.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

fn silent_defaults(source: &str) -> usize {
    let mut found = SilentDefaults::default();
    found.visit_file(&syn::parse_file(source).unwrap());
    found.count
}

fn check_folder(folder: &Path) -> usize {
    let check = |path: &Path| match path.file_name().unwrap().to_str().unwrap() {
        _ if path.is_dir() => check_folder(path),
        "tests.rs" => 0,
        _ => {
            assert_eq!(silent_defaults(&std::fs::read_to_string(path).unwrap()), 0, "{path:?}");
            1
        }
    };
    std::fs::read_dir(folder).unwrap().map(|entry| check(&entry.unwrap().path())).sum()
}

#[test]
fn no_retry_or_node_is_handled_by_default() {
    assert!(check_folder(&Path::new(ROOT).join("src")) > 100);
}

#[test]
fn each_form_of_a_silent_default_is_found() {
    for body in [
        "retry == Retry::Guided",
        "matches!(kind, NodeKind::Rate0 | NodeKind::Rate1)",
        "match retry { Retry::None => 0, _ => 1 }",
        "match (count, retry) { (1, Retry::Votes) => 0, (_, other) => 1 }",
        "if let NodeKind::Check(bit) = kind {}",
    ] {
        assert_eq!(silent_defaults(&format!("fn f() {{ {body} }}")), 1, "{body}");
    }
    assert_eq!(silent_defaults("impl Retry { fn f(self) { self != Self::None } }"), 1);
    assert_eq!(silent_defaults("fn f() { match (a, b) { (Retry::None, _) => 0 } }"), 0);
}
