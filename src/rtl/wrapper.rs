//! Puts a register on every port of a core, so that a routed Fmax covers all of its paths.

use super::hdl::{Definition, Expr, Netlist, concat, xor_all};

/// A wider port is narrowed to this many pins, so that the design fits a package.
const PINS: usize = 16;

/// Wide inputs are shift registers, and wide outputs are folded by XOR behind their registers.
pub(crate) fn registered_ports(core: &Definition) -> Definition {
    let mut m = Netlist::new(&format!("{}__registered", core.name));
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        core.ports.iter().filter(|port| port.name != "clk").partition(|port| port.is_input);
    let mut registers: Vec<(&str, Expr)> = Vec::new();
    for port in inputs {
        let pins = m.input(&format!("pin_{}", port.name), port.width.min(PINS));
        let register = m.declare(format!("registered_{}", port.name), port.width);
        m.clock_in(&register, concat([&pins, &register]).resize(port.width));
        registers.push((&port.name, register));
    }
    let output = m.instance(
        "core",
        core,
        &registers.iter().map(|(name, value)| (*name, value)).collect::<Vec<_>>(),
    );
    for port in outputs {
        let (register, pins) = (
            m.delay(format!("registered_{}", port.name), output(&port.name)),
            port.width.min(PINS),
        );
        let folded = xor_all(register.resize(port.width.next_multiple_of(pins)).chunks(pins));
        m.output(&format!("pin_{}", port.name), folded);
    }
    m.finish()
}
