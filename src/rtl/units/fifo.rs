//! A first-in, first-out queue in a small RAM. Its pointers are a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, WIDTH, Write, logic_block};

logic_block! {
    /// The pointers of a first-in, first-out queue in a RAM that is read in the same cycle. Every
    /// row may be in use, but nothing may be pushed while the queue is full.
    Fifo as FifoLogic<W> {
        delay: 1, "from a push into an empty queue to `filled`";
        inputs FifoInputs {
            rst: Bit,
            /// High in a cycle in which an item is added.
            push: Bit,
            /// High to remove the head. It may be high only with `filled`.
            pop: Bit,
        }
        outputs {
            /// The row that a push in this cycle writes.
            write_row: Bits<W>,
            /// The row of the head. Valid while `filled` is high.
            read_row: Bits<W>,
            /// High while the queue has an item.
            filled: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// The number of pushes, wrapping.
            pushed: DFF<Bits<W>>,
            /// The number of pops, wrapping.
            popped: DFF<Bits<W>>,
            /// High while the queue has an item.
            has_head: DFF<Bit>,
            /// The row after the head's.
            following: Signal<Local, Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for FifoLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pushed, popped, has_head);
        self.write_row.next = self.pushed.q.val();
        self.read_row.next = self.popped.q.val();
        self.filled.next = self.has_head.q.val();
        self.following.next = self.read_row.val() + 1;
        if self.pop.val() {
            self.popped.d.next = self.following.val();
            self.has_head.d.next = self.following.val() != self.write_row.val();
        }
        if self.push.val() {
            self.pushed.d.next = self.write_row.val() + 1;
            self.has_head.d.next = true;
        }
        if self.rst.val() {
            self.pushed.d.next = 0.into();
            self.popped.d.next = 0.into();
            self.has_head.d.next = false;
        }
    }
}

impl Fifo {
    /// Places a queue of `item`s with room for `capacity` of them. Returns `filled` and the head.
    pub(crate) fn place<T: Ports>(
        m: &mut Module,
        capacity: usize,
        inputs: FifoInputs,
        item: &T,
    ) -> (Expr, T) {
        let (push, width) = (inputs.push.clone(), bits_for(capacity).max(1));
        let fifo = m.instance("queue", inputs, |m, inputs| {
            m.block_of_width::<FifoLogic<WIDTH>>(width, inputs)
        });
        // A field that never changes needs no room.
        let varying = item
            .map_signals(|field| if field.is_constant() { Expr::absent() } else { field.clone() });
        let write = Write::of(&push, fifo.write_row, &varying);
        let head = m.lookup_ram("head", write, &fifo.read_row, capacity.next_power_of_two());
        let restore = |field: &Expr, stored: &Expr| {
            if field.is_constant() { field } else { stored }.untimed()
        };
        (fifo.filled, item.zip_signals(&varying.unpack(&head), restore))
    }
}
