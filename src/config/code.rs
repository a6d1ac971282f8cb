//! The `[code]` section.

use super::source::Source;
use crate::code::construction::{NR_MAX_LENGTH, gaussian_order, nr_order};
use crate::{Code, Crc, Result};

const MAX_LENGTH: usize = 4096;

pub(super) fn read(source: &Source, warnings: &mut Vec<String>) -> Result<Code> {
    let n = source.power_of_two("code.n", 128, 8..=MAX_LENGTH)?;
    let crc = match source.get::<String>("code.crc")? {
        Some(text) => text
            .parse()
            .map_err(|cause| source.error("code.crc", cause))?,
        None => Crc::PAPER,
    };
    if crc.wastes_bits() {
        warnings.push(format!("code.crc: {crc} has no +1 term, so its last check bits are always zero and more errors go undetected"));
    }
    let k = source.integer("code.k", 64, 1..=MAX_LENGTH)?;
    let carried = k + crc.width();
    if carried > n {
        return Err(source.error(
            "code.k",
            format!(
                "{k} payload bits and {} CRC bits do not fit in n = {n}",
                crc.width()
            ),
        ));
    }
    let mut order = reliability_order(source, n, k)?;
    Ok(Code::new(n, order.split_off(order.len() - carried), crc))
}

/// Positions, least reliable first.
fn reliability_order(source: &Source, n: usize, k: usize) -> Result<Vec<usize>> {
    const KEY: &str = "code.construction";
    let default = if n <= NR_MAX_LENGTH { "nr" } else { "ga:2.0" };
    let text: String = source.get(KEY)?.unwrap_or(default.into());
    match text.split_once(':') {
        None if text == "nr" && n <= NR_MAX_LENGTH => Ok(nr_order(n)),
        None if text == "nr" => Err(source.error(
            KEY,
            format!("the NR sequence ends at n = {NR_MAX_LENGTH}; use \"ga:2.0\""),
        )),
        Some(("ga", design)) => match design.trim().parse() {
            Ok(ebn0_db @ -20.0..=30.0) => Ok(gaussian_order(n, k, ebn0_db)),
            _ => Err(source.error(
                KEY,
                format!("`{design}` is not a design Eb/N0 from -20 to 30 dB"),
            )),
        },
        _ => Err(source.error(
            KEY,
            format!("`{text}` is not \"nr\", \"ga:EBN0\" or \"file:PATH\""),
        )),
    }
}
