//! LLRs in sign and magnitude, and the f and g updates.
//!
//! In this form f is one comparison, and the partial sum enters g only in its last multiplexer.
//! Zero may carry either sign, so decisions go through [`Llr::hard_decision`].

use crate::rtl::hdl::{Expr, concat, mux};

#[derive(Clone)]
pub(crate) struct Llr {
    pub magnitude: Expr,
    pub negative: Expr,
}

impl Llr {
    /// Saturates a two's-complement byte symmetrically to `bits`.
    pub fn from_byte(byte: &Expr, bits: usize) -> Self {
        let negative = byte.top_bit();
        Self { magnitude: byte.negated_when(&negative).saturate(bits - 1), negative }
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

/// The two operands of f or g, of the same width.
pub(crate) struct Butterfly {
    pub a: Llr,
    pub b: Llr,
}

impl Butterfly {
    /// The lanes of a vector of packed LLRs: each of its first half with one of its second.
    pub fn lanes(vector: &Expr, lanes: usize) -> Vec<Self> {
        let llr = |index: usize| {
            Llr::unpack(
                &vector.slice(index * vector.width() / (2 * lanes), vector.width() / (2 * lanes)),
            )
        };
        (0..lanes).map(|lane| Self { a: llr(lane), b: llr(lanes + lane) }).collect()
    }

    fn unlike_signs(&self) -> Expr {
        &self.a.negative ^ &self.b.negative
    }

    pub fn f(&self) -> Llr {
        let (a, b) = (&self.a.magnitude, &self.b.magnitude);
        Llr { magnitude: mux(&b.less_than_in_luts(a), b, a), negative: self.unlike_signs() }
    }

    /// b + a, or b − a if the partial sum is set, saturated to `bits`.
    pub fn g(&self, partial_sum: &Expr, bits: usize) -> Llr {
        let subtracts = self.unlike_signs() ^ partial_sum;
        let result = self.b.magnitude.plus_or_minus(&self.a.magnitude, &subtracts);
        let borrows = result.top_bit() & subtracts;
        Llr {
            magnitude: result.negated_when(&borrows).saturate(bits - 1),
            negative: &self.b.negative ^ borrows,
        }
    }

    /// All of g that does not depend on the partial sum.
    pub fn outcomes(&self, bits: usize) -> Outcomes {
        let [total, difference] = [false, true].map(|subtracts| {
            self.b.magnitude.plus_or_minus(&self.a.magnitude, &Expr::flag(subtracts))
        });
        let a_is_larger = self.b.magnitude.less_than_in_luts(&self.a.magnitude);
        Outcomes {
            total: total.saturate(bits - 1),
            distance: difference
                .resize(self.a.magnitude.width())
                .negated_when(&a_is_larger)
                .resize(bits - 1),
            unlike_signs: self.unlike_signs(),
            a_is_larger,
            b_negative: self.b.negative.clone(),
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
