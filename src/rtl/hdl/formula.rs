//! Reads rust-hdl's syntax tree with a visitor, and lays each assigned value out as Verilog.

use std::collections::HashMap;

use rust_hdl::core::ast::{
    VerilogBlock, VerilogConditional, VerilogExpression as Ast, VerilogLiteral, VerilogOp as Op,
    VerilogOpUnary as UnaryOp, VerilogStatement as Statement,
};
use rust_hdl::core::verilog_visitor::VerilogVisitor;

use super::tree::SCRATCH;

pub(super) const LINE_WIDTH: usize = 100;

/// A Verilog expression, ready to be laid out in lines.
#[derive(Clone, PartialEq)]
pub(super) enum Formula {
    /// A name, or a slice of one.
    Name(String),
    Literal(String),
    Unary(&'static str, Box<Formula>),
    /// Two or more operands with one operator between them.
    Chain(&'static str, Vec<Formula>),
    /// A `?:`, as its condition, its value for high, and its value for low.
    Choice(Box<[Formula; 3]>),
    /// A concatenation, with the highest part first.
    Concat(Vec<Formula>),
    Repeat(String, Box<Formula>),
}

/// The value of each signal that `statements` assign. A replication whose count is `generic_width`
/// is printed with the parameter `WIDTH`.
pub(super) fn read(
    statements: &VerilogBlock,
    generic_width: Option<usize>,
) -> HashMap<String, Formula> {
    let mut reader = Collector { generic_width, ..Collector::default() };
    reader.visit_block(statements);
    reader.assigned
}

#[derive(Default)]
struct Collector {
    generic_width: Option<usize>,
    assigned: HashMap<String, Formula>,
    /// The parts of each concatenation so far, the lowest first.
    slices: HashMap<String, Vec<Formula>>,
    /// The expression that was visited last.
    result: Option<Formula>,
}

impl Collector {
    fn formula(&mut self, expression: &Ast) -> Formula {
        self.visit_expression(expression);
        self.result.take().expect("every expression gives a formula")
    }

    fn concatenation(&self, parts: &[Formula]) -> Formula {
        let run = |run: &[Formula]| match run.len() {
            1 => run[0].clone(),
            count if Some(count) == self.generic_width => {
                Formula::Repeat("WIDTH".into(), run[0].clone().into())
            }
            count => Formula::Repeat(count.to_string(), run[0].clone().into()),
        };
        let mut runs: Vec<Formula> = parts.chunk_by(|a, b| a == b).rev().map(run).collect();
        if runs.len() == 1 { runs.remove(0) } else { Formula::Concat(runs) }
    }
}

fn target(expression: &Ast) -> String {
    match expression {
        Ast::Signal(name) => name.clone(),
        other => unreachable!("only a signal is assigned, not {other:?}"),
    }
}

fn number(expression: &Ast) -> &VerilogLiteral {
    match expression {
        Ast::Literal(literal) => literal,
        other => unreachable!("{other:?} is no literal"),
    }
}

impl VerilogVisitor for Collector {
    fn visit_assignment(&mut self, left: &Ast, right: &Ast) {
        let value = self.formula(right);
        self.assigned.insert(target(left), value);
    }

    fn visit_slice_assignment(&mut self, base: &Ast, _: &usize, _: &Ast, replacement: &Ast) {
        let part = self.formula(replacement);
        self.slices.entry(target(base)).or_default().push(part);
    }

    fn visit_conditional(&mut self, conditional: &VerilogConditional) {
        let test = self.formula(&conditional.test);
        let [Statement::Assignment(signal, then)] = &conditional.then[..] else {
            unreachable!("a branch assigns one signal");
        };
        let then = self.formula(then);
        self.visit_block_or_conditional(&conditional.otherwise);
        let otherwise = self.assigned.remove(&target(signal)).expect("both branches assign it");
        self.assigned.insert(target(signal), Formula::Choice([test, then, otherwise].into()));
    }

    fn visit_signal(&mut self, name: &str) {
        self.result = match self.slices.remove(name) {
            Some(parts) => Some(self.concatenation(&parts)),
            None if name.starts_with(SCRATCH) => self.assigned.remove(name),
            None => Some(Formula::Name(name.into())),
        };
    }

    fn visit_literal(&mut self, literal: &VerilogLiteral) {
        self.result = Some(Formula::Literal(literal.as_usize().to_string()));
    }

    /// Only literals are cast.
    fn visit_cast(&mut self, literal: &Ast, width: &usize) {
        let text = format!("{:x}", number(literal));
        let digits = text.rsplit('h').next().unwrap_or_default();
        let value = u128::from_str_radix(digits, 16).expect("hexadecimal digits");
        self.result = Some(Formula::Literal(match (*width, value) {
            (1, _) => format!("1'b{value}"),
            (..=12, _) | (_, ..=9) => format!("{width}'d{value}"),
            _ => hexadecimal(*width, digits),
        }));
    }

    fn visit_slice(&mut self, signal: &Ast, width: &usize, offset: &Ast) {
        self.result =
            Some(Formula::Name(slice(&target(signal), number(offset).as_usize(), *width)));
    }

    fn visit_index(&mut self, word: &Ast, index: &Ast) {
        let index = self.formula(index).flat();
        self.result = Some(Formula::Name(format!("{}[{index}]", target(word))));
    }

    fn visit_unop(&mut self, operator: &UnaryOp, operand: &Ast) {
        let operator = match operator {
            UnaryOp::Not => "~",
            UnaryOp::Neg => "-",
            UnaryOp::All => "&",
            UnaryOp::Any => "|",
            UnaryOp::Xor => "^",
        };
        self.result = Some(Formula::Unary(operator, self.formula(operand).into()));
    }

    fn visit_binop(&mut self, left: &Ast, operator: &Op, right: &Ast) {
        let symbol = match operator {
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::LogicalAnd => "&&",
            Op::LogicalOr => "||",
            Op::BitXor => "^",
            Op::BitAnd => "&",
            Op::BitOr => "|",
            Op::Shl => "<<",
            Op::Shr => ">>",
            Op::Eq => "==",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Ne => "!=",
            Op::Ge => ">=",
            Op::Gt => ">",
        };
        let is_associative = matches!(operator, Op::Add | Op::BitXor | Op::BitAnd | Op::BitOr);
        let mut operands = Vec::new();
        for side in [left, right] {
            match self.formula(side) {
                Formula::Chain(inner, parts) if inner == symbol && is_associative => {
                    operands.extend(parts)
                }
                other => operands.push(other),
            }
        }
        self.result = Some(Formula::Chain(symbol, operands));
    }
}

/// A hexadecimal literal with its digits in groups of four, such as `20'h0_12ab`.
pub(super) fn hexadecimal(width: usize, digits: &str) -> String {
    let padded: Vec<char> =
        format!("{digits:0>count$}", count = width.div_ceil(4)).chars().collect();
    let groups: Vec<String> = padded.rchunks(4).rev().map(String::from_iter).collect();
    format!("{width}'h{}", groups.join("_"))
}

pub(super) fn slice(name: &str, offset: usize, width: usize) -> String {
    match width {
        1 => format!("{name}[{offset}]"),
        _ => format!("{name}[{}:{offset}]", offset + width - 1),
    }
}

impl Formula {
    /// Every operation inside another gets parentheses, so that nobody has to know the precedence.
    fn needs_parentheses(&self) -> bool {
        match self {
            Self::Chain(..) | Self::Choice(_) => true,
            Self::Unary(operator, _) => *operator != "~",
            Self::Name(_) | Self::Literal(_) | Self::Concat(_) | Self::Repeat(..) => false,
        }
    }

    /// The formula on one line.
    pub fn flat(&self) -> String {
        self.broken(None)
    }

    /// The formula on as few lines as fit, given that it starts in `column`.
    pub fn text(&self, column: usize) -> String {
        let flat = self.flat();
        if column + flat.len() < LINE_WIDTH { flat } else { self.broken(Some(column)) }
    }

    fn part(&self, column: Option<usize>) -> String {
        column.map_or_else(|| self.flat(), |column| self.text(column))
    }

    fn operand(&self, column: Option<usize>) -> String {
        match self.needs_parentheses() {
            true => format!("({})", self.part(column.map(|column| column + 1))),
            false => self.part(column),
        }
    }

    /// The formula's text. With a `column`, the outermost operation is broken into lines, and each
    /// operator starts a line in that column.
    fn broken(&self, column: Option<usize>) -> String {
        let indented = |by: usize| column.map(|column| column + by);
        let gap = column.map_or(" ".into(), |column| format!("\n{:column$}", ""));
        match self {
            Self::Name(text) | Self::Literal(text) => text.clone(),
            Self::Unary(operator, operand) if matches!(**operand, Self::Unary(..)) => {
                format!("{operator}({})", operand.part(indented(2)))
            }
            Self::Unary(operator, operand) => format!("{operator}{}", operand.operand(indented(1))),
            Self::Chain(operator, operands) => {
                let later = operands[1..].iter().map(|operand| {
                    format!("{gap}{operator} {}", operand.operand(indented(operator.len() + 1)))
                });
                operands[0].operand(column) + &later.collect::<String>()
            }
            Self::Choice(parts) => {
                let [test, then, otherwise] = &**parts;
                let (test, then) = (test.operand(column), then.operand(indented(2)));
                // A chain of choices has one condition on each line.
                let fits = !test.contains('\n')
                    && indented(test.len() + then.len() + 5) < Some(LINE_WIDTH);
                let before_then = if fits { " " } else { &gap };
                let otherwise = match otherwise {
                    Self::Choice(_) => otherwise.broken(column),
                    _ => otherwise.operand(indented(2)),
                };
                format!("{test}{before_then}? {then}{gap}: {otherwise}")
            }
            Self::Concat(parts) => {
                let parts = parts.iter().map(|part| part.part(indented(1)));
                format!("{{{}}}", fill(parts, indented(1)))
            }
            Self::Repeat(count, part) => {
                format!("{{{count}{{{}}}}}", part.part(indented(count.len() + 2)))
            }
        }
    }
}

/// Joins `items` with commas. With a `column`, a new line starts there whenever one is full.
pub(super) fn fill(items: impl IntoIterator<Item = String>, column: Option<usize>) -> String {
    let (mut text, start) = (String::new(), column.unwrap_or(0));
    let mut end = start;
    for item in items {
        let is_full = column.is_some() && end + item.len() + 4 > LINE_WIDTH;
        match (text.is_empty(), is_full) {
            (true, _) => {}
            (false, true) => (text, end) = (text + &format!(",\n{:start$}", ""), start),
            (false, false) => (text, end) = (text + ", ", end + 2),
        }
        end += item.len();
        text += &item;
    }
    text
}
