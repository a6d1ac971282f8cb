//! The `[code]` section.

use super::frozen_set;
use super::keys::KEYS;
use super::remarks::Remarks;
use super::source::Source;
use crate::code::Link;
use crate::code::construction::{NR_MAX_LENGTH, gaussian_order, nr_order};
use crate::code::nr::{self, Forbidden};
use crate::{Code, Crc, Result};

const MAX_LENGTH: usize = 4096;
/// The keys that an NR code has.
pub(super) const NR_KEYS: [&str; 4] = ["code.nr", "code.k", "code.e", "code.rnti"];

pub(super) fn read(source: &Source, remarks: &mut Remarks) -> Result<Code> {
    let Some(link) = source.get("code.nr")? else {
        warn_of_idle(
            source,
            &["code.e", "code.rnti"],
            "only NR codes take it; set code.nr",
            remarks,
        );
        return read_plain(source, remarks);
    };
    let others: Vec<&str> = KEYS
        .iter()
        .copied()
        .filter(|key| key.starts_with("code.") && !NR_KEYS.contains(key))
        .collect();
    warn_of_idle(source, &others, "it follows from code.nr", remarks);
    read_nr(source, link, &mut remarks.warnings)
}

fn warn_of_idle(source: &Source, keys: &[&str], reason: &str, remarks: &mut Remarks) {
    let given = keys.iter().filter(|key| source.has(key));
    remarks.warnings.extend(given.map(|key| format!("{key} has no effect: {reason}")));
}

fn read_nr(source: &Source, link: Link, warnings: &mut Vec<String>) -> Result<Code> {
    let (k, e) = link.rules().default_sizes;
    let k = source.integer("code.k", k, 0..=u32::MAX as usize)?;
    let e = source.integer("code.e", e, 0..=u32::MAX as usize)?;
    let rnti = source.integer("code.rnti", 0, 0..=u16::MAX.into())? as u16;
    if rnti != 0 && !link.rules().has_rnti {
        warnings.push("code.rnti has no effect: only \"dci\" masks its CRC".into());
    }
    nr::code(link, k, e, rnti).map_err(|forbidden| match forbidden {
        Forbidden::Payload(rule) => source.error("code.k", rule),
        Forbidden::Length(rule) => source.error("code.e", rule),
    })
}

fn read_plain(source: &Source, remarks: &mut Remarks) -> Result<Code> {
    let n = source.power_of_two("code.n", 128, 8..=MAX_LENGTH)?;
    let notation = source.get("code.crc_notation")?.unwrap_or_default();
    let crc = match source.get::<toml::Value>("code.crc")? {
        Some(toml::Value::String(text)) => Crc::parse_in(&text, notation),
        Some(_) => Err("write a name, or the polynomial with its degree, in quotes: \"CRC11\" or \
                        \"0x621/11\""
            .into()),
        None => Ok(Crc::PAPER),
    };
    let crc = crc.map_err(|cause| source.error("code.crc", cause))?;
    if crc.wastes_bits() {
        remarks.warnings.push(format!(
            "code.crc: {crc} has no +1 term, so its last check bits are always zero and more \
             errors go undetected; if it is in another notation, set code.crc_notation"
        ));
    }
    let listed = frozen_set::listed(source, n, remarks)?;
    let fitting =
        listed.as_ref().map_or(64, |positions| positions.len().saturating_sub(crc.width()).max(1));
    let k = source.integer("code.k", fitting, 1..=MAX_LENGTH)?;
    let carried = k + crc.width();
    if carried > n {
        let cause = format!("{k} payload bits and {} CRC bits do not fit in n = {n}", crc.width());
        return Err(source.error("code.k", cause));
    }
    let register =
        |key: &str| source.integer(key, 0, 0..=(1 << crc.width()) - 1).map(|value| value as u32);
    let information = match listed {
        Some(positions) if positions.len() == carried => positions,
        Some(positions) => {
            let cause = format!(
                "leaves {} positions, but code.k and the CRC take {carried}",
                positions.len()
            );
            return Err(source.error("code.frozen", cause));
        }
        None => information(source, n, k, carried, remarks)?,
    };
    let code = Code::new(n, information, crc)
        .with_crc_ends(register("code.crc_init")?, register("code.crc_xor")?);
    if !source.flag("code.systematic")? {
        return Ok(code);
    }
    let cause = "with this frozen set, encoding twice does not put the payload into the codeword";
    code.into_systematic().ok_or_else(|| source.error("code.systematic", cause))
}

/// The `carried` positions that are not frozen.
fn information(
    source: &Source,
    n: usize,
    k: usize,
    carried: usize,
    remarks: &mut Remarks,
) -> Result<Vec<usize>> {
    const KEY: &str = "code.construction";
    let default = if n <= NR_MAX_LENGTH { "nr" } else { "ga:2.0" };
    let text: String = source.get(KEY)?.unwrap_or(default.into());
    let (method, argument) =
        text.split_once(':').map_or((&*text, None), |(method, rest)| (method, Some(rest)));
    let order = match (method.to_lowercase().as_str(), argument) {
        ("file", Some(path)) => {
            return frozen_set::read(source, path, n, carried, remarks);
        }
        ("nr", None) if n <= NR_MAX_LENGTH => Ok(nr_order(n)),
        ("nr", None) => Err(format!("the NR sequence ends at n = {NR_MAX_LENGTH}; use \"ga:2.0\"")),
        ("ga", Some(design)) => match design.trim().parse() {
            Ok(ebn0_db @ -20.0..=30.0) => Ok(gaussian_order(n, k, ebn0_db)),
            _ => Err(format!("`{design}` is not a design Eb/N0 from -20 to 30 dB")),
        },
        _ => Err(format!("`{text}` is not \"nr\", \"ga:EBN0\" or \"file:PATH\"")),
    };
    warn_of_idle(source, &frozen_set::KEYS, "only a frozen set from a file takes it", remarks);
    Ok(order.map_err(|cause| source.error(KEY, cause))?.split_off(n - carried))
}
