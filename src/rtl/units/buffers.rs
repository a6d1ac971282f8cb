//! The receiver's handshake, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

logic_block! {
    /// Says which of two frame buffers fills, and which is decoded. `ready` is a register, and once
    /// high it stays so until the packet ends.
    FrameBuffers as FrameBuffersLogic {
        delay: 1, "from a packet's last beat to `arrived`";
        inputs FrameBuffersInputs {
            rst: Bit,
            valid: Bit,
            last: Bit,
            /// The frame that is being decoded is finished.
            done: Bit,
        }
        outputs {
            ready: Bit,
            /// A beat is taken in this cycle.
            accepted: Bit,
            /// The buffer that it goes to.
            filling: Bit,
            /// The buffer that is read.
            decoding: Bit,
            /// That buffer holds a whole frame.
            arrived: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            has_room: DFF<Bit>,
            write_side: DFF<Bit>,
            read_side: DFF<Bit>,
            /// A frame is whole, and not yet finished.
            holds_one: DFF<Bit>,
            /// Both buffers hold such a frame.
            holds_two: DFF<Bit>,
            ends: Signal<Local, Bit>,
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
