//! A module that is being written, and its wires. `registers` and `memories` add the rest.
//!
//! Most methods take a bundle as well as a single signal, and then name each field after `name`.

use std::borrow::Borrow;
use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::definition::{Driver, Instance, Item, Signal, resolve};
use super::expr::{Expr, Form, SignalId, joint_timing};
use super::ports::{Label, Ports};
use super::stage::{Stage, Timing};

static MODULES: AtomicUsize = AtomicUsize::new(0);

/// A module that is being written. It has one clock, `clk`, which becomes a port if anything in the
/// module needs it.
pub(crate) struct Module {
    pub(super) id: usize,
    /// The name of the unit, for messages.
    pub(super) unit: &'static str,
    pub(super) signals: Vec<Signal>,
    pub(super) instances: Vec<Instance>,
    pub(super) items: Vec<Item>,
    pub(super) probes: Vec<usize>,
    pub(super) clock: Expr,
    pub(super) header: Header,
    /// The comment that waits for the next wire, register, memory or instance.
    pub(super) comment: Option<String>,
}

/// The parts of a module's name and comments that depend on the config, and so cannot be in the
/// unit's declaration.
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
    pub(super) fn new(unit: &'static str) -> Self {
        let mut module = Self {
            id: MODULES.fetch_add(1, Ordering::Relaxed),
            unit,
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

    /// Appends `suffix` to the module's name, to tell it from the same unit in other sizes.
    pub fn name_suffix(&mut self, suffix: impl Display) {
        self.header.suffix = Some(suffix.to_string());
    }

    /// Adds a sentence to the comment that the module opens with.
    pub fn note(&mut self, text: impl Display) {
        self.header.notes.push(text.to_string());
    }

    /// Gives the port that carries `value` this comment, in place of its field's doc comment.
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

    /// Puts a comment above the next wire, register, memory or instance. If that item is dropped as
    /// unused, so is the comment.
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

    pub(super) fn set_driver(&mut self, signal: &Expr, width: usize, driver: Driver) {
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

    /// `value` with the timing of `source`, this many `cycles` later, and with its own `name`.
    pub(super) fn timed(&self, name: &str, value: &Expr, source: &Expr, cycles: usize) -> Expr {
        value.timed(source.timing.as_ref().map(|timing| Timing {
            signal: format!("{}.{name}", self.unit).into(),
            ..timing.later(cycles as isize)
        }))
    }

    /// Applies `make` to each signal of a bundle, with its name.
    pub(super) fn each<T: Ports>(
        &mut self,
        name: &dyn Display,
        bundle: &T,
        make: &mut dyn FnMut(&mut Self, &str, &Expr) -> Expr,
    ) -> T {
        let made =
            bundle.replace(&Label::new(name), &mut |label, value| make(self, &label.name, value));
        self.comment = None;
        made
    }

    /// Applies `connect` to each `declared` signal, with its value.
    pub(super) fn pairwise(
        &mut self,
        declared: &[Expr],
        values: &[Expr],
        connect: fn(&mut Self, &Expr, &Expr),
    ) {
        assert_eq!(declared.len(), values.len(), "bundles of different shapes");
        declared.iter().zip(values).for_each(|(signal, value)| connect(self, signal, value));
        self.comment = None;
    }

    /// Makes a wire called `name` of a value, unless the value is a constant or already has a name.
    pub fn wire(&mut self, name: impl Display, value: impl Borrow<Expr>) -> Expr {
        self.wires(name, value.borrow())
    }

    pub fn wires<T: Ports>(&mut self, name: impl Display, values: &T) -> T {
        self.each(&name, values, &mut Self::named)
    }

    fn named(&mut self, name: &str, value: &Expr) -> Expr {
        if matches!(*value.form, Form::Constant(_) | Form::Signal(_)) {
            return value.clone();
        }
        let wire = self.define(name, value.width(), Driver::Wire(value.clone()));
        self.timed(name, &wire, value, 0)
    }

    /// Gives the outputs of an instance a shorter name than they got from it.
    pub fn rename(&mut self, name: &str, outputs: &impl Ports) {
        for (label, output) in outputs.labelled(&Label::new(name)) {
            if let Some(index) = output.as_signal().map(|id| self.index_of(id)) {
                self.signals[index].name = label.name;
            }
        }
    }

    /// Declares a `localparam`. Unlike a plain constant it does not fold.
    pub fn parameter(&mut self, name: impl Display, value: Expr) -> Expr {
        self.define(name, value.width(), Driver::Parameter(value))
    }

    /// Declares wires that are kept for testbenches, though nothing reads them. Synthesis removes
    /// them.
    pub fn probes(&mut self, name: &str, values: &impl Ports) {
        self.each(&name, values, &mut |m, name, value| {
            let probe = m.define(name, value.width(), Driver::Wire(value.clone()));
            m.probes.extend(probe.as_signal().map(|id| id.index));
            probe
        });
    }

    /// Declares a signal to use now, and to give a driver later with `drive`, `clock_in` or
    /// `reset_to`.
    pub fn declare(&mut self, name: impl Display, width: usize) -> Expr {
        self.add(name, width, Driver::Pending)
    }

    /// Declares a bundle of signals with the widths of `like`, to get their drivers later.
    pub fn declare_like<T: Ports>(&mut self, name: impl Display, like: &T) -> T {
        like.replace(&Label::new(name), &mut |label, value| {
            self.declare(&label.name, value.width())
        })
    }

    /// Declares a bundle of signals with the widths of `like` that are valid in this `stage`. A
    /// driver that is not valid in that stage panics.
    pub fn declare_at<T: Ports>(&mut self, name: impl Display, stage: Stage, like: &T) -> T {
        like.replace(&Label::new(name), &mut |label, value| {
            let signal = self.declare(&label.name, value.width()).at(stage);
            self.timed(&label.name, &signal, &signal, 0)
        })
    }

    /// Drives `declared` signals with `values`, as wires. If a value is itself a whole signal, the
    /// declared signal is only an alias of it and is not printed.
    pub fn drive<T: Ports>(&mut self, declared: &T, values: &T) {
        self.pairwise(&declared.signals(), &values.signals(), Self::drive_signal);
    }

    fn drive_signal(&mut self, signal: &Expr, value: &Expr) {
        joint_timing(&[signal.clone(), value.clone()]);
        let driver = match value.as_signal() {
            Some(id) => {
                let other = resolve(&self.signals, self.index_of(id));
                let is_itself = signal.as_signal().is_some_and(|own| own.index == other);
                assert!(!is_itself, "a combinational loop through {}", self.signals[other].name);
                Driver::Alias(other)
            }
            None => Driver::Wire(value.clone()),
        };
        self.set_driver(signal, value.width(), driver);
    }
}
