//! Makes sense of a user's frozen set: `code.frozen`, or the order, mask or index list in a file.

use serde::Deserialize;

use super::frozen_reading::{Marks, Reading, is_mask, shortening_advice};
use super::matching;
use super::remarks::Remarks;
use super::source::Source;
use crate::code::SentSpan;
use crate::code::partial_order::is_plausible;
use crate::files::read::{Entries, FrozenFile};
use crate::{Code, Error, Result};

/// The keys that say how to read the file.
pub(super) const KEYS: [&str; 7] = [
    "code.column",
    "code.row",
    "code.marks",
    "code.index_base",
    "code.reversed_indices",
    "code.reversed_mask",
    "code.ranks",
];

const FROZEN: &str = "code.frozen";
const ORDER: &str = "code.order";
/// The keys that give the positions in the config itself.
const LISTS: [&str; 2] = [FROZEN, ORDER];
const ROW_NUMBERS: &str = "these look like row numbers, and not like a reliability order; check that the \
                           file has the set, and that code.column names its column";

/// How the payload and its CRC fill the information positions.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Placement {
    /// The bits fill the positions by rising index.
    Rising,
    /// The bits fill the positions from the least reliable to the most.
    Reliability,
}

/// The positions that are not frozen.
pub(super) struct Information {
    pub positions: Vec<usize>,
    /// Whether the positions are listed from the least reliable to the most. A mask does not give
    /// that order.
    pub is_ranked: bool,
}

fn unranked(is_information: &[bool]) -> Information {
    let positions = (0..is_information.len()).filter(|&position| is_information[position]);
    Information { positions: positions.collect(), is_ranked: false }
}

/// The `carried` information positions from the file that `code.construction` names.
pub(super) fn read(
    source: &Source,
    written_path: &str,
    sent: SentSpan,
    carried: usize,
    remarks: &mut Remarks,
) -> Result<Information> {
    let n = sent.n;
    let (path, bytes) = source.file("code.construction", written_path)?;
    let row = source.optional_integer("code.row", 1..=u32::MAX as usize)?;
    let file = FrozenFile::parse(
        &path.display().to_string(),
        &bytes,
        n,
        source.text("code.column")?,
        row,
    )?;
    let reading = Reading {
        sent,
        carried,
        marks: source.get("code.marks")?.or(file.is_information.then_some(Marks::Information)),
        index_base: source.optional_integer("code.index_base", 0..=1)?,
        reversed_indices: source.flag("code.reversed_indices")?,
        reversed_mask: source.flag("code.reversed_mask")?,
        ranks: source.flag("code.ranks")?,
    };
    let set = reading.set(&file.entries).map_err(|cause| Error::input(path.display(), cause))?;
    remarks.notes.push(format!("read {}: {} from {}", path.display(), set.form, file.summary));
    let doubt = match counts_rows(&file.entries, n) {
        true => Some(ROW_NUMBERS.into()),
        false => reading.doubt(&file.entries, &set),
    };
    remarks.warnings.extend(doubt.map(|doubt| format!("{}: {doubt}", path.display())));
    let has_indices = match &file.entries {
        Entries::Pc(_) => true,
        Entries::Numbers(values) => !is_mask(values),
        Entries::Words(_) | Entries::Figures(_) => false,
    };
    let uses = [
        ("code.marks", set.order.is_none()),
        ("code.index_base", has_indices),
        ("code.ranks", has_indices && set.order.is_some()),
    ];
    for (key, _) in uses.into_iter().filter(|(_, is_used)| !is_used) {
        remarks.warn_of_idle(source, &[key], &format!("{} is {}", path.display(), set.form));
    }
    Ok(set.order.map_or_else(
        || unranked(&set.is_information),
        |positions| Information { positions, is_ranked: true },
    ))
}

/// Whether the file only counts up or down through the positions, which no construction does.
fn counts_rows(entries: &Entries, n: usize) -> bool {
    let (Entries::Numbers(values) | Entries::Pc(values)) = entries else { return false };
    let steps =
        |up: usize, down: usize| values.windows(2).all(|pair| pair[0] + up == pair[1] + down);
    values.len() >= n && (steps(1, 0) || steps(0, 1))
}

/// The positions that `code.frozen` leaves or that `code.order` ranks, if one of them is given.
/// Returns that key too.
pub(super) fn listed(
    source: &Source,
    sent: SentSpan,
    remarks: &mut Remarks,
) -> Result<Option<(&'static str, Information)>> {
    let n = sent.n;
    let Some(key) = LISTS.into_iter().find(|key| source.has(key)) else { return Ok(None) };
    let mut others = KEYS.iter().chain(&["code.construction"]).chain(&LISTS);
    if let Some(other) = others.find(|other| **other != key && source.has(other)) {
        return Err(source.error(key, format!("gives the frozen set, so {other} must be left out")));
    }
    let (positions, is_ranked): (Vec<usize>, _) =
        (source.get(key)?.unwrap_or_default(), key == ORDER);
    let mut is_information = vec![!is_ranked; n];
    for &position in &positions {
        let cause =
            match is_information.get_mut(position).map(|flag| std::mem::replace(flag, is_ranked)) {
                Some(before) if before != is_ranked => continue,
                Some(_) => format!("position {position} stands twice"),
                None => format!("position {position} is not below code.n, which is {n}"),
            };
        return Err(source.error(key, cause));
    }
    if !is_plausible(&is_information, sent) {
        let kind = if is_ranked { "information" } else { "frozen" };
        let advice = shortening_advice(&is_information, sent)
            .unwrap_or(format!("it takes the {kind} positions, from 0 and in natural order"));
        remarks.warnings.push(format!("{key} is an implausible frozen set; {advice}"));
    }
    Ok(Some((
        key,
        if is_ranked { Information { positions, is_ranked } } else { unranked(&is_information) },
    )))
}

/// A copy of the `source` that lists the positions of its `code` itself, in place of a frozen-set
/// file that it names.
pub(super) fn without_file(source: &Source, code: &Code) -> Source {
    let construction: Option<String> = source.get("code.construction").unwrap_or_default();
    if code.is_nr() || !construction.is_some_and(|text| text.to_lowercase().starts_with("file:")) {
        return source.clone();
    }
    let placed = [&code.payload_positions[..], &code.crc_positions].concat();
    let (key, positions) = match source.get("code.placement").unwrap_or_default() {
        Some(Placement::Reliability) => (ORDER, placed),
        Some(Placement::Rising) | None => (FROZEN, code.frozen_positions()),
    };
    let positions: Vec<i64> = positions.into_iter().map(|position| position as i64).collect();
    let source =
        source.without(&KEYS).without(&["code.construction"]).with_value(key, positions.into());
    // An order gives each scheme a set of its own, so "auto" might choose otherwise for a fixed
    // set.
    match code.sent_span().scheme() {
        Some(scheme) => source.with_value(matching::KEY, scheme.into()),
        None => source,
    }
}
