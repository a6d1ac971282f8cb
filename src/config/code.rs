//! The `[code]` section.

use super::frozen_set::{self, Information, Placement};
use super::keys::KEYS;
use super::remarks::Remarks;
use super::source::Source;
use crate::code::construction::{NR_MAX_LENGTH, gaussian_order, nr_order};
use crate::code::nr::{self, Forbidden};
use crate::code::{Link, Notation};
use crate::{Code, Crc, Result};

const MAX_LENGTH: usize = 4096;
/// The keys that an NR code has.
pub(super) const NR_KEYS: [&str; 4] = ["code.nr", "code.k", "code.e", "code.rnti"];

pub(super) fn read(source: &Source, remarks: &mut Remarks) -> Result<Code> {
    let placement = source.get("code.placement")?.unwrap_or(Placement::Rising);
    let Some(link) = source.get("code.nr")? else {
        remarks.warn_of_idle(
            source,
            &["code.e", "code.rnti"],
            "only NR codes take it; set code.nr",
        );
        return read_plain(source, placement, remarks);
    };
    if placement == Placement::Reliability {
        return Err(
            source.error("code.placement", "the standard fixes where an NR code has its payload")
        );
    }
    let others: Vec<&str> = KEYS
        .iter()
        .copied()
        .filter(|key| key.starts_with("code.") && !NR_KEYS.contains(key))
        .collect();
    remarks.warn_of_idle(source, &others, "it follows from code.nr");
    read_nr(source, link, &mut remarks.warnings)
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

fn read_crc(source: &Source, remarks: &mut Remarks) -> Result<Crc> {
    let notation: Notation = source.get("code.crc_notation")?.unwrap_or_default();
    let text = match source.value("code.crc") {
        Some(toml::Value::String(text)) => text.clone(),
        Some(vector @ toml::Value::Array(_)) => vector.to_string(),
        Some(_) => {
            let cause = "write a name, or the polynomial with its degree, in quotes: \"CRC11\" or \
                         \"0x621/11\"";
            return Err(source.error("code.crc", cause));
        }
        None => String::new(),
    };
    if !text.trim_start().to_lowercase().starts_with("0x") {
        remarks.warn_of_idle(
            source,
            &["code.crc_notation"],
            "only a hexadecimal code.crc has a notation",
        );
    }
    let crc = if source.has("code.crc") { Crc::parse_in(&text, notation) } else { Ok(Crc::PAPER) };
    let crc = crc.map_err(|cause| source.error("code.crc", cause))?;
    if crc.wastes_bits() {
        remarks.warnings.push(format!(
            "code.crc: {crc} has no +1 term, so its last check bits are always zero and more \
             errors go undetected; if it is in another notation, set code.crc_notation"
        ));
    }
    Ok(crc)
}

fn read_plain(source: &Source, placement: Placement, remarks: &mut Remarks) -> Result<Code> {
    let n = source.power_of_two("code.n", 128, 8..=MAX_LENGTH)?;
    let (crc, listed) = (read_crc(source, remarks)?, frozen_set::listed(source, n, remarks)?);
    let fitting = listed
        .as_ref()
        .map_or(64, |(_, listed)| listed.positions.len().saturating_sub(crc.width()).max(1));
    let k = source.integer("code.k", fitting, 1..=MAX_LENGTH)?;
    let carried = k + crc.width();
    if carried > n {
        let cause = format!("{k} payload bits and {} CRC bits do not fit in n = {n}", crc.width());
        return Err(source.error("code.k", cause));
    }
    let register =
        |key: &str| source.integer(key, 0, 0..=(1 << crc.width()) - 1).map(|value| value as u32);
    let Information { positions, is_ranked } = match listed {
        Some((_, listed)) if listed.positions.len() == carried => listed,
        Some((key, listed)) => {
            let cause = format!(
                "leaves {} positions, but code.k and the CRC take {carried}",
                listed.positions.len()
            );
            return Err(source.error(key, cause));
        }
        None => information(source, n, k, carried, remarks)?,
    };
    let is_systematic = source.flag("code.systematic")?;
    let refuse_placement = |cause: &str| Err(source.error("code.placement", cause));
    let code = match placement {
        Placement::Rising => Code::new(n, positions, crc),
        Placement::Reliability if is_systematic => {
            return refuse_placement("a systematic code has its payload in rising order");
        }
        Placement::Reliability if is_ranked => Code::in_order(n, positions, crc),
        Placement::Reliability => {
            return refuse_placement(
                "a mask or a list of positions does not say which are more reliable; give a reliability order",
            );
        }
    };
    let code = code.with_crc_ends(register("code.crc_init")?, register("code.crc_xor")?);
    if !is_systematic {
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
) -> Result<Information> {
    const KEY: &str = "code.construction";
    let default = if n <= NR_MAX_LENGTH { "nr" } else { "ga:2.0" };
    let text: String = source.get(KEY)?.unwrap_or(default.into());
    let (method, argument) =
        text.split_once(':').map_or((&*text, None), |(method, rest)| (method, Some(rest)));
    let order = match (method.to_lowercase().as_str(), argument) {
        ("file", Some(path)) => {
            return frozen_set::read(source, path, n, carried, remarks);
        }
        ("nr" | "5g", None) if n <= NR_MAX_LENGTH => Ok(nr_order(n)),
        ("nr" | "5g", None) => {
            Err(format!("the NR sequence ends at n = {NR_MAX_LENGTH}; use \"ga:2.0\""))
        }
        ("ga", Some(design)) => match design.trim().parse() {
            Ok(ebn0_db @ -20.0..=30.0) => Ok(gaussian_order(n, k, ebn0_db)),
            _ => Err(format!("`{design}` is not a design Eb/N0 from -20 to 30 dB")),
        },
        _ => Err(format!("`{text}` is not \"nr\", \"ga:EBN0\" or \"file:PATH\"")),
    };
    remarks.warn_of_idle(source, &frozen_set::KEYS, "only a frozen set from a file takes it");
    let positions = order.map_err(|cause| source.error(KEY, cause))?.split_off(n - carried);
    Ok(Information { positions, is_ranked: true })
}
