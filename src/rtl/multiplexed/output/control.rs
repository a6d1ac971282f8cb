//! The retry state machine of the multiplexed core, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum State {
    Idle,
    /// The frame's ticket and plan are being read.
    LookUp,
    /// The winner is being traced back.
    Trace,
    /// The frame gives up its context.
    Release,
    /// The pass has failed, and the next is being planned.
    Plan,
    /// The retry waits for the dispatcher.
    Launch,
}

logic_block! {
    /// The outer loop of Zhang and Wu's Algorithm 2, for one ended pass at a time. It has the
    /// winner traced and stored, and then either finishes the frame or launches another pass.
    RetryControl as RetryControlLogic {
        delay: 2, "from `waiting` to `tracing`";
        inputs RetryControlInputs {
            rst: Bit,
            /// High while a pass that has ended waits in the queue.
            waiting: Bit,
            /// A path of the pass meets the CRC. Valid while `tracing` is high.
            passed: Bit,
            /// The winner is stored even if it fails, as it is the first pass's or passes with
            /// another RNTI. Valid while `tracing` is high.
            is_fallback: Bit,
            /// The frame is well formed, and has attempts left. Valid while `tracing` is high.
            may_retry: Bit,
            /// High in the last cycle of the trace.
            traced: Bit,
            /// High when the plan of the retry is ready.
            planned: Bit,
            /// High when the dispatcher takes a new pass, if one waits.
            launched: Bit,
        }
        outputs {
            /// High while the next ended pass may be taken.
            idle: Bit,
            /// High while the winner is being traced back.
            tracing: Bit,
            /// With `tracing`: the winner is the payload to send, unless a retry rescues the frame.
            stores: Bit,
            /// High for one cycle, when the frame is finished.
            releases: Bit,
            /// High for one cycle, to ask for the plan of a retry.
            plans: Bit,
            /// High while the retry waits for the dispatcher.
            launches: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// What is being done with the pass that has ended.
            state: DFF<State>,
            /// High in the cycle after the trace of a pass that will be retried.
            asks: DFF<Bit>,
            /// The frame gets no further pass.
            is_final: Signal<Local, Bit>,
        }
    }
}

impl Logic for RetryControlLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, asks);
        self.idle.next = self.state.q.val() == State::Idle;
        self.tracing.next = self.state.q.val() == State::Trace;
        self.releases.next = self.state.q.val() == State::Release;
        self.launches.next = self.state.q.val() == State::Launch;
        self.plans.next = self.asks.q.val();
        self.stores.next = self.passed.val() | self.is_fallback.val();
        self.is_final.next = self.passed.val() | !self.may_retry.val();
        self.asks.d.next =
            self.tracing.val() & self.traced.val() & !self.is_final.val() & !self.rst.val();

        if self.rst.val() | self.releases.val() | (self.launches.val() & self.launched.val()) {
            self.state.d.next = State::Idle;
        } else if self.idle.val() & self.waiting.val() {
            self.state.d.next = State::LookUp;
        } else if self.state.q.val() == State::LookUp {
            self.state.d.next = State::Trace;
        } else if self.tracing.val() & self.traced.val() & self.is_final.val() {
            self.state.d.next = State::Release;
        } else if self.tracing.val() & self.traced.val() {
            self.state.d.next = State::Plan;
        } else if (self.state.q.val() == State::Plan) & self.planned.val() {
            self.state.d.next = State::Launch;
        }
    }
}
