//! The registers of a module: state, pipeline registers and delay lines.

use std::borrow::Borrow;
use std::fmt::Display;

use super::definition::Driver;
use super::expr::{Expr, joint_timing};
use super::module::Module;
use super::ports::Ports;
use super::stage::{Stage, Timing};
use super::words::{concat, mux};

impl Module {
    /// Makes declared signals into registers without a reset, which take `next` in every cycle.
    pub fn clock_in<T: Ports>(&mut self, registers: &T, next: &T) {
        self.pairwise(&registers.signals(), &next.signals(), Self::clock_signal_in);
    }

    fn clock_signal_in(&mut self, register: &Expr, next: &Expr) {
        // This panics unless the register's declared stage is one after that of its input.
        joint_timing(&[register.clone(), next.for_item_behind(-1)]);
        let driver = Driver::Register { next: next.clone(), starts_at_zero: false, is_copy: false };
        self.set_driver(register, next.width(), driver);
    }

    /// Makes declared signals registers that take `next` while `enable` is high.
    pub fn clock_in_when<T: Ports>(&mut self, registers: &T, enable: &Expr, next: &T) {
        self.clock_in(registers, &T::mux(enable, next, registers));
    }

    /// Makes a declared signal a register that takes `initial` while `reset` is high.
    pub fn reset_to(
        &mut self,
        register: &Expr,
        reset: &Expr,
        initial: usize,
        next: impl Borrow<Expr>,
    ) {
        self.clock_in(register, &mux(reset, Expr::constant(register.width(), initial), next));
    }

    /// Gives a register a value at power-up, for a design that has no reset.
    pub fn start_at_zero(&mut self, register: &Expr) {
        let index = self.index_of(register.as_signal().expect("a register"));
        match &mut self.signals[index].driver {
            Driver::Register { starts_at_zero, .. } => *starts_at_zero = true,
            _ => panic!("{} is no register", self.signals[index].name),
        }
    }

    /// `value` one cycle later, in a register that synthesis keeps even if others hold the same
    /// value. Each copy can then lie beside what it drives. The register has a value at power-up,
    /// which keeps it out of a RAM's read port, where it would be merged after all.
    pub fn local_copy(&mut self, name: impl Display, value: &Expr) -> Expr {
        if value.is_constant() {
            return value.clone();
        }
        let register = self.declare(name, value.width());
        let driver = Driver::Register { next: value.clone(), starts_at_zero: true, is_copy: true };
        self.set_driver(&register, value.width(), driver);
        register
    }

    /// `values`, one cycle later.
    pub fn delay<T: Ports>(&mut self, name: impl Display, values: &T) -> T {
        #[cfg(test)]
        if values
            .signals()
            .iter()
            .any(|value| value.timing.as_ref().is_some_and(|own| !own.is_held))
            && removal::removes(format!("{}.{name}", self.unit))
        {
            return values.clone();
        }
        self.hold(name, &Expr::flag(true), values)
    }

    /// `values` as they were when `enable` was last high. They are held from the next stage on.
    pub fn hold<T: Ports>(&mut self, name: impl Display, enable: &Expr, values: &T) -> T {
        self.each(&name, values, &mut |m, name, value| m.hold_signal(name, enable, value))
    }

    fn hold_signal(&mut self, name: &str, enable: &Expr, value: &Expr) -> Expr {
        let timing = joint_timing(&[enable.clone(), value.clone()])
            .map(|timing| Timing { is_held: timing.is_held || !enable.is_all(true), ..timing });
        let mut register = value.clone();
        if !value.is_constant() {
            register = self.declare(name, value.width());
            self.clock_in_when(&register, enable, value);
        }
        self.timed(name, &register, &value.timed(timing), 1)
    }

    /// `values` one cycle later, and zero after `reset`.
    pub fn delay_cleared<T: Ports>(&mut self, name: impl Display, reset: &Expr, values: &T) -> T {
        self.each(&name, values, &mut |m, name, value| m.cleared_signal(name, reset, value))
    }

    fn cleared_signal(&mut self, name: &str, reset: &Expr, value: &Expr) -> Expr {
        let mut register = value.clone();
        if !value.is_all(false) {
            register = self.declare(name, value.width());
            self.reset_to(&register, reset, 0, value);
        }
        self.timed(name, &register, &value.when(reset), 1)
    }

    /// `values`, any number of `cycles` later. Each signal has one shift register. To match the
    /// delay of some other logic, use [`align`](Self::align), which counts the cycles itself.
    pub fn delay_by<T: Ports>(&mut self, name: impl Display, cycles: usize, values: &T) -> T {
        self.delay_by_cleared(name, cycles, &Expr::flag(false), values)
    }

    /// `values`, any number of `cycles` later. A `reset` turns all values under way into zeros.
    pub fn delay_by_cleared<T: Ports>(
        &mut self,
        name: impl Display,
        cycles: usize,
        reset: &Expr,
        values: &T,
    ) -> T {
        self.each(&name, values, &mut |m, name, value| m.delay_line(name, cycles, reset, value))
    }

    fn delay_line(&mut self, name: &str, cycles: usize, reset: &Expr, value: &Expr) -> Expr {
        if cycles == 0 || value.is_all(false) || (value.is_constant() && reset.is_all(false)) {
            return self.timed(name, value, value, cycles);
        }
        let line_name = if cycles == 1 { name.into() } else { format!("{name}_line") };
        let line = self.declare(line_name, cycles * value.width());
        self.reset_to(&line, reset, 0, concat([value, &line]).resize(line.width()));
        let delayed = self.wire(name, line.above(line.width() - value.width()));
        self.timed(name, &delayed, value, cycles)
    }

    /// `values` in a later `stage` of their pipeline. Each gets the registers that it needs.
    pub fn align<T: Ports>(&mut self, name: impl Display, stage: Stage, values: &T) -> T {
        self.align_cleared(name, stage, &Expr::flag(false), values)
    }

    /// `values` in a later `stage` of their pipeline. A `reset` turns all values under way into
    /// zeros.
    pub fn align_cleared<T: Ports>(
        &mut self,
        name: impl Display,
        stage: Stage,
        reset: &Expr,
        values: &T,
    ) -> T {
        self.each(&name, values, &mut |m, name, value| m.align_signal(name, stage, reset, value))
    }

    fn align_signal(&mut self, name: &str, stage: Stage, reset: &Expr, value: &Expr) -> Expr {
        let Some(timing) = &value.timing else {
            assert!(value.is_constant(), "`{}.{name}` is aligned, but has no stage", self.unit);
            return value.at(stage);
        };
        let Some(cycles) = stage.since(timing.stage) else {
            panic!("{timing} cannot be delayed to {stage}, as `{}.{name}`", self.unit);
        };
        self.delay_line(name, cycles, reset, value)
    }

    /// The sum of `terms`, whose number is a power of two. Each layer of the tree of adders takes a
    /// cycle.
    pub fn pipelined_sum(&mut self, name: &str, mut terms: Vec<Expr>) -> Expr {
        for level in 0..terms.len().ilog2() {
            let sums = concat(terms.chunks(2).map(|pair| pair[0].plus(&pair[1])));
            terms = self.delay(format!("{name}_by_{}", 2 << level), &sums).parts(terms.len() / 2);
        }
        terms.swap_remove(0)
    }

    /// A register that counts the cycles in which `step` is high, wraps, and is zero after `reset`.
    pub fn counter(&mut self, name: impl Display, width: usize, reset: &Expr, step: &Expr) -> Expr {
        let count = self.declare(name, width);
        self.reset_to(&count, reset, 0, mux(step, count.increment(), &count));
        count
    }
}

/// Lets a test take one pipeline register out of a design, as a careless edit would.
#[cfg(test)]
pub(crate) mod removal {
    use std::cell::RefCell;
    use std::collections::BTreeSet;

    thread_local! {
        /// The register to leave out, as `Unit.name`.
        pub static REMOVED: RefCell<String> = RefCell::default();
        /// Every register that could have been left out.
        pub static SEEN: RefCell<BTreeSet<String>> = RefCell::default();
    }

    pub(super) fn removes(register: String) -> bool {
        let is_removed = REMOVED.with_borrow(|removed| *removed == register);
        SEEN.with_borrow_mut(|seen| seen.insert(register));
        is_removed
    }
}
