//! A pipelined lane that does f or g as its inputs select, as a rust-hdl block.

use rust_hdl::prelude::*;

use super::arithmetic::NegateLogic;
use crate::rtl::hdl::{Module, Ports, WIDER, WIDTH, logic_block};

logic_block! {
    /// One lane of the tree, on LLRs in sign and magnitude. One adder serves f and g: in the first
    /// cycle it adds or subtracts the magnitudes, and in the second its carry picks the result.
    ///   f: y = sign(a) sign(b) min(|a|, |b|)
    ///   g: y = b + (1 - 2 partial_sum) a, saturated
    ///   neither: y = a
    Lane as LaneLogic<W, M> {
        delay: 2, "from the operands at t to `y` at t+2";
        inputs LaneInputs {
            /// High at t to compute f.
            is_f: Bit,
            /// High at t to compute g.
            is_g: Bit,
            /// The left child's codeword bit for g, at t.
            partial_sum: Bit,
            /// The LLR from the parent's first half, at t.
            a: Bits<W>,
            /// The LLR from the parent's second half, at t.
            b: Bits<W>,
        }
        outputs {
            /// The resulting LLR, at t+2.
            y: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// a and b have different signs.
            unlike_signs: Signal<Local, Bit>,
            /// High to subtract the magnitudes. For f, the borrow says which is smaller.
            subtracts: Signal<Local, Bit>,
            /// |a|, inverted to subtract. b - a is b + ~a + 1, so one carry chain does both.
            addend: Signal<Local, Bits<W>>,
            /// |b| + |a| or |b| - |a|, below its carry or borrow, at t+1.
            total: DFF<Bits<W>>,
            /// |a|, at t+1.
            a_magnitude: DFF<Bits<M>>,
            /// |b|, at t+1.
            b_magnitude: DFF<Bits<M>>,
            /// The step is f, at t+1.
            was_f: DFF<Bit>,
            /// The step is g, at t+1.
            was_g: DFF<Bit>,
            /// The step is g and `total` is a difference, at t+1.
            g_subtracted: DFF<Bit>,
            /// The result's sign unless g borrows, at t+1.
            sign: DFF<Bit>,
            /// g subtracted and |a| was the larger, so the result's sign is not b's.
            borrows: Signal<Local, Bit>,
            /// Turns a negative difference into its magnitude.
            absolute: NegateLogic<M>,
            /// The result's magnitude, at t+1.
            magnitude: Signal<Local, Bits<M>>,
            /// The result in sign and magnitude, at t+2.
            result: DFF<Bits<W>>,
        }
    }
}

impl<const W: usize, const M: usize> Logic for LaneLogic<W, M> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total, a_magnitude, b_magnitude, was_f, was_g);
        dff_setup!(self, clock, g_subtracted, sign, result);
        self.unlike_signs.next = self.a.val().get_bit(M) ^ self.b.val().get_bit(M);
        self.subtracts.next = !self.is_g.val() | (self.unlike_signs.val() ^ self.partial_sum.val());
        if self.subtracts.val() {
            self.addend.next = !bit_cast::<W, M>(self.a.val().get_bits::<M>(0));
        } else {
            self.addend.next = bit_cast::<W, M>(self.a.val().get_bits::<M>(0));
        }
        self.total.d.next = bit_cast::<W, M>(self.b.val().get_bits::<M>(0))
            + self.addend.val()
            + bits::<W>(0).replace_bit(0, self.subtracts.val());
        self.a_magnitude.d.next = self.a.val().get_bits::<M>(0);
        self.b_magnitude.d.next = self.b.val().get_bits::<M>(0);
        self.was_f.d.next = self.is_f.val();
        self.was_g.d.next = self.is_g.val();
        self.g_subtracted.d.next = self.is_g.val() & self.subtracts.val();
        if self.is_g.val() {
            self.sign.d.next = self.b.val().get_bit(M);
        } else if self.is_f.val() {
            self.sign.d.next = self.unlike_signs.val();
        } else {
            self.sign.d.next = self.a.val().get_bit(M);
        }

        self.borrows.next = self.total.q.val().get_bit(M) & self.g_subtracted.q.val();
        self.absolute.value.next = self.total.q.val().get_bits::<M>(0);
        self.absolute.negates.next = self.borrows.val();
        if !self.was_g.q.val() {
            if self.was_f.q.val() & self.total.q.val().get_bit(M) {
                self.magnitude.next = self.b_magnitude.q.val();
            } else {
                self.magnitude.next = self.a_magnitude.q.val();
            }
        } else if self.total.q.val().get_bit(M) & !self.g_subtracted.q.val() {
            self.magnitude.next = !bits::<M>(0);
        } else {
            self.magnitude.next = self.absolute.result.val();
        }
        self.result.d.next = bit_cast::<W, M>(self.magnitude.val())
            .replace_bit(M, self.sign.q.val() ^ self.borrows.val());
        self.y.next = self.result.q.val();
    }
}

impl Lane {
    pub fn build(m: &mut Module, inputs: LaneInputs) -> Self {
        let ready = inputs.stage() + Self::DELAY;
        m.block_of_width::<LaneLogic<WIDER, WIDTH>>(inputs.a.width() - 1, inputs).at(ready)
    }
}
