//! The state machines of the serial encoder, as rust-hdl blocks.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum IntakeState {
    Idle,
    /// The packet's code is compared with the last one.
    Compare,
    /// The sizes of a new code are being found.
    Size,
    Open,
    /// A frame's payload bits come in.
    Payload,
    /// The frame's CRC bits follow them.
    Append,
    /// The block waits until its code has been derived.
    Finish,
}

logic_block! {
    /// Takes one packet after another through the intake. Only a new code is derived.
    IntakeControl as IntakeControlLogic {
        delay: 2, "from `offered` to `opens`, if the code is not new";
        inputs IntakeControlInputs {
            rst: Bit,
            /// A packet's first beat is there, and a ticket is free.
            offered: Bit,
            /// The packet's code is not the last one. Valid from the cycle after `offered`.
            is_new: Bit,
            /// High for one cycle, when the sizes of a new code are there.
            is_sized: Bit,
            /// High for one cycle, with the last payload bit of a frame.
            closes: Bit,
            /// The packet has ended. Valid while the CRC is appended.
            has_ended: Bit,
            /// This cycle's CRC bit is the last.
            is_appended: Bit,
            /// The roles of the code have been written.
            is_derived: Bit,
        }
        outputs {
            /// High for one cycle, while the packet's sideband is there to be taken.
            compares: Bit,
            /// High for one cycle, when a frame begins.
            opens: Bit,
            /// A CRC bit is appended in this cycle.
            appends: Bit,
            /// The frame is the second of its block.
            is_second: Bit,
            /// High for one cycle, when the block is handed on.
            finishes: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            state: DFF<IntakeState>,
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

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum WalkState {
    Idle,
    /// The block's sizes have just been taken.
    Load,
    Measure,
    /// The channel interleaver's triangle is being measured.
    Wait,
    Start,
    /// The counters take their first values.
    Begin,
    Run,
}

logic_block! {
    /// Walks through the one or two frames of one block after another.
    FrameWalk as FrameWalkLogic {
        delay: 4, "from `waiting` to `running`, if nothing is measured";
        inputs FrameWalkInputs {
            rst: Bit,
            /// A block is ready.
            waiting: Bit,
            /// The block's code must be measured first. Valid from the cycle after it is taken.
            is_new: Bit,
            /// High for one cycle, when the measuring is over.
            is_measured: Bit,
            /// The block has two frames.
            is_segmented: Bit,
            /// High for one cycle while `running`, with the frame's last bit.
            ends: Bit,
        }
        outputs {
            /// A waiting block is taken in this cycle.
            idle: Bit,
            /// High for one cycle, to begin the measuring.
            measures: Bit,
            /// High for one cycle, two before each frame's first bit.
            starts: Bit,
            running: Bit,
            /// The frame is the second of its block.
            is_second: Bit,
            /// The frame is the last of its block.
            is_last: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            state: DFF<WalkState>,
            second: DFF<Bit>,
            /// The state is `Run`. It has its own register, since much logic waits for it.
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
