//! The macros that fit the testbenches to a core.

use crate::Core;

pub(super) fn defines(core: &Core) -> String {
    let (inputs, outputs) = (&core.top.inputs, &core.top.outputs);
    let mut widths = vec![
        ("IN_BITS", &inputs.s_axis.tdata),
        ("OUT_BITS", &outputs.m_axis.tdata),
        ("FLAG_BITS", &outputs.m_axis.tuser),
    ];
    widths.extend(Some(("USER_BITS", &inputs.s_axis.tuser)).filter(|(_, port)| port.width() > 0));
    widths.extend(inputs.s_axil.as_ref().map(|bus| ("ADDRESS_BITS", &bus.awaddr)));
    let widths = widths.iter().map(|(name, port)| format!("`define {name} {}\n", port.width()));
    format!("`define CORE {}\n{}", core.name(), widths.collect::<String>())
}
