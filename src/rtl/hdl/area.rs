//! Estimates the 4-input LUTs of a module from its equations. The estimate only serves to rank
//! cores before they are synthesised, and is never reported.

use std::collections::HashSet;
use std::rc::Rc;

use super::definition::{Array, Connection, Definition, Driver, distributed_luts};
use super::expr::{Expr, Form, Operator};

/// The estimated LUT sites of a module.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Area {
    /// The sites for logic, carry chains and tables.
    pub logic: f64,
    /// The sites for the RAMs that are too small for a block, on a device with distributed RAM.
    pub distributed_ram: f64,
}

impl Area {
    pub(super) fn add(&mut self, other: Self) {
        self.logic += other.logic;
        self.distributed_ram += other.distributed_ram;
    }
}

/// The area of the `needed` signals of a module, without that of the modules inside it.
pub(super) fn own_area(definition: &Definition, needed: &[bool]) -> Area {
    let (mut area, mut pending) = (Area::default(), Vec::<&Expr>::new());
    for (index, signal) in definition.signals.iter().enumerate().filter(|(index, _)| needed[*index])
    {
        match &signal.driver {
            Driver::Wire(value) => pending.push(value),
            Driver::Register { next, .. } => pending.extend(inputs_of_register(index, next)),
            Driver::Array(array) => {
                pending.push(&array.address);
                pending.extend(
                    array.write.iter().flat_map(|own| [&own.enable, &own.address, &own.data]),
                );
                area.add(of_array(array, signal.width));
            }
            _ => {}
        }
    }
    let connections = definition.instances.iter().flat_map(|instance| &instance.connections);
    pending.extend(connections.flat_map(Connection::values));
    let mut seen = HashSet::new();
    while let Some(value) = pending.pop() {
        if seen.insert(Rc::as_ptr(&value.form)) {
            area.logic += of_operation(value);
            pending.extend(value.operands());
        }
    }
    area
}

/// The expressions that take LUTs in front of the register with this `index`. Its reset and its
/// enable take no multiplexer, since a flip-flop has inputs for both.
fn inputs_of_register(index: usize, mut next: &Expr) -> Vec<&Expr> {
    let mut inputs = Vec::new();
    while let Form::Mux { condition, then, otherwise } = &*next.form {
        next = match otherwise.as_signal() {
            _ if then.is_constant() => otherwise,
            Some(signal) if signal.index == index => then,
            _ => break,
        };
        inputs.push(condition);
    }
    inputs.push(next);
    inputs
}

fn of_array(array: &Array, width: usize) -> Area {
    match array.write {
        _ if array.blocks(width) > 0 => Area::default(),
        Some(_) => {
            Area { logic: 0.0, distributed_ram: distributed_luts(width, array.depth) as f64 }
        }
        None => Area { logic: (width * array.rows.len()) as f64 / 16.0, distributed_ram: 0.0 },
    }
}

/// The LUTs of the outermost operation of a `value`. Gates and multiplexers share LUTs with their
/// neighbours, and so count as parts of one.
fn of_operation(value: &Expr) -> f64 {
    let has_constant = value.operands().into_iter().any(Expr::is_constant);
    let (bits, luts_for_each) = match &*value.form {
        Form::Binary(Operator::Add | Operator::Sub | Operator::Less, left, _) => {
            (left.width(), 1.0)
        }
        Form::Binary(Operator::Equal, left, _) => {
            (left.width(), if has_constant { 0.2 } else { 0.5 })
        }
        Form::Binary(..) => (value.width(), if has_constant { 0.0 } else { 0.3 }),
        Form::Mux { .. } => (value.width(), if has_constant { 0.25 } else { 0.7 }),
        Form::Reduce(_, word) => (word.width(), 0.25),
        Form::BitAt { word, .. } => (word.width(), 0.7),
        _ => (0, 0.0),
    };
    bits as f64 * luts_for_each
}
