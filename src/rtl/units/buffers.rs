//! The handshake of an input with two frame buffers, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

logic_block! {
    /// Says which of two frame buffers fills, and which is decoded. `ready` is a register, and once
    /// high it stays high until the packet ends.
    FrameBuffers as FrameBuffersLogic {
        delay: 1, "from a packet's last beat to `arrived`";
        inputs FrameBuffersInputs {
            rst: Bit,
            /// The input stream's tvalid.
            valid: Bit,
            /// The input stream's tlast. Valid with `valid`.
            last: Bit,
            /// High for one cycle, to free the buffer that is being decoded.
            done: Bit,
        }
        outputs {
            /// The input stream's tready: high while a buffer has room.
            ready: Bit,
            /// High in a cycle in which a beat is taken.
            accepted: Bit,
            /// The number of the buffer that beats go to.
            filling: Bit,
            /// The number of the buffer that is read.
            decoding: Bit,
            /// High while the buffer that is read holds a whole frame.
            arrived: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High while a buffer has room for beats.
            has_room: DFF<Bit>,
            /// The buffer that is filled. It changes after a packet's last beat.
            write_side: DFF<Bit>,
            /// The buffer that is read. It changes after `done`.
            read_side: DFF<Bit>,
            /// High while at least one buffer holds a whole frame that is not yet done.
            holds_one: DFF<Bit>,
            /// High while both buffers hold a whole frame that is not yet done.
            holds_two: DFF<Bit>,
            /// High when a packet's last beat is taken.
            ends: Signal<Local, Bit>,
            /// High if both buffers will be full in the next cycle.
            will_hold_two: Signal<Local, Bit>,
        }
    }
}

impl Logic for FrameBuffersLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, has_room, write_side, read_side, holds_one, holds_two);
        self.ready.next = self.has_room.q.val();
        self.filling.next = self.write_side.q.val();
        self.decoding.next = self.read_side.q.val();
        self.arrived.next = self.holds_one.q.val();
        self.accepted.next = self.valid.val() & self.ready.val();
        self.ends.next = self.accepted.val() & self.last.val();
        self.will_hold_two.next =
            !self.done.val() & (self.holds_two.q.val() | (self.arrived.val() & self.ends.val()));
        if self.rst.val() {
            self.has_room.d.next = false;
            self.write_side.d.next = false;
            self.read_side.d.next = false;
            self.holds_one.d.next = false;
            self.holds_two.d.next = false;
        } else {
            self.has_room.d.next = !self.will_hold_two.val();
            self.write_side.d.next = self.filling.val() ^ self.ends.val();
            self.read_side.d.next = self.decoding.val() ^ self.done.val();
            self.holds_one.d.next =
                self.ends.val() | self.holds_two.q.val() | (self.arrived.val() & !self.done.val());
            self.holds_two.d.next = self.will_hold_two.val();
        }
    }
}
