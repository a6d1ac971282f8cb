//! Turns a netlist into one rust-hdl module for each unit.

use std::collections::HashSet;

use rust_hdl::core::ast::{
    Verilog, VerilogExpression as Ast, VerilogOpUnary, VerilogStatement as Statement,
};
use rust_hdl::core::atom::AtomKind;
use rust_hdl::core::check_write_inputs::check_inputs_not_written;
use rust_hdl::core::verilog_gen::verilog_combinatorial;

use super::block::{Declaration, Definition, Module};
use super::expr::{Expr, Form};
use super::hierarchy::Contents;
use super::lower::Lowering;
use super::netlist::{Driver, Memory, Netlist, Ram, Signal};

/// rust-hdl's kind for a plain `wire`.
const NET: AtomKind = AtomKind::StubOutputSignal;

/// A deeper RAM starts as zeros only in simulation, since synthesis tools take minutes over such a
/// loop or refuse it.
const MAX_ZEROED_ROWS: usize = 512;

impl Netlist {
    pub fn finish(self) -> Definition {
        let mut definition = self.emit_unit(0, &self.units[0].name, &self.partition());
        let unit_name =
            |unit: usize| if unit == 0 { String::new() } else { self.units[unit].name.clone() };
        definition.owners = self
            .signals
            .iter()
            .map(|signal| (signal.name.clone(), unit_name(signal.unit)))
            .collect();
        definition
            .owners
            .extend(self.instances.into_iter().flat_map(|instance| instance.definition.owners));
        definition
    }

    fn emit_unit(&self, unit: usize, name: &str, all: &[Contents]) -> Definition {
        let contents = &all[unit];
        let subunits: Vec<usize> = (1..all.len())
            .filter(|&child| self.units[child].parent == unit && !all[child].outputs.is_empty())
            .collect();
        let name_of = |index: usize| {
            let signal = &self.signals[index].name;
            match subunits.iter().find(|&&child| all[child].outputs.contains(&index)) {
                Some(&child) => format!("{}${signal}", self.units[child].name),
                None => signal.clone(),
            }
        };
        let roots = contents
            .own
            .iter()
            .filter(|&&index| !matches!(self.signals[index].driver, Driver::Port(..)))
            .flat_map(|&index| self.operands(index));
        let instances = contents.instances.iter().map(|&index| &self.instances[index]);
        let instance_inputs =
            instances.clone().flat_map(|instance| instance.inputs.iter().map(|(_, value)| value));
        let mut body = Body {
            lowering: Lowering::new(&name_of, roots.chain(instance_inputs).collect()),
            declarations: Vec::new(),
            children: Vec::new(),
            storage: String::new(),
            memories: Vec::new(),
        };

        for &index in &contents.inputs {
            body.declare(&self.signals[index], AtomKind::InputParameter);
        }
        for &index in contents.outputs.difference(&contents.own) {
            body.declare(&self.signals[index], AtomKind::OutputParameter);
            body.lowering.assign(&self.signals[index].name, &self.reference(index));
        }
        for &index in &contents.own {
            body.define(self, &self.signals[index], contents.outputs.contains(&index));
        }
        for &child in &subunits {
            let instance = &self.units[child].name;
            let inputs: Vec<_> = all[child]
                .inputs
                .iter()
                .map(|&index| (self.signals[index].name.clone(), self.reference(index)))
                .collect();
            body.instantiate(
                instance,
                // Two underscores, so that a core named `a_node` does not clash with one named `a`.
                self.emit_unit(child, &format!("{name}__{instance}"), all),
                &inputs,
            );
        }
        for instance in instances {
            body.instantiate(&instance.name, instance.definition.clone(), &instance.inputs);
        }
        body.finish(name)
    }

    fn reference(&self, index: usize) -> Expr {
        Expr::new(self.signals[index].width, Form::Signal(index))
    }
}

struct Body<'a> {
    lowering: Lowering<'a>,
    declarations: Vec<Declaration>,
    children: Vec<(String, Definition)>,
    /// Registers, RAMs and constants, which rust-hdl's syntax tree cannot express.
    storage: String,
    memories: Vec<Memory>,
}

impl Body<'_> {
    fn declare(&mut self, signal: &Signal, kind: AtomKind) {
        self.declarations.push(Declaration {
            name: signal.name.clone(),
            width: signal.width,
            kind,
        });
    }

    fn define(&mut self, netlist: &Netlist, signal: &Signal, is_output: bool) {
        let name = &signal.name;
        let is_net = matches!(signal.driver, Driver::Ram { kind: Ram::Combinational, .. });
        let kind = match (is_output, is_net) {
            (true, true) => AtomKind::OutputPassthrough,
            (true, false) => AtomKind::OutputParameter,
            (false, true) => NET,
            (false, false) => AtomKind::LocalSignal,
        };
        self.declare(signal, kind);
        let lowering = &mut self.lowering;
        match &signal.driver {
            Driver::Input | Driver::Pending => unreachable!("{name} is not defined here"),
            Driver::Wire(value) => lowering.assign(name, value),
            Driver::Port(instance, port) => {
                let value = lowering.part(
                    &format!("{}${port}", netlist.instances[*instance].name),
                    signal.width,
                    0,
                    signal.width,
                );
                lowering.blocks.push(vec![Statement::Assignment(Ast::Signal(name.clone()), value)]);
            }
            Driver::Register { clock, next, reset } => {
                let [clock, next] = [clock, next].map(|value| lowering.whole(name, value));
                let reset = reset.as_ref().map_or(String::new(), |(when, initial)| {
                    format!(
                        "if ({}) {name} <= {}; else ",
                        lowering.whole(name, when),
                        hex(initial.as_constant().unwrap_or_default())
                    )
                });
                self.storage += &format!("always @(posedge {clock}) {reset}{name} <= {next};\n");
                for (_, value) in &signal.initial {
                    self.storage += &format!(
                        "initial {name} = {};\n",
                        hex(value.as_constant().unwrap_or_default())
                    );
                }
            }
            Driver::Ram { kind, clock, write, address } => {
                let memory = Memory {
                    name: format!("{name}_ram"),
                    width: signal.width,
                    depth: 1 << address.width(),
                };
                let [clock, enable, row, data, address] =
                    [clock, &write.enable, &write.address, &write.data, address]
                        .map(|value| lowering.whole(name, value));
                let (ram, top, last) = (&memory.name, memory.width - 1, memory.depth - 1);
                let (attribute, read) = match kind {
                    Ram::Combinational => ("", format!("assign {name} =")),
                    Ram::Registered => {
                        ("(* no_rw_check *) ", format!("always @(posedge {clock}) {name} <="))
                    }
                    Ram::Block => (
                        "(* no_rw_check, ram_style = \"block\" *) ",
                        format!("always @(posedge {clock}) {name} <="),
                    ),
                };
                let fill = |(row, value): &(usize, Expr)| {
                    format!(
                        "    {ram}[{row}] = {};\n",
                        hex(value.as_constant().unwrap_or_default())
                    )
                };
                let contents: String = signal.initial.iter().map(fill).collect();
                let mut zeros = format!(
                    "    for ({ram}_row = 0; {ram}_row <= {last}; {ram}_row = {ram}_row + 1) {ram}[{ram}_row] = 0;\n"
                );
                if memory.depth > MAX_ZEROED_ROWS {
                    zeros = format!("`ifndef SYNTHESIS\n{zeros}`endif\n");
                }
                self.storage += &format!(
                    "{attribute}reg [{top}:0] {ram} [0:{last}];\n\
                     integer {ram}_row;\n\
                     initial begin\n{zeros}{contents}end\n\
                     always @(posedge {clock}) if ({enable}) {ram}[{row}] <= {data};\n\
                     {read} {ram}[{address}];\n"
                );
                self.memories.push(memory);
            }
        }
    }

    fn instantiate(&mut self, name: &str, definition: Definition, inputs: &[(String, Expr)]) {
        for (port, value) in inputs {
            self.lowering.assign(&format!("{name}${port}"), value);
        }
        self.children.push((name.into(), definition));
    }

    /// Lint passes over a signal called `unused`, and so over the bits that only it reads.
    fn sink_unused_bits(&mut self) {
        let own = self.declarations.iter().filter(|signal| {
            !matches!(signal.kind, AtomKind::OutputParameter | AtomKind::OutputPassthrough)
        });
        let mut signals: Vec<(String, usize)> =
            own.map(|signal| (signal.name.clone(), signal.width)).collect();
        for (instance, definition) in &self.children {
            let outputs = definition.ports.iter().filter(|port| !port.is_input);
            signals.extend(outputs.map(|port| (format!("{instance}${}", port.name), port.width)));
        }
        let mut block = Vec::new();
        for (name, width) in signals {
            let read = self.lowering.read.get(&name).cloned().unwrap_or_else(|| vec![false; width]);
            let mut offset = 0;
            for run in read.chunk_by(|a, b| a == b) {
                if !run[0] {
                    let bits = Box::new(self.lowering.part(&name, width, offset, run.len()));
                    let place = Ast::Index(
                        Box::new(Ast::Signal("unused".into())),
                        Box::new(Ast::Signal(block.len().to_string())),
                    );
                    block.push(Statement::Assignment(place, Ast::Unary(VerilogOpUnary::All, bits)));
                }
                offset += run.len();
            }
        }
        if let [Statement::Assignment(place, _)] = &mut block[..] {
            *place = Ast::Signal("unused".into());
        }
        if !block.is_empty() {
            self.declarations.push(Declaration {
                name: "unused".into(),
                width: block.len(),
                kind: AtomKind::LocalSignal,
            });
            self.lowering.blocks.push(block);
        }
    }

    fn finish(mut self, name: &str) -> Definition {
        for (name, width) in self.lowering.temporaries.drain(..) {
            self.declarations.push(Declaration { name, width, kind: AtomKind::LocalSignal });
        }
        for (name, bits) in self.lowering.constants.drain(..) {
            self.storage += &format!("assign {name} = {};\n", hex(&bits));
            self.declarations.push(Declaration { name, width: bits.len(), kind: NET });
        }
        self.sink_unused_bits();
        let mut names = HashSet::new();
        for taken in self
            .declarations
            .iter()
            .map(|signal| &signal.name)
            .chain(self.children.iter().map(|(name, _)| name))
        {
            assert!(names.insert(taken), "{name} declares {taken} twice");
        }

        let logic: String = self
            .lowering
            .blocks
            .iter()
            .map(|block| verilog_combinatorial(block).trim_end().to_owned() + "\n")
            .collect();
        let mut module = Module {
            declarations: self.declarations,
            children: self
                .children
                .iter()
                .map(|(name, definition)| (name.clone(), Module::reference(definition)))
                .collect(),
            code: Verilog::Combinatorial(self.lowering.blocks.into_iter().flatten().collect()),
        };
        // The netlist has made rust-hdl's other checks, for drivers and loops, across all modules.
        if let Err(fault) = check_inputs_not_written(&module) {
            panic!("{name}: {fault:?}");
        }
        module.code = Verilog::Custom(logic + &self.storage);

        let mut definition = Definition::emit(name, &module);
        definition.memories = self.memories;
        for (_, child) in self.children {
            definition.memories.extend(child.memories);
            let new: Vec<_> = child
                .modules
                .into_iter()
                .filter(|text| !definition.modules.contains(text))
                .collect();
            definition.modules.extend(new);
        }
        definition
    }
}

fn hex(bits: &[bool]) -> String {
    format!("{}'h{}", bits.len(), crate::files::hex_string(bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ports_follow_use_and_dead_logic_is_dropped() {
        let mut netlist = Netlist::new("top");
        let a = netlist.input("a", 4);
        let inverted = netlist.unit("inner", |netlist| {
            netlist.delay("forgotten", &a);
            netlist.wire("inverted", !&a)
        });
        netlist.output("y", inverted);
        let verilog = netlist.finish().verilog();
        assert!(verilog.contains("module top__inner(a,inverted);"), "{verilog}");
        assert!(!verilog.contains("forgotten"));
    }

    #[test]
    #[should_panic(expected = "combinational loop")]
    fn a_loop_across_units_is_refused() {
        let mut netlist = Netlist::new("top");
        let a = netlist.declare("a", 1);
        let b = netlist.unit("inner", |netlist| netlist.wire("b", !&a));
        netlist.drive(&a, &b);
        netlist.output("y", b);
        netlist.finish();
    }

    #[test]
    #[should_panic(expected = "two drivers")]
    fn a_second_driver_is_refused() {
        let mut netlist = Netlist::new("top");
        let a = netlist.declare("a", 1);
        netlist.drive(&a, Expr::flag(true));
        netlist.drive(&a, Expr::flag(false));
    }
}
