//! A VHDL package with the cores' component declarations, for a mixed-language design.

use crate::Core;
use crate::rtl::hdl::{Direction, Port};

/// Reserved words of VHDL (IEEE 1076-2008, clause 15.10), and the names that the package uses.
const TAKEN: &str = "abs access after alias all and architecture array assert assume assume_guarantee \
attribute begin block body buffer bus case component configuration constant context cover default \
disconnect downto else elsif end entity exit fairness file for force function generate generic \
group guarded if impure in inertial inout is label library linkage literal loop map mod nand new \
next nor not null of on open or others out package parameter port postponed procedure process \
property protected pure range record register reject release rem report restrict \
restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong \
subtype then to transport type unaffected units until use variable vmode vprop vunit wait when \
while with xnor xor std_logic std_logic_vector";

/// The package `NAME_pkg`, named after the first of the `cores`.
pub(super) fn package(cores: &[&Core]) -> String {
    let name = identifier(&format!("{}_pkg", cores[0].name()));
    let components: Vec<String> = cores.iter().map(|core| component(core)).collect();
    format!(
        "-- Written by polarflip {}. Use it for any purpose, without conditions.\n\
         -- The cores themselves are Verilog: add their files to the same library.\n\
         library ieee;\nuse ieee.std_logic_1164.all;\n\npackage {name} is\n{}end package;\n",
        env!("CARGO_PKG_VERSION"),
        components.join("\n")
    )
}

fn component(core: &Core) -> String {
    let width = core.ports().iter().map(|port| port.name.len()).max().unwrap_or(0);
    let declare = |port: &Port| {
        let direction = if port.direction == Direction::Input { "in " } else { "out" };
        let kind = match port.width {
            1 => "std_logic".into(),
            bits => format!("std_logic_vector({} downto 0)", bits - 1),
        };
        format!("      {:width$} : {direction} {kind}", port.name)
    };
    let ports: Vec<String> = core.ports().iter().map(declare).collect();
    format!(
        "  component {} is\n    port (\n{}\n    );\n  end component;\n",
        identifier(core.name()),
        ports.join(";\n")
    )
}

/// The `name` as a VHDL identifier. A name that is legal only in Verilog, such as `signal` or
/// `a__b`, goes between backslashes.
fn identifier(name: &str) -> String {
    let is_taken = TAKEN.split(' ').any(|word| word.eq_ignore_ascii_case(name));
    if is_taken || name.contains("__") || name.ends_with('_') {
        format!("\\{name}\\")
    } else {
        name.into()
    }
}
