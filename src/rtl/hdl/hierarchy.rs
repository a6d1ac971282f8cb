//! Finds the signals that matter, and the ports that carry them between units.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use super::expr::{Expr, Form};
use super::netlist::{Driver, Netlist, Ram};

/// What one unit's module holds, as signal indices.
#[derive(Clone, Default)]
pub(super) struct Contents {
    pub own: BTreeSet<usize>,
    pub inputs: BTreeSet<usize>,
    pub outputs: BTreeSet<usize>,
    pub instances: BTreeSet<usize>,
}

impl Netlist {
    /// Everything that the driver of a signal reads.
    pub(super) fn operands(&self, index: usize) -> Vec<&Expr> {
        let signal = &self.signals[index];
        match &signal.driver {
            Driver::Input => Vec::new(),
            Driver::Pending => panic!("{} has no driver", signal.name),
            Driver::Wire(value) => vec![value],
            Driver::Register { clock, next, reset } => {
                [clock, next].into_iter().chain(reset.iter().map(|(when, _)| when)).collect()
            }
            Driver::Ram { clock, write, address, .. } => {
                vec![clock, &write.enable, &write.address, &write.data, address]
            }
            Driver::Port(instance, _) => {
                self.instances[*instance].inputs.iter().map(|(_, value)| value).collect()
            }
        }
    }

    /// The contents of each unit.
    pub(super) fn partition(&self) -> Vec<Contents> {
        let mut units = vec![Contents::default(); self.units.len()];
        let inputs = (0..self.signals.len())
            .filter(|&index| matches!(self.signals[index].driver, Driver::Input));
        units[0].inputs.extend(inputs);
        units[0].outputs.extend(&self.outputs);
        let mut pending = [&self.outputs[..], &self.probes].concat();
        while let Some(index) = pending.pop() {
            let signal = &self.signals[index];
            if matches!(signal.driver, Driver::Input) || !units[signal.unit].own.insert(index) {
                continue;
            }
            if let Driver::Port(instance, _) = signal.driver {
                units[signal.unit].instances.insert(instance);
            }
            for source in signals_in(self.operands(index)) {
                self.route(source, signal.unit, &mut units);
                pending.push(source);
            }
        }
        self.check_for_loops(units.iter().flat_map(|unit| &unit.own));
        units
    }

    /// Adds the ports from a signal's unit to one that reads it. A parent's index is always lower.
    fn route(&self, signal: usize, mut reader: usize, units: &mut [Contents]) {
        let mut owner = self.signals[signal].unit;
        while owner != reader {
            if owner > reader {
                units[owner].outputs.insert(signal);
                owner = self.units[owner].parent;
            } else {
                units[reader].inputs.insert(signal);
                reader = self.units[reader].parent;
            }
        }
    }

    /// rust-hdl looks for loops only within one module.
    fn check_for_loops<'a>(&self, signals: impl Iterator<Item = &'a usize>) {
        let mut settled = vec![false; self.signals.len()];
        for &index in signals {
            self.settle(index, &mut Vec::new(), &mut settled);
        }
    }

    fn settle(&self, index: usize, trail: &mut Vec<usize>, settled: &mut [bool]) {
        if settled[index] {
            return;
        }
        assert!(
            !trail.contains(&index),
            "a combinational loop through {}",
            self.signals[index].name
        );
        if let Driver::Wire(value) | Driver::Ram { kind: Ram::Combinational, address: value, .. } =
            &self.signals[index].driver
        {
            trail.push(index);
            signals_in(vec![value])
                .into_iter()
                .for_each(|source| self.settle(source, trail, settled));
            trail.pop();
        }
        settled[index] = true;
    }
}

fn signals_in(mut pending: Vec<&Expr>) -> Vec<usize> {
    let mut seen = HashSet::new();
    let mut signals = Vec::new();
    while let Some(value) = pending.pop() {
        if seen.insert(Rc::as_ptr(&value.form)) {
            if let Form::Signal(index) = *value.form {
                signals.push(index);
            }
            pending.extend(value.operands());
        }
    }
    signals
}
