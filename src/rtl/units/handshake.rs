//! The handshakes of the streams, as rust-hdl blocks. The data registers that they control lie in
//! other units.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, WIDTH, logic_block};

/// The index of the last of `count` beats, as a constant of at least one bit.
fn last_of(count: usize) -> Expr {
    Expr::constant(bits_for(count).max(1), count - 1)
}

logic_block! {
    /// Counts the beats of a packet. The count stops at a frame's last beat, so that a packet which
    /// is too long stays inside its buffer.
    Framing as FramingLogic<W> {
        delay: 0, "from a beat to its index";
        inputs FramingInputs {
            rst: Bit,
            /// High in a cycle in which a beat is taken.
            accepted: Bit,
            /// The stream's tlast. Valid with `accepted`.
            last: Bit,
            /// The index of a frame's last beat, a constant.
            last_index: Bits<W>,
        }
        outputs {
            /// The index in its packet of the beat on the stream.
            index: Bits<W>,
            /// On a packet's last beat: high if its length is wrong.
            malformed: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// The beats taken from this packet, up to `last_index`.
            count: DFF<Bits<W>>,
            /// High once a packet has gone on past a frame's last beat.
            overrun: DFF<Bit>,
            /// The count has reached a frame's last beat.
            at_end: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize> Logic for FramingLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, overrun);
        self.at_end.next = self.count.q.val() == self.last_index.val();
        if self.rst.val() | (self.accepted.val() & self.last.val()) {
            self.count.d.next = 0.into();
            self.overrun.d.next = false;
        } else {
            if self.accepted.val() & !self.at_end.val() {
                self.count.d.next = self.count.q.val() + 1;
            }
            if self.accepted.val() & self.at_end.val() {
                self.overrun.d.next = true;
            }
        }
        self.index.next = self.count.q.val();
        self.malformed.next = self.overrun.q.val() | !self.at_end.val();
    }
}

impl Framing {
    /// Places a beat counter for frames of this many `beats`. With one beat, the index has no bits.
    pub fn count(m: &mut Module, rst: &Expr, accepted: &Expr, last: &Expr, beats: usize) -> Self {
        let (rst, accepted, last) = (rst.clone(), accepted.clone(), last.clone());
        let inputs = FramingInputs { rst, accepted, last, last_index: last_of(beats) };
        let framing = m.instance("framing", inputs, |m, inputs| {
            let width = inputs.last_index.width();
            m.block_of_width::<FramingLogic<WIDTH>>(width, inputs)
        });
        Self { index: framing.index.resize(bits_for(beats)), ..framing }
    }
}

logic_block! {
    /// The handshake of a register that collects a packet. A full register takes a beat only in the
    /// cycle in which it is emptied, so packets can follow each other without a gap.
    GatherHandshake as GatherHandshakeLogic {
        delay: 1, "from a packet's last beat to `full`";
        inputs GatherHandshakeInputs {
            rst: Bit,
            /// The input stream's tvalid.
            valid: Bit,
            /// The input stream's tlast. Valid with `valid`.
            last: Bit,
            /// High if a frame in the register is taken in this cycle.
            may_take: Bit,
        }
        outputs {
            /// The input stream's tready.
            ready: Bit,
            /// High in a cycle in which a beat is taken.
            accepted: Bit,
            /// High while the register holds a whole packet.
            full: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High from a packet's last beat until its frame is taken.
            holds_frame: DFF<Bit>,
        }
    }
}

impl Logic for GatherHandshakeLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, holds_frame);
        self.full.next = self.holds_frame.q.val();
        self.ready.next = !self.full.val() | self.may_take.val();
        self.accepted.next = self.valid.val() & self.ready.val();
        if self.rst.val() {
            self.holds_frame.d.next = false;
        } else if self.ready.val() {
            self.holds_frame.d.next = self.valid.val() & self.last.val();
        }
    }
}

logic_block! {
    /// The handshake of a packet that is sent from a shift register.
    SendHandshake as SendHandshakeLogic<W> {
        delay: 1, "from `send` to the first beat";
        inputs SendHandshakeInputs {
            rst: Bit,
            /// High to start a packet. It may be high only with `free`.
            send: Bit,
            /// The output stream's tready.
            ready: Bit,
            /// The index of a packet's last beat, a constant.
            last_index: Bits<W>,
        }
        outputs {
            /// The output stream's tvalid.
            valid: Bit,
            /// The output stream's tlast. Valid with `valid`.
            last: Bit,
            /// High in a cycle in which a beat is taken.
            taken: Bit,
            /// High when no packet is being sent, or its last beat is taken.
            free: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High while a packet is being sent.
            sending: DFF<Bit>,
            /// The index of the beat after the one on the stream.
            following: DFF<Bits<W>>,
            /// High while the last of several beats is on the stream.
            reached_last: DFF<Bit>,
        }
    }
}

impl<const W: usize> Logic for SendHandshakeLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sending, following, reached_last);
        self.valid.next = self.sending.q.val();
        self.last.next = self.reached_last.q.val() | !self.last_index.val().any();
        self.taken.next = self.valid.val() & self.ready.val();
        self.free.next = !self.valid.val() | (self.ready.val() & self.last.val());
        if self.free.val() {
            self.following.d.next = 1.into();
            self.reached_last.d.next = false;
        } else if self.taken.val() {
            self.following.d.next = self.following.q.val() + 1;
            self.reached_last.d.next = self.following.q.val() == self.last_index.val();
        }
        if self.rst.val() {
            self.sending.d.next = false;
        } else {
            self.sending.d.next = self.send.val() | !self.free.val();
        }
    }
}

impl SendHandshake {
    /// Places the handshake for packets of this many `beats`.
    pub fn place(m: &mut Module, rst: &Expr, send: &Expr, ready: &Expr, beats: usize) -> Self {
        let (rst, send, ready) = (rst.clone(), send.clone(), ready.clone());
        let inputs = SendHandshakeInputs { rst, send, ready, last_index: last_of(beats) };
        m.instance("beat", inputs, |m, inputs| {
            m.block_of_width::<SendHandshakeLogic<WIDTH>>(inputs.last_index.width(), inputs)
        })
    }
}

logic_block! {
    /// Says which of several engines has a shared stream. The next engine has it after each packet.
    RoundRobin as RoundRobinLogic<W> {
        delay: 1, "from a packet's last beat to the next `engine`";
        inputs RoundRobinInputs {
            rst: Bit,
            /// The shared stream's tvalid.
            valid: Bit,
            /// The shared stream's tready.
            ready: Bit,
            /// The shared stream's tlast. Valid with `valid`.
            last: Bit,
            /// The number of the last engine, a constant.
            last_engine: Bits<W>,
        }
        outputs {
            /// The number of the engine that has the stream now.
            engine: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// The engine whose turn it is. It moves on after a packet's last beat.
            turn: DFF<Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for RoundRobinLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn);
        self.engine.next = self.turn.q.val();
        if self.rst.val() {
            self.turn.d.next = 0.into();
        } else if self.valid.val() & self.ready.val() & self.last.val() {
            if self.engine.val() == self.last_engine.val() {
                self.turn.d.next = 0.into();
            } else {
                self.turn.d.next = self.engine.val() + 1;
            }
        }
    }
}

impl RoundRobin {
    pub fn build(m: &mut Module, inputs: RoundRobinInputs) -> Self {
        m.block_of_width::<RoundRobinLogic<WIDTH>>(inputs.last_engine.width(), inputs)
    }
}
