//! The `[code]` section.

use super::frozen_set;
use super::source::Source;
use crate::code::Link;
use crate::code::construction::{NR_MAX_LENGTH, gaussian_order, nr_order};
use crate::code::nr::{self, Forbidden};
use crate::{Code, Crc, Result};

const MAX_LENGTH: usize = 4096;

pub(super) fn read(source: &Source, warnings: &mut Vec<String>) -> Result<Code> {
    let link = source.get("code.nr")?;
    let (unused, reason): (&[&str], _) = match link {
        None => (&["code.e", "code.rnti"], "only NR codes take it; set code.nr"),
        Some(_) => (&["code.n", "code.crc", "code.construction"], "it follows from code.nr"),
    };
    for key in unused.iter().filter(|key| source.has(key)) {
        warnings.push(format!("{key} has no effect: {reason}"));
    }
    match link {
        Some(link) => read_nr(source, link, warnings),
        None => read_plain(source, warnings),
    }
}

fn read_nr(source: &Source, link: Link, warnings: &mut Vec<String>) -> Result<Code> {
    let (k, e) = if link == Link::Pbch { (32, 864) } else { (64, 216) };
    let k = source.integer("code.k", k, 0..=u32::MAX as usize)?;
    let e = source.integer("code.e", e, 0..=u32::MAX as usize)?;
    let rnti = source.integer("code.rnti", 0, 0..=u16::MAX.into())? as u16;
    if rnti != 0 && link != Link::Dci {
        warnings.push("code.rnti has no effect: only \"dci\" masks its CRC".into());
    }
    nr::code(link, k, e, rnti).map_err(|forbidden| match forbidden {
        Forbidden::Payload(rule) => source.error("code.k", rule),
        Forbidden::Length(rule) => source.error("code.e", rule),
    })
}

fn read_plain(source: &Source, warnings: &mut Vec<String>) -> Result<Code> {
    let n = source.power_of_two("code.n", 128, 8..=MAX_LENGTH)?;
    let notation = source.get("code.crc_notation")?.unwrap_or_default();
    let crc = match source.get::<toml::Value>("code.crc")? {
        Some(toml::Value::String(text)) => Crc::parse_in(&text, notation),
        Some(_) => Err("write the polynomial in quotes and with its degree: \"0x621/11\"".into()),
        None => Ok(Crc::PAPER),
    };
    let crc = crc.map_err(|cause| source.error("code.crc", cause))?;
    if crc.wastes_bits() {
        warnings.push(format!(
            "code.crc: {crc} has no +1 term, so its last check bits are always zero and more \
             errors go undetected; if it is in another notation, set code.crc_notation"
        ));
    }
    let k = source.integer("code.k", 64, 1..=MAX_LENGTH)?;
    let carried = k + crc.width();
    if carried > n {
        let cause = format!("{k} payload bits and {} CRC bits do not fit in n = {n}", crc.width());
        return Err(source.error("code.k", cause));
    }
    let order = reliability_order(source, n, k, carried)?;
    Ok(Code::new(n, order[n - carried..].to_vec(), crc))
}

/// Positions, least reliable first.
fn reliability_order(source: &Source, n: usize, k: usize, carried: usize) -> Result<Vec<usize>> {
    const KEY: &str = "code.construction";
    let default = if n <= NR_MAX_LENGTH { "nr" } else { "ga:2.0" };
    let text: String = source.get(KEY)?.unwrap_or(default.into());
    let cause = match text.split_once(':') {
        None if text == "nr" && n <= NR_MAX_LENGTH => return Ok(nr_order(n)),
        None if text == "nr" => {
            format!("the NR sequence ends at n = {NR_MAX_LENGTH}; use \"ga:2.0\"")
        }
        Some(("ga", design)) => match design.trim().parse() {
            Ok(ebn0_db @ -20.0..=30.0) => return Ok(gaussian_order(n, k, ebn0_db)),
            _ => format!("`{design}` is not a design Eb/N0 from -20 to 30 dB"),
        },
        Some(("file", path)) => {
            return frozen_set::read(source, &source.path(KEY, path), n, carried);
        }
        _ => format!("`{text}` is not \"nr\", \"ga:EBN0\" or \"file:PATH\""),
    };
    Err(source.error(KEY, cause))
}
