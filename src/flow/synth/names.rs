//! Finds what the cells of a flattened netlist are called in the Verilog.
//!
//! Registers and memories keep their names, and so do a few wires. Most LUTs compute something that
//! the Verilog has no name for. They get none here either, since a guess would mislead.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::cells::{Cell, Module};
use crate::rtl::hdl::Scope;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Name {
    pub signal: String,
    /// The module that drives it.
    pub unit: String,
    /// That module's place in the hierarchy.
    pub instance: String,
    is_storage: bool,
}

/// By the cells' names in the netlist.
pub(super) struct Names(HashMap<String, Name>);

impl Names {
    pub fn new(netlist: &Module, top: &Scope) -> Self {
        // A wire has a name in every module that it passes through. Only its driver's counts.
        let mut of_wire: HashMap<u64, Name> = HashMap::new();
        let merit =
            |name: &Name| (name.is_storage, name.instance.len(), Reverse(name.signal.len()));
        for (path, net) in &netlist.netnames {
            let Some((name, "")) = locate(top, path) else { continue };
            for wire in net.wires() {
                if of_wire.get(&wire).is_none_or(|known| merit(known) < merit(&name)) {
                    of_wire.insert(wire, name.clone());
                }
            }
        }
        let mut readers: HashMap<u64, Vec<&Cell>> = HashMap::new();
        for cell in netlist.cells.values() {
            cell.wires("input").for_each(|wire| readers.entry(wire).or_default().push(cell));
        }

        let driven =
            |cell: &Cell| cell.wires("output").find_map(|wire| of_wire.get(&wire)).cloned();
        // Packing may merge a LUT with the one register that it feeds, under the LUT's name.
        let register_after = |cell: &Cell| match readers.get(&cell.wires("output").next()?)?[..] {
            [only] if only.is_flip_flop() => driven(only),
            _ => None,
        };
        let name = |(path, cell): (&String, &Cell)| {
            let memory = locate(top, path).map(|(name, _)| name).filter(|name| name.is_storage);
            Some((path.clone(), memory.or_else(|| register_after(cell)).or_else(|| driven(cell))?))
        };
        Self(netlist.cells.iter().filter_map(name).collect())
    }

    /// Packing splits some cells into parts, and adds a suffix for each.
    pub fn of_packed(&self, cell: &str) -> Option<&Name> {
        let without_suffix = |separator: char| self.0.get(cell.rsplit_once(separator)?.0);
        self.0.get(cell).or_else(|| without_suffix('$')).or_else(|| without_suffix('_'))
    }
}

/// Follows a path such as `u_core.u_g[3].u_lane.total` down to a signal that its module drives. Also
/// returns what is left of the path, which for a part of a memory is that part's number.
fn locate<'a>(top: &Scope, path: &'a str) -> Option<(Name, &'a str)> {
    let (mut scope, mut rest) = (top, path);
    loop {
        let (first, after) = rest.split_once('.').unwrap_or((rest, ""));
        // A memory that became registers has a wire for each row, such as `sums_ram[5]`.
        let (name, is_indexed) =
            first.split_once('[').map_or((first, false), |(name, _)| (name, true));
        if let Some(&is_storage) = scope.signals.get(name) {
            let instance = path[..path.len() - rest.len()].trim_end_matches('.').into();
            return Some((
                Name { signal: name.into(), unit: scope.unit.clone(), instance, is_storage },
                after,
            ));
        }
        // A generate loop adds a step to the path: its round, and then the instance in it.
        rest = if is_indexed { after.split_once('.')?.1 } else { after };
        scope = scope.children.get(name)?;
    }
}
