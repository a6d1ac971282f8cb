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
        Self { magnitude: magnitude.saturate(bits - 1), negative }
    }

    /// Each byte of a beat, packed.
    pub fn from_bytes(bytes: &Expr, bits: usize) -> Expr {
        concat(bytes.chunks(8).iter().map(|byte| Self::from_byte(byte, bits).pack()))
    }

    pub fn unpack(word: &Expr) -> Self {
        Self { magnitude: word.slice(0, word.width() - 1), negative: word.top_bit() }
    }

    /// The sign above the magnitude.
    pub fn pack(&self) -> Expr {
        concat([&self.magnitude, &self.negative])
    }

    pub fn widen(&self, bits: usize) -> Self {
        Self { magnitude: self.magnitude.resize(bits - 1), negative: self.negative.clone() }
    }

    pub fn hard_decision(&self) -> Expr {
        &self.negative & self.magnitude.any_set()
    }
}

/// Two LLRs of the same width, with the comparison that f and g share.
pub(crate) struct Butterfly {
    a: Llr,
    b: Llr,
    a_is_larger: Expr,
    smaller: Expr,
}

impl Butterfly {
    pub fn new(m: &mut Netlist, name: impl Display, a: Llr, b: Llr) -> Self {
        let a_is_larger =
            m.wire(format!("{name}_a_is_larger"), b.magnitude.less_than_in_luts(&a.magnitude));
        let smaller =
            m.wire(format!("{name}_smaller"), mux(&a_is_larger, &b.magnitude, &a.magnitude));
        Self { a, b, a_is_larger, smaller }
    }

    pub fn f(&self) -> Llr {
        Llr { magnitude: self.smaller.clone(), negative: &self.a.negative ^ &self.b.negative }
    }

    /// b + a, or b − a if the partial sum is set, saturated to `bits`.
    pub fn g(&self, partial_sum: &Expr, bits: usize) -> Llr {
        let subtracts = &self.a.negative ^ &self.b.negative ^ partial_sum;
        // One adder: a bit below the operands carries the +1 of the negation in.
        let larger = concat([&subtracts, &self.larger(), &Expr::flag(false)]);
        let smaller = concat([&Expr::flag(false), &self.smaller, &Expr::flag(false)]);
        let total = &larger + (smaller ^ Expr::ones(larger.width()).when(&subtracts));
        Llr {
            magnitude: total.above(1).saturate(bits - 1),
            negative: &self.b.negative ^ (subtracts & &self.a_is_larger),
        }
    }

    fn larger(&self) -> Expr {
        mux(&self.a_is_larger, &self.a.magnitude, &self.b.magnitude)
    }

    /// All of g that does not depend on the partial sum.
    pub fn outcomes(&self, bits: usize) -> Outcomes {
        let (a, b) = (&self.a, &self.b);

        Outcomes {
            total: a.magnitude.plus(&b.magnitude).saturate(bits - 1),
            distance: (self.larger() - &self.smaller).resize(bits - 1),
            unlike_signs: &a.negative ^ &b.negative,
            a_is_larger: self.a_is_larger.clone(),
            b_negative: b.negative.clone(),
        }
    }
}

/// Both results of g.
pub(crate) struct Outcomes {
    total: Expr,
    distance: Expr,
    unlike_signs: Expr,
    a_is_larger: Expr,
    b_negative: Expr,
}

impl Outcomes {
    pub fn pack(&self) -> Expr {
        concat([
            &self.total,
            &self.distance,
            &self.unlike_signs,
            &self.a_is_larger,
            &self.b_negative,
        ])
    }

    pub fn unpack(word: &Expr) -> Self {
        let width = (word.width() - 3) / 2;
        let flag = |index: usize| word.bit(2 * width + index);
        Self {
            total: word.slice(0, width),
            distance: word.slice(width, width),
            unlike_signs: flag(0),
            a_is_larger: flag(1),
            b_negative: flag(2),
        }
    }

    pub fn choose(&self, partial_sum: &Expr) -> Llr {
        let subtracts = &self.unlike_signs ^ partial_sum;
        Llr {
            magnitude: mux(&subtracts, &self.distance, &self.total),
            negative: &self.b_negative ^ (subtracts & &self.a_is_larger),
        }
    }
}
