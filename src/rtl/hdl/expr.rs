//! Unsigned expressions of any width, zero included, with constants folded.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};
use std::rc::Rc;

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

pub(super) enum Form {
    /// Bit 0 first.
    Constant(Vec<bool>),
    Signal(usize),
    Slice(Expr, usize),
    /// Lowest part first.
    Concat(Vec<Expr>),
    Not(Expr),
    Reduce(Operator, Expr),
    Binary(Operator, Expr, Expr),
    Mux {
        condition: Expr,
        then: Expr,
        otherwise: Expr,
    },
    /// Rows past the end are zero.
    Table {
        address: Expr,
        rows: Vec<Expr>,
    },
}

/// Operators take equal widths and wrap. Clones share their logic.
#[derive(Clone)]
pub(crate) struct Expr {
    width: usize,
    pub(super) form: Rc<Form>,
}

impl Expr {
    pub(super) fn new(width: usize, form: Form) -> Self {
        let form = if width == 0 { Form::Constant(Vec::new()) } else { form };
        Self { width, form: Rc::new(form) }
    }

    pub fn from_bits(bits: Vec<bool>) -> Self {
        Self::new(bits.len(), Form::Constant(bits))
    }

    pub fn constant(width: usize, value: usize) -> Self {
        assert!(
            width >= usize::BITS as usize || value >> width == 0,
            "{value} does not fit in {width} bits"
        );
        Self::from_bits(
            (0..width as u32).map(|bit| value.checked_shr(bit).unwrap_or(0) & 1 == 1).collect(),
        )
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

    pub(super) fn operands(&self) -> Vec<&Expr> {
        match &*self.form {
            Form::Constant(_) | Form::Signal(_) => Vec::new(),
            Form::Slice(inner, _)
            | Form::Not(inner)
            | Form::Reduce(_, inner)
            | Form::Table { address: inner, .. } => vec![inner],
            Form::Concat(parts) => parts.iter().collect(),
            Form::Binary(_, left, right) => vec![left, right],
            Form::Mux { condition, then, otherwise } => vec![condition, then, otherwise],
        }
    }

    pub fn slice(&self, offset: usize, width: usize) -> Self {
        let end = offset + width;
        assert!(end <= self.width, "bits {offset}..{end} of {}", self.width);
        match &*self.form {
            _ if width == self.width => self.clone(),
            Form::Constant(bits) => Self::from_bits(bits[offset..end].to_vec()),
            Form::Slice(inner, base) => inner.slice(base + offset, width),
            Form::Concat(parts) => {
                let mut next = 0;
                Self::join(parts.iter().filter_map(|part| {
                    let start = next;
                    next += part.width;
                    let (low, high) = (offset.max(start), end.min(next));
                    (low < high).then(|| part.slice(low - start, high - low))
                }))
            }
            _ => Self::new(width, Form::Slice(self.clone(), offset)),
        }
    }

    pub(super) fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts.into_iter().filter(|part| part.width > 0) {
            match joined.last().and_then(|last| last.followed_by(&part)) {
                Some(merged) => *joined.last_mut().expect("a part to merge with") = merged,
                None => joined.push(part),
            }
        }
        match joined.as_slice() {
            [only] => only.clone(),
            _ => Self::new(joined.iter().map(Self::width).sum(), Form::Concat(joined)),
        }
    }

    /// Two constants, or two neighbouring slices, as one.
    fn followed_by(&self, high: &Self) -> Option<Self> {
        match (&*self.form, &*high.form) {
            (Form::Constant(low), Form::Constant(high)) => {
                Some(Self::from_bits([&low[..], high].concat()))
            }
            (Form::Slice(whole, start), Form::Slice(other, next))
                if Rc::ptr_eq(&whole.form, &other.form) && start + self.width == *next =>
            {
                Some(whole.slice(*start, self.width + high.width))
            }
            _ => None,
        }
    }

    pub(super) fn reduce(&self, operator: Operator) -> Self {
        match self.as_constant() {
            Some(_) if operator == Operator::And => Self::flag(self.is_all(true)),
            Some(_) if operator == Operator::Or => Self::flag(!self.is_all(false)),
            Some(bits) => Self::flag(bits.iter().fold(false, |parity, bit| parity ^ bit)),
            None if self.width == 1 => self.clone(),
            None => Self::new(1, Form::Reduce(operator, self.clone())),
        }
    }

    pub(super) fn binary(&self, operator: Operator, other: &Self) -> Self {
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
        match &*self.form {
            Form::Constant(bits) => Expr::from_bits(bits.iter().map(|bit| !bit).collect()),
            Form::Not(inner) => inner.clone(),
            _ => Expr::new(self.width, Form::Not(self.clone())),
        }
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
