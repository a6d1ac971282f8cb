//! Modules as rust-hdl sees them: its `Block` and `Atom` for run-time widths.

use std::collections::HashMap;
use std::rc::Rc;

use rust_hdl::core::ast::{BlackBox, Verilog, VerilogLiteral};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::block::Block;
use rust_hdl::core::check_error::check_all;
use rust_hdl::core::constraint::PinConstraint;
use rust_hdl::core::logic::Logic;
use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::core::probe::Probe;
use rust_hdl::core::synth::VCDValue;
use rust_hdl::core::type_descriptor::{TypeDescriptor, TypeKind};

use super::netlist::Memory;

#[derive(Clone)]
pub(crate) struct Port {
    pub name: String,
    pub width: usize,
    pub is_input: bool,
}

/// A finished module, with every module below it.
#[derive(Clone)]
pub(crate) struct Definition {
    pub name: String,
    pub ports: Vec<Port>,
    pub memories: Vec<Memory>,
    /// The unit that drives each signal. The top module's name is empty.
    pub owners: HashMap<String, String>,
    /// The text of each module, the top first.
    pub(super) modules: Vec<Rc<str>>,
}

impl Definition {
    /// Checks and emits an ordinary rust-hdl block.
    pub fn of_block(name: &str, mut block: impl Block) -> Self {
        block.connect_all();
        if let Err(fault) = check_all(&block) {
            panic!("{name}: {fault:?}");
        }
        Self::emit(name, &block)
    }

    pub(super) fn emit(name: &str, block: &dyn Block) -> Self {
        let mut defines = ModuleDefines::default();
        block.accept(name, &mut defines);
        let mut finder = PortFinder::default();
        block.accept(name, &mut finder);
        let text: String =
            defines.defines().trim().lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
        Self {
            name: name.into(),
            ports: finder.ports,
            memories: Vec::new(),
            owners: HashMap::new(),
            modules: vec![text.into()],
        }
    }

    pub fn verilog(&self) -> String {
        self.modules.join("\n")
    }
}

#[derive(Default)]
struct PortFinder {
    depth: usize,
    ports: Vec<Port>,
}

impl Probe for PortFinder {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if self.depth == 1 && signal.kind().is_parameter() {
            self.ports.push(Port {
                name: name.into(),
                width: signal.bits(),
                is_input: signal.kind() == AtomKind::InputParameter,
            });
        }
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }
}

pub(super) struct Declaration {
    pub name: String,
    pub width: usize,
    pub kind: AtomKind,
}

impl Atom for Declaration {
    fn bits(&self) -> usize {
        self.width
    }

    /// The netlist has already refused signals without a driver.
    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor { name: format!("Bits<{}>", self.width), kind: TypeKind::Bits(self.width) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::Vector(Vec::new())
    }

    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

/// A module that rust-hdl can check and emit, but not simulate.
pub(super) struct Module {
    pub declarations: Vec<Declaration>,
    pub children: Vec<(String, Module)>,
    pub code: Verilog,
}

impl Module {
    /// An instance of a module that is emitted elsewhere.
    pub fn reference(definition: &Definition) -> Self {
        let declare = |port: &Port| Declaration {
            name: port.name.clone(),
            width: port.width,
            kind: if port.is_input { AtomKind::InputParameter } else { AtomKind::OutputParameter },
        };
        let code =
            Verilog::Blackbox(BlackBox { code: String::new(), name: definition.name.clone() });
        Self {
            declarations: definition.ports.iter().map(declare).collect(),
            children: Vec::new(),
            code,
        }
    }
}

impl Logic for Module {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        self.code.clone()
    }
}

impl Block for Module {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for declaration in &self.declarations {
            probe.visit_atom(&declaration.name, declaration);
        }
        for (name, child) in &self.children {
            child.accept(name, probe);
        }
        probe.visit_end_scope(name, self);
    }
}
