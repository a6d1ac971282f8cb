//! A first-in, first-out queue of decoded frames. Its handshake is a rust-hdl block.

use rust_hdl::prelude::*;

use super::decoding::Judged;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, WIDTH, Write, logic_block, unit};

logic_block! {
    /// The handshake of a queue in RAM whose head is in a register. The queue must never fill the
    /// whole RAM, since it would then seem empty.
    QueueHandshake as QueueHandshakeLogic<W> {
        delay: 3, "from a push into an empty queue to `valid`";
        inputs QueueHandshakeInputs {
            rst: Bit,
            /// High to write an item at `write_row`.
            push: Bit,
            /// High to take the head. It may be high only with `valid`.
            pop: Bit,
        }
        outputs {
            /// The RAM's write address in this cycle.
            write_row: Bits<W>,
            /// The RAM's read address. Its data comes in the next cycle.
            read_row: Bits<W>,
            /// High when the head's register takes the RAM's output.
            advances: Bit,
            /// High while the head's register holds an item.
            valid: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// The row that the next push writes.
            pushed: DFF<Bits<W>>,
            /// The row that is at the RAM's output.
            shown: DFF<Bits<W>>,
            /// High if the row at the RAM's output had been written when it was read.
            is_fetched: DFF<Bit>,
            /// High while the head's register holds an item.
            has_head: DFF<Bit>,
            /// High when an item moves from the RAM to the head's register.
            loads: Signal<Local, Bit>,
            /// The row after the one at the RAM's output.
            following: Signal<Local, Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for QueueHandshakeLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pushed, shown, is_fetched, has_head);
        self.write_row.next = self.pushed.q.val();
        self.valid.next = self.has_head.q.val();
        self.advances.next = !self.valid.val() | self.pop.val();
        self.loads.next = self.is_fetched.q.val() & self.advances.val();
        self.following.next = self.shown.q.val() + 1;
        // `loads` settles late in the cycle, so both comparisons are made first, and it only
        // selects one.
        if self.loads.val() {
            self.read_row.next = self.following.val();
            self.is_fetched.d.next = self.following.val() != self.write_row.val();
        } else {
            self.read_row.next = self.shown.q.val();
            self.is_fetched.d.next = self.shown.q.val() != self.write_row.val();
        }
        self.shown.d.next = self.read_row.val();
        self.has_head.d.next = self.is_fetched.q.val() | !self.advances.val();
        if self.push.val() {
            self.pushed.d.next = self.write_row.val() + 1;
        }
        if self.rst.val() {
            self.pushed.d.next = 0.into();
            self.shown.d.next = 0.into();
            self.is_fetched.d.next = false;
            self.has_head.d.next = false;
        }
    }
}

unit! {
    /// A queue of decoded frames. Each field has its own RAM, so that the RAM of the metrics, which
    /// only testbenches read, takes no room in hardware.
    Queue {
        delay: QueueHandshake::DELAY, "from a push into an empty queue to `valid`";
        inputs QueueInputs {
            rst: Expr,
            /// High to add a frame.
            push: Expr,
            /// High to take the head. It may be high only with `valid`.
            pop: Expr,
            /// The new frame's payload, valid with `push`.
            new_payload: Expr,
            /// The new frame's packed flags, valid with `push`.
            new_flags: Expr,
            /// For testbenches: the new frame's metrics, valid with `push`.
            new_metrics: Expr,
        }
        outputs {
            /// High while a frame is at the head.
            valid: Expr,
            /// The head's payload, valid with `valid`.
            payload: Expr,
            /// The head's packed flags, valid with `valid`.
            flags: Expr,
            /// For testbenches: the head's metrics, valid with `valid`.
            metrics: Expr,
        }
    }
}

impl Queue {
    /// Places a queue for the payloads of `judged`, each with its `flags`. Also returns the head's
    /// flags, unpacked.
    pub fn place<F: Ports>(
        m: &mut Module,
        name: &str,
        address_bits: usize,
        [rst, push, pop]: [&Expr; 3],
        judged: &Judged,
        flags: &F,
    ) -> (Self, F) {
        let inputs = QueueInputs {
            rst: rst.clone(),
            push: push.clone(),
            pop: pop.clone(),
            new_payload: judged.payload.clone(),
            new_flags: flags.pack(),
            new_metrics: judged.metrics.clone(),
        };
        let queue = m.instance(name, inputs, |m, inputs| Self::build(m, address_bits, inputs));
        let flags = m.wires(name, &flags.unpack(&queue.flags));
        (queue, flags)
    }

    fn build(m: &mut Module, address_bits: usize, inputs: QueueInputs) -> Self {
        let QueueInputs { rst, push, pop, new_payload, new_flags, new_metrics } = inputs;
        let strobes = QueueHandshakeInputs { rst, push: push.clone(), pop };
        let handshake = m.instance("queue", strobes, |m, inputs| {
            m.block_of_width::<QueueHandshakeLogic<WIDTH>>(address_bits, inputs)
        });
        let fields = [("payload", new_payload), ("flags", new_flags), ("metrics", new_metrics)];
        let [payload, flags, metrics] = fields.map(|(name, data)| {
            let write = Write { enable: push.clone(), address: handshake.write_row.clone(), data };
            let row = m.ram(format!("next_{name}"), Ram::Registered, write, &handshake.read_row);
            m.hold(name, &handshake.advances, &row)
        });
        Self { valid: handshake.valid, payload, flags, metrics }
    }
}
