//! Small arithmetic on unsigned numbers, as rust-hdl blocks.
//!
//! On an FPGA, `<` and `+` become carry chains. For a few bits, the way into and out of a chain
//! costs more than plain LUTs do, and the logic around a chain cannot merge with it. So most of
//! these blocks are spelled out in gates, which no other file does.
//!
//! Stable Rust has no `Bits<{ W + 1 }>`, so a block that needs both widths takes both.

use std::fmt::Display;

use rust_hdl::prelude::*;

use crate::rtl::hdl::{Expr, Module, WIDER, WIDTH, concat, logic_block, unit};

logic_block! {
    /// less = a < b, in gates. The two halves are compared side by side, which for five bits takes
    /// three LUTs in a row.
    Less as LessLogic<W> {
        delay: 0, "from the operands to the result";
        inputs LessInputs {
            /// The first operand, unsigned.
            a: Bits<W>,
            /// The second operand, unsigned.
            b: Bits<W>,
        }
        outputs {
            /// High while a < b.
            less: Bit,
        }
        parts {
            /// For each bit: the bit of a is less than the bit of b.
            below: Signal<Local, Bits<W>>,
            /// For each bit: the bit of a is at most the bit of b.
            at_most: Signal<Local, Bits<W>>,
            /// The low half of a is less than the low half of b.
            low_is_less: Signal<Local, Bit>,
            /// The high half of a is less than the high half of b.
            high_is_less: Signal<Local, Bit>,
            /// The high half of a is at most the high half of b.
            high_is_at_most: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize> Logic for LessLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        self.below.next = !self.a.val() & self.b.val();
        self.at_most.next = !self.a.val() | self.b.val();
        self.low_is_less.next = false;
        self.high_is_less.next = false;
        self.high_is_at_most.next = true;
        for bit in 0..W {
            if W > bit + bit {
                self.low_is_less.next = self.below.val().get_bit(bit)
                    | (self.at_most.val().get_bit(bit) & self.low_is_less.val());
            } else {
                self.high_is_less.next = self.below.val().get_bit(bit)
                    | (self.at_most.val().get_bit(bit) & self.high_is_less.val());
                self.high_is_at_most.next = self.at_most.val().get_bit(bit)
                    & (self.below.val().get_bit(bit) | self.high_is_at_most.val());
            }
        }
        self.less.next =
            self.high_is_less.val() | (self.high_is_at_most.val() & self.low_is_less.val());
    }
}

impl Less {
    pub fn build(m: &mut Module, inputs: LessInputs) -> Self {
        m.block_of_width::<LessLogic<WIDTH>>(inputs.a.width(), inputs)
    }
}

unit! {
    /// less = a < b, as the borrow of a - b. Given `<`, Yosys may swap the operands and then needs
    /// a test for equality behind the carry chain: two more LUTs on every path through a sorter.
    Borrow {
        delay: 0, "from the operands to the result";
        inputs BorrowInputs {
            /// The first operand, unsigned.
            a: Expr,
            /// The second operand, unsigned.
            b: Expr,
        }
        outputs {
            /// High while a < b.
            less: Expr,
        }
    }
}

impl Borrow {
    /// Places a generate loop that compares `pairs` of keys. Returns a bit for each pair, which is
    /// set if the pair's first key is lower.
    pub fn row<'a>(
        m: &mut Module,
        name: impl Display,
        pairs: impl IntoIterator<Item = (&'a Expr, &'a Expr)>,
    ) -> Expr {
        let inputs = pairs.into_iter().map(|(a, b)| BorrowInputs { a: a.clone(), b: b.clone() });
        concat(m.lanes(name, inputs, Self::build).iter().map(|pair| &pair.less))
    }

    fn build(m: &mut Module, BorrowInputs { a, b }: BorrowInputs) -> Self {
        m.name_suffix(a.width());
        m.mark_as_leaf();
        let wider = a.width() + 1;
        Self { less: m.wire("difference", a.resize(wider) - b.resize(wider)).top_bit() }
    }
}

logic_block! {
    /// result = a + b, or a - b, with the carry or the borrow on top. Operands of up to five bits
    /// are added in gates, and wider ones in a carry chain.
    AddOrSubtract as AddOrSubtractLogic<M, W> {
        delay: 0, "from the operands to the result";
        inputs AddOrSubtractInputs {
            /// The first operand, unsigned.
            a: Bits<M>,
            /// The second operand, unsigned.
            b: Bits<M>,
            /// High for a - b, and low for a + b.
            subtracts: Bit,
        }
        outputs {
            /// The sum or difference, below its carry or borrow.
            result: Bits<W>,
        }
        parts {
            /// a, inverted to subtract: the borrows of a - b are the carries of ~a + b.
            addend: Signal<Local, Bits<M>>,
            /// The bits that generate a carry.
            generates: Signal<Local, Bits<W>>,
            /// The bits that pass a carry on.
            propagates: Signal<Local, Bits<W>>,
            /// The carry into each bit. Each round lets the carries ripple one bit further.
            carries: Signal<Local, Bits<W>>,
        }
    }
}

impl<const M: usize, const W: usize> Logic for AddOrSubtractLogic<M, W> {
    #[hdl_gen]
    fn update(&mut self) {
        if M > 5 {
            if self.subtracts.val() {
                self.result.next = bit_cast::<W, M>(self.a.val()) - bit_cast::<W, M>(self.b.val());
            } else {
                self.result.next = bit_cast::<W, M>(self.a.val()) + bit_cast::<W, M>(self.b.val());
            }
        } else {
            if self.subtracts.val() {
                self.addend.next = !self.a.val();
            } else {
                self.addend.next = self.a.val();
            }
            self.generates.next = bit_cast::<W, M>(self.addend.val() & self.b.val());
            self.propagates.next = bit_cast::<W, M>(self.addend.val() | self.b.val());
            self.carries.next = 0.into();
            for _round in 0..M {
                self.carries.next =
                    (self.generates.val() | (self.propagates.val() & self.carries.val())) << 1;
            }
            self.result.next = bit_cast::<W, M>(self.a.val() ^ self.b.val()) ^ self.carries.val();
        }
    }
}

logic_block! {
    /// result = negates ? -value : value, in gates. Negation flips every bit above the lowest that
    /// is set.
    Negate as NegateLogic<W> {
        delay: 0, "from the operands to the result";
        inputs NegateInputs {
            /// A two's-complement number.
            value: Bits<W>,
            /// High to negate the number.
            negates: Bit,
        }
        outputs {
            /// The number, negated if `negates` is high.
            result: Bits<W>,
        }
        parts {
            /// Set for each bit above the lowest set bit of `value`.
            above_a_one: Signal<Local, Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for NegateLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        self.above_a_one.next = 0.into();
        for distance in 1..W {
            self.above_a_one.next =
                self.above_a_one.val() | (self.value.val() << distance.to_bits::<5>());
        }
        if self.negates.val() {
            self.result.next = self.value.val() ^ self.above_a_one.val();
        } else {
            self.result.next = self.value.val();
        }
    }
}

logic_block! {
    /// penalized = metric + penalty, saturated at the largest metric.
    Penalize as PenalizeLogic<M, W> {
        delay: 0, "from the operands to the result";
        inputs PenalizeInputs {
            /// A path's metric, unsigned.
            metric: Bits<M>,
            /// The cost to add, unsigned.
            penalty: Bits<M>,
        }
        outputs {
            /// The saturated sum.
            penalized: Bits<M>,
        }
        parts {
            /// The sum, with its carry on top.
            total: Signal<Local, Bits<W>>,
        }
    }
}

impl<const M: usize, const W: usize> Logic for PenalizeLogic<M, W> {
    #[hdl_gen]
    fn update(&mut self) {
        self.total.next =
            bit_cast::<W, M>(self.metric.val()) + bit_cast::<W, M>(self.penalty.val());
        if self.total.val().get_bit(M) {
            self.penalized.next = !bits::<M>(0);
        } else {
            self.penalized.next = self.total.val().get_bits::<M>(0);
        }
    }
}

impl PenalizeInputs {
    /// Takes a `penalty` of any width, and saturates it to the width of the `metric`.
    pub fn new(metric: &Expr, penalty: &Expr) -> Self {
        Self { metric: metric.clone(), penalty: penalty.saturate(metric.width()) }
    }
}

impl Penalize {
    pub fn build(m: &mut Module, inputs: PenalizeInputs) -> Self {
        m.block_of_width::<PenalizeLogic<WIDTH, WIDER>>(inputs.metric.width(), inputs)
    }
}
