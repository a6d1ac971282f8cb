//! Named helpers, so that a datapath reads like its equations.

use std::borrow::Borrow;
use std::rc::Rc;

use super::expr::{Expr, Form, Operator};

/// The widest operands that are added in plain logic where a carry chain is not asked for.
const RIPPLE_BITS: usize = 5;

/// The width that tells `count` values apart.
pub(crate) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

/// Joins parts, the first in the lowest bits.
pub(crate) fn concat(parts: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    Expr::join(parts.into_iter().map(|part| part.borrow().clone()))
}

pub(crate) fn mux(condition: &Expr, then: impl Borrow<Expr>, otherwise: impl Borrow<Expr>) -> Expr {
    let (then, otherwise) = (then.borrow().clone(), otherwise.borrow().clone());
    assert_eq!((condition.width(), then.width()), (1, otherwise.width()), "mux widths");
    let same = Rc::ptr_eq(&then.form, &otherwise.form)
        || then.as_constant().is_some_and(|bits| Some(bits) == otherwise.as_constant());
    if same || condition.is_all(true) {
        then
    } else if condition.is_all(false) {
        otherwise
    } else if then.width() == 1 && otherwise.is_all(false) {
        condition & then
    } else {
        Expr::new(then.width(), Form::Mux { condition: condition.clone(), then, otherwise })
    }
}

/// `options[index]`. An index past the end gives any of them.
pub(crate) fn select(index: &Expr, options: &[Expr]) -> Expr {
    match bits_for(options.len()).checked_sub(1) {
        None => options[0].clone(),
        // Two 4-input LUTs, where a tree of multiplexers takes three: for the upper pair the
        // first LUT passes the low index bit on.
        Some(1)
            if options.len() == 4
                && options.iter().all(|option| option.as_constant().is_none()) =>
        {
            let (low, high, width) = (index.bit(0), index.bit(1), options[0].width());
            let first =
                mux(&high, Expr::ones(width).when(&low), mux(&low, &options[1], &options[0]));
            mux(&high, (&first & &options[3]) | (!&first & &options[2]), &first)
        }
        Some(top) => mux(
            &index.bit(top),
            select(index, &options[1 << top..]),
            select(index, &options[..1 << top]),
        ),
    }
}

/// The option whose flag is set, or zero if none is.
pub(crate) fn one_hot_select(
    flags: &[Expr],
    options: impl IntoIterator<Item = impl Borrow<Expr>>,
) -> Expr {
    any(flags.iter().zip(options).map(|(flag, option)| option.borrow().when(flag)))
}

/// The bitwise OR. Of nothing, one low bit.
pub(crate) fn any(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(terms, false, |a, b| a | b)
}

/// The bitwise AND. Of nothing, one high bit.
pub(crate) fn all(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(terms, true, |a, b| a & b)
}

pub(crate) fn xor_all(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(terms, false, |a, b| a ^ b)
}

/// An adder tree, wide enough never to wrap.
pub(crate) fn sum(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(terms, false, Expr::plus)
}

/// The number of set flags, saturated to `width`.
pub(crate) fn count_set(flags: &[Expr], width: usize) -> Expr {
    // Hundreds of adders in plain logic would make the Verilog slow to simulate.
    let add = |a: &Expr, b: &Expr| {
        if flags.len() < 16 { a.plus_or_minus(b, &Expr::flag(false)) } else { a.plus(b) }
    };
    let saturating = |a: &Expr, b: &Expr| {
        let total = add(a, b);
        let total = total.resize(total.width().min(bits_for(flags.len() + 1)));
        total.saturate(total.width().min(width))
    };
    balanced(flags, false, saturating).resize(width)
}

/// The sum of three through one carry chain.
pub(crate) fn sum_of_three(terms: [&Expr; 3]) -> Expr {
    let width = terms.iter().map(|term| term.width()).max().unwrap_or(0);
    let [a, b, c] = terms.map(|term| term.resize(width));
    (&a ^ &b ^ &c).plus(&concat([Expr::flag(false), (&a & &b) | ((a | b) & c)]))
}

fn balanced(
    terms: impl IntoIterator<Item = impl Borrow<Expr>>,
    empty: bool,
    combine: impl Fn(&Expr, &Expr) -> Expr,
) -> Expr {
    let mut layer: Vec<Expr> = terms.into_iter().map(|term| term.borrow().clone()).collect();
    while layer.len() > 1 {
        layer = layer
            .chunks(2)
            .map(|pair| {
                pair.get(1).map_or_else(|| pair[0].clone(), |second| combine(&pair[0], second))
            })
            .collect();
    }
    layer.pop().unwrap_or_else(|| Expr::flag(empty))
}

impl Expr {
    pub fn bit(&self, index: usize) -> Self {
        self.slice(index, 1)
    }

    pub fn top_bit(&self) -> Self {
        self.bit(self.width() - 1)
    }

    /// The bits from `offset` up.
    pub fn above(&self, offset: usize) -> Self {
        self.slice(offset, self.width() - offset)
    }

    pub fn bits(&self) -> Vec<Self> {
        self.chunks(1)
    }

    pub fn chunks(&self, width: usize) -> Vec<Self> {
        (0..self.width() / width).map(|index| self.slice(index * width, width)).collect()
    }

    /// Undoes [`concat`] of parts as wide as `like`.
    pub fn split_like<'a>(&self, like: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut offset = 0;
        let take = |part: &Self| {
            offset += part.width();
            self.slice(offset - part.width(), part.width())
        };
        like.into_iter().map(take).collect()
    }

    /// Pads with zeros or drops high bits.
    pub fn resize(&self, width: usize) -> Self {
        let kept = width.min(self.width());
        concat([self.slice(0, kept), Self::zeros(width - kept)])
    }

    /// Resizes, giving all ones for a value that does not fit.
    pub fn saturate(&self, width: usize) -> Self {
        mux(&self.above(width.min(self.width())).any_set(), Self::ones(width), self.resize(width))
    }

    /// The sum, one bit wider than the wider operand.
    pub fn plus(&self, other: &Self) -> Self {
        let width = self.width().max(other.width()) + 1;
        self.resize(width) + other.resize(width)
    }

    /// The sum, or the difference if `subtracts`, with the carry or borrow on top. For a few bits,
    /// plain logic is smaller than a carry chain with its entry and exit.
    pub fn plus_or_minus(&self, other: &Self, subtracts: &Self) -> Self {
        let width = self.width().max(other.width());
        let (a, b) = (self.resize(width), other.resize(width));
        if width > RIPPLE_BITS {
            let (a, b) = (a.resize(width + 1), b.resize(width + 1));
            return mux(subtracts, &a - &b, &a + &b);
        }
        let (mut bits, mut carry) = (Vec::new(), Self::flag(false));
        for (a, b) in a.bits().into_iter().zip(b.bits()) {
            bits.push(&a ^ &b ^ &carry);
            carry = ((&a ^ subtracts) & (&b | &carry)) | (b & carry);
        }
        concat(bits.iter().chain([&carry]))
    }

    /// Negation flips every bit above the lowest set one.
    pub fn negated_when(&self, condition: &Self) -> Self {
        concat(
            (0..self.width()).map(|bit| self.bit(bit) ^ (condition & self.slice(0, bit).any_set())),
        )
    }

    /// The next value, wrapping.
    pub fn increment(&self) -> Self {
        self + Self::flag(true).resize(self.width())
    }

    /// The value before, wrapping.
    pub fn decrement(&self) -> Self {
        self + Self::ones(self.width())
    }

    /// This value if `condition` holds, else zero.
    pub fn when(&self, condition: &Self) -> Self {
        mux(condition, self, Self::zeros(self.width()))
    }

    pub fn any_set(&self) -> Self {
        self.reduce(Operator::Or)
    }

    pub fn all_set(&self) -> Self {
        self.reduce(Operator::And)
    }

    pub fn parity(&self) -> Self {
        self.reduce(Operator::Xor)
    }

    pub fn equals(&self, other: &Self) -> Self {
        self.binary(Operator::Equal, other)
    }

    pub fn less_than(&self, other: &Self) -> Self {
        self.binary(Operator::Less, other)
    }

    /// As `less_than`, in plain logic. For a few bits this is half the size of a carry chain with
    /// its entry and exit, and merges with the logic around it.
    pub fn less_than_in_luts(&self, other: &Self) -> Self {
        fn compare(less: &[Expr], same: &[Expr]) -> Expr {
            if let [only] = less {
                return only.clone();
            }
            let low = less.len().next_power_of_two() / 2;
            compare(&less[low..], &same[low..])
                | (concat(&same[low..]).all_set() & compare(&less[..low], &same[..low]))
        }
        compare(&(!self & other).bits(), &(!(self ^ other)).bits())
    }

    pub fn is(&self, value: usize) -> Self {
        if bits_for(value + 1) > self.width() {
            return Self::flag(false);
        }
        self.equals(&Self::constant(self.width(), value))
    }

    /// Plain logic, because a comparison with a constant would take a carry chain.
    pub fn at_least(&self, value: usize) -> Self {
        if bits_for(value + 1) > self.width() {
            return Self::flag(false);
        }
        let step = |lower: Self, (index, bit): (usize, Self)| {
            if value >> index & 1 == 1 { bit & lower } else { bit | lower }
        };
        self.bits().into_iter().enumerate().fold(Self::flag(true), step)
    }

    /// A ROM of constant `rows`, with this as its address.
    pub fn look_up(&self, rows: Vec<Self>) -> Self {
        if rows.iter().all(|row| row.as_constant() == rows[0].as_constant()) {
            return rows[0].clone();
        }
        match self.as_constant() {
            Some(_) => select(self, &rows),
            None => Self::new(rows[0].width(), Form::Table { address: self.clone(), rows }),
        }
    }
}
