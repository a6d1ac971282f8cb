//! Puts a register on every port of a core, so that a routed Fmax covers all of its paths.

use super::hdl::{Design, Expr, Face, Label, Module, Ports, concat, xor_all};
use super::interface::{CoreInputs, CoreOutputs, Top};

/// A wider port is narrowed to this many pins, so that the design fits a package.
const PINS: usize = 16;

/// A top module that has the `core` as its instance `u_core`, with a register on every port.
pub(crate) fn registered_ports(core: &Top) -> Design {
    let pins = core.face.inputs.map_signals(|port| port.resize(port.width().min(PINS)));
    let mut top = Face::top(pins, |m, pins| build(m, core, &pins));
    let name = &core.face.definition.name;
    let about = "The core with a register on every port. Wide inputs are shift registers, and \
                 wide outputs are folded by XOR behind their registers.";
    Design::new(top.retitle(&format!("{name}__registered"), about.into()), name)
}

fn build(m: &mut Module, core: &Top, pins: &CoreInputs) -> CoreOutputs {
    let inputs = m.declare_like("registered", &core.face.inputs);
    m.clock_in(
        &inputs,
        &inputs
            .zip_signals(pins, |register, pins| concat([pins, register]).resize(register.width())),
    );
    let outputs = m.instance_of("core", &core.face, inputs);
    outputs.replace(&Label::new("registered"), &mut |label, port| match port.width() {
        0 => Expr::absent(),
        width => {
            let pins = width.min(PINS);
            xor_all(m.delay(&label.name, port).resize(width.next_multiple_of(pins)).chunks(pins))
        }
    })
}
