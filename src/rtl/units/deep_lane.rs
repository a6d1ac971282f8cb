//! A lane of a deep pipeline, which does f or g as it is told, as a rust-hdl block.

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
        delay: 2, "from the operands";
        inputs LaneInputs {
            is_f: Bit,
            is_g: Bit,
            partial_sum: Bit,
            a: Bits<W>,
            b: Bits<W>,
        }
        outputs {
            y: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            unlike_signs: Signal<Local, Bit>,
            subtracts: Signal<Local, Bit>,
            /// b - a is b + ~a + 1, so one carry chain adds and subtracts.
            addend: Signal<Local, Bits<W>>,
            total: DFF<Bits<W>>,
            a_magnitude: DFF<Bits<M>>,
            b_magnitude: DFF<Bits<M>>,
            was_f: DFF<Bit>,
            was_g: DFF<Bit>,
            /// `total` is a g's difference.
            g_subtracted: DFF<Bit>,
            /// The result's sign, unless a g borrows.
            sign: DFF<Bit>,
            /// |a| was the larger, so g has the other sign than b.
            borrows: Signal<Local, Bit>,
            absolute: NegateLogic<M>,
            magnitude: Signal<Local, Bits<M>>,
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
