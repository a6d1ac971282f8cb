//! A module that is being written: its wires, registers and memories.
//!
//! Most methods take a bundle as well as a single signal, and then name each field after `name`.

use std::borrow::Borrow;
use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::definition::{Array, Driver, Instance, Item, Ram, Row, Signal, Write, resolve};
use super::expr::{Expr, Form, SignalId};
use super::ports::{Label, Ports};
use super::words::{concat, mux, select};

static MODULES: AtomicUsize = AtomicUsize::new(0);

/// Every module has one clock, `clk`, which becomes a port if anything in it needs one.
pub(crate) struct Module {
    pub(super) id: usize,
    pub(super) signals: Vec<Signal>,
    pub(super) instances: Vec<Instance>,
    pub(super) items: Vec<Item>,
    pub(super) probes: Vec<usize>,
    pub(super) clock: Expr,
    pub(super) header: Header,
    /// For the next item.
    pub(super) comment: Option<String>,
}

/// What a unit says of itself beyond its declaration, since it depends on the config.
#[derive(Default)]
pub(super) struct Header {
    pub suffix: Option<String>,
    pub notes: Vec<String>,
    /// Comments for the ports that carry these values.
    pub explanations: Vec<(Expr, String)>,
    pub is_leaf: bool,
    pub generic_width: Option<usize>,
}

impl Module {
    pub(super) fn new() -> Self {
        let mut module = Self {
            id: MODULES.fetch_add(1, Ordering::Relaxed),
            signals: Vec::new(),
            instances: Vec::new(),
            items: Vec::new(),
            probes: Vec::new(),
            clock: Expr::absent(),
            header: Header::default(),
            comment: None,
        };
        module.clock = module.add("clk", 1, Driver::Input);
        module
    }

    /// Ends the module's name, to tell it from the same unit in other sizes.
    pub fn name_suffix(&mut self, suffix: impl Display) {
        self.header.suffix = Some(suffix.to_string());
    }

    /// Adds a sentence to the comment that the module opens with.
    pub fn note(&mut self, text: impl Display) {
        self.header.notes.push(text.to_string());
    }

    /// Gives the port that carries `value` this comment, in place of its field's.
    pub fn explain(&mut self, value: &Expr, text: impl Display) {
        self.header.explanations.push((value.clone(), text.to_string()));
    }

    /// Makes the module's area count toward the module that uses it.
    pub fn mark_as_leaf(&mut self) {
        self.header.is_leaf = true;
    }

    /// Makes `width` the parameter `WIDTH`. All signals must have that width or one bit, and the
    /// logic must be bitwise.
    pub fn generic_width(&mut self, width: usize) {
        self.header.generic_width = Some(width).filter(|&width| width > 1);
    }

    /// A comment above the next wire, register, memory or instance. It goes if that does.
    pub fn comment(&mut self, text: impl Display) {
        self.comment = Some(text.to_string());
    }

    pub(super) fn add(&mut self, name: impl Display, width: usize, driver: Driver) -> Expr {
        if width == 0 {
            return Expr::absent();
        }
        let id = SignalId { module: self.id, index: self.signals.len() };
        self.signals.push(Signal { name: name.to_string(), width, driver, comment: None });
        Expr::new(width, Form::Signal(id))
    }

    pub(super) fn index_of(&self, id: SignalId) -> usize {
        assert!(id.module == self.id, "a signal of another module is used without a port");
        id.index
    }

    fn set_driver(&mut self, signal: &Expr, width: usize, driver: Driver) {
        let Some(id) = signal.as_signal() else {
            return assert!(signal.width() == 0, "only a declared signal takes a driver");
        };
        let index = self.index_of(id);
        let signal = &mut self.signals[index];
        assert_eq!(signal.width, width, "a driver of the wrong width for {}", signal.name);
        assert!(matches!(signal.driver, Driver::Pending), "{} has two drivers", signal.name);
        (signal.driver, signal.comment) = (driver, self.comment.take());
        self.items.push(Item::Signal(index));
    }

    pub(super) fn define(&mut self, name: impl Display, width: usize, driver: Driver) -> Expr {
        let signal = self.declare(name, width);
        self.set_driver(&signal, width, driver);
        self.comment = None;
        signal
    }

    /// Applies `make` to each signal of a bundle, with its name.
    fn each<T: Ports>(
        &mut self,
        name: impl Display,
        bundle: &T,
        mut make: impl FnMut(&mut Self, &str, &Expr) -> Expr,
    ) -> T {
        let made =
            bundle.replace(&Label::new(name), &mut |label, value| make(self, &label.name, value));
        self.comment = None;
        made
    }

    /// Applies `connect` to each declared signal of a bundle, with its value.
    fn pairwise<T: Ports>(
        &mut self,
        declared: &T,
        values: &T,
        connect: impl Fn(&mut Self, &Expr, &Expr),
    ) {
        let (declared, values) = (declared.signals(), values.signals());
        assert_eq!(declared.len(), values.len(), "bundles of different shapes");
        declared.iter().zip(&values).for_each(|(signal, value)| connect(self, signal, value));
        self.comment = None;
    }

    /// Names a value, unless it is a constant or has a name.
    pub fn wire(&mut self, name: impl Display, value: impl Borrow<Expr>) -> Expr {
        self.wires(name, value.borrow())
    }

    pub fn wires<T: Ports>(&mut self, name: impl Display, values: &T) -> T {
        self.each(name, values, |m, name, value| match *value.form {
            Form::Constant(_) | Form::Signal(_) => value.clone(),
            _ => m.define(name, value.width(), Driver::Wire(value.clone())),
        })
    }

    /// Gives the outputs of an instance a shorter name than they got from it.
    pub fn rename(&mut self, name: &str, outputs: &impl Ports) {
        for (label, output) in outputs.labelled(&Label::new(name)) {
            if let Some(index) = output.as_signal().map(|id| self.index_of(id)) {
                self.signals[index].name = label.name;
            }
        }
    }

    /// A `localparam`. Unlike a plain constant it does not fold.
    pub fn parameter(&mut self, name: impl Display, value: Expr) -> Expr {
        self.define(name, value.width(), Driver::Parameter(value))
    }

    /// Wires that are kept for testbenches, though nothing reads them. Synthesis removes them.
    pub fn probes(&mut self, name: &str, values: &impl Ports) {
        self.each(name, values, |m, name, value| {
            let probe = m.define(name, value.width(), Driver::Wire(value.clone()));
            m.probes.extend(probe.as_signal().map(|id| id.index));
            probe
        });
    }

    /// A signal to use now, and to give a driver later with `drive`, `clock_in` or `reset_to`.
    pub fn declare(&mut self, name: impl Display, width: usize) -> Expr {
        self.add(name, width, Driver::Pending)
    }

    /// As `declare`, with the widths of `like`.
    pub fn declare_like<T: Ports>(&mut self, name: impl Display, like: &T) -> T {
        like.replace(&Label::new(name), &mut |label, value| {
            self.declare(&label.name, value.width())
        })
    }

    /// Makes declared signals wires. One that gets a whole signal disappears in favour of that.
    pub fn drive<T: Ports>(&mut self, declared: &T, values: &T) {
        self.pairwise(declared, values, |m, signal, value| {
            let driver = match value.as_signal() {
                Some(id) => {
                    let other = resolve(&m.signals, m.index_of(id));
                    let is_itself = signal.as_signal().is_some_and(|own| own.index == other);
                    assert!(!is_itself, "a combinational loop through {}", m.signals[other].name);
                    Driver::Alias(other)
                }
                None => Driver::Wire(value.clone()),
            };
            m.set_driver(signal, value.width(), driver);
        });
    }

    /// Makes declared signals registers without reset.
    pub fn clock_in<T: Ports>(&mut self, registers: &T, next: &T) {
        self.pairwise(registers, next, |m, register, next| {
            let driver =
                Driver::Register { next: next.clone(), starts_at_zero: false, is_copy: false };
            m.set_driver(register, next.width(), driver);
        });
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

    /// `value` one cycle later, in a register that synthesis keeps however many hold the same. Each
    /// can then lie beside what it drives. Its value at power-up keeps it out of a RAM's read port,
    /// where it would be merged after all.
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
        self.hold(name, &Expr::flag(true), values)
    }

    /// `values` as they were when `enable` was last high.
    pub fn hold<T: Ports>(&mut self, name: impl Display, enable: &Expr, values: &T) -> T {
        self.each(name, values, |m, name, value| {
            if value.is_constant() {
                return value.clone();
            }
            let register = m.declare(name, value.width());
            m.clock_in_when(&register, enable, value);
            register
        })
    }

    /// `values` one cycle later, and zero after `reset`.
    pub fn delay_cleared<T: Ports>(&mut self, name: impl Display, reset: &Expr, values: &T) -> T {
        self.each(name, values, |m, name, value| {
            if value.is_all(false) {
                return value.clone();
            }
            let register = m.declare(name, value.width());
            m.reset_to(&register, reset, 0, value);
            register
        })
    }

    /// `values`, any number of `cycles` later. Each signal has one shift register.
    pub fn delay_by<T: Ports>(&mut self, name: impl Display, cycles: usize, values: &T) -> T {
        self.delay_by_cleared(name, cycles, &Expr::flag(false), values)
    }

    /// As `delay_by`. A `reset` turns all that is under way into zeros.
    pub fn delay_by_cleared<T: Ports>(
        &mut self,
        name: impl Display,
        cycles: usize,
        reset: &Expr,
        values: &T,
    ) -> T {
        self.each(name, values, |m, name, value| {
            if cycles == 0 || value.is_all(false) || (value.is_constant() && reset.is_all(false)) {
                return value.clone();
            }
            let line = m.declare(
                if cycles == 1 { name.into() } else { format!("{name}_line") },
                cycles * value.width(),
            );
            m.reset_to(&line, reset, 0, concat([value, &line]).resize(line.width()));
            m.wire(name, line.above(line.width() - value.width()))
        })
    }

    /// A register that counts the cycles in which `step` is high, wraps, and is zero after `reset`.
    pub fn counter(&mut self, name: impl Display, width: usize, reset: &Expr, step: &Expr) -> Expr {
        let count = self.declare(name, width);
        self.reset_to(&count, reset, 0, mux(step, count.increment(), &count));
        count
    }

    /// A RAM with a row for every address. Returns its read data. It starts as zeros, which only
    /// keeps X out of simulations.
    pub fn ram(&mut self, name: impl Display, kind: Ram, write: Write, address: &Expr) -> Expr {
        self.preloaded_ram(name, kind, write, address, Vec::new())
    }

    /// As `ram`, with `rows` in it at power-up.
    pub fn preloaded_ram(
        &mut self,
        name: impl Display,
        kind: Ram,
        write: Write,
        address: &Expr,
        rows: Vec<Row>,
    ) -> Expr {
        self.array(name, Array { rows, ..Array::ram(kind, write, address) })
    }

    /// As `ram`, with only the first `depth` rows. A read of another gives anything.
    pub fn short_ram(
        &mut self,
        name: impl Display,
        kind: Ram,
        write: Write,
        address: &Expr,
        depth: usize,
    ) -> Expr {
        // An address has at least one bit, and lint wants a row for both of its values.
        self.array(name, Array { depth: depth.max(2), ..Array::ram(kind, write, address) })
    }

    fn array(&mut self, name: impl Display, ram: Array) -> Expr {
        let width = ram.write.as_ref().map_or(0, |write| write.data.width());
        self.define(name, width, Driver::Array(ram))
    }

    /// The row at `address`, at once. Each constant row comes with its meaning, and those past the
    /// last are zero.
    pub fn rom(&mut self, name: impl Display, address: &Expr, rows: Vec<(Expr, String)>) -> Expr {
        let values: Vec<Expr> = rows.iter().map(|(value, _)| value.clone()).collect();
        if address.is_constant() || values.iter().all(|value| *value == values[0]) {
            return self.wire(name, select(&address.resize(usize::BITS as usize), &values));
        }
        let row = |(address, (value, meaning))| Row { address, value, meaning };
        let rows = rows.into_iter().enumerate().map(row).collect();
        let (address, depth) = (address.clone(), 1 << address.width());
        let array = Array { kind: Ram::Combinational, write: None, address, depth, rows };
        self.define(name, values[0].width(), Driver::Array(array))
    }
}
