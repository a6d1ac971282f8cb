//! The retry state machine: Algorithm 2's outer loop.

use rust_hdl::prelude::*;

use crate::rtl::hdl::{Definition, Expr, Netlist, bits_for, mux};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    FirstPass,
    Judge,
    Locate,
    Retry,
    Rejudge,
}

/// The transitions. The state register is outside, because rust-hdl's own has no reset.
#[derive(LogicBlock, Default)]
struct Transitions {
    pub state: Signal<In, State>,
    pub pass_ends: Signal<In, Bit>,
    pub passed: Signal<In, Bit>,
    pub may_retry: Signal<In, Bit>,
    pub flip_ready: Signal<In, Bit>,
    pub output_free: Signal<In, Bit>,
    pub next_state: Signal<Out, State>,
    pub store: Signal<Out, Bit>,
    pub send: Signal<Out, Bit>,
    pub launch: Signal<Out, Bit>,
    judging: Signal<Local, Bit>,
    locating: Signal<Local, Bit>,
}

impl Logic for Transitions {
    #[hdl_gen]
    fn update(&mut self) {
        self.judging.next = ((self.state.val() == State::Judge) & self.output_free.val())
            | (self.state.val() == State::Rejudge);
        // The first pass's best path is stored even if it fails, and only a rescue replaces it.
        self.store.next =
            self.judging.val() & (self.passed.val() | (self.state.val() == State::Judge));
        self.send.next = self.judging.val() & (self.passed.val() | !self.may_retry.val());
        self.locating.next =
            (self.judging.val() & !self.send.val()) | (self.state.val() == State::Locate);
        self.launch.next = self.locating.val() & self.flip_ready.val();
        if self.send.val() {
            self.next_state.next = State::FirstPass;
        } else if self.launch.val() {
            self.next_state.next = State::Retry;
        } else if self.locating.val() {
            self.next_state.next = State::Locate;
        } else if self.pass_ends.val() & (self.state.val() == State::FirstPass) {
            self.next_state.next = State::Judge;
        } else if self.pass_ends.val() {
            self.next_state.next = State::Rejudge;
        } else {
            self.next_state.next = self.state.val();
        }
    }
}

/// Where a frame stands.
pub(crate) struct Frame {
    pub reset: Expr,
    /// The best path goes into the output register.
    pub store: Expr,
    /// The frame is finished.
    pub send: Expr,
    /// The cycle after `send` or a reset, in which the list is emptied.
    pub clear: Expr,
    /// A retry is decided.
    pub launch: Expr,
    /// The cycle after `launch`, in which the list is restored.
    pub restore: Expr,
    /// The cycle after `restore`, in which the first instruction is issued.
    pub resume: Expr,
    pub retries: Expr,
    pub retrying: Expr,
}

/// What the state machine waits for.
pub(crate) struct Events<'a> {
    pub pass_ends: &'a Expr,
    pub passed: &'a Expr,
    pub may_retry: &'a Expr,
    pub flip_ready: &'a Expr,
    pub output_busy: &'a Expr,
}

impl Frame {
    pub fn declare(m: &mut Netlist, reset: &Expr, attempts: usize) -> Self {
        let send = m.declare("send", 1);
        let launch = m.declare("launch", usize::from(attempts > 0));
        let clear = m.delay("clear", reset | &send);
        let retries = m.declare("retries", bits_for(attempts + 1));
        let launches = launch.resize(1);
        m.reset_to(&retries, &clear, 0, mux(&launches, retries.increment(), &retries));
        let restore = m.delay_cleared("restore", reset, &launches);
        Self {
            reset: reset.clone(),
            store: m.declare("store", 1),
            send,
            clear,
            resume: m.delay("resume", &restore),
            restore,
            launch: launches,
            retrying: m.wire("retrying", retries.any_set()),
            retries,
        }
    }

    pub fn run(&self, m: &mut Netlist, core_name: &str, attempts: usize, events: &Events) {
        let definition = Definition::of_block(
            &format!("{core_name}__retry_transitions"),
            Transitions::default(),
        );
        let state = m.declare("retry_state", State::BITS);
        let port = m.instance(
            "transitions",
            &definition,
            &[
                ("state", &state),
                ("pass_ends", events.pass_ends),
                ("passed", events.passed),
                ("may_retry", events.may_retry),
                ("flip_ready", events.flip_ready),
                ("output_free", &!events.output_busy),
            ],
        );
        m.reset_to(&state, &self.reset, State::FirstPass as usize, port("next_state"));
        m.drive(&self.store, port("store"));
        m.drive(&self.send, port("send"));
        if attempts > 0 {
            m.drive(&self.launch, port("launch"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs passes with these CRC results in rust-hdl's simulator, and lists the strobes.
    fn strobes(passes: &[bool], attempts: usize) -> Vec<&'static str> {
        let mut machine = Transitions::default();
        machine.output_free.next = true;
        machine.flip_ready.next = true;
        let mut seen = Vec::new();
        for (retries, &passed) in passes.iter().enumerate() {
            for pass_ends in [false, true, false] {
                machine.pass_ends.next = pass_ends;
                machine.passed.next = passed;
                machine.may_retry.next = retries < attempts;
                assert!(simulate(&mut machine, 10));
                let outputs = [
                    ("store", &machine.store),
                    ("send", &machine.send),
                    ("launch", &machine.launch),
                ];
                seen.extend(
                    outputs.iter().filter(|(_, signal)| signal.val()).map(|(name, _)| *name),
                );
                machine.state.next = machine.next_state.val();
            }
        }
        assert_eq!(machine.next_state.val(), State::FirstPass);
        seen
    }

    #[test]
    fn only_a_rescue_replaces_the_first_payload() {
        assert_eq!(strobes(&[true], 1), ["store", "send"]);
        assert_eq!(strobes(&[false], 0), ["store", "send"]);
        assert_eq!(strobes(&[false, true], 1), ["store", "launch", "store", "send"]);
        assert_eq!(strobes(&[false, false, false], 2), ["store", "launch", "launch", "send"]);
    }
}
