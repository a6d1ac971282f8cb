//! Reads the numbers of a frozen-set file.

use super::announced::{Text, open_text};
use super::array::Array;
use super::format::format_of;
use super::grid::{Grid, are_figures, is_index};
use super::request::{Content, Format, Options, Request};
use super::summary::Summary;
use super::text::{Data, hex_digits};
use super::words::{MIN_MASK_DIGITS, digit_bits, quote};
use crate::files::input::Input;
use crate::{Error, Result};

const FORMS: &str = "the file looks binary, but a frozen set is text, JSON, .npy, .npz or .mat, or raw \
                     integers in a file whose name ends with .u8, .i8 or .i16";
/// The widths of the words that a program keeps a mask in.
const MASK_WORD_BITS: [usize; 4] = [8, 16, 32, 64];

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
    /// A real number for each position, which rises or falls with its reliability.
    Figures(Vec<f64>),
}

pub(crate) struct FrozenFile {
    pub entries: Entries,
    /// Whether the file itself says that the entries are information positions.
    pub is_information: bool,
    pub summary: Summary,
}

impl FrozenFile {
    /// Reads the `bytes` of a file, for a code of `n` bits. `column` names the variable that has
    /// the set, and `row` picks one of several sets in it.
    pub fn parse(
        name: &str,
        bytes: &[u8],
        n: usize,
        column: Option<String>,
        row: Option<usize>,
    ) -> Result<Self> {
        let open = || Input::of_bytes(name, bytes);
        let request = Request::new(Content::Indices, 0, Options { column, ..Options::default() });
        let format = format_of(&open(), &request);
        let advice = (format.is_text() && open().looks_binary()).then_some(FORMS);
        let reader = Reader { name, bytes, n, row, format, request, summary: Summary::default() };
        reader.read().map_err(|error| error.advised(advice))
    }
}

struct Reader<'a> {
    name: &'a str,
    bytes: &'a [u8],
    n: usize,
    row: Option<usize>,
    format: Format,
    request: Request,
    summary: Summary,
}

impl Reader<'_> {
    fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(self.name, cause)
    }

    fn read(mut self) -> Result<FrozenFile> {
        let (format, open) = (self.format, || Input::of_bytes(self.name, self.bytes));
        if let Some(option) = format.idle_option(&self.request) {
            return Err(
                self.refuse(format!("{option} has no meaning for {}", format.description()))
            );
        }
        self.summary.describe(format.description());
        let is_text = format.is_text() || format == Format::Beats;
        let text =
            if is_text || format == Format::Json { open().whole_text()? } else { String::new() };
        let (input, options) = (open(), &mut self.request.options);
        let is_information = options.column.is_none() && text.contains(POSITIONS_FIELD);
        options.column = options.column.take().or(is_information.then(|| POSITIONS_FIELD.into()));
        let header = pc_header(&text).filter(|_| is_text);
        options.skip = header.map_or(0, |(_, lines)| lines);

        let entries = match is_text {
            true => match open_text(input.lines(), format, &self.request, &mut self.summary)? {
                Text::Rows(data) => self.of_text(data)?,
                Text::Array(array) => self.of_array(array).map_err(|cause| self.refuse(cause))?,
            },
            false => self.of_arrays(input).map_err(|cause| self.refuse(cause))?,
        };
        let entries = match (entries, header) {
            (Entries::Numbers(order), Some((length, _))) if order.len() == length => {
                Entries::Pc(order)
            }
            (_, Some((length, _))) => {
                return Err(self.refuse(format!(
                    "the header announces {length} indices, but another number follows"
                )));
            }
            (entries, None) => entries,
        };
        if entries == Entries::Numbers(Vec::new()) {
            return Err(self.refuse(format!("holds no indices{}", self.summary.skipped())));
        }
        Ok(FrozenFile { entries, is_information, summary: self.summary })
    }

    /// Reads the set from the file's first array. The summary mentions any further arrays.
    fn of_arrays(&mut self, input: Input) -> Result<Entries, String> {
        let mut arrays = self.format.arrays(input, &self.request, &mut self.summary)?;
        let Some(first) = arrays.next(&self.request, &mut self.summary)? else {
            return Ok(Entries::Numbers(Vec::new()));
        };
        let entries = self.of_array(first)?;
        if !matches!(arrays.next(&self.request, &mut self.summary.clone()), Ok(None)) {
            self.summary.leave(["all after the first array"]);
        }
        Ok(entries)
    }

    fn of_array(&mut self, array: Array) -> Result<Entries, String> {
        let shape =
            if let [rows, columns] = array.shape[..] { Some((rows, columns)) } else { None };
        let values: Vec<f64> =
            array.values?.collect::<Result<_, _>>().map_err(|_| "is cut short")?;
        if array.parts > 1 || values.iter().any(|value| value.is_nan()) {
            return Err("holds complex numbers or NaN".into());
        }
        let shape =
            shape.filter(|(rows, columns)| rows * columns == values.len() && !values.is_empty());
        let grid = Grid { values, shape, is_column_major: array.is_column_major };
        entries(grid.into_set(self.n, self.row, &mut self.summary)?, self.n).map_err(|value| {
            format!("holds {value}, which is not an index{}", self.figures_advice())
        })
    }

    fn of_text(&mut self, mut data: Data) -> Result<Entries> {
        let mut rows = Vec::new();
        while let Some(row) = data.next(&mut self.summary)? {
            rows.extend((!row.cells.is_empty()).then_some(row));
        }
        let cells: Vec<&str> = rows.iter().flat_map(|row| &row.cells).map(String::as_str).collect();
        if let Some(words) = mask_words(&cells, self.n, data.notation.radix() == 16) {
            return Ok(Entries::Words(words));
        }
        // Each value with the line and the cell that it is from.
        let (mut values, mut places, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        let not_an_index = |(line, cell): (usize, &str), advice: String| {
            data.error(line, format!("{} is not an index{advice}", quote(cell)))
        };
        for row in &rows {
            for cell in &row.cells {
                match digit_bits(cell, 2).filter(|_| cell.len() >= MIN_MASK_DIGITS) {
                    Some(bits) => values.extend(bits.into_iter().map(f64::from)),
                    None => match data.notation.value(cell) {
                        Ok(value) if is_index(value) || !is_hexadecimal(cell) => values.push(value),
                        _ if is_hexadecimal(cell) => {
                            let advice =
                                format!("; a hexadecimal mask has {} digits in all", self.n / 4);
                            return Err(not_an_index((row.line, cell), advice));
                        }
                        _ => return Err(not_an_index((row.line, cell), String::new())),
                    },
                }
                places.resize(values.len(), (row.line, cell.as_str()));
            }
            lengths.push(values.len());
        }
        let columns = lengths.first().copied().unwrap_or(0);
        let is_table = lengths.iter().zip(1..).all(|(&end, row)| end == row * columns);
        let grid = Grid {
            values: values.clone(),
            shape: is_table.then_some((rows.len(), columns)),
            is_column_major: false,
        };
        let set = grid
            .into_set(self.n, self.row, &mut self.summary)
            .map_err(|cause| self.refuse(cause))?;
        entries(set, self.n).map_err(|wrong| {
            let place = values.iter().position(|&value| value == wrong).unwrap_or(0);
            not_an_index(places[place], self.figures_advice())
        })
    }

    fn figures_advice(&self) -> String {
        format!("; real figures of reliability must be {}, one for each position", self.n)
    }
}

/// The `values` as indices, or as measures of reliability. The error is the first value that is not
/// an index.
fn entries(values: Vec<f64>, n: usize) -> Result<Entries, f64> {
    match values.iter().find(|&&value| !is_index(value)) {
        None => Ok(Entries::Numbers(values.into_iter().map(|index| index as usize).collect())),
        Some(_) if are_figures(&values, n) => Ok(Entries::Figures(values)),
        Some(&wrong) => Err(wrong),
    }
}

fn is_hexadecimal(cell: &str) -> bool {
    cell.parse::<f64>().is_err() && hex_digits(cell).is_some()
}

/// The `cells` as the words of a hexadecimal mask of `n` bits, if they cannot be indices.
fn mask_words(cells: &[&str], n: usize, is_declared: bool) -> Option<Vec<Vec<bool>>> {
    let words: Vec<Vec<bool>> =
        cells.iter().map(|cell| digit_bits(hex_digits(cell)?, 16)).collect::<Option<_>>()?;
    if !is_declared && !cells.iter().any(|cell| is_hexadecimal(cell)) {
        return None;
    } else if words.iter().map(Vec::len).sum::<usize>() == n {
        return Some(words);
    }
    // A program leaves out the leading zeros of its words, as in `0x1`.
    let width = MASK_WORD_BITS.into_iter().find(|width| width * words.len() == n)?;
    let pad = |word: &Vec<bool>| {
        Some([vec![false; width.checked_sub(word.len())?], word.clone()].concat())
    };
    let words: Vec<Vec<bool>> = words.iter().map(pad).collect::<Option<_>>()?;
    let value = |word: &[bool]| word.iter().fold(0, |value, &bit| value << 1 | u64::from(bit));
    let is_no_index = |(index, word): (usize, &Vec<bool>)| {
        value(word) > n as u64 || words[..index].contains(word)
    };
    words.iter().enumerate().any(is_no_index).then_some(words)
}

/// Finds the header of AFF3CT's `.pc` format, which is N, a channel's name, and sigma or `*`.
/// Returns N, and the number of the header's last line. Other programs write numbers for the last
/// two items, and such a header is recognised only by the N indices after it.
fn pc_header(text: &str) -> Option<(usize, usize)> {
    let cells = text.lines().map(|line| line.trim().trim_matches([',', ';', '"']));
    let mut lines =
        cells.zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', '%']));
    let length = lines.find_map(|(line, _)| {
        line.starts_with(|first: char| first.is_ascii_digit()).then_some(line)
    })?;
    let (length, (channel, _), (_, end)) = (length.parse().ok()?, lines.next()?, lines.next()?);
    let rest = lines
        .flat_map(|(line, _)| line.split([' ', '\t', ',', ';']))
        .filter(|cell| !cell.is_empty());
    let order: Option<Vec<usize>> =
        rest.map(|cell| cell.parse().ok().filter(|&index| index < length)).collect();
    let is_whole_order = channel.parse::<f64>().is_ok()
        && usize::is_power_of_two(length)
        && order.is_some_and(|order| {
            order.len() == length && order.iter().sum::<usize>() == length * (length - 1) / 2
        });
    (is_whole_order || channel.chars().all(char::is_alphabetic)).then_some((length, end))
}
