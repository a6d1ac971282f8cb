//! Finishes a module: names its ports, and finds what each output depends on. Also makes the checks
//! that rust-hdl leaves out, for signals without a driver, clashing names, and combinational loops
//! through several modules.

use std::collections::HashSet;
use std::rc::Rc;

use heck::ToSnakeCase;

use super::definition::{
    Connection, Definition, Direction, Driver, Instance, Port, Ram, Signal, reach, resolve,
};
use super::expr::Expr;
use super::module::Module;
use super::ports::{Label, Ports, Unit};
use crate::config::is_keyword;

/// Names that the printer uses for itself.
const RESERVED: [&str; 3] = ["unused", "i", "row"];

/// What becomes of a port whose value is constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Constants {
    /// The port is dropped, and the logic on its far side gets the constant.
    Fold,
    Keep,
}

/// Runs `build` in a new module. `inputs` gives the widths of its inputs, and which are constant.
/// Returns the module, and its outputs as they are inside it.
pub(super) fn define<I: Ports, O: Unit>(
    inputs: &I,
    constants: Constants,
    build: impl FnOnce(&mut Module, I) -> O,
) -> (Definition, O) {
    let mut open = OpenModule::new(O::NAME, constants);
    let inputs = inputs.replace(&Label::default(), &mut |label, value| open.input(label, value));
    let outputs = build(&mut open.module, inputs);
    let definition = open.close(outputs.labelled(&Label::default()), O::NAME, O::ABOUT, O::TIMING);
    (definition, outputs)
}

/// A module that is still being written. This type does not know the types of the ports, so its
/// code is compiled once, whereas `define` is compiled for each of hundreds of units.
struct OpenModule {
    module: Module,
    constants: Constants,
    faces: Vec<(Label, Direction, Expr)>,
}

impl OpenModule {
    fn new(unit: &'static str, constants: Constants) -> Self {
        let module = Module::new(unit);
        let faces = vec![(Label::new("clk"), Direction::Input, module.clock.clone())];
        Self { module, constants, faces }
    }

    fn is_port(&self, value: &Expr) -> bool {
        match self.constants {
            Constants::Fold => !value.is_constant(),
            Constants::Keep => value.width() > 0,
        }
    }

    /// What the module's logic sees of an input that gets `value`: a new port, or the constant
    /// itself if that folds.
    fn input(&mut self, label: &Label, value: &Expr) -> Expr {
        if !self.is_port(value) {
            return value.clone();
        }
        let signal = self.module.add(&label.name, value.width(), Driver::Input);
        self.faces.push((label.clone(), Direction::Input, signal.clone()));
        self.module.timed(&label.name, &signal, value, 0)
    }

    /// Finishes the module. `name`, `declared` and `timing` are `NAME`, `ABOUT` and `TIMING` of its
    /// [`Unit`].
    fn close(
        mut self,
        outputs: Vec<(Label, Expr)>,
        name: &str,
        declared: &str,
        timing: (Option<usize>, &str),
    ) -> Definition {
        for (label, value) in outputs {
            if self.is_port(&value) {
                self.faces.push((label, Direction::Output, value));
            }
        }
        let Self { mut module, constants, faces } = self;

        let mut ports = module.bind_ports(&faces);
        module.make_names_unique(&ports);
        let sources = module.graph(Reach::AnyTime);
        let followed = module.graph(Reach::SameCycle);
        module.refuse_loops(&followed);
        let input_signals: Vec<usize> = ports
            .iter()
            .filter(|port| port.direction == Direction::Input)
            .map(|port| port.signal)
            .collect();
        for port in ports.iter_mut().filter(|port| port.direction == Direction::Output) {
            [port.needs, port.follows] = [&sources, &followed].map(|edges| {
                let reached = reach(edges, [port.signal]);
                input_signals.iter().copied().filter(|&input| reached[input]).collect()
            });
        }

        let Module { signals, instances, items, probes, header, .. } = module;
        let suffix = header.suffix.map_or(String::new(), |suffix| format!("_{suffix}"));
        Definition {
            name: name.to_snake_case() + &suffix,
            about: about(declared, &header.notes, timing),
            ports,
            is_top: constants == Constants::Keep,
            is_leaf: header.is_leaf,
            generic_width: header.generic_width,
            signals,
            instances,
            items,
            probes,
            sources,
        }
    }
}

/// The comment that a module opens with: the unit's doc comment, its notes, and its delay.
fn about(declared: &str, notes: &[String], timing: (Option<usize>, &str)) -> String {
    let delay = match timing {
        (None, timing) => format!("Delay: {timing}."),
        (Some(1), timing) => format!("Delay: 1 cycle {timing}."),
        (Some(cycles), timing) => format!("Delay: {cycles} cycles {timing}."),
    };
    let declared = declared.lines().map(|line| line.strip_prefix(' ').unwrap_or(line));
    let lines: Vec<&str> =
        declared.chain(notes.iter().map(String::as_str)).chain([&*delay]).collect();
    lines.join("\n")
}

/// Which dependencies between signals count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// All dependencies, also those through registers and RAMs.
    AnyTime,
    /// Only combinational dependencies, which pass through no register.
    SameCycle,
}

impl Module {
    /// Makes the module's ports. A signal that drives an output becomes that output, so a register
    /// needs no second name.
    fn bind_ports(&mut self, faces: &[(Label, Direction, Expr)]) -> Vec<Port> {
        let own_signal =
            |value: &Expr| Some(resolve(&self.signals, self.index_of(value.as_signal()?)));
        let candidates: Vec<Option<usize>> =
            faces.iter().map(|(_, _, value)| own_signal(value)).collect();
        let mut taken: HashSet<usize> = self.probes.iter().copied().collect();
        let inputs = self
            .instances
            .iter()
            .flat_map(|instance| &instance.connections)
            .flat_map(Connection::values);
        let passed_on: HashSet<usize> = self.signals_in(inputs.collect()).into_iter().collect();
        let bind =
            |((label, direction, value), candidate): (&(Label, Direction, Expr), Option<usize>)| {
                let is_free = |&index: &usize| {
                    let Signal { name, driver, .. } = &self.signals[index];
                    let keeps_name = match driver {
                        Driver::Parameter(_) => true,
                        // An instance's output that also feeds another instance keeps its name,
                        // which says where it comes from.
                        Driver::Instance { instance, .. } => {
                            self.instances[*instance].names.len() == 1
                                && passed_on.contains(&index)
                                && *name != label.name
                        }
                        _ => false,
                    };
                    !keeps_name && taken.insert(index)
                };
                let signal = candidate.filter(is_free).unwrap_or_else(|| {
                    self.define(&label.name, value.width(), Driver::Wire(value.clone()));
                    self.signals.len() - 1
                });
                self.signals[signal].name.clone_from(&label.name);
                let explained = self.header.explanations.iter().find(|(other, _)| other == value);
                Port {
                    name: label.name.clone(),
                    width: value.width(),
                    direction: *direction,
                    about: explained.map_or(label.about.trim().into(), |(_, text)| text.clone()),
                    heading: label.heading.trim().into(),
                    attributes: Vec::new(),
                    signal,
                    needs: Vec::new(),
                    follows: Vec::new(),
                }
            };
        faces.iter().zip(candidates).map(bind).collect()
    }

    /// Gives each signal a name of its own. Ports keep their names, and any other name that is
    /// taken gets a number, as a last resort.
    fn make_names_unique(&mut self, ports: &[Port]) {
        let mut taken = HashSet::from(RESERVED.map(String::from));
        for name in ports
            .iter()
            .map(|port| &port.name)
            .chain(self.instances.iter().flat_map(|instance| &instance.names))
        {
            assert!(!is_keyword(name), "{name} is a keyword");
            assert!(taken.insert(name.clone()), "{name} is declared twice");
        }
        let is_port: HashSet<usize> = ports.iter().map(|port| port.signal).collect();
        for (index, signal) in self.signals.iter_mut().enumerate() {
            if is_port.contains(&index) || matches!(signal.driver, Driver::Alias(_)) {
                continue;
            }
            assert!(!is_keyword(&signal.name), "{} is a keyword", signal.name);
            let wanted = signal.name.clone();
            let mut number = 1;
            while !taken.insert(signal.name.clone()) {
                number += 1;
                signal.name = format!("{wanted}__{number}");
            }
        }
    }

    /// For each signal, the signals that it reads.
    fn graph(&self, reach: Reach) -> Vec<Vec<usize>> {
        (0..self.signals.len()).map(|index| self.read_by(index, reach)).collect()
    }

    fn read_by(&self, index: usize, reach: Reach) -> Vec<usize> {
        let signal = &self.signals[index];
        let any_time = reach == Reach::AnyTime;
        match &signal.driver {
            Driver::Pending => panic!("{} has no driver", signal.name),
            Driver::Input | Driver::Parameter(_) | Driver::Alias(_) => Vec::new(),
            Driver::Wire(value) => self.signals_in(vec![value]),
            Driver::Register { next, .. } if any_time => self.signals_in(vec![&self.clock, next]),
            Driver::Register { .. } => Vec::new(),
            Driver::Array(array) => match &array.write {
                Some(write) if any_time => self.signals_in(vec![
                    &self.clock,
                    &write.enable,
                    &write.address,
                    &write.data,
                    &array.address,
                ]),
                _ if array.kind == Ram::Combinational => self.signals_in(vec![&array.address]),
                _ => Vec::new(),
            },
            Driver::Instance { instance, port } => {
                self.read_by_output(&self.instances[*instance], *port, reach)
            }
        }
    }

    fn read_by_output(&self, instance: &Instance, output: usize, reach: Reach) -> Vec<usize> {
        let Definition { ports, is_top, .. } = &*instance.definition;
        let is_read = |index: usize| match reach {
            Reach::SameCycle => ports[output].follows.contains(&ports[index].signal),
            // A top module keeps all its ports. Copies share one module, so all copies have a port
            // if one of them needs it.
            Reach::AnyTime => {
                *is_top || index == output || ports[output].needs.contains(&ports[index].signal)
            }
        };
        let mut read = Vec::new();
        for index in (0..ports.len()).filter(|&index| is_read(index)) {
            match &instance.connections[index] {
                Connection::Outputs(wires) => read.extend(wires),
                input => read.extend(self.signals_in(input.values())),
            }
        }
        read
    }

    fn signals_in(&self, mut pending: Vec<&Expr>) -> Vec<usize> {
        let (mut seen, mut signals) = (HashSet::new(), Vec::new());
        while let Some(value) = pending.pop() {
            if seen.insert(Rc::as_ptr(&value.form)) {
                signals
                    .extend(value.as_signal().map(|id| resolve(&self.signals, self.index_of(id))));
                pending.extend(value.operands());
            }
        }
        signals
    }

    /// Panics on a combinational loop, also one through instances. rust-hdl looks for loops only
    /// within one module.
    fn refuse_loops(&self, followed: &[Vec<usize>]) {
        let mut settled = vec![false; followed.len()];
        for index in 0..followed.len() {
            self.settle(index, followed, &mut Vec::new(), &mut settled);
        }
    }

    fn settle(
        &self,
        index: usize,
        followed: &[Vec<usize>],
        trail: &mut Vec<usize>,
        settled: &mut [bool],
    ) {
        if settled[index] {
            return;
        }
        assert!(
            !trail.contains(&index),
            "a combinational loop through {}",
            self.signals[index].name
        );
        trail.push(index);
        for &source in &followed[index] {
            self.settle(source, followed, trail, settled);
        }
        trail.pop();
        settled[index] = true;
    }
}
