//! Unsigned expressions of any width, zero included, with constants folded.

use std::ops::{Add, BitAnd, BitOr, BitXor, Deref, Not, Sub};
use std::rc::Rc;

use super::stage::Timing;
use crate::bits::bits_of;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Equal,
    Less,
}

/// Identifies a signal. The id includes the module, so that using the signal in another module
/// without a port is caught.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SignalId {
    pub module: usize,
    pub index: usize,
}

#[derive(PartialEq, Eq)]
pub(super) enum Form {
    /// A constant, with bit 0 first.
    Constant(Vec<bool>),
    /// A constant that does not fold.
    Tied(Vec<bool>),
    Signal(SignalId),
    Slice {
        whole: Expr,
        offset: usize,
    },
    /// One bit, at an index that is not constant.
    BitAt {
        word: Expr,
        index: Expr,
    },
    /// A concatenation, with the lowest part first.
    Concat(Vec<Expr>),
    Not(Expr),
    ShiftUp(Expr, usize),
    ShiftDown(Expr, usize),
    Reduce(Operator, Expr),
    Binary(Operator, Expr, Expr),
    Mux {
        condition: Expr,
        then: Expr,
        otherwise: Expr,
    },
}

/// An unsigned value in hardware. Operators take equal widths and wrap, and their operands must be
/// valid in the same [`Stage`](super::Stage). Clones share their logic, and `==` compares how two
/// expressions are written.
#[derive(Clone)]
pub(crate) struct Expr(Rc<Value>);

/// What an [`Expr`] holds.
pub(crate) struct Value {
    width: usize,
    pub(super) form: Rc<Form>,
    pub(super) timing: Option<Timing>,
}

impl Deref for Expr {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.width == other.width && self.form == other.form
    }
}

impl Eq for Expr {}

/// The timing of logic that reads all of `operands`.
pub(super) fn joint_timing(operands: &[Expr]) -> Option<Timing> {
    operands.iter().fold(None, |joint, next| Timing::join(joint.as_ref(), next.timing.as_ref()))
}

impl Expr {
    pub(super) fn new(width: usize, form: Form) -> Self {
        let form = if width == 0 { Form::Constant(Vec::new()) } else { form };
        Self(Rc::new(Value { width, form: Rc::new(form), timing: None }))
    }

    /// The same logic with another `timing`. A signal that has folded to a constant keeps its
    /// timing, so a mismatch of stages is found in every config, however much logic folds away.
    pub(super) fn timed(&self, timing: Option<Timing>) -> Self {
        if timing.is_none() && self.timing.is_none() {
            return self.clone();
        }
        Self(Rc::new(Value { width: self.width, form: Rc::clone(&self.form), timing }))
    }

    fn timed_like(&self, other: &Self) -> Self {
        self.timed(other.timing.clone())
    }

    /// A value of no bits, for a signal that a config does not have.
    pub fn absent() -> Self {
        Self::zeros(0)
    }

    pub fn from_bits(bits: Vec<bool>) -> Self {
        Self::new(bits.len(), Form::Constant(bits))
    }

    pub fn constant(width: usize, value: usize) -> Self {
        assert!(
            width >= usize::BITS as usize || value >> width == 0,
            "{value} does not fit in {width} bits"
        );
        Self::from_bits(bits_of(value, width).collect())
    }

    /// A constant for a port, which does not fold into the unit. Units that differ only in such a
    /// constant stay one module.
    pub fn tied(width: usize, value: usize) -> Self {
        Self::new(width, Form::Tied(bits_of(value, width).collect()))
    }

    pub fn flag(value: bool) -> Self {
        Self::from_bits(vec![value])
    }

    pub fn zeros(width: usize) -> Self {
        Self::from_bits(vec![false; width])
    }

    pub fn ones(width: usize) -> Self {
        Self::from_bits(vec![true; width])
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn is_constant(&self) -> bool {
        self.as_constant().is_some()
    }

    pub fn as_constant(&self) -> Option<&[bool]> {
        match &*self.form {
            Form::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    pub(super) fn is_all(&self, value: bool) -> bool {
        self.as_constant().is_some_and(|bits| bits.iter().all(|&bit| bit == value))
    }

    pub(super) fn as_signal(&self) -> Option<SignalId> {
        match *self.form {
            Form::Signal(id) => Some(id),
            _ => None,
        }
    }

    /// The value that this is a slice of, and the slice's offset in it. A value that is no slice
    /// gives itself and 0.
    pub(super) fn origin(&self) -> (&Self, usize) {
        match &*self.form {
            Form::Slice { whole, offset } => (whole, *offset),
            _ => (self, 0),
        }
    }

    pub(super) fn operands(&self) -> Vec<&Expr> {
        match &*self.form {
            Form::Constant(_) | Form::Tied(_) | Form::Signal(_) => Vec::new(),
            Form::Slice { whole: inner, .. }
            | Form::Not(inner)
            | Form::ShiftUp(inner, _)
            | Form::ShiftDown(inner, _)
            | Form::Reduce(_, inner) => vec![inner],
            Form::Concat(parts) => parts.iter().collect(),
            Form::BitAt { word: left, index: right } | Form::Binary(_, left, right) => {
                vec![left, right]
            }
            Form::Mux { condition, then, otherwise } => vec![condition, then, otherwise],
        }
    }

    /// `width` bits from `offset` up. Verilog can slice only a name, so the slice moves onto the
    /// operands of any operation whose bits are independent.
    pub fn slice(&self, offset: usize, width: usize) -> Self {
        let end = offset + width;
        assert!(end <= self.width, "bits {offset}..{end} of {}", self.width);
        let part = |operand: &Self| operand.slice(offset, width);
        let slice = match &*self.form {
            _ if width == self.width => self.clone(),
            _ if width == 0 => Self::absent(),
            Form::Constant(bits) => Self::from_bits(bits[offset..end].to_vec()),
            Form::Tied(bits) => Self::new(width, Form::Tied(bits[offset..end].to_vec())),
            Form::Slice { whole, offset: base } => whole.slice(base + offset, width),
            Form::Not(inner) => !part(inner),
            Form::Binary(
                operator @ (Operator::And | Operator::Or | Operator::Xor),
                left,
                right,
            ) => part(left).binary(*operator, &part(right)),
            Form::Mux { condition, then, otherwise } => {
                condition.choose(part(then), part(otherwise))
            }
            Form::ShiftUp(inner, by) => part(&Self::join(vec![Self::zeros(*by), inner.clone()])),
            Form::ShiftDown(inner, by) => {
                Self::join(vec![inner.clone(), Self::zeros(*by)]).slice(offset + by, width)
            }
            Form::Concat(parts) => {
                let mut next = 0;
                let overlaps = parts.iter().filter_map(|part| {
                    let start = next;
                    next += part.width;
                    let (low, high) = (offset.max(start), end.min(next));
                    (low < high).then(|| part.slice(low - start, high - low))
                });
                Self::join(overlaps.collect())
            }
            _ => Self::new(width, Form::Slice { whole: self.clone(), offset }),
        };
        slice.timed_like(self)
    }

    /// `self ? then : otherwise`.
    pub(super) fn choose(&self, then: Self, otherwise: Self) -> Self {
        assert_eq!((self.width, then.width), (1, otherwise.width), "the widths of a choice");
        let timing = joint_timing(&[self.clone(), then.clone(), otherwise.clone()]);
        let choice = if then == otherwise || self.is_all(true) {
            then
        } else if self.is_all(false) {
            otherwise
        } else if then.width == 1 && otherwise.is_all(false) {
            self & then
        } else {
            Self::new(then.width, Form::Mux { condition: self.clone(), then, otherwise })
        };
        choice.timed(timing)
    }

    /// Shifts toward the high bits, and keeps the width.
    pub fn shift_up(&self, by: usize) -> Self {
        let shifted = match by {
            0 => self.clone(),
            _ if by >= self.width => Self::zeros(self.width),
            _ if self.is_constant() => {
                Self::join(vec![Self::zeros(by), self.slice(0, self.width - by)])
            }
            _ => Self::new(self.width, Form::ShiftUp(self.clone(), by)),
        };
        shifted.timed_like(self)
    }

    /// Shifts toward the low bits, and keeps the width.
    pub fn shift_down(&self, by: usize) -> Self {
        let shifted = match by {
            0 => self.clone(),
            _ if by >= self.width => Self::zeros(self.width),
            _ if self.is_constant() => {
                Self::join(vec![self.slice(by, self.width - by), Self::zeros(by)])
            }
            _ => Self::new(self.width, Form::ShiftDown(self.clone(), by)),
        };
        shifted.timed_like(self)
    }

    pub(super) fn join(parts: Vec<Self>) -> Self {
        let timing = joint_timing(&parts);
        let mut joined: Vec<Self> = Vec::new();
        let flattened = parts.into_iter().flat_map(|part| match &*part.form {
            Form::Concat(inner) => inner.clone(),
            _ => vec![part],
        });
        // The parts lose their timing, since the timing of the whole may be changed before it is
        // taken apart again.
        for part in flattened.filter(|part| part.width > 0).map(|part| part.timed(None)) {
            match joined.last().and_then(|last| last.followed_by(&part)) {
                Some(merged) => *joined.last_mut().expect("a part to merge with") = merged,
                None => joined.push(part),
            }
        }
        match joined.as_slice() {
            [only] => only.timed(timing),
            _ => {
                Self::new(joined.iter().map(Self::width).sum(), Form::Concat(joined)).timed(timing)
            }
        }
    }

    /// This value and `high` as one value, if they are two constants or two neighbouring slices.
    fn followed_by(&self, high: &Self) -> Option<Self> {
        match (&*self.form, &*high.form) {
            (Form::Constant(low), Form::Constant(high)) => {
                Some(Self::from_bits([&low[..], high].concat()))
            }
            (Form::Slice { whole, offset: start }, Form::Slice { whole: other, offset: next })
                if whole == other && start + self.width == *next =>
            {
                Some(whole.slice(*start, self.width + high.width))
            }
            _ => None,
        }
    }

    pub(super) fn reduce(&self, operator: Operator) -> Self {
        let reduced = match self.as_constant() {
            Some(_) if operator == Operator::And => Self::flag(self.is_all(true)),
            Some(_) if operator == Operator::Or => Self::flag(!self.is_all(false)),
            Some(bits) => Self::flag(bits.iter().fold(false, |parity, bit| parity ^ bit)),
            None if self.width == 1 => self.clone(),
            None => match &*self.form {
                Form::Concat(parts) if parts.iter().any(Self::is_constant) => {
                    let (constants, others): (Vec<Self>, Vec<Self>) =
                        parts.iter().cloned().partition(Self::is_constant);
                    let [constants, others] = [constants, others].map(Self::join);
                    others.reduce(operator).binary(operator, &constants.reduce(operator))
                }
                _ => Self::new(1, Form::Reduce(operator, self.clone())),
            },
        };
        reduced.timed_like(self)
    }

    pub(super) fn binary(&self, operator: Operator, other: &Self) -> Self {
        let timing = Timing::join(self.timing.as_ref(), other.timing.as_ref());
        self.folded_binary(operator, other).timed(timing)
    }

    fn folded_binary(&self, operator: Operator, other: &Self) -> Self {
        use Operator::{Add, And, Equal, Less, Or, Sub, Xor};
        assert_eq!(self.width, other.width, "operands of unequal width");
        if let (Some(left), Some(right)) = (self.as_constant(), other.as_constant()) {
            return Self::from_bits(evaluate(operator, left, right));
        }
        for (constant, rest) in [(self, other), (other, self)] {
            match operator {
                And if constant.is_all(false) => return constant.clone(),
                Or if constant.is_all(true) => return constant.clone(),
                And if constant.is_all(true) => return rest.clone(),
                Or | Xor | Add if constant.is_all(false) => return rest.clone(),
                Xor if constant.is_all(true) => return !rest,
                Equal if self.width == 1 && constant.is_constant() => return !constant ^ rest,
                _ => {}
            }
        }
        match operator {
            Sub if other.is_all(false) => self.clone(),
            Less if other.is_all(false) || self.is_all(true) => Self::flag(false),
            Equal | Less => Self::new(1, Form::Binary(operator, self.clone(), other.clone())),
            _ => Self::new(self.width, Form::Binary(operator, self.clone(), other.clone())),
        }
    }
}

fn evaluate(operator: Operator, left: &[bool], right: &[bool]) -> Vec<bool> {
    let pairs = left.iter().zip(right).map(|(&a, &b)| (a, b));
    match operator {
        Operator::And => pairs.map(|(a, b)| a & b).collect(),
        Operator::Or => pairs.map(|(a, b)| a | b).collect(),
        Operator::Xor => pairs.map(|(a, b)| a ^ b).collect(),
        Operator::Equal => vec![left == right],
        Operator::Less => vec![left.iter().rev().lt(right.iter().rev())],
        Operator::Add | Operator::Sub => {
            let subtract = operator == Operator::Sub;
            let mut carry = subtract;
            let full_adder = |(a, b): (bool, bool)| {
                let total = u8::from(a) + u8::from(b ^ subtract) + u8::from(carry);
                carry = total > 1;
                total & 1 == 1
            };
            pairs.map(full_adder).collect()
        }
    }
}

impl Not for &Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        let inverse = match &*self.form {
            Form::Constant(bits) => Expr::from_bits(bits.iter().map(|bit| !bit).collect()),
            Form::Not(inner) => inner.clone(),
            _ => Expr::new(self.width, Form::Not(self.clone())),
        };
        inverse.timed_like(self)
    }
}

impl Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        !&self
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl<T: std::borrow::Borrow<Expr>> $name<T> for &Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.binary(Operator::$operator, other.borrow())
            }
        }

        impl<T: std::borrow::Borrow<Expr>> $name<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.binary(Operator::$operator, other.borrow())
            }
        }
    )*};
}

operators!(BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Add add Add, Sub sub Sub);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_fold_as_integers_do() {
        let number = |value: usize| Expr::constant(3, value % 8);
        for (a, b) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
            let (x, y) = (number(a), number(b));
            for (folded, expected) in [
                (&x + &y, number(a + b)),
                (&x - &y, number(8 + a - b)),
                (&x ^ &y, number(a ^ b)),
                (x.less_than(&y), Expr::flag(a < b)),
                (x.equals(&y), Expr::flag(a == b)),
                (x.saturate(2), Expr::constant(2, a.min(3))),
            ] {
                assert_eq!(folded.as_constant(), expected.as_constant(), "{a} {b}");
            }
        }
    }
}
