//! The C header with which software packs and unpacks the in-band words.

use crate::Core;
use crate::flow::template::plain;

const TEMPLATE: &str = include_str!("../../../constraints/words.h");

/// The header for these `cores`, named after the first.
pub(super) fn header(cores: &[&Core]) -> String {
    let sizes = |core: &&Core| {
        let (prefix, framing) = (core.name().to_uppercase(), core.top.framing);
        let [input, output] = framing.beat_bits.map(|bits| bits / 8);
        let sizes = [
            ("IN_BEAT", input),
            ("OUT_BEAT", output),
            ("REQUEST", input * framing.word_beats[0]),
            ("STATUS", output * framing.word_beats[1]),
        ];
        sizes.map(|(name, bytes)| format!("#define {prefix}_{name}_BYTES {bytes}\n")).concat()
    };
    plain(TEMPLATE)
        .replace("@NAME@", cores[0].name())
        .replace("@PREFIX@", &cores[0].name().to_uppercase())
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@SIZES@", &cores.iter().map(sizes).collect::<String>())
}
