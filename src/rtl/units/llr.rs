//! Words of LLRs, and a row of lanes for each operation on them.
//!
//! A word is one bus with the earliest LLR lowest. Each function here places a generate loop called
//! `name`, and returns its result as such a bus.

use super::deep_lane::{Lane, LaneInputs};
use super::lanes::{
    FLane, FLaneInputs, FromByte, FromByteInputs, GChoice, GChoiceInputs, GLane, GLaneInputs,
    GOutcomes, GOutcomesInputs,
};
use crate::rtl::hdl::{Expr, Label, Module, Ports, concat, mux, ports, unit};

/// The fields of one LLR.
#[derive(Clone)]
pub(crate) struct Llr {
    pub magnitude: Expr,
    /// The sign bit. A zero may have either sign.
    pub negative: Expr,
}

impl Llr {
    pub fn new(llr: &Expr) -> Self {
        Self { magnitude: llr.resize(llr.width() - 1), negative: llr.top_bit() }
    }

    /// The fields of each of the `count` LLRs in a `word`.
    pub fn each(word: &Expr, count: usize) -> Vec<Self> {
        word.parts(count).iter().map(Self::new).collect()
    }
}

ports! {
    /// The operands of f and g. Lane `i` takes LLR `i` of each half of the parent's vector.
    pub(crate) struct Operands {
        /// A word from the first half of the parent's LLRs.
        a: Expr,
        /// The matching word from the second half of the parent's LLRs.
        b: Expr,
    }
}

impl Operands {
    /// The two halves of a whole `vector` of LLRs.
    pub fn halves(vector: &Expr) -> Self {
        let [a, b] = vector.halves();
        Self { a, b }
    }

    pub fn f(&self, m: &mut Module, name: &str, lanes: usize) -> Expr {
        let inputs = self.split_lanes(lanes).into_iter().map(|Self { a, b }| FLaneInputs { a, b });
        FLane::join_lanes(&m.lanes(name, inputs, FLane::build)).y
    }

    /// g of the operands. `partial_sums` has a bit for each lane.
    pub fn g(&self, m: &mut Module, name: &str, partial_sums: &Expr) -> Expr {
        let lanes = self.split_lanes(partial_sums.width()).into_iter().zip(partial_sums.bits());
        let inputs = lanes.map(|(Self { a, b }, partial_sum)| GLaneInputs { a, b, partial_sum });
        GLane::join_lanes(&m.lanes(name, inputs, GLane::build)).y
    }

    /// f or g of the operands, [`Lane::DELAY`] cycles later. If neither `is_f` nor `is_g` is high,
    /// the result is `a` itself.
    pub fn step(
        &self,
        m: &mut Module,
        name: &str,
        [is_f, is_g]: [&Expr; 2],
        partial_sums: &Expr,
    ) -> Expr {
        let lanes = self.split_lanes(partial_sums.width()).into_iter().zip(partial_sums.bits());
        let inputs = lanes.map(|(Self { a, b }, partial_sum)| LaneInputs {
            is_f: is_f.clone(),
            is_g: is_g.clone(),
            partial_sum,
            a,
            b,
        });
        Lane::join_lanes(&m.lanes(name, inputs, Lane::build)).y
    }

    /// The part of g that needs no partial sums, for [`choose_g`] to finish.
    pub fn g_outcomes(&self, m: &mut Module, name: &str, lanes: usize) -> GOutcomes {
        let inputs =
            self.split_lanes(lanes).into_iter().map(|Self { a, b }| GOutcomesInputs { a, b });
        GOutcomes::join_lanes(&m.lanes(name, inputs, GOutcomes::build))
    }

    /// The operands with each LLR padded to `bits`.
    pub fn widen(&self, m: &mut Module, name: &str, lanes: usize, bits: usize) -> Self {
        if self.a.width() == lanes * bits {
            return self.clone();
        }
        self.replace(&Label::new(name), &mut |label, word| {
            let inputs = word.parts(lanes).into_iter().map(|narrow| WidenInputs { narrow });
            Widen::join_lanes(
                &m.lanes(&label.name, inputs, |m, inputs| Widen::build(m, bits, inputs)),
            )
            .wide
        })
    }
}

/// Finishes g: each lane picks one of its `outcomes` by its bit of `partial_sums`.
pub(crate) fn choose_g(
    m: &mut Module,
    name: &str,
    outcomes: &GOutcomes,
    partial_sums: &Expr,
) -> Expr {
    let lane = |(outcomes, partial_sum): (GOutcomes, Expr)| {
        let GOutcomes { total, distance, unlike_signs, a_is_larger, b_negative } = outcomes;
        GChoiceInputs { total, distance, unlike_signs, a_is_larger, b_negative, partial_sum }
    };
    let lanes = outcomes.split_lanes(partial_sums.width()).into_iter().zip(partial_sums.bits());
    GChoice::join_lanes(&m.lanes(name, lanes.map(lane), GChoice::build)).y
}

/// The bytes of a beat, as LLRs of `bits`.
pub(crate) fn from_bytes(m: &mut Module, name: &str, bytes: &Expr, bits: usize) -> Expr {
    let inputs = bytes.chunks(8).into_iter().map(|received| FromByteInputs { received });
    FromByte::join_lanes(&m.lanes(name, inputs, |m, inputs| FromByte::build(m, bits, inputs))).llr
}

/// Saturates a two's-complement number symmetrically to `bits`.
pub(crate) fn clamp(value: &Expr, bits: usize) -> Expr {
    let (sign, limit) = (value.width() - 1, (1 << (bits - 1)) - 1);
    // With its sign bit inverted, the value is unsigned and counts up from the most negative
    // number. `zero` is what 0 becomes in that form.
    let (biased, zero) = (concat([value.resize(sign), !value.top_bit()]), 1 << sign);
    let negative_limit = Expr::constant(bits, (1 << bits) - limit);
    let not_too_low = mux(&biased.at_least(zero - limit), value.resize(bits), negative_limit);
    mux(&biased.at_least(zero + limit + 1), Expr::constant(bits, limit), not_too_low)
}

/// The hard decision of each of `count` LLRs.
pub(crate) fn hard_decisions(m: &mut Module, name: &str, llrs: &Expr, count: usize) -> Expr {
    let inputs = llrs.parts(count).into_iter().map(|llr| HardDecisionInputs { llr });
    HardDecision::join_lanes(&m.lanes(name, inputs, HardDecision::build)).is_one
}

unit! {
    /// Pads the magnitude of one LLR with zeros.
    Widen {
        delay: 0, "from the LLR to the result";
        inputs WidenInputs {
            /// An LLR in sign and magnitude.
            narrow: Expr,
        }
        outputs {
            /// The same LLR, with a wider magnitude.
            wide: Expr,
        }
    }
}

impl Widen {
    fn build(m: &mut Module, bits: usize, inputs: WidenInputs) -> Self {
        m.name_suffix(format!("{}_to_{bits}", inputs.narrow.width()));
        m.mark_as_leaf();
        let Llr { magnitude, negative } = Llr::new(&inputs.narrow);
        Self { wide: concat([magnitude.resize(bits - 1), negative]) }
    }
}

unit! {
    /// The hard decision of one LLR. A zero of either sign gives 0.
    HardDecision {
        delay: 0, "from the LLR to the result";
        inputs HardDecisionInputs {
            /// An LLR in sign and magnitude.
            llr: Expr,
        }
        outputs {
            /// High if the LLR is below zero.
            is_one: Expr,
        }
    }
}

impl HardDecision {
    fn build(m: &mut Module, inputs: HardDecisionInputs) -> Self {
        m.name_suffix(inputs.llr.width());
        m.mark_as_leaf();
        let Llr { magnitude, negative } = Llr::new(&inputs.llr);
        Self { is_one: negative & magnitude.any_set() }
    }
}
