//! The retry state machine, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, WIDTH, logic_block};

/// Where a frame is in its passes.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum State {
    /// The first pass runs, or the decoder waits for a frame.
    FirstPass,
    /// The first pass has ended. The machine stays in this state until the output is free.
    Judge,
    /// A pass has failed, and the flip position is not yet known.
    Locate,
    /// A retry runs.
    Retry,
    /// A retry has ended.
    Rejudge,
}

logic_block! {
    /// The retry state machine, which is the outer loop of the paper's Algorithm 2: decode, check
    /// the CRC, and if it fails decode again with the pruning shifted.
    RetryMachine as RetryMachineLogic<W> {
        delay: 1, "from `launch` to `restore`";
        inputs RetryMachineInputs {
            rst: Bit,
            /// Pulse: the last instruction is carried out.
            pass_ends: Bit,
            /// High after a pass if one of its paths meets the CRC.
            passed: Bit,
            /// High if the frame is malformed or has no code. It then gets no retry.
            refused: Bit,
            /// The most retries that this frame may have.
            attempts: Bits<W>,
            /// High when the next flip position is known.
            flip_ready: Bit,
            /// High while the previous frame is being sent.
            output_busy: Bit,
        }
        outputs {
            /// Pulse: the winner goes into the output register.
            store: Bit,
            /// Pulse: the frame is finished.
            send: Bit,
            /// High after `send` or a reset, to empty the list.
            clear: Bit,
            /// Pulse: a retry is decided.
            launch: Bit,
            /// Pulse after `launch`: the list is restored.
            restore: Bit,
            /// Pulse after `restore`: the retry's first issue.
            resume: Bit,
            /// The number of retries of this frame so far.
            count: Bits<W>,
            /// High while the pass is a retry.
            active: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// Where the frame is in its passes.
            state: DFF<State>,
            /// The number of retries of this frame so far.
            retries: DFF<Bits<W>>,
            /// High in the cycle after `send` or a reset.
            was_sent: DFF<Bit>,
            /// High in the cycle after `launch`.
            was_launched: DFF<Bit>,
            /// High in the cycle after `restore`.
            was_restored: DFF<Bit>,
            /// High in the cycle in which a pass is judged.
            judging: Signal<Local, Bit>,
            /// High if the frame may have another retry.
            may_retry: Signal<Local, Bit>,
            /// High while a retry is due and waits for its flip position.
            locating: Signal<Local, Bit>,
        }
    }
}

impl<const W: usize> Logic for RetryMachineLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, retries, was_sent, was_launched, was_restored);
        self.judging.next = ((self.state.q.val() == State::Judge) & !self.output_busy.val())
            | (self.state.q.val() == State::Rejudge);
        self.may_retry.next = !self.refused.val() & (self.retries.q.val() != self.attempts.val());
        // The first pass's best path is stored even if it fails the CRC. Only a retry that passes
        // replaces it.
        self.store.next =
            self.judging.val() & (self.passed.val() | (self.state.q.val() == State::Judge));
        self.send.next = self.judging.val() & (self.passed.val() | !self.may_retry.val());
        self.locating.next =
            (self.judging.val() & !self.send.val()) | (self.state.q.val() == State::Locate);
        self.launch.next = self.locating.val() & self.flip_ready.val();

        if self.rst.val() | self.send.val() {
            self.state.d.next = State::FirstPass;
        } else if self.launch.val() {
            self.state.d.next = State::Retry;
        } else if self.locating.val() {
            self.state.d.next = State::Locate;
        } else if self.pass_ends.val() & (self.state.q.val() == State::FirstPass) {
            self.state.d.next = State::Judge;
        } else if self.pass_ends.val() {
            self.state.d.next = State::Rejudge;
        }

        self.clear.next = self.was_sent.q.val();
        self.restore.next = self.was_launched.q.val();
        self.resume.next = self.was_restored.q.val();
        self.was_sent.d.next = self.rst.val() | self.send.val();
        self.was_launched.d.next = !self.rst.val() & self.launch.val();
        self.was_restored.d.next = self.restore.val();

        self.count.next = self.retries.q.val();
        self.active.next = self.count.val().any();
        if self.clear.val() {
            self.retries.d.next = 0.into();
        } else if self.launch.val() {
            self.retries.d.next = self.count.val() + 1;
        }
    }
}

impl RetryMachine {
    /// Places the state machine of a core that makes at most `most_attempts` retries.
    pub fn place(m: &mut Module, most_attempts: usize, inputs: RetryMachineInputs) -> Self {
        let width = bits_for(most_attempts + 1).max(1);
        let inputs = RetryMachineInputs { attempts: inputs.attempts.resize(width), ..inputs };
        let machine = m.instance("retry", inputs, |m, inputs| {
            m.block_of_width::<RetryMachineLogic<WIDTH>>(width, inputs)
        });
        if most_attempts > 0 {
            return machine;
        }
        // Without a retry its signals become constant zeros, so that all logic behind them is
        // dropped.
        let never = machine.blank();
        Self { store: machine.store, send: machine.send, clear: machine.clear, ..never }
    }

    /// The next value of a register of the list when no split moves it: `saved` if a retry begins,
    /// and else `otherwise`.
    pub fn restoring<T: Ports>(&self, saved: &T, otherwise: &T) -> T {
        T::mux(&self.restore, saved, otherwise)
    }

    /// Makes `register` take `next` in every cycle, and zero at the start of each frame.
    pub fn per_frame(&self, m: &mut Module, register: &Expr, next: Expr) {
        m.reset_to(register, &self.clear, 0, next);
    }
}
