//! Finds what the cells of a flattened netlist are called in the Verilog.
//!
//! Registers and memories keep their names, and so do a few wires. Most LUTs compute something that
//! the Verilog has no name for. Those LUTs stay unnamed here, since a guess would mislead.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::cells::{Cell, Module};
use crate::rtl::hdl::{Role, Scope};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Name {
    pub signal: String,
    /// The module in which the signal has this name.
    pub unit: String,
    /// The path of that module's instance in the hierarchy.
    pub instance: String,
    role: Role,
}

/// The Verilog name of each cell that has one, by the cell's name in the netlist.
pub(super) struct Names(HashMap<String, Name>);

impl Names {
    pub fn new(netlist: &Module, top: &Scope) -> Self {
        // A wire has a name in every module that it passes through. The name in the module that
        // drives it is the best, but Yosys may have dropped that one.
        let mut of_wire: HashMap<u64, Name> = HashMap::new();
        let merit = |name: &Name| (name.role, name.instance.len(), Reverse(name.signal.len()));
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
            let memory =
                locate(top, path).map(|(name, _)| name).filter(|name| name.role == Role::Storage);
            Some((path.clone(), memory.or_else(|| register_after(cell)).or_else(|| driven(cell))?))
        };
        Self(netlist.cells.iter().filter_map(name).collect())
    }

    /// The Verilog name of a `cell` of the packed design. Packing splits some cells into parts, and
    /// adds a suffix to each part's name.
    pub fn of_packed(&self, cell: &str) -> Option<&Name> {
        let without_suffix = |separator: char| self.0.get(cell.rsplit_once(separator)?.0);
        self.0.get(cell).or_else(|| without_suffix('$')).or_else(|| without_suffix('_'))
    }
}

/// Follows a path such as `u_core.u_g[3].u_lane.total` down to a signal of some module. Also
/// returns what is left of the path, which for a part of a memory is that part's number.
fn locate<'a>(top: &Scope, path: &'a str) -> Option<(Name, &'a str)> {
    let (mut scope, mut rest) = (top, path);
    loop {
        let (first, after) = rest.split_once('.').unwrap_or((rest, ""));
        // A memory that became registers has a wire for each row, such as `sums_ram[5]`.
        let (name, is_indexed) =
            first.split_once('[').map_or((first, false), |(name, _)| (name, true));
        if let Some(&role) = scope.signals.get(name) {
            let instance = path[..path.len() - rest.len()].trim_end_matches('.').into();
            return Some((
                Name { signal: name.into(), unit: scope.unit.clone(), instance, role },
                after,
            ));
        }
        // A generate loop takes two steps of the path: its iteration, and then the instance in it.
        rest = if is_indexed { after.split_once('.')?.1 } else { after };
        scope = scope.children.get(name)?;
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::Config;
    use crate::rtl::Core;

    /// The name that is chosen for a register whose output has kept these names in the netlist.
    fn name_among(paths: &[&str]) -> Option<String> {
        let core = Core::new(&Config::parse("", &[]).unwrap()).unwrap();
        let netnames: HashMap<_, _> =
            paths.iter().map(|path| (path, json!({"bits": [2]}))).collect();
        let register = json!({"type": "TRELLIS_FF", "port_directions": {"Q": "output"}, "connections": {"Q": [2]}});
        let netlist = json!({"cells": {"register": register}, "netnames": netnames});
        let names = Names::new(&serde_json::from_value(netlist).unwrap(), &core.design.top);
        names.of_packed("register").map(|name| format!("{} in {}", name.signal, name.unit))
    }

    #[test]
    fn a_register_has_its_own_name_or_else_a_readers() {
        let own = "u_decoder.u_nodes.u_path2.state_flipped";
        let readers = "u_decoder.u_nodes.u_ahead[2].u_lane.state_flipped";
        assert_eq!(name_among(&[own, readers]).unwrap(), "state_flipped in path_metric");
        assert_eq!(name_among(&[readers]).unwrap(), "state_flipped in look_ahead");
        assert_eq!(name_among(&["$abc$1"]), None);
    }
}
