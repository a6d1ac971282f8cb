//! Picks the one column of a table, or the one field of a log, that `--column` names.

use super::clean::{Cleaner, positional_cells};
use super::syntax::{Declared, Piece};
use crate::files::read::words::{quote, quote_all};

/// The start of the second line of a CSV file from Vivado's logic analyser.
const RADIX_ROW: &str = "Radix - ";
const MAX_OTHER_NAMES: usize = 100;

pub(super) struct Column {
    wanted: String,
    /// The column or field that is 1 on the lines that count.
    valid: Option<String>,
    /// The names of a table's columns, once its header has been seen.
    header: Vec<String>,
    /// What has been found, in words.
    pub found: Option<String>,
    /// Until then, the names that the file has instead.
    other_names: Vec<String>,
    pub declared: Declared,
}

/// `llr` stands for `LLR`, and for `top/u_core/llr[7:0]` too.
fn is_named(name: &str, wanted: &str) -> bool {
    let without_range = name.split('[').next().unwrap_or(name).trim();
    let leaf = without_range.rsplit(['/', '.', '|']).next().unwrap_or(name);
    [name, without_range, leaf].iter().any(|form| form.eq_ignore_ascii_case(wanted))
}

/// The width of a signal such as `llr[7:0]`.
fn declared_bits(name: &str) -> Option<u32> {
    let (high, low) = name.split_once('[')?.1.strip_suffix(']')?.split_once(':')?;
    Some(u32::from(high.parse::<u8>().ok()?.abs_diff(low.parse().ok()?)) + 1)
}

fn is_set(flag: Option<&str>) -> Result<bool, String> {
    match flag.map(|flag| flag.trim_matches([' ', '\t', ',', ';'])) {
        Some("0") => Ok(false),
        Some("1") => Ok(true),
        _ => Err("has no 0 or 1 under the name that --valid gives".into()),
    }
}

impl Column {
    pub fn new(wanted: String, valid: Option<String>) -> Self {
        Self {
            wanted,
            valid,
            header: Vec::new(),
            found: None,
            other_names: Vec::new(),
            declared: Declared::default(),
        }
    }

    /// What is wanted of a line, given as it is in the file, cleaned, and in pieces.
    pub fn pick(
        &mut self,
        raw: &str,
        text: &str,
        pieces: Vec<Piece>,
    ) -> Result<Vec<Piece>, String> {
        if self.found.is_none()
            && self.header.is_empty()
            && pieces.iter().all(|piece| piece.name.is_empty())
            && self.take_header(raw)
        {
            return Ok(Vec::new());
        }
        match self.header.is_empty() && self.wanted.parse::<usize>().is_err() {
            true => self.of_fields(pieces),
            false => Ok(self.of_table(text)?.into_iter().collect()),
        }
    }

    /// Why a file that has ended gave nothing.
    pub fn absence(&self) -> Option<String> {
        let others = quote_all(self.other_names.iter().map(String::as_str));
        let instead = if others.is_empty() { others } else { format!(", but {others}") };
        (self.found.is_none() && self.header.is_empty())
            .then(|| format!("has no column {}{instead}", quote(&self.wanted)))
    }

    fn remember<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        for name in names.filter(|name| !name.is_empty()) {
            let is_new = self.other_names.len() < MAX_OTHER_NAMES
                && !self.other_names.iter().any(|other| other == name);
            self.other_names.extend(is_new.then(|| name.into()));
        }
    }

    /// Returns whether the line is the header of the table that has the column.
    fn take_header(&mut self, raw: &str) -> bool {
        // NumPy writes a header as a comment.
        let text = Cleaner::default().clean(raw.trim_start_matches(['#', '%', '/']));
        let names = positional_cells(&text);
        let are_words =
            names.len() > 1 && names.iter().all(|name| name.starts_with(char::is_alphabetic));
        let has_column = match self.wanted.parse::<usize>() {
            Ok(number) => are_words && names.len() >= number && !raw.starts_with(['#', '%', '/']),
            Err(_) => names.iter().any(|name| is_named(name, &self.wanted)),
        };
        if has_column {
            self.header = names.into_iter().map(String::from).collect();
        } else if are_words && self.other_names.is_empty() {
            self.remember(names.into_iter());
        }
        has_column
    }

    fn of_fields(&mut self, pieces: Vec<Piece>) -> Result<Vec<Piece>, String> {
        let (wanted, others): (Vec<Piece>, Vec<Piece>) =
            pieces.into_iter().partition(|piece| is_named(&piece.name, &self.wanted));
        if wanted.is_empty() {
            self.remember(others.iter().map(|piece| piece.name.as_str()));
            return Ok(wanted);
        }
        self.found.get_or_insert_with(|| format!("the field {}", quote(&self.wanted)));
        let flag = |valid: &String| {
            is_set(
                others
                    .iter()
                    .find(|piece| is_named(&piece.name, valid))
                    .map(|piece| piece.text.as_str()),
            )
        };
        Ok(if self.valid.as_ref().map_or(Ok(true), flag)? { wanted } else { Vec::new() })
    }

    fn of_table(&mut self, text: &str) -> Result<Option<Piece>, String> {
        let (cells, index) = (positional_cells(text), self.position(&self.wanted)?);
        let is_title = self.found.is_none() && self.header.is_empty() && cells.len() <= index;
        if is_title || cells.iter().all(|cell| cell.is_empty()) {
            return Ok(None);
        }
        let name = self.header.get(index).unwrap_or(&self.wanted);
        let cell = cells.get(index).filter(|cell| !cell.is_empty());
        let cell = cell.ok_or_else(|| format!("has no value in the column {}", quote(name)))?;
        self.found.get_or_insert_with(|| format!("the column {}", quote(name)));
        if text.starts_with(RADIX_ROW) {
            let radix = match cell.trim_start_matches(RADIX_ROW) {
                "BINARY" => 2,
                "SIGNED" | "UNSIGNED" => 10,
                "HEX" => 16,
                other => {
                    return Err(format!(
                        "the radix {} is not BINARY, SIGNED, UNSIGNED or HEX",
                        quote(other)
                    ));
                }
            };
            self.declared = Declared { radix: Some(radix), word_bits: declared_bits(name) };
            return Ok(None);
        }
        let flag = |valid: &String| is_set(cells.get(self.position(valid)?).copied());
        let counts = self.valid.as_ref().map_or(Ok(true), flag)?;
        Ok(counts.then(|| Piece { text: cell.replace(',', "."), ..Piece::default() }))
    }

    /// The index of a column that is given by its name, or by its number from 1.
    fn position(&self, column: &str) -> Result<usize, String> {
        let mut matches =
            (0..self.header.len()).filter(|&index| is_named(&self.header[index], column));
        match (matches.next(), matches.next(), column.parse::<usize>()) {
            (Some(index), None, _) => Ok(index),
            (None, _, Ok(number @ 1..)) => Ok(number - 1),
            _ => Err(format!(
                "{} names no single one of the columns {}",
                quote(column),
                quote_all(self.header.iter().map(String::as_str))
            )),
        }
    }
}
