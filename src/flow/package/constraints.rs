//! Fills in the timing constraints and the vendors' build scripts for one core.

use crate::Core;
use crate::flow::template::plain;
use crate::rtl::hdl::{Direction, Port};

/// Each file's ending after the core's name, and its template.
const TEMPLATES: [(&str, &str); 5] = [
    (".xdc", include_str!("../../../constraints/core.xdc")),
    (".sdc", include_str!("../../../constraints/core.sdc")),
    (".lpf", include_str!("../../../constraints/core.lpf")),
    ("_vivado.tcl", include_str!("../../../constraints/vivado.tcl")),
    ("_quartus.tcl", include_str!("../../../constraints/quartus.tcl")),
];

/// Each file's name and text.
pub(super) fn files(core: &Core, clock_mhz: f64) -> impl Iterator<Item = (String, String)> {
    TEMPLATES.into_iter().map(move |(ending, template)| {
        (format!("{}{ending}", core.name()), fill(template, core, clock_mhz))
    })
}

fn fill(template: &str, core: &Core, clock_mhz: f64) -> String {
    // Vivado and Quartus find a bus only by the names of its bits, hence the `[*]`.
    let pattern =
        |port: &Port| format!("    {}{}\n", port.name, if port.width > 1 { "[*]" } else { "" });
    let list = |direction: Direction| -> String {
        core.ports()
            .iter()
            .filter(|port| port.direction == direction && !port.is_clock())
            .map(pattern)
            .collect()
    };
    // Nothing here can inject Tcl: the name is a checked identifier, and the rest are our own port
    // names or numbers.
    plain(template)
        .replace("@NAME@", core.name())
        .replace("@INPUTS@\n", &list(Direction::Input))
        .replace("@OUTPUTS@\n", &list(Direction::Output))
        .replace("@MHZ@", &clock_mhz.to_string())
        .replace("@PERIOD@", &format!("{:.3}", 1000.0 / clock_mhz))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_template_with_windows_line_ends_gives_the_same_file() {
        let core =
            Core::new(&crate::Config::parse("code = { n = 16, k = 4 }", &[]).unwrap()).unwrap();
        for (_, template) in TEMPLATES {
            assert_eq!(
                fill(&template.replace('\n', "\r\n"), &core, 80.0),
                fill(template, &core, 80.0)
            );
        }
    }
}
