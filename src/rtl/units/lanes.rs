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
        delay: 0, "from the operands";
        inputs FLaneInputs {
            a: Bits<W>,
            b: Bits<W>,
        }
        outputs {
            y: Bits<W>,
        }
        parts {
            b_is_smaller: LessLogic<M>,
            magnitude: Signal<Local, Bits<M>>,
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
        delay: 0, "from the operands";
        inputs GLaneInputs {
            a: Bits<W>,
            b: Bits<W>,
            partial_sum: Bit,
        }
        outputs {
            y: Bits<W>,
        }
        parts {
            subtracts: Signal<Local, Bit>,
            combined: AddOrSubtractLogic<M, W>,
            /// |a| was the larger, so the result has the other sign than b.
            borrows: Signal<Local, Bit>,
            absolute: NegateLogic<W>,
            magnitude: Signal<Local, Bits<M>>,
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
    /// All of one lane's g that does not depend on the partial sum: the magnitudes of b + a and of
    /// b - a are `total` and `distance`, in one order or the other.
    GOutcomes as GOutcomesLogic<W, M> {
        delay: 0, "from the operands";
        inputs GOutcomesInputs {
            a: Bits<W>,
            b: Bits<W>,
        }
        outputs {
            /// |a| + |b|, saturated.
            total: Bits<M>,
            /// The larger magnitude less the smaller.
            distance: Bits<M>,
            unlike_signs: Bit,
            a_is_larger: Bit,
            b_negative: Bit,
        }
        parts {
            added: AddOrSubtractLogic<M, W>,
            difference: AddOrSubtractLogic<M, W>,
            /// The borrow would say the same, but later.
            b_is_smaller: LessLogic<M>,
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
    /// The rest of one lane's g: picks one of its two outcomes by the partial sum.
    GChoice as GChoiceLogic<W, M> {
        delay: 0, "from the operands";
        inputs GChoiceInputs {
            total: Bits<M>,
            distance: Bits<M>,
            unlike_signs: Bit,
            a_is_larger: Bit,
            b_negative: Bit,
            partial_sum: Bit,
        }
        outputs {
            y: Bits<W>,
        }
        parts {
            subtracts: Signal<Local, Bit>,
            magnitude: Signal<Local, Bits<M>>,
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
        delay: 0, "from the byte";
        inputs FromByteInputs {
            received: Bits<8>,
        }
        outputs {
            llr: Bits<W>,
        }
        parts {
            absolute: NegateLogic<8>,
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
