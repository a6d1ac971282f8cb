//! One lane of the tree's f and g updates, as rust-hdl blocks.
//!
//! An LLR is `W` bits: a sign, set for negative, above `M` bits of magnitude. In this form f is one
//! comparison, and the partial sum enters g only at its end. Zero may carry either sign.

use rust_hdl::prelude::*;

use super::arithmetic::{AddOrSubtractLogic, LessLogic, NegateLogic};
use crate::rtl::hdl::{Module, WIDER, WIDTH, logic_block};

logic_block! {
    /// One lane of f, on LLRs in sign and magnitude.
    ///   y = sign(a) sign(b) min(|a|, |b|)
    FLane as FLaneLogic<W, M> {
        delay: 0, "from the operands to the result";
        inputs FLaneInputs {
            /// The LLR from the parent's first half.
            a: Bits<W>,
            /// The LLR from the parent's second half.
            b: Bits<W>,
        }
        outputs {
            /// The left child's LLR, f(a, b).
            y: Bits<W>,
        }
        parts {
            /// Compares the magnitudes: |b| < |a|.
            b_is_smaller: LessLogic<M>,
            /// The smaller magnitude.
            magnitude: Signal<Local, Bits<M>>,
            /// The result's sign.
            negative: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for FLaneLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        self.b_is_smaller.a.next = self.b.val().get_bits::<M>(0);
        self.b_is_smaller.b.next = self.a.val().get_bits::<M>(0);
        if self.b_is_smaller.less.val() {
            self.magnitude.next = self.b.val().get_bits::<M>(0);
        } else {
            self.magnitude.next = self.a.val().get_bits::<M>(0);
        }
        self.negative.next = self.a.val().get_bit(M) ^ self.b.val().get_bit(M);
        self.y.next = bit_cast::<W, M>(self.magnitude.val()).replace_bit(M, self.negative.val());
    }
}

impl FLane {
    pub fn build(m: &mut Module, inputs: FLaneInputs) -> Self {
        m.block_of_width::<FLaneLogic<WIDER, WIDTH>>(inputs.a.width() - 1, inputs)
    }
}

logic_block! {
    /// One lane of g, on LLRs in sign and magnitude.
    ///   y = b + (1 - 2 partial_sum) a, saturated
    GLane as GLaneLogic<W, M> {
        delay: 0, "from the operands to the result";
        inputs GLaneInputs {
            /// The LLR from the parent's first half.
            a: Bits<W>,
            /// The LLR from the parent's second half.
            b: Bits<W>,
            /// The left child's codeword bit.
            partial_sum: Bit,
        }
        outputs {
            /// The right child's LLR, g(a, b).
            y: Bits<W>,
        }
        parts {
            /// High if the magnitudes are subtracted, and low if they are added.
            subtracts: Signal<Local, Bit>,
            /// |b| + |a| or |b| - |a|, below its carry or borrow.
            combined: AddOrSubtractLogic<M, W>,
            /// |a| was subtracted and is the larger, so the result's sign is not b's.
            borrows: Signal<Local, Bit>,
            /// Turns a negative difference into its magnitude.
            absolute: NegateLogic<W>,
            /// The result's magnitude, saturated.
            magnitude: Signal<Local, Bits<M>>,
            /// The result's sign.
            negative: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for GLaneLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        self.subtracts.next =
            self.a.val().get_bit(M) ^ self.b.val().get_bit(M) ^ self.partial_sum.val();
        self.combined.a.next = self.b.val().get_bits::<M>(0);
        self.combined.b.next = self.a.val().get_bits::<M>(0);
        self.combined.subtracts.next = self.subtracts.val();
        self.borrows.next = self.combined.result.val().get_bit(M) & self.subtracts.val();
        self.absolute.value.next = self.combined.result.val();
        self.absolute.negates.next = self.borrows.val();
        if self.absolute.result.val().get_bit(M) {
            self.magnitude.next = !bits::<M>(0);
        } else {
            self.magnitude.next = self.absolute.result.val().get_bits::<M>(0);
        }
        self.negative.next = self.b.val().get_bit(M) ^ self.borrows.val();
        self.y.next = bit_cast::<W, M>(self.magnitude.val()).replace_bit(M, self.negative.val());
    }
}

impl GLane {
    pub fn build(m: &mut Module, inputs: GLaneInputs) -> Self {
        m.block_of_width::<GLaneLogic<WIDER, WIDTH>>(inputs.a.width() - 1, inputs)
    }
}

logic_block! {
    /// The part of one lane's g that does not depend on the partial sum. The magnitudes of b + a
    /// and of b - a are `total` and `distance`, in one order or the other.
    GOutcomes as GOutcomesLogic<W, M> {
        delay: 0, "from the operands to the result";
        inputs GOutcomesInputs {
            /// The LLR from the parent's first half.
            a: Bits<W>,
            /// The LLR from the parent's second half.
            b: Bits<W>,
        }
        outputs {
            /// |a| + |b|, saturated.
            total: Bits<M>,
            /// The larger magnitude minus the smaller.
            distance: Bits<M>,
            /// High if a and b have different signs.
            unlike_signs: Bit,
            /// High if |a| > |b|.
            a_is_larger: Bit,
            /// The sign of b.
            b_negative: Bit,
        }
        parts {
            /// |b| + |a|, below its carry.
            added: AddOrSubtractLogic<M, W>,
            /// |b| - |a|, below its borrow.
            difference: AddOrSubtractLogic<M, W>,
            /// |b| < |a|. The borrow of the difference would say the same, but later.
            b_is_smaller: LessLogic<M>,
            /// Turns a negative difference into its magnitude.
            absolute: NegateLogic<M>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for GOutcomesLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        self.added.a.next = self.b.val().get_bits::<M>(0);
        self.added.b.next = self.a.val().get_bits::<M>(0);
        self.added.subtracts.next = false;
        if self.added.result.val().get_bit(M) {
            self.total.next = !bits::<M>(0);
        } else {
            self.total.next = self.added.result.val().get_bits::<M>(0);
        }

        self.difference.a.next = self.b.val().get_bits::<M>(0);
        self.difference.b.next = self.a.val().get_bits::<M>(0);
        self.difference.subtracts.next = true;
        self.b_is_smaller.a.next = self.b.val().get_bits::<M>(0);
        self.b_is_smaller.b.next = self.a.val().get_bits::<M>(0);
        self.absolute.value.next = self.difference.result.val().get_bits::<M>(0);
        self.absolute.negates.next = self.b_is_smaller.less.val();
        self.distance.next = self.absolute.result.val();

        self.unlike_signs.next = self.a.val().get_bit(M) ^ self.b.val().get_bit(M);
        self.a_is_larger.next = self.b_is_smaller.less.val();
        self.b_negative.next = self.b.val().get_bit(M);
    }
}

impl GOutcomes {
    pub fn build(m: &mut Module, inputs: GOutcomesInputs) -> Self {
        m.block_of_width::<GOutcomesLogic<WIDER, WIDTH>>(inputs.a.width() - 1, inputs)
    }
}

logic_block! {
    /// Finishes one lane's g: the partial sum picks one of the two outcomes that were prepared from
    /// the LLRs a and b.
    GChoice as GChoiceLogic<W, M> {
        delay: 0, "from the operands to the result";
        inputs GChoiceInputs {
            /// |a| + |b|, saturated.
            total: Bits<M>,
            /// The larger magnitude minus the smaller.
            distance: Bits<M>,
            /// High if a and b have different signs.
            unlike_signs: Bit,
            /// High if |a| > |b|.
            a_is_larger: Bit,
            /// The sign of b.
            b_negative: Bit,
            /// The left child's codeword bit.
            partial_sum: Bit,
        }
        outputs {
            /// The right child's LLR, g(a, b).
            y: Bits<W>,
        }
        parts {
            /// High if the magnitudes are subtracted, and low if they are added.
            subtracts: Signal<Local, Bit>,
            /// The result's magnitude.
            magnitude: Signal<Local, Bits<M>>,
            /// The result's sign.
            negative: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for GChoiceLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        self.subtracts.next = self.unlike_signs.val() ^ self.partial_sum.val();
        if self.subtracts.val() {
            self.magnitude.next = self.distance.val();
        } else {
            self.magnitude.next = self.total.val();
        }
        self.negative.next =
            self.b_negative.val() ^ (self.subtracts.val() & self.a_is_larger.val());
        self.y.next = bit_cast::<W, M>(self.magnitude.val()).replace_bit(M, self.negative.val());
    }
}

impl GChoice {
    pub fn build(m: &mut Module, inputs: GChoiceInputs) -> Self {
        m.block_of_width::<GChoiceLogic<WIDER, WIDTH>>(inputs.total.width(), inputs)
    }
}

logic_block! {
    /// Turns a two's-complement byte into sign and magnitude, and saturates the magnitude.
    FromByte as FromByteLogic<W, M> {
        delay: 0, "from `received` to `llr`";
        inputs FromByteInputs {
            /// A channel LLR in two's complement.
            received: Bits<8>,
        }
        outputs {
            /// The LLR as a sign above a saturated magnitude.
            llr: Bits<W>,
        }
        parts {
            /// The byte's magnitude.
            absolute: NegateLogic<8>,
            /// The magnitude, saturated.
            magnitude: Signal<Local, Bits<M>>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for FromByteLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        self.absolute.value.next = self.received.val();
        self.absolute.negates.next = self.received.val().get_bit(7);
        if (self.absolute.result.val() >> M.to_bits::<5>()).any() {
            self.magnitude.next = !bits::<M>(0);
        } else {
            self.magnitude.next = self.absolute.result.val().get_bits::<M>(0);
        }
        self.llr.next =
            bit_cast::<W, M>(self.magnitude.val()).replace_bit(M, self.received.val().get_bit(7));
    }
}

impl FromByte {
    pub fn build(m: &mut Module, llr_bits: usize, inputs: FromByteInputs) -> Self {
        m.block_of_width::<FromByteLogic<WIDER, WIDTH>>(llr_bits - 1, inputs)
    }
}
