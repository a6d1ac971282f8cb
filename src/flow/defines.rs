//! The Verilog macros that give the testbenches a core's name and port widths.

use crate::Core;

pub(super) fn defines(core: &Core) -> String {
    let (top, [user_bits, flag_bits]) = (&core.top, core.top.sideband_bits);
    let mut numbers = vec![
        ("IN_BITS", top.framing.beat_bits[0]),
        ("OUT_BITS", top.framing.beat_bits[1]),
        ("FLAG_BITS", flag_bits),
    ];
    numbers.extend((user_bits > 0).then_some(("USER_BITS", user_bits)));
    numbers.extend(top.face.inputs.s_axil.as_ref().map(|bus| ("ADDRESS_BITS", bus.awaddr.width())));
    if top.framing.is_in_band() {
        numbers.extend(["IN_WORD_BEATS", "OUT_WORD_BEATS"].into_iter().zip(top.framing.word_beats));
    }
    let numbers = numbers.iter().map(|(name, number)| format!("`define {name} {number}\n"));
    format!("`define CORE {}\n{}", core.name(), numbers.collect::<String>())
}
