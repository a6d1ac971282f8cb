//! Picks the one column of a table, or the one field of a log, that `--column` names.

use super::clean::{Cleaner, positional_cells};
use super::syntax::Piece;
use crate::files::read::summary::Summary;
use crate::files::read::words::{quote, quote_all};

const NO_FLAG: &str = "has no 0 or 1 under the name that --valid gives";
const MAX_OTHER_NAMES: usize = 100;

pub(super) struct Column {
    wanted: String,
    /// The column or field that is 1 on the lines to be read.
    valid: Option<String>,
    /// The names of a table's columns, once its header has been seen.
    header: Vec<String>,
    /// Whether a value under the wanted name has been seen.
    is_found: bool,
    /// The other names that the file has, for the error if the wanted one is never found.
    other_names: Vec<String>,
}

/// The name of a signal without the range or the index at its end.
pub(crate) fn without_range(name: &str) -> &str {
    name.strip_suffix(']')
        .and_then(|inner| inner.rsplit_once('['))
        .map_or(name, |(head, _)| head)
        .trim()
}

/// Whether `name` matches the `wanted` one. For example, `llr` matches `LLR`, and also
/// `top/lane[0].rx/llr[7:0]`.
fn is_named(name: &str, wanted: &str) -> bool {
    let is_wanted = |form: &str| form.eq_ignore_ascii_case(wanted);
    let has_leaf = |path: &str| path.rsplit(['/', '.', '|']).next().is_some_and(is_wanted);
    let before_brackets = name.split('[').next().unwrap_or(name).trim();
    is_wanted(name)
        || [without_range(name), before_brackets]
            .iter()
            .any(|path| is_wanted(path) || has_leaf(path))
}

/// The index of the `column` with this name in a `header`, or with this number from 1.
pub(crate) fn column_index(header: &[String], column: &str) -> Result<usize, String> {
    let mut matches = (0..header.len()).filter(|&index| is_named(&header[index], column));
    let names = || quote_all(header.iter().map(String::as_str));
    match (matches.next(), matches.next(), column.parse::<usize>()) {
        (Some(index), None, _) => Ok(index),
        (None, _, Ok(number @ 1..)) => Ok(number - 1),
        (None, ..) => Err(format!("has no column {}, but {}", quote(column), names())),
        _ => Err(format!("{} names several of the columns {}", quote(column), names())),
    }
}

/// `Some(true)` for a cell with 1, `Some(false)` for one with 0, and otherwise `None`.
pub(crate) fn is_set(flag: Option<&str>) -> Option<bool> {
    match flag?.trim_matches([' ', '\t', ',', ';']) {
        "0" => Some(false),
        "1" => Some(true),
        _ => None,
    }
}

impl Column {
    pub fn new(wanted: String, valid: Option<String>) -> Self {
        Self { wanted, valid, header: Vec::new(), is_found: false, other_names: Vec::new() }
    }

    /// Returns the wanted pieces of a line. The line is given three times: `raw` as in the file, as
    /// cleaned `text`, and cut into `pieces`.
    pub fn pick(
        &mut self,
        raw: &str,
        text: &str,
        pieces: Vec<Piece>,
        summary: &mut Summary,
    ) -> Result<Vec<Piece>, String> {
        if !self.is_found
            && self.header.is_empty()
            && pieces.iter().all(|piece| piece.name.is_empty())
            && self.take_header(raw)
        {
            return Ok(Vec::new());
        }
        match self.header.is_empty() && self.wanted.parse::<usize>().is_err() {
            true => self.of_fields(pieces, summary),
            false => Ok(self.of_table(text, summary)?.into_iter().collect()),
        }
    }

    /// The error for a file that has ended without the wanted column, if it has.
    pub fn absence(&self) -> Option<String> {
        let others = quote_all(self.other_names.iter().map(String::as_str));
        let instead = if others.is_empty() { others } else { format!(", but {others}") };
        (!self.is_found && self.header.is_empty())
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

    fn of_fields(
        &mut self,
        pieces: Vec<Piece>,
        summary: &mut Summary,
    ) -> Result<Vec<Piece>, String> {
        let (wanted, others): (Vec<Piece>, Vec<Piece>) =
            pieces.into_iter().partition(|piece| is_named(&piece.name, &self.wanted));
        let is_flag =
            |piece: &&Piece| self.valid.as_ref().is_some_and(|valid| is_named(&piece.name, valid));
        let flag = others.iter().find(is_flag).map(|piece| piece.text.as_str());
        summary
            .leave(others.iter().filter(|piece| !is_flag(piece)).map(|piece| piece.name.as_str()));
        if wanted.is_empty() {
            self.remember(others.iter().map(|piece| piece.name.as_str()));
            return Ok(wanted);
        }
        if !std::mem::replace(&mut self.is_found, true) {
            summary.describe(format!("the field {}", quote(&self.wanted)));
        }
        Ok(if self.valid.is_none() || is_set(flag).ok_or(NO_FLAG)? { wanted } else { Vec::new() })
    }

    fn of_table(&mut self, text: &str, summary: &mut Summary) -> Result<Option<Piece>, String> {
        let (cells, index) = (positional_cells(text), column_index(&self.header, &self.wanted)?);
        let is_title = !self.is_found && self.header.is_empty() && cells.len() <= index;
        if is_title || cells.iter().all(|cell| cell.is_empty()) {
            return Ok(None);
        }
        let name = |index: usize| {
            self.header.get(index).cloned().unwrap_or_else(|| (index + 1).to_string())
        };
        let cell = cells.get(index).filter(|cell| !cell.is_empty());
        let cell =
            cell.ok_or_else(|| format!("has no value in the column {}", quote(&name(index))))?;
        let valid =
            self.valid.as_ref().map(|valid| column_index(&self.header, valid)).transpose()?;
        if !std::mem::replace(&mut self.is_found, true) {
            summary.describe(format!("the column {}", quote(&name(index))));
            let is_left =
                |&other: &usize| other != index && Some(other) != valid && !cells[other].is_empty();
            let others: Vec<String> =
                (0..cells.len()).filter(is_left).take(MAX_OTHER_NAMES).map(name).collect();
            summary.leave(others.iter().map(String::as_str));
        }
        let counts =
            valid.map_or(Some(true), |valid| is_set(cells.get(valid).copied())).ok_or(NO_FLAG)?;
        Ok(counts.then(|| Piece { text: cell.replace(',', "."), ..Piece::default() }))
    }
}
