//! Writes the logic of a module as rust-hdl's syntax tree.
//!
//! That tree has no `?:` and no concatenation. A choice is an if/else that assigns one signal, and
//! a concatenation is a run of assignments to its slices. Inside a larger expression, either goes
//! to a scratch signal first, which the printer folds back in.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rust_hdl::core::ast::{
    VerilogBlock, VerilogBlockOrConditional as Otherwise, VerilogConditional,
    VerilogExpression as Ast, VerilogOp as Op, VerilogOpUnary as UnaryOp,
    VerilogStatement as Statement,
};

use super::definition::{Definition, resolve};
use super::expr::{Expr, Form, Operator};

/// The prefix of scratch signals. No name in Verilog starts like this.
pub(super) const SCRATCH: &str = "$scratch";
const LITERAL_BITS: usize = u128::BITS as usize;
/// The most operations that are written out again where logic is used twice. Larger shared logic
/// gets a wire.
const MAX_REPEATED: usize = 24;

/// A wire that the author has not named, but that Verilog needs.
pub(super) struct Temporary {
    pub name: String,
    pub width: usize,
}

pub(super) struct Tree<'a> {
    definition: &'a Definition,
    pub statements: VerilogBlock,
    /// Which bits of each signal are read.
    pub read: BTreeMap<String, Vec<bool>>,
    /// The temporaries made since the printer last took them, each after the ones that it reads.
    pub temporaries: Vec<Temporary>,
    temporary_of: HashMap<*const Form, String>,
    uses: HashMap<*const Form, usize>,
    scratch_count: usize,
}

impl<'a> Tree<'a> {
    /// Starts the tree of a module. `roots` are all the values that will be assigned, so that
    /// shared logic can be written once.
    pub fn new(definition: &'a Definition, mut roots: Vec<&Expr>) -> Self {
        let mut uses = HashMap::new();
        while let Some(value) = roots.pop() {
            let count = uses.entry(Rc::as_ptr(&value.form)).or_insert(0);
            *count += 1;
            if *count == 1 {
                roots.extend(value.operands());
            }
        }
        Self {
            definition,
            statements: Vec::new(),
            read: BTreeMap::new(),
            temporaries: Vec::new(),
            temporary_of: HashMap::new(),
            uses,
            scratch_count: 0,
        }
    }

    /// Assigns `value` to `target`. The target `x$d` is the next value of the register `x`.
    pub fn assign(&mut self, target: &str, value: &Expr) {
        let operand = match target.strip_suffix("$d") {
            Some(register) => self.next_value(register, value),
            None => self.operand(value),
        };
        self.statements.push(Statement::Assignment(Ast::Signal(target.into()), operand));
    }

    /// The tree of a register's next value. `x <= load ? y : x` is printed as `if (load) x <= y`,
    /// so the branch that keeps `x` does not count as a read of `x`.
    fn next_value(&mut self, register: &str, value: &Expr) -> Ast {
        let signals = &self.definition.signals;
        match &*value.form {
            Form::Signal(id) if signals[resolve(signals, id.index)].name == register => {
                Ast::Signal(register.into())
            }
            Form::Mux { condition, then, otherwise } if !self.needs_name(value) => {
                self.choice(condition, [then, otherwise], |tree, branch| {
                    tree.next_value(register, branch)
                })
            }
            _ => self.operand(value),
        }
    }

    /// Marks some bits of a signal as read, and returns its name.
    pub fn read_bits(&mut self, signal: &Expr, bits: std::ops::Range<usize>) -> String {
        let signals = &self.definition.signals;
        let name = match signal.as_signal() {
            Some(id) => signals[resolve(signals, id.index)].name.clone(),
            None => self.temporary(signal),
        };
        self.read.entry(name.clone()).or_insert_with(|| vec![false; signal.width()])[bits]
            .fill(true);
        name
    }

    fn temporary(&mut self, value: &Expr) -> String {
        if let Some(name) = self.temporary_of.get(&Rc::as_ptr(&value.form)) {
            return name.clone();
        }
        let operation = self.operation(value);
        let name = format!("term__{}", self.temporary_of.len() + 1);
        self.statements.push(Statement::Assignment(Ast::Signal(name.clone()), operation));
        self.temporaries.push(Temporary { name: name.clone(), width: value.width() });
        self.temporary_of.insert(Rc::as_ptr(&value.form), name.clone());
        name
    }

    fn needs_name(&self, value: &Expr) -> bool {
        let is_shared = self.uses.get(&Rc::as_ptr(&value.form)).is_some_and(|&uses| uses > 1);
        is_shared && operations_left(value, MAX_REPEATED).is_none()
    }

    fn operand(&mut self, value: &Expr) -> Ast {
        match self.needs_name(value) {
            true => Ast::Signal(self.read_bits(value, 0..value.width())),
            false => self.operation(value),
        }
    }

    fn operation(&mut self, value: &Expr) -> Ast {
        let width = value.width();
        match &*value.form {
            Form::Constant(bits) | Form::Tied(bits) => self.constant(bits),
            Form::Signal(_) => Ast::Signal(self.read_bits(value, 0..width)),
            Form::Slice { whole, offset } => {
                let name = self.read_bits(whole, *offset..offset + width);
                Ast::Slice(
                    Box::new(Ast::Signal(name)),
                    width,
                    Box::new(Ast::Literal((*offset).into())),
                )
            }
            Form::BitAt { word, index } => {
                Ast::Index(self.operand(word).into(), self.operand(index).into())
            }
            Form::Not(inner) => match &*inner.form {
                Form::Binary(Operator::Equal, left, right) => self.binary(left, Op::Ne, right),
                Form::Binary(Operator::Less, left, right) => self.binary(left, Op::Ge, right),
                _ => Ast::Unary(UnaryOp::Not, self.operand(inner).into()),
            },
            Form::ShiftUp(inner, by) => {
                Ast::Binary(self.operand(inner).into(), Op::Shl, Ast::Literal((*by).into()).into())
            }
            Form::ShiftDown(inner, by) => {
                Ast::Binary(self.operand(inner).into(), Op::Shr, Ast::Literal((*by).into()).into())
            }
            Form::Reduce(operator, inner) => {
                let operator = match operator {
                    Operator::And => UnaryOp::All,
                    Operator::Or => UnaryOp::Any,
                    _ => UnaryOp::Xor,
                };
                Ast::Unary(operator, self.operand(inner).into())
            }
            Form::Binary(operator, left, right) => {
                let operator = match operator {
                    Operator::And => Op::BitAnd,
                    Operator::Or => Op::BitOr,
                    Operator::Xor => Op::BitXor,
                    Operator::Add => Op::Add,
                    Operator::Sub => Op::Sub,
                    Operator::Equal => Op::Eq,
                    Operator::Less => Op::Lt,
                };
                self.binary(left, operator, right)
            }
            Form::Concat(parts) => {
                let parts = parts.iter().map(|part| (self.operand(part), part.width())).collect();
                self.concatenation(parts)
            }
            Form::Mux { condition, then, otherwise } => {
                self.choice(condition, [then, otherwise], Self::operand)
            }
        }
    }

    /// Writes a choice as an if/else, and returns its scratch signal. `lower` turns each of the two
    /// branches into its tree.
    fn choice(
        &mut self,
        condition: &Expr,
        [then, otherwise]: [&Expr; 2],
        lower: impl Fn(&mut Self, &Expr) -> Ast,
    ) -> Ast {
        // `c ? 0 : x` is easier to read than `~c ? x : 0`.
        let (condition, branches) = match &*condition.form {
            Form::Not(inverse) => (inverse, [otherwise, then]),
            _ => (condition, [then, otherwise]),
        };
        let test = self.operand(condition);
        let branches = branches.map(|branch| lower(self, branch));
        let scratch = self.scratch();
        let [then, otherwise] =
            branches.map(|value| vec![Statement::Assignment(scratch.clone(), value)]);
        let otherwise = Otherwise::Block(otherwise);
        self.statements.push(Statement::If(VerilogConditional { test, then, otherwise }));
        scratch
    }

    fn binary(&mut self, left: &Expr, operator: Op, right: &Expr) -> Ast {
        Ast::Binary(self.operand(left).into(), operator, self.operand(right).into())
    }

    fn scratch(&mut self) -> Ast {
        self.scratch_count += 1;
        Ast::Signal(format!("{SCRATCH}{}", self.scratch_count))
    }

    /// Writes a concatenation of `parts`, each with its width and the lowest first. Returns its
    /// scratch signal.
    fn concatenation(&mut self, parts: Vec<(Ast, usize)>) -> Ast {
        let (scratch, mut next) = (self.scratch(), 0);
        for (replacement, width) in parts {
            let (base, offset) = (scratch.clone(), Ast::Literal(usize::into(next)));
            self.statements.push(Statement::SliceAssignment { base, width, offset, replacement });
            next += width;
        }
        scratch
    }

    /// The tree of a constant. rust-hdl's literals have the width of a Rust integer, so each is
    /// cast to the constant's own width.
    fn constant(&mut self, bits: &[bool]) -> Ast {
        let literal = |bits: &[bool]| {
            let value = bits.iter().rev().fold(0u128, |word, &bit| word << 1 | u128::from(bit));
            Ast::Cast(Ast::Literal(value.into()).into(), bits.len())
        };
        if bits.len() <= LITERAL_BITS || !bits.contains(&true) {
            return literal(bits);
        }
        self.concatenation(
            bits.chunks(LITERAL_BITS).map(|piece| (literal(piece), piece.len())).collect(),
        )
    }

    pub fn into_block(self) -> VerilogBlock {
        self.statements
    }
}

/// What remains of `budget` after the operations of `value`, or `None` if they exceed it.
fn operations_left(value: &Expr, budget: usize) -> Option<usize> {
    match &*value.form {
        Form::Constant(_) | Form::Tied(_) | Form::Signal(_) | Form::Slice { .. } => Some(budget),
        _ => value
            .operands()
            .into_iter()
            .try_fold(budget.checked_sub(1)?, |left, operand| operations_left(operand, left)),
    }
}
