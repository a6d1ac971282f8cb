//! Reads the `[code]` section of a config, and builds the code that it describes.

use super::frozen_set::{self, Information, Placement};
use super::keys::KEYS;
use super::matching::{self, MAX_LENGTH};
use super::remarks::Remarks;
use super::source::Source;
use crate::code::construction::{Construction, NR_MAX_LENGTH, default_design_db, expected_errors};
use crate::code::nr::{self, Forbidden};
use crate::code::{Link, Notation, SentSpan};
use crate::{Code, Crc, Result};

/// The only keys of `[code]` that an NR code takes. The standard fixes the rest.
pub(super) const NR_KEYS: [&str; 4] = ["code.nr", "code.k", "code.e", "code.rnti"];

pub(super) fn read(source: &Source, remarks: &mut Remarks) -> Result<Code> {
    let placement = source.get("code.placement")?.unwrap_or(Placement::Rising);
    let Some(link) = source.get("code.nr")? else {
        remarks.warn_of_idle(source, &["code.rnti"], "only NR codes take it; set code.nr");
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

/// Reads a code outside NR. If the config allows both puncturing and shortening, this takes the one
/// with fewer expected errors.
fn read_plain(source: &Source, placement: Placement, remarks: &mut Remarks) -> Result<Code> {
    let spans = matching::spans(source, remarks)?;
    let read = |&sent: &SentSpan| {
        let mut own = remarks.clone();
        read_sending(source, sent, placement, &mut own).map(|code| (code, own))
    };
    let errors =
        |code: &Code| expected_errors(code.sent_span(), code.k(), &code.information_positions());
    let better = spans.iter().map(read).reduce(|first, second| match (&first, &second) {
        (Ok((one, _)), Ok((other, _))) if errors(other) < errors(one) => second,
        (Err(_), Ok(_)) => second,
        _ => first,
    });
    let code;
    (code, *remarks) = better.expect("there is a span")?;
    Ok(code)
}

/// Reads a code outside NR, given the span of its coded bits that is `sent`.
fn read_sending(
    source: &Source,
    sent: SentSpan,
    placement: Placement,
    remarks: &mut Remarks,
) -> Result<Code> {
    let n = sent.n;
    let (crc, listed) = (read_crc(source, remarks)?, frozen_set::listed(source, sent, remarks)?);
    let fitting = listed
        .as_ref()
        .map_or(64, |(_, listed)| listed.positions.len().saturating_sub(crc.width()).max(1));
    let k = source.integer("code.k", fitting, 1..=MAX_LENGTH)?;
    let carried = k + crc.width();
    if carried > sent.e() {
        let room = format!("{} = {}", if sent.is_whole() { "n" } else { "e" }, sent.e());
        let cause = format!("{k} payload bits and {} CRC bits do not fit in {room}", crc.width());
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
        None => information(source, sent, k, carried, remarks)?,
    };
    matching::check_positions(source, sent, &positions, remarks)?;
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
    let code =
        code.sending(sent).with_crc_ends(register("code.crc_init")?, register("code.crc_xor")?);
    if !is_systematic {
        return Ok(code);
    }
    let cause = "with this frozen set, encoding twice does not put the payload into the codeword";
    code.into_systematic().ok_or_else(|| source.error("code.systematic", cause))
}

/// The information positions, `carried` in number, by the rule or the file of `code.construction`.
fn information(
    source: &Source,
    sent: SentSpan,
    k: usize,
    carried: usize,
    remarks: &mut Remarks,
) -> Result<Information> {
    const KEY: &str = "code.construction";
    let construction = match source.get::<String>(KEY)? {
        None if !sent.is_whole() => Construction::Gaussian(default_design_db(k, sent.e())),
        None if sent.n <= NR_MAX_LENGTH => Construction::Nr,
        None => Construction::Gaussian(2.0),
        Some(text) => match text.split_once(':') {
            Some((method, path)) if method.eq_ignore_ascii_case("file") => {
                return frozen_set::read(source, path, sent, carried, remarks);
            }
            _ => parse_construction(&text, sent.n).map_err(|cause| source.error(KEY, cause))?,
        },
    };
    remarks.warn_of_idle(source, &frozen_set::KEYS, "only a frozen set from a file takes it");
    let positions = construction.order(sent, k).split_off(sent.e() - carried);
    Ok(Information { positions, is_ranked: true })
}

/// The construction that `text` names for a transform of length `n`, or what is wrong with the
/// text.
fn parse_construction(text: &str, n: usize) -> Result<Construction, String> {
    let (method, argument) =
        text.split_once(':').map_or((text, None), |(method, rest)| (method, Some(rest)));
    match (method.to_lowercase().as_str(), argument) {
        ("nr" | "5g", None) if n <= NR_MAX_LENGTH => Ok(Construction::Nr),
        ("nr" | "5g", None) => {
            Err(format!("the NR sequence ends at n = {NR_MAX_LENGTH}; use \"ga:2.0\""))
        }
        ("ga", Some(design)) => match design.trim().parse() {
            Ok(ebn0_db @ -20.0..=30.0) => Ok(Construction::Gaussian(ebn0_db)),
            _ => Err(format!("`{design}` is not a design Eb/N0 from -20 to 30 dB")),
        },
        ("bec", Some(chance)) => match chance.trim().parse() {
            Ok(erased) if erased > 0.0 && erased < 1.0 => Ok(Construction::Erasure(erased)),
            _ => Err(format!("`{chance}` is not an erasure probability between 0 and 1")),
        },
        ("pw", None) => Ok(Construction::PolarizationWeight),
        ("rm", None) => Ok(Construction::ReedMuller),
        _ => Err(format!(
            "`{text}` is not \"nr\", \"ga:EBN0\", \"bec:P\", \"pw\", \"rm\" or \"file:PATH\""
        )),
    }
}
