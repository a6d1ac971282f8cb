//! Puts units into a module: once, as numbered copies, or as the lanes of a generate loop.
//!
//! The instance `sorter` is called `u_sorter`, and its output `rank` is the wire `sorter_rank`. If
//! a unit has one output, that wire is just `sorter`, so name such an instance after its value.

use std::collections::HashMap;
use std::fmt::Display;
use std::rc::Rc;

use super::close::{Constants, define};
use super::definition::{Connection, Definition, Direction, Driver, Instance, Item};
use super::expr::{Expr, joint_timing};
use super::module::Module;
use super::ports::{Label, Ports, Unit, merged, signals_of_each};
use super::words::concat;

/// A finished module with the types of its ports, so that it can be placed in other modules.
#[derive(Clone)]
pub(crate) struct Face<I, O> {
    pub definition: Rc<Definition>,
    /// Zeros as wide as the module's inputs.
    pub inputs: I,
    /// The outputs, of use only for their widths and constants. Their signals lie inside the
    /// module.
    pub outputs: O,
}

impl<I: Ports, O: Unit> Face<I, O> {
    /// Builds a top module, which has a port for each field of at least one bit, whether it needs
    /// that port or not.
    pub fn top(inputs: I, build: impl FnOnce(&mut Module, I) -> O) -> Self {
        Self::new(inputs, Constants::Keep, build)
    }

    /// Gives a new top module its name and its opening comment. Returns its definition, so that the
    /// caller can annotate the ports.
    pub fn retitle(&mut self, name: &str, about: String) -> &mut Definition {
        let definition =
            Rc::get_mut(&mut self.definition).expect("a module that is not yet placed");
        (definition.name, definition.about) = (name.into(), about);
        definition
    }

    fn new(inputs: I, constants: Constants, build: impl FnOnce(&mut Module, I) -> O) -> Self {
        let (definition, outputs) = define(&inputs, constants, build);
        Self { definition: Rc::new(definition), inputs: inputs.blank(), outputs }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrangement {
    Single,
    Numbered,
    Loop,
}

/// A [`Face`] that is being placed, without its types, so that the work is compiled only once.
struct Placed<'a> {
    definition: &'a Rc<Definition>,
    arrangement: Arrangement,
    inputs: Vec<(Label, Expr)>,
    outputs: Vec<(Label, Expr)>,
    /// The names of the fields of the struct of outputs.
    output_fields: &'a [&'a str],
}

impl Module {
    /// Places one unit, which `build` writes.
    pub fn instance<I: Ports, O: Unit>(
        &mut self,
        name: impl Display,
        inputs: I,
        build: impl FnOnce(&mut Module, I) -> O,
    ) -> O {
        self.build_and_place(name, Arrangement::Single, vec![inputs], build).remove(0)
    }

    /// Places a copy of a unit for each set of inputs, numbered from 0. All copies share one
    /// module.
    pub fn copies<I: Ports, O: Unit>(
        &mut self,
        name: impl Display,
        inputs: impl IntoIterator<Item = I>,
        build: impl FnOnce(&mut Module, I) -> O,
    ) -> Vec<O> {
        self.build_and_place(name, Arrangement::Numbered, inputs.into_iter().collect(), build)
    }

    /// Places a copy of a unit for each set of inputs, in a generate loop. Each output is a slice
    /// of one bus for all lanes.
    pub fn lanes<I: Ports, O: Unit>(
        &mut self,
        name: impl Display,
        inputs: impl IntoIterator<Item = I>,
        build: impl FnOnce(&mut Module, I) -> O,
    ) -> Vec<O> {
        let inputs: Vec<I> = inputs.into_iter().collect();
        let arrangement = if inputs.len() == 1 { Arrangement::Single } else { Arrangement::Loop };
        self.build_and_place(name, arrangement, inputs, build)
    }

    /// Places a module that is already finished.
    pub fn instance_of<I: Ports, O: Unit>(
        &mut self,
        name: impl Display,
        face: &Face<I, O>,
        inputs: I,
    ) -> O {
        self.place(&name, Arrangement::Single, face, &[inputs]).remove(0)
    }

    fn build_and_place<I: Ports, O: Unit>(
        &mut self,
        name: impl Display,
        arrangement: Arrangement,
        inputs: Vec<I>,
        build: impl FnOnce(&mut Module, I) -> O,
    ) -> Vec<O> {
        crate::interrupt::check();
        if inputs.is_empty() {
            return Vec::new();
        }
        let common = I::merge(&inputs, &Label::default(), &mut |_, values| {
            common_input(&values, O::IS_BLOCK)
        });
        self.place(&name, arrangement, &Face::new(common, Constants::Fold, build), &inputs)
    }

    #[inline(never)]
    fn place<I: Ports, O: Unit>(
        &mut self,
        name: &dyn Display,
        arrangement: Arrangement,
        face: &Face<I, O>,
        inputs: &[I],
    ) -> Vec<O> {
        let placed = Placed {
            definition: &face.definition,
            arrangement,
            inputs: face.inputs.labelled(&Label::default()),
            outputs: face.outputs.labelled(&Label::default()),
            output_fields: O::OUTPUTS,
        };
        let mut outputs = Vec::new();
        for signals in self.place_untyped(&name.to_string(), placed, signals_of_each(inputs)) {
            outputs.push(face.outputs.with_signals(signals));
        }
        outputs
    }

    /// Takes the input signals of each copy, and returns the output signals of each.
    fn place_untyped(
        &mut self,
        name: &str,
        placed: Placed,
        copies: Vec<Vec<Expr>>,
    ) -> Vec<Vec<Expr>> {
        let Placed { definition, arrangement, inputs, outputs, output_fields } = placed;
        let count = copies.len();
        let mut given = HashMap::from([("clk".to_owned(), vec![self.clock.clone(); count])]);
        merged(inputs, copies, &mut |label, values| {
            given.insert(label.name.clone(), values);
            Expr::absent()
        });
        let results = self.connect(name, arrangement, definition, output_fields, given);
        // An output that is no port is a constant.
        let output = |copy: usize, (label, inner): &(Label, Expr)| {
            results.get(&label.name).map_or(inner, |wires| &wires[copy]).timed(inner.timing.clone())
        };
        (0..count).map(|copy| outputs.iter().map(|port| output(copy, port)).collect()).collect()
    }

    /// Adds the instance and wires its ports. `given` has each copy's value for each input, and the
    /// result has each copy's wire for each output.
    fn connect(
        &mut self,
        name: &str,
        arrangement: Arrangement,
        definition: &Rc<Definition>,
        output_fields: &[&str],
        mut given: HashMap<String, Vec<Expr>>,
    ) -> HashMap<String, Vec<Expr>> {
        let (count, index, comment) =
            (given["clk"].len(), self.instances.len(), self.comment.take());
        let names: Vec<Label> = match arrangement {
            Arrangement::Numbered => {
                (0..count).map(|copy| Label::new(name).element(copy)).collect()
            }
            Arrangement::Single | Arrangement::Loop => vec![Label::new(name)],
        };
        let lanes = (arrangement == Arrangement::Loop).then_some(count);

        let (mut connections, mut results) = (Vec::new(), HashMap::new());
        for (number, port) in definition.ports.iter().enumerate() {
            if port.direction == Direction::Input {
                let values = given
                    .remove(&port.name)
                    .unwrap_or_else(|| panic!("{name}.{} is open", port.name));
                let fits = values.iter().all(|value| value.width() == port.width);
                assert!(fits, "{name}.{} gets a value of the wrong width", port.name);
                connections.push(match lanes {
                    Some(_) => self.spread(&format!("{name}_{}", port.name), values),
                    None => Connection::Inputs(values),
                });
                continue;
            }
            let first = self.signals.len();
            let wire = |copy: &Label| {
                let driver = Driver::Instance { instance: index, port: number };
                let name = wire_name(copy, &port.name, output_fields);
                self.add(name, port.width * lanes.unwrap_or(1), driver)
            };
            let wires: Vec<Expr> = names.iter().map(wire).collect();
            connections.push(Connection::Outputs((first..self.signals.len()).collect()));
            let values = if lanes.is_some() { wires[0].parts(count) } else { wires };
            results.insert(port.name.clone(), values);
        }
        self.items.push(Item::Instance(index));
        self.instances.push(Instance {
            names: names.iter().map(|copy| format!("u_{}", copy.name)).collect(),
            lanes,
            definition: Rc::clone(definition),
            connections,
            comment,
        });
        results
    }

    /// Connects one input of each lane to its value. Unless the values are equal, or evenly spaced
    /// slices of one signal, they are first joined in a bus called `name`.
    fn spread(&mut self, name: &str, values: Vec<Expr>) -> Connection {
        if are_equal(&values) {
            return Connection::Shared(values[0].clone());
        }
        let (bus, offset) = values[0].origin();
        let stride = values[1].origin().1.saturating_sub(offset);
        let is_in_step =
            |(lane, value): (usize, &Expr)| value.origin() == (bus, offset + lane * stride);
        if bus.as_signal().is_some() && values.iter().enumerate().all(is_in_step) {
            return Connection::Strided { bus: bus.clone(), offset, stride };
        }
        let joined = concat(&values);
        let bus = self.define(name, joined.width(), Driver::Wire(joined));
        Connection::Strided { bus, offset: 0, stride: values[0].width() }
    }
}

/// The input with which the shared module of several copies is built, if the copies get these
/// `values`. A constant folds only if every copy has it. It never folds into a rust-hdl block, so a
/// block is the same module wherever it is placed.
fn common_input(values: &[Expr], is_block: bool) -> Expr {
    let folds = !is_block && values[0].is_constant() && are_equal(values);
    let common = if folds { values[0].clone() } else { Expr::tied(values[0].width(), 0) };
    common.timed(joint_timing(values))
}

fn are_equal(values: &[Expr]) -> bool {
    values.iter().all(|value| *value == values[0])
}

fn wire_name(instance: &Label, port: &str, output_fields: &[&str]) -> String {
    let rest = match output_fields {
        [only] => port[only.len()..].trim_start_matches('_'),
        _ => port,
    };
    let is_numbered = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let ends_in_number = instance.name.ends_with(|last: char| last.is_ascii_digit());
    let separator =
        if rest.is_empty() || (is_numbered(rest) && !ends_in_number) { "" } else { "_" };
    format!("{}{separator}{rest}", instance.name)
}
