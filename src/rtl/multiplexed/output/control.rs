//! The retry state machine of the multiplexed core, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::logic_block;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum State {
    Idle,
    /// What is known of the frame is being read.
    LookUp,
    /// The winner is being traced back.
    Trace,
    /// The frame leaves its context.
    Release,
    /// The pass has failed, and the next is being planned.
    Plan,
    /// That pass waits for the dispatcher.
    Launch,
}

logic_block! {
    /// The outer loop of the paper's Algorithm 2, for one ended pass at a time: store its winner,
    /// and either finish the frame or launch another pass.
    RetryControl as RetryControlLogic {
        delay: 2, "from a waiting pass to its trace";
        inputs RetryControlInputs {
            rst: Bit,
            /// A pass has ended.
            waiting: Bit,
            /// A path of that pass meets the CRC.
            passed: Bit,
            /// The winner is stored even if it fails: it is the first pass's, or has another RNTI.
            is_fallback: Bit,
            /// The frame is well formed, and has attempts left.
            may_retry: Bit,
            /// The trace is in its last cycle.
            traced: Bit,
            planned: Bit,
            /// The dispatcher takes a new pass, if there is one.
            launched: Bit,
        }
        outputs {
            /// The next pass to be judged may be taken.
            idle: Bit,
            tracing: Bit,
            /// What is traced is the payload to send, unless a retry rescues the frame.
            stores: Bit,
            /// The frame is finished.
            releases: Bit,
            /// The plan is asked for.
            plans: Bit,
            launches: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            state: DFF<State>,
            asks: DFF<Bit>,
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
