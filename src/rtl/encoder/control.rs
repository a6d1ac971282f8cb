//! The state machines of the serial encoder, as rust-hdl blocks.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

/// What the intake is doing with its packet.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum IntakeState {
    /// The intake waits for a packet.
    Idle,
    /// The packet's code is compared with that of the previous packet.
    Compare,
    /// The sizes of a new code are being found.
    Size,
    /// A frame begins.
    Open,
    /// A frame's payload bits come in.
    Payload,
    /// The frame's CRC bits are appended to its payload.
    Append,
    /// The block waits until its code has been derived.
    Finish,
}

logic_block! {
    /// The intake's state machine, which takes one packet after another. A packet's code is derived
    /// only if it differs from that of the previous packet.
    IntakeControl as IntakeControlLogic {
        delay: 2, "from `offered` to `opens`, if the code is not new";
        inputs IntakeControlInputs {
            rst: Bit,
            /// High while a packet's first beat waits and a ticket is free.
            offered: Bit,
            /// High if the packet's code differs from the previous one. Valid from the cycle after
            /// `offered`.
            is_new: Bit,
            /// High for one cycle, when the sizes of a new code are ready.
            is_sized: Bit,
            /// High for one cycle, with the last payload bit of a frame.
            closes: Bit,
            /// High if the packet has ended. Valid while the CRC is appended.
            has_ended: Bit,
            /// High if this cycle's CRC bit is the last.
            is_appended: Bit,
            /// High once the role of each position of the code has been written.
            is_derived: Bit,
        }
        outputs {
            /// High for one cycle, in which the packet's tuser is to be taken.
            compares: Bit,
            /// High for one cycle, when a frame begins.
            opens: Bit,
            /// High in each cycle in which a CRC bit is appended.
            appends: Bit,
            /// High while the frame is the second of its block.
            is_second: Bit,
            /// High for one cycle, when the block is handed on.
            finishes: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// What the intake is doing with its packet.
            state: DFF<IntakeState>,
            /// Set once the first frame of the block has its CRC.
            second: DFF<Bit>,
        }
    }
}

impl Logic for IntakeControlLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, second);
        self.compares.next = self.state.q.val() == IntakeState::Compare;
        self.opens.next = self.state.q.val() == IntakeState::Open;
        self.appends.next = self.state.q.val() == IntakeState::Append;
        self.finishes.next = (self.state.q.val() == IntakeState::Finish) & self.is_derived.val();
        self.is_second.next = self.second.q.val();
        self.second.d.next = !self.compares.val()
            & (self.is_second.val() | (self.appends.val() & self.is_appended.val()));

        if self.rst.val() | self.finishes.val() {
            self.state.d.next = IntakeState::Idle;
        } else if (self.state.q.val() == IntakeState::Idle) & self.offered.val() {
            self.state.d.next = IntakeState::Compare;
        } else if self.compares.val() & self.is_new.val() {
            self.state.d.next = IntakeState::Size;
        } else if self.compares.val()
            | ((self.state.q.val() == IntakeState::Size) & self.is_sized.val())
        {
            self.state.d.next = IntakeState::Open;
        } else if self.opens.val() {
            self.state.d.next = IntakeState::Payload;
        } else if (self.state.q.val() == IntakeState::Payload) & self.closes.val() {
            self.state.d.next = IntakeState::Append;
        } else if self.appends.val() & self.is_appended.val() & self.has_ended.val() {
            self.state.d.next = IntakeState::Finish;
        } else if self.appends.val() & self.is_appended.val() {
            self.state.d.next = IntakeState::Open;
        }
    }
}

/// How far the walk through a block's frames has come.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum WalkState {
    /// The walk waits for a block.
    Idle,
    /// The block's sizes have just been taken.
    Load,
    /// The measuring of the channel interleaver's triangle begins.
    Measure,
    /// The walk waits until the triangle has been measured.
    Wait,
    /// A frame starts.
    Start,
    /// The counters take their first values.
    Begin,
    /// The frame's bits are counted.
    Run,
}

logic_block! {
    /// The state machine of a placer or selector, which walks through the one or two frames of each
    /// block. Before a new code it can have the side of the channel interleaver's triangle
    /// measured.
    FrameWalk as FrameWalkLogic {
        delay: 4, "from `waiting` to `running`, if nothing is measured";
        inputs FrameWalkInputs {
            rst: Bit,
            /// High while a block is ready.
            waiting: Bit,
            /// High if the block's triangle must be measured first. Valid from the cycle after the
            /// block is taken.
            is_new: Bit,
            /// High for one cycle, when the triangle has been measured.
            is_measured: Bit,
            /// High if the block has two frames.
            is_segmented: Bit,
            /// High for one cycle while `running`, with the frame's last bit.
            ends: Bit,
        }
        outputs {
            /// High while no block is in work. A waiting block is then taken.
            idle: Bit,
            /// High for one cycle, to begin measuring the triangle.
            measures: Bit,
            /// High for one cycle, two cycles before each frame's first bit.
            starts: Bit,
            /// High while a frame's bits are counted.
            running: Bit,
            /// High while the frame is the second of its block.
            is_second: Bit,
            /// High while the frame is the last of its block.
            is_last: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// How far the walk has come.
            state: DFF<WalkState>,
            /// Set once the first frame of the block has ended.
            second: DFF<Bit>,
            /// High in the state `Run`. It has its own register, since much logic depends on it.
            runs: DFF<Bit>,
        }
    }
}

impl Logic for FrameWalkLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, second, runs);
        self.idle.next = self.state.q.val() == WalkState::Idle;
        self.measures.next = self.state.q.val() == WalkState::Measure;
        self.starts.next = self.state.q.val() == WalkState::Start;
        self.running.next = self.runs.q.val();
        self.is_second.next = self.second.q.val();
        self.is_last.next = self.is_second.val() | !self.is_segmented.val();
        self.second.d.next = !self.idle.val() & (self.is_second.val() | self.ends.val());
        self.runs.d.next = !self.rst.val()
            & ((self.state.q.val() == WalkState::Begin) | (self.running.val() & !self.ends.val()));

        if self.rst.val() | (self.ends.val() & self.is_last.val()) {
            self.state.d.next = WalkState::Idle;
        } else if self.idle.val() & self.waiting.val() {
            self.state.d.next = WalkState::Load;
        } else if (self.state.q.val() == WalkState::Load) & self.is_new.val() {
            self.state.d.next = WalkState::Measure;
        } else if self.measures.val() {
            self.state.d.next = WalkState::Wait;
        } else if (self.state.q.val() == WalkState::Load)
            | ((self.state.q.val() == WalkState::Wait) & self.is_measured.val())
            | self.ends.val()
        {
            self.state.d.next = WalkState::Start;
        } else if self.starts.val() {
            self.state.d.next = WalkState::Begin;
        } else if self.state.q.val() == WalkState::Begin {
            self.state.d.next = WalkState::Run;
        }
    }
}
