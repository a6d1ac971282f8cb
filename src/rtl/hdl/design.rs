//! Prints a hierarchy of modules as one Verilog file, in which each distinct module appears once.

use std::collections::HashMap;
use std::rc::Rc;

use serde::Serialize;

use super::area::{Area, own_area};
use super::definition::{Connection, Definition, Direction, Driver, Port};
use super::print::{NAME, Needed, Printed};

const OPENING: &str = "\
// Each wire called unused takes the bits that its module does not read. Lint ignores that name.
`timescale 1ns / 1ps\n`default_nettype none\n";
/// The end of the file. `resetall` is the only way to take a timescale back.
const CLOSING: &str = "`default_nettype wire\n`resetall\n";

/// One RAM of a generated core.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// The name of the array in the Verilog.
    pub name: String,
    /// Bits in a row.
    pub width: usize,
    /// The number of rows.
    pub depth: usize,
}

/// One module of a design, for reports that must name its parts.
pub(crate) struct Scope {
    /// The module's name as in the Verilog, but without the core's name in front.
    pub unit: String,
    printed: Printed,
    pub is_leaf: bool,
    pub signals: HashMap<String, Role>,
    /// The modules inside this one, by the names of their instances. The name of a generate loop
    /// has no index.
    pub children: HashMap<String, Rc<Scope>>,
    /// The module's RAMs, with those of every instance below it.
    pub memories: Vec<Memory>,
    /// The blocks of 18 kbit that the RAMs and ROMs of the module and of every instance below it
    /// are likely to take.
    pub blocks: usize,
    /// An estimate of the module's LUTs, with those of every instance below it.
    pub area: Area,
}

/// What a named signal is in one module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// An input or an instance's output, which another module drives.
    Read,
    Wire,
    /// A register or a memory.
    Storage,
}

impl Scope {
    /// The module's full name in the Verilog.
    pub fn module(&self) -> &str {
        &self.printed.name
    }
}

/// A top module with all the modules below it.
#[derive(Clone)]
pub(crate) struct Design {
    /// The Verilog of all modules, the top module first.
    pub verilog: String,
    pub top: Rc<Scope>,
}

impl Design {
    /// Prints a design. The modules below the `top` are called `prefix__unit`. The two underscores
    /// keep the modules of a core named `a` from clashing with a core named `a_node`.
    pub fn new(top: &Definition, prefix: &str) -> Self {
        Self::print(top, prefix, true)
    }

    /// As [`new`](Self::new), without the logic that only testbenches read.
    pub fn without_probes(top: &Definition, prefix: &str) -> Self {
        Self::print(top, prefix, false)
    }

    fn print(top: &Definition, prefix: &str, has_probes: bool) -> Self {
        let mut library = Library { prefix, has_probes, ..Library::default() };
        let top = library.add(top, vec![true; top.ports.len()]);
        library.texts.retain(|text| !text.is_empty());
        Self { verilog: format!("{OPENING}\n{}\n{CLOSING}", library.texts.join("\n")), top }
    }
}

#[derive(Default)]
struct Library<'a> {
    prefix: &'a str,
    has_probes: bool,
    /// The text of each module, in the order of first use. A module that repeats an earlier one
    /// leaves an empty string.
    texts: Vec<String>,
    /// The different texts of each unit.
    variants: HashMap<String, Vec<String>>,
}

impl Library<'_> {
    /// Prints the logic behind the `wanted` ports, and the modules that it needs.
    fn add(&mut self, definition: &Definition, wanted: Vec<bool>) -> Rc<Scope> {
        let place = self.texts.len();
        self.texts.push(String::new());
        let ports = definition.ports.iter().zip(wanted.iter().copied());
        let roots = ports.filter(|(port, wanted)| {
            *wanted && (port.direction == Direction::Output || definition.is_top)
        });
        let probes = definition.probes.iter().copied().filter(|_| self.has_probes);
        let needed = definition.needed_by(roots.map(|(port, _)| port.signal).chain(probes));

        let mut scopes = Vec::new();
        for instance in &definition.instances {
            let is_read = |connection: &Connection| match connection {
                Connection::Outputs(wires) => needed[wires[0]],
                _ => false,
            };
            let wanted: Vec<bool> = instance.connections.iter().map(is_read).collect();
            scopes.push(wanted.contains(&true).then(|| self.add(&instance.definition, wanted)));
        }
        let children: Vec<_> =
            scopes.iter().map(|scope| scope.as_ref().map(|scope| &scope.printed)).collect();
        let is_kept = |(port, wanted): (&Port, bool)| {
            if port.direction == Direction::Output { wanted } else { needed[port.signal] }
        };
        let has_port: Vec<bool> = definition.ports.iter().zip(wanted).map(is_kept).collect();
        let ports = definition
            .ports
            .iter()
            .zip(&has_port)
            .filter(|(_, kept)| **kept)
            .map(|(port, _)| port)
            .collect();
        let text = Needed { definition, ports, signals: &needed, children: &children }.print();

        let (unit, is_new) = self.name(&definition.name, &text);
        let name =
            if definition.is_top { unit.clone() } else { format!("{}__{unit}", self.prefix) };
        if is_new {
            self.texts[place] = text.replacen(NAME, &name, 1);
        }
        Rc::new(scope(definition, &needed, &scopes, unit, Printed { name, has_port }))
    }

    /// The name of the module with this `text`, and whether that text is new. The later forms of a
    /// `unit` get `_v2`, `_v3` and so on.
    fn name(&mut self, unit: &str, text: &str) -> (String, bool) {
        let known = self.variants.entry(unit.into()).or_default();
        let position = known.iter().position(|other| other == text);
        let name = match position.unwrap_or(known.len()) {
            0 => unit.into(),
            index => format!("{unit}_v{}", index + 1),
        };
        known.extend(position.is_none().then(|| text.into()));
        (name, position.is_none())
    }
}

fn scope(
    definition: &Definition,
    needed: &[bool],
    scopes: &[Option<Rc<Scope>>],
    unit: String,
    printed: Printed,
) -> Scope {
    let (mut signals, mut children, mut memories) = (HashMap::new(), HashMap::new(), Vec::new());
    let (mut blocks, mut area) = (0, own_area(definition, needed));
    for (signal, _) in definition.signals.iter().zip(needed).filter(|(_, needed)| **needed) {
        let role = match &signal.driver {
            Driver::Input | Driver::Instance { .. } => Role::Read,
            Driver::Wire(_) => Role::Wire,
            Driver::Register { .. } => Role::Storage,
            Driver::Array(array) => {
                let name = array.name(&signal.name);
                blocks += array.blocks(signal.width);
                signals.insert(name.clone(), Role::Storage);
                memories.extend(array.write.as_ref().map(|_| Memory {
                    name,
                    width: signal.width,
                    depth: array.depth,
                }));
                Role::Storage
            }
            Driver::Pending | Driver::Alias(_) | Driver::Parameter(_) => continue,
        };
        signals.insert(signal.name.clone(), role);
    }
    for (instance, scope) in definition.instances.iter().zip(scopes) {
        let Some(scope) = scope else { continue };
        children.extend(instance.names.iter().map(|name| (name.clone(), Rc::clone(scope))));
        for _ in 0..instance.lanes.unwrap_or(instance.names.len()) {
            memories.extend(scope.memories.iter().cloned());
            blocks += scope.blocks;
            area.add(scope.area);
        }
    }
    Scope { unit, printed, is_leaf: definition.is_leaf, signals, children, memories, blocks, area }
}
