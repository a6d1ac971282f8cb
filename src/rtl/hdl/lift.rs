//! Makes a module of a rust-hdl block, by running the syntax tree of its `update` on expressions.
//!
//! rust-hdl's own printer turns that tree into one `always @(*)`, which a SystemVerilog simulator
//! does not run until an input changes. Here loops are unrolled, an `if` becomes a choice between
//! the values that its branches leave, and each literal gets its width from its neighbour.

use std::collections::{BTreeMap, HashMap};

use heck::ToShoutySnakeCase;
use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Ast,
    VerilogOp as Op, VerilogOpUnary as UnaryOp, VerilogStatement as Statement,
};

use super::block::{Blueprint, Described, Part, PartOf, RealWidth};
use super::expr::Expr;
use super::module::Module;
use super::ports::{Label, Ports};
use super::words::{concat, mux};

impl Module {
    /// Fills this module with the logic of the block `B`.
    pub fn block<B: Described>(&mut self, inputs: B::Inputs) -> B::Outputs {
        self.lift::<B>(RealWidth(None), inputs)
    }

    /// Fills this module with the logic of a block `B` that has [`WIDTH`](super::WIDTH) in place of
    /// this `width`.
    pub fn block_of_width<B: Described>(&mut self, width: usize, inputs: B::Inputs) -> B::Outputs {
        self.lift::<B>(RealWidth(Some(width)), inputs)
    }

    fn lift<B: Described>(&mut self, real: RealWidth, inputs: B::Inputs) -> B::Outputs {
        let (widths, outputs) = B::faces();
        // Inputs that are narrower than the block's ports are padded.
        let inputs = inputs.zip_signals(&widths, |input, like| input.resize(real.of(like.width())));
        outputs.with_signals(run(
            self,
            &B::default().blueprint(),
            real,
            &inputs.labelled(&Label::default()),
            &outputs.labelled(&Label::default()),
        ))
    }
}

impl<B: Described> PartOf for B {
    fn part() -> Part {
        Part::Child(|m, name, real, input| {
            let mut connect = |label: &Label, like: &Expr| input(&label.name, like.width());
            let inputs = B::faces().0.replace(&Label::default(), &mut connect);
            m.instance(name, inputs, |m, inputs| m.lift::<B>(real, inputs))
                .labelled(&Label::default())
        })
    }
}

/// Writes a block's logic into `m`, and returns the value of each output.
fn run(
    m: &mut Module,
    blueprint: &Blueprint,
    real: RealWidth,
    inputs: &[(Label, Expr)],
    outputs: &[(Label, Expr)],
) -> Vec<Expr> {
    let mut lift = Lift {
        blueprint,
        real,
        known: HashMap::new(),
        assigned: BTreeMap::new(),
        widths: HashMap::new(),
        round: None,
    };
    lift.known.extend(
        blueprint
            .constants
            .iter()
            .map(|&(name, value)| (name.into(), Value::Number(real.of(value)))),
    );
    lift.widths
        .extend(outputs.iter().map(|(label, like)| (label.name.clone(), real.of(like.width()))));
    let registers = lift.declare_parts(m);
    // The registers of a block have no stages, so only a block without registers passes the stage
    // of its inputs on to its outputs.
    let input = |value: &Expr| if registers.is_empty() { value.clone() } else { value.untimed() };
    lift.known.extend(
        inputs.iter().map(|(label, value)| (label.name.clone(), Value::Bits(input(value)))),
    );
    if let Some((_, width)) = blueprint.constants.first() {
        m.name_suffix(real.of(*width));
    }
    if registers.is_empty() {
        m.mark_as_leaf();
    }

    lift.execute(m, blueprint.statements());
    let results = outputs
        .iter()
        .map(|(label, like)| lift.read(m, &label.name).sized(real.of(like.width())))
        .collect();
    for (name, about, register) in registers {
        let next = lift.assigned[&format!("{name}$d")].clone().sized(register.width());
        m.comment = Some(about.trim().to_owned()).filter(|about| !about.is_empty());
        m.clock_in(&register, &next);
    }
    results
}

#[derive(Clone, PartialEq)]
enum Value {
    /// A literal, a const generic or a loop's index, which has no width yet.
    Number(usize),
    Bits(Expr),
}

impl Value {
    fn sized(self, width: usize) -> Expr {
        match self {
            Self::Number(number) => Expr::constant(width, number),
            Self::Bits(bits) => bits,
        }
    }

    fn number(self) -> usize {
        match self {
            Self::Number(number) => number,
            Self::Bits(_) => panic!("an index or a shift must be constant"),
        }
    }

    fn bits(self) -> Expr {
        match self {
            Self::Bits(bits) => bits,
            Self::Number(number) => panic!("the width of {number} is unknown"),
        }
    }
}

/// The state while a block's statements are run. Signals have rust-hdl's names: `self.state.q` is
/// `state$q`.
struct Lift<'a> {
    blueprint: &'a Blueprint,
    real: RealWidth,
    /// The values that can be read: inputs, constants, registers, and wires that are final.
    known: HashMap<String, Value>,
    /// What the statements so far have assigned.
    assigned: BTreeMap<String, Value>,
    /// The width of everything that can be assigned, except the inputs of child blocks.
    widths: HashMap<String, usize>,
    /// The index of the loop that is running.
    round: Option<usize>,
}

impl<'a> Lift<'a> {
    /// Declares the block's parts in `m`. Returns each register, with its name and its doc comment.
    fn declare_parts(&mut self, m: &mut Module) -> Vec<(&'a str, &'a str, Expr)> {
        let mut registers = Vec::new();
        for (name, about, part) in &self.blueprint.parts {
            match part {
                Part::Clock => {
                    drop(self.known.insert((*name).into(), Value::Bits(m.clock.clone())))
                }
                Part::Wire { width } => {
                    self.widths.insert((*name).into(), self.real.of(*width));
                }
                Part::Register { width, variants } => {
                    let width = self.real.of(*width);
                    for (code, path) in variants.iter().enumerate() {
                        let variant =
                            path.rsplit("::").next().unwrap_or(path).to_shouty_snake_case();
                        let parameter = m.parameter(variant, Expr::constant(width, code));
                        self.known.insert(path.replace("::", "$"), Value::Bits(parameter));
                    }
                    let register = m.declare(name, width);
                    self.known.insert(format!("{name}$q"), Value::Bits(register.clone()));
                    self.widths.insert(format!("{name}$d"), width);
                    registers.push((*name, *about, register));
                }
                Part::Child(_) => {}
            }
        }
        registers
    }

    fn execute(&mut self, m: &mut Module, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assignment(Ast::Signal(target), value) => {
                    let target = target.trim_end_matches("$next");
                    assert!(
                        !self.known.contains_key(target),
                        "{target} is assigned after it was read"
                    );
                    self.name_last_round(m, target, value);
                    let mut value = self.evaluate(m, value, target);
                    if let Some(&width) = self.widths.get(target) {
                        value = Value::Bits(value.sized(width));
                    }
                    self.assigned.insert(target.into(), value);
                }
                Statement::If(conditional) => self.branch(m, conditional),
                Statement::Macro(inner) => self.execute(m, inner),
                Statement::Loop(round) => {
                    let [from, to] =
                        [&round.from, &round.to].map(|end| self.real.of(end.as_usize()));
                    for index in from..to {
                        self.known.insert(round.index.clone(), Value::Number(index));
                        self.round = Some(index);
                        self.execute(m, &round.block);
                    }
                    self.round = None;
                }
                other => panic!("a block cannot have the statement {other:?}"),
            }
        }
    }

    /// Gives the value that a loop has built up in `target` so far a wire, since it would otherwise
    /// nest deeper with each round. A loop that only ORs terms into `target` gives one flat
    /// expression, and needs no wire.
    fn name_last_round(&mut self, m: &mut Module, target: &str, value: &Ast) {
        let (Some(round), Some(Value::Bits(so_far))) = (self.round, self.assigned.get_mut(target))
        else {
            return;
        };
        if !matches!(value, Ast::Binary(_, Op::BitOr, _)) {
            *so_far = m.wire(format!("{target}_of_round{round}"), &*so_far);
        }
    }

    fn branch(&mut self, m: &mut Module, conditional: &VerilogConditional) {
        let otherwise: &[Statement] = match &conditional.otherwise {
            Otherwise::Block(statements) => statements,
            Otherwise::Conditional(next) => std::slice::from_ref(next),
            Otherwise::None => &[],
        };
        let condition = match self.evaluate(m, &conditional.test, "") {
            Value::Number(0) => return self.execute(m, otherwise),
            Value::Number(_) => return self.execute(m, &conditional.then),
            Value::Bits(condition) => condition,
        };
        let before = self.assigned.clone();
        self.execute(m, &conditional.then);
        let then = std::mem::replace(&mut self.assigned, before);
        self.execute(m, otherwise);
        assert!(
            then.keys().eq(self.assigned.keys()),
            "only one branch assigns a signal, which is a latch"
        );
        for (value, then) in self.assigned.values_mut().zip(then.into_values()) {
            if *value != then {
                *value = Value::Bits(mux(&condition, then.bits(), value.clone().bits()));
            }
        }
    }

    /// The value of the signal `name`. The first read of a wire makes it final, and declares it in
    /// `m`.
    fn read(&mut self, m: &mut Module, name: &str) -> Value {
        if let Some(value) = self.known.get(name) {
            return value.clone();
        }
        let field = name.split('$').next().unwrap_or(name);
        let part = self.blueprint.parts.iter().find(|(own, ..)| *own == field);
        let about =
            part.map(|(_, about, _)| about.trim().to_owned()).filter(|about| !about.is_empty());
        let assigned = |name: &str| {
            self.assigned
                .get(name)
                .unwrap_or_else(|| panic!("{name} is read before it is assigned"))
                .clone()
        };
        m.comment = about;
        let mut found = Vec::new();
        if let Some((_, _, Part::Child(place))) = part {
            let mut connect = |port: &str, width: usize| {
                let input = assigned(&format!("{field}${port}")).sized(self.real.of(width));
                found.push((format!("{field}${port}"), input.clone()));
                input
            };
            let outputs = place(m, field, self.real, &mut connect);
            found.extend(
                outputs
                    .into_iter()
                    .map(|(label, value)| (format!("{field}${}", label.name), value)),
            );
        } else {
            found.push((name.into(), m.wire(name, assigned(name).bits())));
        }
        self.known.extend(found.into_iter().map(|(name, value)| (name, Value::Bits(value))));
        self.known[name].clone()
    }

    /// The value of an `expression` that is assigned to `target`. It may read `target` itself, to
    /// add to what that holds so far.
    fn evaluate(&mut self, m: &mut Module, expression: &Ast, target: &str) -> Value {
        let real = self.real;
        let mut inner = |operand: &Ast| self.evaluate(m, operand, target);
        Value::Bits(match expression {
            Ast::Signal(name) if name == target => return self.assigned[name].clone(),
            Ast::Signal(name) => return self.read(m, name),
            Ast::Literal(literal) => return Value::Number(literal.as_usize()),
            Ast::Paren(operand) => return inner(operand),
            Ast::Binary(left, operator, right) => {
                return binary(inner(left), operator, inner(right));
            }
            Ast::Cast(operand, width) => {
                inner(operand).sized(real.of(*width)).resize(real.of(*width))
            }
            Ast::Unary(UnaryOp::Not, operand) => !inner(operand).bits(),
            Ast::Unary(UnaryOp::Any, operand) => inner(operand).bits().any_set(),
            Ast::Unary(UnaryOp::All, operand) => inner(operand).bits().all_set(),
            Ast::Index(word, index) => inner(word).bits().bit(inner(index).number()),
            Ast::Slice(word, width, offset) => {
                inner(word).bits().slice(inner(offset).number(), real.of(*width))
            }
            Ast::IndexReplace(word, index, bit) => {
                let (word, index) = (inner(word).bits(), inner(index).number());
                concat([word.resize(index), inner(bit).sized(1), word.above(index + 1)])
            }
            other => panic!("a block cannot have the expression {other:?}"),
        })
    }
}

fn binary(left: Value, operator: &Op, right: Value) -> Value {
    let (a, b) = match (left, operator, right) {
        (Value::Number(a), Op::Add, Value::Number(b)) => return Value::Number(a + b),
        (Value::Number(a), Op::Sub, Value::Number(b)) => return Value::Number(a - b),
        (Value::Number(a), Op::Gt, Value::Number(b)) => return Value::Number((a > b).into()),
        (word, Op::Shl, by) => return Value::Bits(word.bits().shift_up(by.number())),
        (word, Op::Shr, by) => return Value::Bits(word.bits().shift_down(by.number())),
        (Value::Bits(a), _, b) => (a.clone(), b.sized(a.width())),
        (a, _, b) => (a.sized(b.clone().bits().width()), b.bits()),
    };
    Value::Bits(match operator {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::BitAnd => a & b,
        Op::BitOr => a | b,
        Op::BitXor => a ^ b,
        Op::Eq => a.equals(&b),
        Op::Ne => !a.equals(&b),
        other => panic!("a block cannot have the operator {other:?}"),
    })
}
