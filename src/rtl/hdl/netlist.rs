//! The flat list of signals that a generator writes.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::fmt::Display;

use serde::Serialize;

use super::block::Definition;
use super::expr::{Expr, Form};
use crate::config::is_keyword;

/// One RAM of a generated core.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// The name of the array in the Verilog.
    pub name: String,
    /// Bits in a row.
    pub width: usize,
    /// Rows.
    pub depth: usize,
}

/// How a RAM is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ram {
    /// In the same cycle. Only distributed RAM can do this, unless the address is a register.
    Combinational,
    /// A cycle later. A read of the row being written gives anything.
    Registered,
    /// As `Registered`, with a hint to spend block RAM in place of LUTs.
    Block,
}

/// A RAM's write port.
pub(crate) struct Write {
    pub enable: Expr,
    pub address: Expr,
    pub data: Expr,
}

pub(super) enum Driver {
    Input,
    /// Declared, with the driver still to come.
    Pending,
    Wire(Expr),
    Register {
        clock: Expr,
        next: Expr,
        reset: Option<(Expr, Expr)>,
    },
    Ram {
        kind: Ram,
        clock: Expr,
        write: Write,
        address: Expr,
    },
    /// The output of an instance: its index, and the port's name.
    Port(usize, String),
}

pub(super) struct Signal {
    pub name: String,
    pub width: usize,
    pub unit: usize,
    pub driver: Driver,
    /// What a register or rows of a RAM hold at power-up.
    pub initial: Vec<(usize, Expr)>,
}

/// A module of the hierarchy. Unit 0 is the top.
pub(super) struct Unit {
    pub name: String,
    pub parent: usize,
}

pub(super) struct Instance {
    pub name: String,
    pub definition: Definition,
    pub inputs: Vec<(String, Expr)>,
}

/// A design with one clock, `clk`.
pub(crate) struct Netlist {
    pub(super) signals: Vec<Signal>,
    pub(super) units: Vec<Unit>,
    pub(super) instances: Vec<Instance>,
    pub(super) outputs: Vec<usize>,
    pub(super) probes: Vec<usize>,
    names: HashSet<String>,
    unit: usize,
    clock: Expr,
}

impl Netlist {
    /// `name` is the top module's, and the prefix of all others.
    pub fn new(name: &str) -> Self {
        let mut netlist = Self {
            signals: Vec::new(),
            units: vec![Unit { name: name.into(), parent: 0 }],
            instances: Vec::new(),
            outputs: Vec::new(),
            probes: Vec::new(),
            names: HashSet::from(["unused".into()]),
            unit: 0,
            clock: Expr::zeros(0),
        };
        netlist.clock = netlist.input("clk", 1);
        netlist
    }

    pub fn clock(&self) -> Expr {
        self.clock.clone()
    }

    /// Puts what `build` declares in a submodule. The same name enters the same submodule again.
    pub fn unit<T>(&mut self, name: impl Display, build: impl FnOnce(&mut Self) -> T) -> T {
        let (name, parent) = (name.to_string(), self.unit);
        assert!(!is_keyword(&name), "{name} is a keyword");
        let known =
            self.units.iter().skip(1).position(|unit| unit.parent == parent && unit.name == name);
        self.unit = known.map_or(self.units.len(), |index| index + 1);
        if known.is_none() {
            self.units.push(Unit { name, parent });
        }
        let result = build(self);
        self.unit = parent;
        result
    }

    /// A name that is taken gets a number.
    fn add(&mut self, name: impl Display, width: usize, driver: Driver) -> Expr {
        if width > 0 {
            let wanted = name.to_string();
            let numbered = (self.signals.len()..).map(|number| format!("{wanted}_{number}"));
            let mut candidates = std::iter::once(wanted.clone()).chain(numbered);
            let name = candidates
                .find(|name| !self.names.contains(name) && !is_keyword(name))
                .expect("endless numbers");
            self.names.insert(name.clone());
            self.signals.push(Signal { name, width, unit: self.unit, driver, initial: Vec::new() });
        }
        Expr::new(width, Form::Signal(self.signals.len().wrapping_sub(1)))
    }

    /// Adds a signal of the top module under exactly this name.
    fn add_exact(&mut self, name: &str, width: usize, driver: Driver) -> Expr {
        assert!(self.unit == 0 && width > 0 && !self.names.contains(name), "cannot declare {name}");
        self.add(name, width, driver)
    }

    pub fn input(&mut self, name: &str, width: usize) -> Expr {
        self.add_exact(name, width, Driver::Input)
    }

    pub fn output(&mut self, name: &str, value: impl Borrow<Expr>) {
        self.outputs.push(self.signals.len());
        self.add_exact(name, value.borrow().width(), Driver::Wire(value.borrow().clone()));
    }

    /// A signal of the top module that is kept for testbenches, though nothing reads it.
    pub fn probe(&mut self, name: &str, value: impl Borrow<Expr>) {
        self.probes.push(self.signals.len());
        self.add_exact(name, value.borrow().width(), Driver::Wire(value.borrow().clone()));
    }

    /// Names a value, and places its logic in the current unit.
    pub fn wire(&mut self, name: impl Display, value: impl Borrow<Expr>) -> Expr {
        let value = value.borrow();
        match &*value.form {
            Form::Constant(_) | Form::Signal(_) => value.clone(),
            _ => self.add(name, value.width(), Driver::Wire(value.clone())),
        }
    }

    /// A signal to use now, and to give a driver later with `drive`, `clock_in` or `reset_to`.
    pub fn declare(&mut self, name: impl Display, width: usize) -> Expr {
        self.add(name, width, Driver::Pending)
    }

    /// `count` signals, numbered after `name`.
    pub fn declare_each(&mut self, name: impl Display, count: usize, width: usize) -> Vec<Expr> {
        (0..count).map(|index| self.declare(format!("{name}{index}"), width)).collect()
    }

    fn connect(&mut self, signal: &Expr, value: &Expr, driver: Driver) {
        assert_eq!(
            signal.width(),
            value.width(),
            "a driver of the wrong width for {}",
            self.name_of(signal)
        );
        if let Form::Signal(index) = *signal.form {
            let signal = &mut self.signals[index];
            assert!(matches!(signal.driver, Driver::Pending), "{} has two drivers", signal.name);
            signal.driver = driver;
        } else {
            assert_eq!(signal.width(), 0, "only a declared signal takes a driver");
        }
    }

    pub fn name_of(&self, signal: &Expr) -> String {
        match *signal.form {
            Form::Signal(index) => self.signals[index].name.clone(),
            _ => "value".into(),
        }
    }

    /// Makes a declared signal a wire.
    pub fn drive(&mut self, signal: &Expr, value: impl Borrow<Expr>) {
        self.connect(signal, value.borrow(), Driver::Wire(value.borrow().clone()));
    }

    /// Makes a declared signal a register without reset.
    pub fn clock_in(&mut self, signal: &Expr, next: impl Borrow<Expr>) {
        self.connect(
            signal,
            next.borrow(),
            Driver::Register { clock: self.clock(), next: next.borrow().clone(), reset: None },
        );
    }

    /// Makes a declared signal a register that takes `initial` while `reset` is high.
    pub fn reset_to(
        &mut self,
        signal: &Expr,
        reset: &Expr,
        initial: usize,
        next: impl Borrow<Expr>,
    ) {
        let reset = Some((reset.clone(), Expr::constant(signal.width(), initial)));
        self.connect(
            signal,
            next.borrow(),
            Driver::Register { clock: self.clock(), next: next.borrow().clone(), reset },
        );
    }

    /// `value`, one cycle later.
    pub fn delay(&mut self, name: impl Display, value: impl Borrow<Expr>) -> Expr {
        self.hold(name, &Expr::flag(true), value)
    }

    /// `value` as it was when `enable` was last high.
    pub fn hold(&mut self, name: impl Display, enable: &Expr, value: impl Borrow<Expr>) -> Expr {
        let value = value.borrow();
        if value.as_constant().is_some() {
            return value.clone();
        }
        let register = self.declare(name, value.width());
        self.clock_in(&register, super::mux(enable, value, &register));
        register
    }

    /// `value` one cycle later, and zero after `reset`.
    pub fn delay_cleared(
        &mut self,
        name: impl Display,
        reset: &Expr,
        value: impl Borrow<Expr>,
    ) -> Expr {
        let value = value.borrow();
        if value.is_all(false) {
            return value.clone();
        }
        let register = self.declare(name, value.width());
        self.reset_to(&register, reset, 0, value);
        register
    }

    /// A RAM with a row for every address. Returns its read data. It starts as zeros, which only
    /// keeps X out of simulations.
    pub fn ram(&mut self, name: impl Display, kind: Ram, write: Write, address: &Expr) -> Expr {
        assert_eq!(write.address.width(), address.width(), "RAM addresses of unequal width");
        let address_bits = address.width().max(1);
        let write = Write { address: write.address.resize(address_bits), ..write };
        self.add(
            name,
            write.data.width(),
            Driver::Ram { kind, clock: self.clock(), write, address: address.resize(address_bits) },
        )
    }

    /// Gives constant contents at power-up to rows of a RAM, or to a register as its row 0.
    pub fn initialize(&mut self, signal: &Expr, rows: Vec<(usize, Expr)>) {
        if let Form::Signal(index) = *signal.form {
            self.signals[index].initial = rows;
        }
    }

    /// Instantiates a finished module. `connect` gives each input, but for `clk`, by its name. The
    /// result gives each output by its name.
    pub fn instance(
        &mut self,
        name: &str,
        definition: &Definition,
        connect: &[(&str, &Expr)],
    ) -> impl Fn(&str) -> Expr + use<> {
        let (name, index, clock) = (name.to_string(), self.instances.len(), self.clock());
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for port in &definition.ports {
            if port.is_input {
                let given = connect
                    .iter()
                    .chain(&[("clk", &clock)])
                    .find(|(name, _)| *name == port.name)
                    .map(|(_, value)| (*value).clone());
                let value = given.unwrap_or_else(|| panic!("{name}.{} is open", port.name));
                assert_eq!(value.width(), port.width, "{name}.{}", port.name);
                inputs.push((port.name.clone(), value));
            } else {
                outputs.push((
                    port.name.clone(),
                    self.add(
                        format!("{name}_{}", port.name),
                        port.width,
                        Driver::Port(index, port.name.clone()),
                    ),
                ));
            }
        }
        self.instances.push(Instance { name, definition: definition.clone(), inputs });
        move |port: &str| {
            outputs
                .iter()
                .find(|(name, _)| name == port)
                .unwrap_or_else(|| panic!("no output {port}"))
                .1
                .clone()
        }
    }
}
