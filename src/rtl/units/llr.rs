//! LLRs in sign and magnitude, and the f and g updates.
//!
//! In this form f is one comparison, and the partial sum enters g only in its last multiplexer.
//! Zero may carry either sign, so decisions go through [`Llr::hard_decision`].

use std::fmt::Display;

use crate::rtl::hdl::{Expr, Netlist, concat, mux};

#[derive(Clone)]
pub(crate) struct Llr {
    pub magnitude: Expr,
    pub negative: Expr,
}

impl Llr {
    /// Saturates a two's-complement byte symmetrically to `bits`.
    pub fn from_byte(byte: &Expr, bits: usize) -> Self {
        let negative = byte.top_bit();
        // Negation flips every bit above the lowest set one; plain logic beats a carry chain here.
        let magnitude =
            concat((0..8).map(|bit| byte.bit(bit) ^ (&negative & byte.slice(0, bit).any_set())));
        Self {
            magnitude: magnitude.saturate(bits - 1),
            negative,
        }
    }

    pub fn unpack(word: &Expr) -> Self {
        Self {
            magnitude: word.slice(0, word.width() - 1),
            negative: word.top_bit(),
        }
    }

    /// The sign above the magnitude.
    pub fn pack(&self) -> Expr {
        concat([&self.magnitude, &self.negative])
    }

    pub fn widen(&self, bits: usize) -> Self {
        Self {
            magnitude: self.magnitude.resize(bits - 1),
            negative: self.negative.clone(),
        }
    }

    pub fn hard_decision(&self) -> Expr {
        &self.negative & self.magnitude.any_set()
    }
}

/// Two LLRs of the same width, with the comparison that f and g share.
pub(crate) struct Butterfly {
    a: Llr,
    b: Llr,
    b_minus_a: Expr,
    a_is_larger: Expr,
}

impl Butterfly {
    pub fn new(m: &mut Netlist, name: impl Display, a: Llr, b: Llr) -> Self {
        let width = a.magnitude.width();
        let difference = m.wire(
            format!("{name}_b_minus_a"),
            b.magnitude.resize(width + 1) - a.magnitude.resize(width + 1),
        );
        Self {
            a,
            b,
            b_minus_a: difference.resize(width),
            a_is_larger: difference.top_bit(),
        }
    }

    pub fn f(&self) -> Llr {
        Llr {
            magnitude: mux(&self.a_is_larger, &self.b.magnitude, &self.a.magnitude),
            negative: &self.a.negative ^ &self.b.negative,
        }
    }

    /// b + a, or b − a if the partial sum is set, saturated to `bits`.
    pub fn g(&self, partial_sum: &Expr, bits: usize) -> Llr {
        let (a, b) = (&self.a, &self.b);
        let a_negative = &a.negative ^ partial_sum;
        let distance = mux(
            &self.a_is_larger,
            &a.magnitude - &b.magnitude,
            &self.b_minus_a,
        );
        let total = a.magnitude.plus(&b.magnitude).saturate(bits - 1);
        Llr {
            magnitude: mux(
                &(&a_negative ^ &b.negative),
                distance.resize(bits - 1),
                total,
            ),
            negative: mux(&self.a_is_larger, &a_negative, &b.negative),
        }
    }
}
