//! The retry state machine, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, WIDTH, logic_block};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum State {
    /// Or waiting for a frame.
    FirstPass,
    /// The first pass has ended. It stays here until the output is free.
    Judge,
    /// A pass has failed, and the flip position is not yet known.
    Locate,
    Retry,
    /// A retry has ended.
    Rejudge,
}

logic_block! {
    /// The outer loop of the paper's Algorithm 2: decode, check the CRC, and if it fails decode
    /// again with the pruning shifted.
    RetryMachine as RetryMachineLogic<W> {
        delay: 1, "from `launch` to `restore`";
        inputs RetryMachineInputs {
            rst: Bit,
            /// The last instruction is carried out.
            pass_ends: Bit,
            /// A path of the last pass meets the CRC.
            passed: Bit,
            /// The frame is malformed, and gets no retry.
            refused: Bit,
            /// The retries that this frame may have.
            attempts: Bits<W>,
            /// The next flip position is known.
            flip_ready: Bit,
            /// The last frame is still being sent.
            output_busy: Bit,
        }
        outputs {
            /// The best path goes into the output register.
            store: Bit,
            /// The frame is finished.
            send: Bit,
            /// The cycle after `send` or a reset, which empties the list.
            clear: Bit,
            /// A retry is decided.
            launch: Bit,
            /// The cycle after `launch`, which restores the list.
            restore: Bit,
            /// The cycle after `restore`, which issues the first instruction.
            resume: Bit,
            /// The retries of this frame so far.
            count: Bits<W>,
            /// This pass is a retry.
            active: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            state: DFF<State>,
            retries: DFF<Bits<W>>,
            was_sent: DFF<Bit>,
            was_launched: DFF<Bit>,
            was_restored: DFF<Bit>,
            judging: Signal<Local, Bit>,
            may_retry: Signal<Local, Bit>,
            /// A retry is due, and waits for its position.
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
        // The first pass's best path is stored even if it fails, and only a rescue replaces it.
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
    /// Places one for a core that makes at most `most_attempts` retries.
    pub fn place(m: &mut Module, most_attempts: usize, inputs: RetryMachineInputs) -> Self {
        let width = bits_for(most_attempts + 1).max(1);
        let inputs = RetryMachineInputs { attempts: inputs.attempts.resize(width), ..inputs };
        let machine = m.instance("retry", inputs, |m, inputs| {
            m.block_of_width::<RetryMachineLogic<WIDTH>>(width, inputs)
        });
        if most_attempts > 0 {
            return machine;
        }
        // As constants, the retry's signals take all of its logic away.
        let never = machine.blank();
        Self { store: machine.store, send: machine.send, clear: machine.clear, ..never }
    }

    /// What a register of the list takes when no split moves it: the value from the checkpoint if
    /// a retry begins, and else `otherwise`.
    pub fn restoring<T: Ports>(&self, saved: &T, otherwise: &T) -> T {
        T::mux(&self.restore, saved, otherwise)
    }

    /// Makes `register` one that is zero at the start of each frame.
    pub fn per_frame(&self, m: &mut Module, register: &Expr, next: Expr) {
        m.reset_to(register, &self.clear, 0, next);
    }
}
