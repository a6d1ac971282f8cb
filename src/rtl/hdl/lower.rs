//! Lowers the expressions of one module to rust-hdl's syntax tree.
//!
//! That tree has no `?:` and no concatenation, so those become statements, on a temporary where
//! they are nested. Every signal gets a block of its own and is assigned once on each path, which
//! keeps event-driven simulators from seeing loops that are not there.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rust_hdl::core::ast::{
    VerilogBlock, VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogConditional,
    VerilogExpression as Ast, VerilogLiteral, VerilogMatch, VerilogOp, VerilogOpUnary,
    VerilogStatement as Statement,
};
use rust_hdl::core::bits::Bits;

use super::expr::{Expr, Form, Operator};

const LITERAL_BITS: usize = 64;

/// Some or all bits of a signal.
#[derive(Clone, Copy)]
struct Target<'a> {
    name: &'a str,
    /// `None` for the whole signal.
    offset: Option<usize>,
}

pub(super) struct Lowering<'a> {
    /// What each signal of the netlist is called in this module.
    name_of: &'a dyn Fn(usize) -> String,
    uses: HashMap<*const Form, usize>,
    temporary_of: HashMap<*const Form, String>,
    temporaries_after: HashMap<String, usize>,
    /// Which bits of each signal are read.
    pub read: BTreeMap<String, Vec<bool>>,
    pub temporaries: Vec<(String, usize)>,
    /// Temporaries that are constant.
    pub constants: Vec<(String, Vec<bool>)>,
    /// In order of dependence among temporaries.
    pub blocks: Vec<VerilogBlock>,
}

impl<'a> Lowering<'a> {
    /// `roots` are all the expressions that will be lowered, so that shared logic is written once.
    pub fn new(name_of: &'a dyn Fn(usize) -> String, mut roots: Vec<&Expr>) -> Self {
        let mut uses = HashMap::new();
        while let Some(value) = roots.pop() {
            let count = uses.entry(Rc::as_ptr(&value.form)).or_insert(0);
            *count += 1;
            if *count == 1 {
                roots.extend(value.operands());
            }
        }
        Self {
            name_of,
            uses,
            temporary_of: HashMap::new(),
            temporaries_after: HashMap::new(),
            read: BTreeMap::new(),
            temporaries: Vec::new(),
            constants: Vec::new(),
            blocks: Vec::new(),
        }
    }

    pub fn assign(&mut self, name: &str, value: &Expr) {
        // A block that reads only literals never runs in Icarus.
        let block = match value.as_constant() {
            Some(_) => vec![Statement::Assignment(
                Ast::Signal(name.into()),
                Ast::Signal(self.whole(name, value)),
            )],
            None => self.statements(Target { name, offset: None }, value),
        };
        self.blocks.push(block);
    }

    /// The name of a signal that holds `value`, all of which is read.
    pub fn whole(&mut self, owner: &str, value: &Expr) -> String {
        let name = self.signal(owner, value);
        self.part(&name, value.width(), 0, value.width());
        name
    }

    /// Reads some bits of a signal.
    pub fn part(&mut self, name: &str, full_width: usize, offset: usize, width: usize) -> Ast {
        self.read.entry(name.into()).or_insert_with(|| vec![false; full_width])
            [offset..offset + width]
            .fill(true);
        let signal = Ast::Signal(name.into());
        match width {
            _ if width == full_width => signal,
            1 => Ast::Index(Box::new(signal), Box::new(index(offset))),
            _ => Ast::Slice(Box::new(signal), width, Box::new(index(offset))),
        }
    }

    /// The name of a signal that holds `value`: a temporary named after `owner` if need be.
    fn signal(&mut self, owner: &str, value: &Expr) -> String {
        if let Form::Signal(index) = *value.form {
            return (self.name_of)(index);
        }
        if let Some(name) = self.temporary_of.get(&Rc::as_ptr(&value.form)) {
            return name.clone();
        }
        let stem = owner.split("__").next().unwrap_or(owner).replace('$', "_");
        let count = self.temporaries_after.entry(stem.clone()).or_insert(0);
        *count += 1;
        let name = format!("{stem}__{count}");
        if let Some(bits) = value.as_constant() {
            self.constants.push((name.clone(), bits.to_vec()));
        } else {
            let block = self.expand(Target { name: &name, offset: None }, value);
            self.blocks.push(block);
            self.temporaries.push((name.clone(), value.width()));
        }
        self.temporary_of.insert(Rc::as_ptr(&value.form), name.clone());
        name
    }

    fn is_shared(&self, value: &Expr) -> bool {
        let is_cheap = match &*value.form {
            Form::Constant(_) | Form::Signal(_) | Form::Slice(..) => true,
            Form::Not(inner) => matches!(*inner.form, Form::Signal(_) | Form::Slice(..)),
            _ => false,
        };
        !is_cheap && self.uses.get(&Rc::as_ptr(&value.form)).is_some_and(|&count| count > 1)
    }

    fn statements(&mut self, target: Target, value: &Expr) -> VerilogBlock {
        if self.is_shared(value) {
            return vec![store(target, value.width(), self.operand(target.name, value))];
        }
        self.expand(target, value)
    }

    fn expand(&mut self, target: Target, value: &Expr) -> VerilogBlock {
        let at =
            |offset: usize| Target { offset: Some(target.offset.unwrap_or(0) + offset), ..target };
        match &*value.form {
            Form::Constant(bits) if bits.len() > LITERAL_BITS => {
                let piece = |(number, bits): (usize, &[bool])| {
                    store(at(number * LITERAL_BITS), bits.len(), Ast::Literal(literal(bits)))
                };
                bits.chunks(LITERAL_BITS).enumerate().map(piece).collect()
            }
            Form::Concat(parts) => {
                let (mut block, mut offset) = (Vec::new(), 0);
                for part in parts {
                    block.extend(self.statements(at(offset), part));
                    offset += part.width();
                }
                block
            }
            Form::Mux { condition, then, otherwise } => {
                let test = self.bare(target.name, condition);
                let then = self.statements(target, then);
                let otherwise = match self.statements(target, otherwise) {
                    mut chain if matches!(chain[..], [Statement::If(_)]) => {
                        Otherwise::Conditional(Box::new(chain.remove(0)))
                    }
                    block => Otherwise::Block(block),
                };
                vec![Statement::If(VerilogConditional { test, then, otherwise })]
            }
            Form::Table { address, rows } => {
                let test = self.bare(target.name, address);
                let labels = (0..rows.len())
                    .map(|row| format!("{}'d{row}", address.width()))
                    .chain(["default".into()]);
                let zero = Expr::zeros(value.width());
                let cases = labels.zip(rows.iter().chain([&zero])).map(|(condition, row)| {
                    VerilogCase { condition, block: self.expand(target, row) }
                });
                vec![Statement::Match(VerilogMatch { test, cases: cases.collect() })]
            }
            _ => vec![store(target, value.width(), self.operation(target.name, value))],
        }
    }

    fn bare(&mut self, owner: &str, value: &Expr) -> Ast {
        match self.operand(owner, value) {
            Ast::Paren(inner) => *inner,
            other => other,
        }
    }

    /// The emitter adds no parentheses, so every operation gets its own.
    fn operand(&mut self, owner: &str, value: &Expr) -> Ast {
        match &*value.form {
            _ if self.is_shared(value) => Ast::Signal(self.whole(owner, value)),
            Form::Not(_) | Form::Reduce(..) | Form::Binary(..) => {
                Ast::Paren(Box::new(self.operation(owner, value)))
            }
            _ => self.operation(owner, value),
        }
    }

    fn operation(&mut self, owner: &str, value: &Expr) -> Ast {
        match &*value.form {
            Form::Constant(bits) if bits.len() <= LITERAL_BITS => Ast::Literal(literal(bits)),
            Form::Slice(inner, offset) => {
                let name = self.signal(owner, inner);
                self.part(&name, inner.width(), *offset, value.width())
            }
            Form::Not(inner) => {
                Ast::Unary(VerilogOpUnary::Not, Box::new(self.operand(owner, inner)))
            }
            Form::Reduce(operator, inner) => {
                let operator = match operator {
                    Operator::And => VerilogOpUnary::All,
                    Operator::Or => VerilogOpUnary::Any,
                    _ => VerilogOpUnary::Xor,
                };
                Ast::Unary(operator, Box::new(self.operand(owner, inner)))
            }
            Form::Binary(operator, left, right) => {
                let operator = match operator {
                    Operator::And => VerilogOp::BitAnd,
                    Operator::Or => VerilogOp::BitOr,
                    Operator::Xor => VerilogOp::BitXor,
                    Operator::Add => VerilogOp::Add,
                    Operator::Sub => VerilogOp::Sub,
                    Operator::Equal => VerilogOp::Eq,
                    Operator::Less => VerilogOp::Lt,
                };
                Ast::Binary(
                    Box::new(self.operand(owner, left)),
                    operator,
                    Box::new(self.operand(owner, right)),
                )
            }
            _ => Ast::Signal(self.whole(owner, value)),
        }
    }
}

fn store(target: Target, width: usize, value: Ast) -> Statement {
    let base = Ast::Signal(target.name.into());
    match target.offset {
        None => Statement::Assignment(base, value),
        Some(offset) => {
            Statement::SliceAssignment { base, width, offset: index(offset), replacement: value }
        }
    }
}

/// A plain decimal number. A literal would be sized, which lint faults in an index.
fn index(value: usize) -> Ast {
    Ast::Signal(value.to_string())
}

/// A literal's fields are private, so its width has to come from a type.
fn literal(bits: &[bool]) -> VerilogLiteral {
    let value = bits.iter().rev().fold(0u64, |word, &bit| word << 1 | u64::from(bit));
    macro_rules! sized {
        ($($width:literal)*) => {
            match bits.len() {
                $($width => Bits::<$width>::from(value).into(),)*
                _ => value.into(),
            }
        };
    }
    sized!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63)
}
