//! The macros that fit the testbenches to a core.

use crate::Core;

pub(super) fn defines(core: &Core) -> String {
    let width = |name: &str| {
        core.definition.ports.iter().find(|port| port.name == name).map(|port| port.width)
    };
    let widths = [
        ("IN_BITS", "s_axis_tdata"),
        ("OUT_BITS", "m_axis_tdata"),
        ("FLAG_BITS", "m_axis_tuser"),
        ("ADDRESS_BITS", "s_axil_awaddr"),
    ];
    let define = |(name, port): (&str, &str)| Some(format!("`define {name} {}\n", width(port)?));
    format!(
        "`define CORE {}\n{}",
        core.definition.name,
        widths.into_iter().filter_map(define).collect::<String>()
    )
}
