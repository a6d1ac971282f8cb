//! Operations on words of bits, such as selecting, slicing and summing. They let a datapath read
//! like its equations.

use std::borrow::Borrow;

use super::expr::{Expr, Form, Operator, joint_timing};
use crate::bits::bits_for;

/// A comparison of this many bits with a constant is one LUT. A wider one takes a carry chain.
const LUT_INPUTS: usize = 4;

/// Joins parts, the first in the lowest bits.
pub(crate) fn concat(parts: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    Expr::join(owned(parts))
}

/// `condition ? then : otherwise`.
pub(crate) fn mux(condition: &Expr, then: impl Borrow<Expr>, otherwise: impl Borrow<Expr>) -> Expr {
    condition.choose(then.borrow().clone(), otherwise.borrow().clone())
}

/// `options[index]`, as a tree of multiplexers. An index past the end gives any of the options.
pub(crate) fn select(index: &Expr, options: &[Expr]) -> Expr {
    match bits_for(options.len()).checked_sub(1) {
        None => options[0].timed(joint_timing(&[index.clone(), options[0].clone()])),
        Some(top) => {
            let (lower, upper) = options.split_at(1 << top);
            mux(&index.bit(top), select(index, upper), select(index, lower))
        }
    }
}

/// The option whose bit of `flags` is set, or zero if none is.
pub(crate) fn one_hot_select(
    flags: &Expr,
    options: impl IntoIterator<Item = impl Borrow<Expr>>,
) -> Expr {
    let options = owned(options);
    assert_eq!(flags.width(), options.len(), "one flag for each option");
    if options.iter().all(|option| option.width() == 1) {
        return (flags & concat(options)).any_set();
    }
    any(flags.bits().iter().zip(options).map(|(flag, option)| option.when(flag)))
}

/// The index of the one of `flags` that is set, or zero if none is.
pub(crate) fn one_hot_index(flags: &Expr) -> Expr {
    let indices = (0..flags.width()).map(|index| Expr::constant(bits_for(flags.width()), index));
    one_hot_select(flags, indices)
}

/// `count` flags, of which only the one at `index` is set.
pub(crate) fn one_hot(index: &Expr, count: usize) -> Expr {
    concat((0..count).map(|own| index.is(own)))
}

/// The bitwise OR of the `terms`, or one low bit if there are none.
pub(crate) fn any(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(owned(terms), false, |a, b| a | b)
}

/// The bitwise AND of the `terms`, or one high bit if there are none.
pub(crate) fn all(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(owned(terms), true, |a, b| a & b)
}

/// The bitwise XOR of the `terms`, or one low bit if there are none.
pub(crate) fn xor_all(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Expr {
    balanced(owned(terms), false, |a, b| a ^ b)
}

/// The sum, wide enough never to wrap.
pub(crate) fn sum(terms: &[Expr]) -> Expr {
    let width = terms.iter().map(Expr::width).max().unwrap_or(0) + bits_for(terms.len());
    balanced(terms.iter().map(|term| term.resize(width)).collect(), false, |a, b| a + b)
}

fn owned(terms: impl IntoIterator<Item = impl Borrow<Expr>>) -> Vec<Expr> {
    terms.into_iter().map(|term| term.borrow().clone()).collect()
}

fn balanced(mut layer: Vec<Expr>, empty: bool, combine: fn(&Expr, &Expr) -> Expr) -> Expr {
    while layer.len() > 1 {
        let join = |pair: &[Expr]| match pair {
            [first, second] => combine(first, second),
            _ => pair[0].clone(),
        };
        layer = layer.chunks(2).map(join).collect();
    }
    layer.pop().unwrap_or_else(|| Expr::flag(empty))
}

impl Expr {
    pub fn bit(&self, index: usize) -> Self {
        self.slice(index, 1)
    }

    /// The bit that `index` names. This word must have a bit for each value of `index`.
    pub fn bit_at(&self, index: &Self) -> Self {
        assert_eq!(self.width(), 1 << index.width(), "an index of the wrong width");
        match self.as_signal().is_some() && !index.is_constant() {
            true => Self::new(1, Form::BitAt { word: self.clone(), index: index.clone() })
                .timed(joint_timing(&[self.clone(), index.clone()])),
            false => select(index, &self.bits()),
        }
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

    /// Parts of this `width`, the lowest first.
    pub fn chunks(&self, width: usize) -> Vec<Self> {
        self.parts(self.width() / width)
    }

    /// This many parts of equal width, the lowest first.
    pub fn parts(&self, count: usize) -> Vec<Self> {
        let width = self.width() / count.max(1);
        (0..count).map(|index| self.slice(index * width, width)).collect()
    }

    /// The lower and the upper half.
    pub fn halves(&self) -> [Self; 2] {
        [self.resize(self.width() / 2), self.above(self.width() / 2)]
    }

    pub fn repeat(&self, count: usize) -> Self {
        concat(std::iter::repeat_n(self, count))
    }

    /// Pads with zeros or drops high bits.
    pub fn resize(&self, width: usize) -> Self {
        let kept = width.min(self.width());
        concat([self.slice(0, kept), Self::zeros(width - kept)])
    }

    /// Widens a two's-complement number.
    pub fn sign_extend(&self, width: usize) -> Self {
        concat([self, &self.top_bit().repeat(width - self.width())])
    }

    /// Resizes, giving all ones for a value that does not fit.
    pub fn saturate(&self, width: usize) -> Self {
        mux(&self.above(width.min(self.width())).any_set(), Self::ones(width), self.resize(width))
    }

    /// The sum, one bit wider than the wider operand.
    pub fn plus(&self, other: &Self) -> Self {
        sum(&[self.clone(), other.clone()])
    }

    /// The next value, wrapping.
    pub fn increment(&self) -> Self {
        self + Self::flag(true).resize(self.width())
    }

    /// The value before, wrapping.
    pub fn decrement(&self) -> Self {
        self - Self::flag(true).resize(self.width())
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

    pub fn is(&self, value: usize) -> Self {
        if bits_for(value + 1) > self.width() {
            return Self::flag(false).timed(self.timing.clone());
        }
        self.equals(&Self::constant(self.width(), value))
    }

    /// `self >= value`, in pieces that need no carry chain.
    pub fn at_least(&self, value: usize) -> Self {
        if bits_for(value + 1) > self.width() {
            Self::flag(false).timed(self.timing.clone())
        } else if value.is_power_of_two() {
            self.above(bits_for(value)).any_set()
        } else if value == 0 || self.width() <= LUT_INPUTS {
            !self.less_than(&Self::constant(self.width(), value))
        } else {
            let (upper, threshold) = (self.above(LUT_INPUTS), value >> LUT_INPUTS);
            match value % (1 << LUT_INPUTS) {
                0 => upper.at_least(threshold),
                rest => {
                    upper.at_least(threshold + 1)
                        | (upper.at_least(threshold) & self.resize(LUT_INPUTS).at_least(rest))
                }
            }
        }
    }
}
