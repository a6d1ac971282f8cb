//! Reads captures in which each NR block names its own link, A, E and RNTI: JSON objects with those
//! fields, or lines of text that begin with them.

use serde_json::{Map, Value};

use super::summary::Summary;
use super::words::quote;
use crate::code::BlockSizes;
use crate::files::input::Lines;
use crate::packet::Sideband;
use crate::{Link, Result};

/// The names that each field may have, in any letter case. The first is the one used here.
const FIELDS: [&[&str]; 7] = [
    &["link", "nr"],
    &["a", "k"],
    &["e"],
    &["rnti"],
    &["retry_list"],
    &["no_retry"],
    &["any_rnti"],
];
/// The number of `FIELDS` at the start of each line, in a file without a header.
const PLAIN_COLUMNS: usize = 4;
/// A header or a first block must come within this many lines.
const TITLE_LINES: usize = 10;

/// One block's LLRs, with the code and the requests that the file gives for it.
pub(crate) struct NamedBlock {
    /// What the block asks for. The field `any_rnti` of this sideband is always false.
    pub sideband: Sideband,
    /// Whether the block may pass with any RNTI, or `None` if the file leaves that to the config.
    pub any_rnti: Option<bool>,
    pub values: Vec<f64>,
}

fn field_of(name: &str) -> Option<&'static str> {
    let is_own = |names: &&[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(name));
    FIELDS.into_iter().find(is_own).map(|names| names[0])
}

/// Whether these `names` include those of the link and of A.
pub(super) fn has_code<'a>(names: impl IntoIterator<Item = &'a str>) -> bool {
    let fields = Vec::from_iter(names.into_iter().filter_map(field_of));
    ["link", "a"].iter().all(|needed| fields.contains(needed))
}

/// The block with these `fields` and `values`.
pub(super) fn block(fields: &Map<String, Value>, values: Vec<f64>) -> Result<NamedBlock, String> {
    let text = |wanted: &str| {
        let (_, value) = fields.iter().find(|(name, _)| field_of(name) == Some(wanted))?;
        let text = value.as_str().map_or(value.to_string(), |text| text.trim().into());
        (!value.is_null() && !text.is_empty()).then_some(text)
    };
    let number = |name: &str| {
        let parse = |text: String| {
            whole_number(&text).ok_or(format!(
                "its {name} is {}, not a whole number from 0 to 65535",
                quote(&text)
            ))
        };
        text(name).map(parse).transpose()
    };
    let flag = |name: &str| match number(name)? {
        Some(other @ 2..) => Err(format!("its {name} is {other}, not 0 or 1")),
        flag => Ok(flag.map(|flag| flag == 1)),
    };
    let link = text("link").ok_or("has no link")?;
    let link = whole_number(&link).map_or(link.parse(), |number| Link::from_number(number.into()));
    let (link, a) = (link.map_err(|error| error.to_string())?, number("a")?.ok_or("has no A")?);
    let e = number("e")?.unwrap_or(values.len().min(u16::MAX.into()) as u16);
    if values.len() != usize::from(e) {
        return Err(format!("has {} LLRs, but its E is {e}", values.len()));
    }
    if let Some(index) = values.iter().position(|value| value.is_nan()) {
        return Err(format!("LLR {} is not a number", index + 1));
    }
    let rnti = match (number("rnti")?, flag("any_rnti")?) {
        (None, None | Some(false)) if link == Link::Dci => {
            return Err("is downlink control, but has no RNTI".into());
        }
        (rnti, _) => rnti.unwrap_or(0),
    };
    let list = number("retry_list")?.unwrap_or(0);
    let retry_list = Sideband::checked_list(list.into()).ok_or_else(|| {
        format!("its retry_list is {list}, not 0 or a power of two from 2 to 128")
    })?;
    let (block, no_retry) =
        (Some(BlockSizes { link: link as u8, a, e }), flag("no_retry")? == Some(true));
    let sideband = Sideband { block, rnti, retry_list, no_retry, ..Sideband::default() };
    Ok(NamedBlock { sideband, any_rnti: flag("any_rnti")?, values })
}

/// Parses a decimal or hexadecimal number. Also accepts `40.0`, `true` and `false`.
fn whole_number(text: &str) -> Option<u16> {
    let text = text.to_lowercase();
    if let Some(digits) = text.strip_prefix("0x") {
        return u16::from_str_radix(digits, 16).ok();
    }
    let number = text
        .parse()
        .ok()
        .map_or(text.replace(',', ".").parse().ok(), |flag: bool| Some(f64::from(flag)))?;
    (f64::from(number as u16) == number).then_some(number as u16)
}

/// The cells of a `line`, without its comment. Between semicolons or tabs, a comma may be a decimal
/// mark. A cell with a list, as pandas writes one, gives a cell for each item.
fn cells(line: &str) -> Vec<String> {
    let line =
        line.split(['#', '%']).next().unwrap_or_default().split("//").next().unwrap_or_default();
    let line = line.replace(['"', '\'', '[', ']', '\u{feff}'], " ").replace('\u{2212}', "-");
    let mut cells = Vec::new();
    for cell in
        line.split([';', '\t', ','].into_iter().find(|&mark| line.contains(mark)).unwrap_or('\n'))
    {
        let words = cell.split_whitespace().map(|word| word.trim_end_matches(',').to_owned());
        let count = cells.len();
        cells.extend(words);
        cells.resize(cells.len().max(count + 1), String::new());
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Whether the `cells` are a header that names the fields. A line of JSON has those names too, but
/// is not a header.
fn is_header(cells: &[String]) -> bool {
    has_code(cells.iter().map(String::as_str)) && !cells.iter().any(|cell| cell.starts_with('{'))
}

/// Whether the `cells` begin with the name of a link, followed by numbers.
fn is_plain_row(cells: &[String]) -> bool {
    let are_sizes =
        cells.get(1..3).is_some_and(|sizes| sizes.iter().all(|size| whole_number(size).is_some()));
    are_sizes && cells[0].parse::<Link>().is_ok() && cells.len() > PLAIN_COLUMNS
}

/// Whether the `text` begins like a file whose lines name their own codes.
pub(super) fn is_named(text: &str) -> bool {
    text.split(['\r', '\n'])
        .map(cells)
        .filter(|cells| !cells.is_empty())
        .take(TITLE_LINES)
        .any(|cells| is_header(&cells) || is_plain_row(&cells))
}

/// Reads a block from each line.
pub(super) struct NamedLines {
    lines: Lines,
    /// The name of each column before the LLRs, once the header or the first block has been seen.
    columns: Vec<String>,
}

impl NamedLines {
    pub fn new(lines: Lines) -> Self {
        Self { lines, columns: Vec::new() }
    }

    pub fn next(&mut self, summary: &mut Summary) -> Result<Option<NamedBlock>> {
        while let Some(line) = self.lines.read()? {
            let mut cells = cells(&line);
            if is_header(&cells) {
                // The LLRs follow the last column that has the name of one of the `FIELDS`.
                cells.truncate(
                    cells
                        .iter()
                        .rposition(|name| field_of(name).is_some())
                        .map_or(0, |last| last + 1),
                );
                summary.leave(
                    cells.iter().map(String::as_str).filter(|name| field_of(name).is_none()),
                );
                if !cells.iter().any(|name| field_of(name) == Some("e")) {
                    return Err(self.lines.error("the header has no column `e`"));
                }
                self.columns = cells;
            } else if self.columns.is_empty() && is_plain_row(&cells) {
                self.columns =
                    FIELDS[..PLAIN_COLUMNS].iter().map(|names| names[0].into()).collect();
                return self.row(cells).map(Some);
            } else if !self.columns.is_empty() && !cells.is_empty() {
                return self.row(cells).map(Some);
            } else if cells.iter().filter(|cell| cell.parse::<f64>().is_ok()).count()
                > PLAIN_COLUMNS
            {
                return Err(self
                    .lines
                    .error("has numbers, but does not begin with a link, A, E and an RNTI"));
            } else if !cells.is_empty() {
                summary.skip(self.lines.number);
            }
        }
        Ok(None)
    }

    fn row(&self, mut cells: Vec<String>) -> Result<NamedBlock> {
        let llrs = cells.split_off(self.columns.len().min(cells.len()));
        let parse = |(index, cell): (usize, &String)| {
            cell.replacen(',', ".", 1)
                .parse()
                .map_err(|_| format!("LLR {}: {} is not a number", index + 1, quote(cell)))
        };
        let fields = self.columns.iter().cloned().zip(cells.into_iter().map(Value::from)).collect();
        let values = llrs.iter().enumerate().map(parse).collect::<Result<_, _>>();
        values.and_then(|values| block(&fields, values)).map_err(|cause| self.lines.error(cause))
    }
}
