//! Reads the numbers of a frozen-set file.

use super::array::Array;
use super::format::format_of;
use super::json::Records;
use super::request::{Content, Format, Options, Request};
use super::summary::Summary;
use super::text::{Data, hex_digits};
use super::words::{MIN_MASK_DIGITS, are_row_numbers, digit_bits, quote};
use crate::files::input::Input;
use crate::{Error, Result};

/// The field in which `describe` and `NAME.json` list a code's information positions.
pub(crate) const POSITIONS_FIELD: &str = "information_positions";

#[derive(Debug, PartialEq)]
pub(crate) enum Entries {
    /// Indices, or the zeros and ones of a mask.
    Numbers(Vec<usize>),
    /// AFF3CT's `.pc`: all indices, the most reliable first.
    Pc(Vec<usize>),
    /// The words of a hexadecimal mask, each with its highest bit first.
    Words(Vec<Vec<bool>>),
}

pub(crate) struct FrozenFile {
    pub entries: Entries,
    /// They are information positions, by the file's own word.
    pub is_information: bool,
    pub summary: Summary,
}

impl FrozenFile {
    /// Reads the `bytes` of a file, for a code of `n` bits. `column` names the variable that has
    /// the set.
    pub fn parse(name: &str, bytes: &[u8], n: usize, column: Option<String>) -> Result<Self> {
        let (open, mut summary) = (|| Input::of_bytes(name, bytes), Summary::default());
        let refuse = |cause: String| Error::input(name, cause);
        let mut request =
            Request::new(Content::Indices, 0, Options { column, ..Options::default() });
        let format = format_of(&open(), &request);
        if let Some(option) = format.idle_option(&request) {
            return Err(refuse(format!("{option} has no meaning for {}", format.description())));
        }
        summary.describe(format.description());
        let text = if format.is_text() || format == Format::Json {
            open().whole_text()?
        } else {
            String::new()
        };
        let is_information = request.options.column.is_none() && text.contains(POSITIONS_FIELD);
        request.options.column =
            request.options.column.or(is_information.then(|| POSITIONS_FIELD.into()));

        let entries = match (format, pc_header(&text)) {
            (Format::Json, _) => {
                let array = Records::new(open()).next(&request, &mut summary).map_err(refuse)?;
                array
                    .map_or(Ok(Entries::Numbers(Vec::new())), |array| {
                        of_array(array, &request, &mut summary)
                    })
                    .map_err(refuse)?
            }
            (_, Some((length, header_lines))) => {
                request.options.skip = header_lines;
                match of_text(open(), format, n, &request, &mut summary)? {
                    Entries::Numbers(order) if order.len() == length => Entries::Pc(order),
                    _ => {
                        return Err(refuse(format!(
                            "the header announces {length} indices, but another number follows"
                        )));
                    }
                }
            }
            _ if format.is_text() || format == Format::Beats => {
                of_text(open(), format, n, &request, &mut summary)?
            }
            _ => format
                .array(open(), &request, &mut summary)
                .and_then(|array| of_array(array, &request, &mut summary))
                .map_err(refuse)?,
        };
        if entries == Entries::Numbers(Vec::new()) {
            return Err(refuse(format!("holds no indices{}", summary.skipped())));
        }
        Ok(Self { entries, is_information, summary })
    }
}

/// AFF3CT's header is N, a channel's name, and sigma or `*`. Returns N, and the lines up to its end.
fn pc_header(text: &str) -> Option<(usize, usize)> {
    let cells = text.lines().map(|line| line.trim().trim_matches([',', ';', '"']));
    let mut lines =
        cells.zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', '%']));
    let length = lines.find_map(|(line, _)| {
        line.starts_with(|first: char| first.is_ascii_digit()).then_some(line)
    })?;
    let ((channel, _), (_, end)) = (lines.next()?, lines.next()?);
    channel.chars().all(char::is_alphabetic).then_some((length.parse().ok()?, end))
}

fn of_array(array: Array, request: &Request, summary: &mut Summary) -> Result<Entries, String> {
    let (is_pairs, values) = match array.pairs() {
        Some(rows) if rows > 2 => (true, array.by_frames(2, request, summary)?),
        _ => (false, array.values?),
    };
    let index = |value: std::io::Result<f64>| {
        let index = value.ok().filter(|&value| Content::Indices.allows(value));
        index.map(|index| index as usize).ok_or("is cut short, or holds a value that is no index")
    };
    Ok(without_row_numbers(values.map(index).collect::<Result<_, _>>()?, is_pairs, summary))
}

fn of_text(
    input: Input,
    format: Format,
    n: usize,
    request: &Request,
    summary: &mut Summary,
) -> Result<Entries> {
    let mut data = Data::new(input.lines(), format, request, summary)?;
    let mut rows = Vec::new();
    while let Some(row) = data.next(summary)? {
        rows.push(row);
    }
    let cells = || rows.iter().flat_map(|row| &row.cells);
    let is_hex = |cell: &String| cell.parse::<f64>().is_err() && hex_digits(cell).is_some();
    // Hexadecimal words that have just the bits of a mask are too few to be indices.
    let words: Option<Vec<Vec<bool>>> =
        cells().map(|cell| digit_bits(hex_digits(cell)?, 16)).collect();
    let is_mask = |words: &Vec<Vec<bool>>| {
        words.iter().map(Vec::len).sum::<usize>() == n
            && (format == Format::Hex || cells().any(is_hex))
    };
    if let Some(words) = words.filter(is_mask) {
        return Ok(Entries::Words(words));
    }
    let mut values = Vec::new();
    for row in &rows {
        for cell in &row.cells {
            match digit_bits(cell, 2).filter(|_| cell.len() >= MIN_MASK_DIGITS) {
                Some(bits) => values.extend(bits.into_iter().map(usize::from)),
                None => values.push(data.notation().value(cell).map_err(|_| {
                    let advice = if is_hex(cell) {
                        format!("; a hexadecimal mask has {} digits in all", n / 4)
                    } else {
                        String::new()
                    };
                    data.error(row.line, format!("{} is not an index{advice}", quote(cell)))
                })? as usize),
            }
        }
    }
    let is_pairs = rows.len() > 2
        && values.len() == 2 * rows.len()
        && rows.iter().all(|row| row.cells.len() == 2);
    Ok(without_row_numbers(values, is_pairs, summary))
}

/// A table such as the standard's has each index behind the number of its row.
fn without_row_numbers(values: Vec<usize>, is_pairs: bool, summary: &mut Summary) -> Entries {
    if is_pairs && are_row_numbers(values.iter().step_by(2).map(|&value| value as f64)) {
        summary.describe("beside row numbers");
        return Entries::Numbers(values.into_iter().skip(1).step_by(2).collect());
    }
    Entries::Numbers(values)
}
