//! Decides whether a line is the start of the data, a header or a title, and refuses a line that
//! could be either data or a title.

use super::clean::positional_cells;
use super::notation::{Notation, decimal};
use super::pieces::Line;
use super::syntax::Piece;
use super::titles::{could_be_data, is_counting, is_missing, is_out_of_order, stem};
use crate::files::read::request::{Content, Request};
use crate::files::read::words::quote_all;

/// The fields that `polarflip decode` prints after a payload.
const DECODE_FLAGS: [&str; 3] = ["crc_ok", "retried", "rnti"];

/// The number of a line, and why it is refused.
pub(super) type Refusal = (usize, String);

pub(super) struct Judge {
    pub notation: Notation,
    pub request: Request,
}

/// Whether the `line` has an empty first cell, as from a spreadsheet.
fn is_indented(line: &Line) -> bool {
    line.text.starts_with([',', ';', '\t'])
}

impl Judge {
    /// Whether the `cell` is a value, or an address in a memory file.
    fn is_data(&self, cell: &str) -> bool {
        self.notation.is_value(cell) || cell.starts_with('@')
    }

    pub fn has_data(&self, piece: &Piece) -> bool {
        self.notation.cells(piece).iter().any(|cell| self.is_data(cell))
    }

    /// Whether the `piece` is a single number, such as the `32` of `N = 32`.
    pub fn is_one_number(&self, piece: &Piece) -> bool {
        !piece.is_listed && self.notation.count(piece) == 1
    }

    /// Whether this many `values` are few enough to be sizes in a title, as in `Polar code (128,
    /// 64)`.
    fn are_few(&self, values: usize) -> bool {
        values <= 3.max(self.request.width / 8) && values != self.request.width
    }

    /// The cells of a `piece`, without the first if that is a label before a whole frame.
    pub fn cells<'a>(&self, piece: &'a Piece) -> Vec<&'a str> {
        let (mut cells, Request { content, width, .. }) =
            (self.notation.cells(piece), &self.request);
        let is_frame = |values: &[&str]| {
            let is_run = *content == Content::Bits && values.concat().len() == *width;
            (values.len() == *width || is_run)
                && values.iter().all(|cell| self.notation.is_value(cell))
        };
        if let [label, values @ ..] = &cells[..]
            && !self.is_data(label)
            && !is_missing(label)
            && *width > 1
            && is_frame(values)
        {
            cells.remove(0);
        }
        cells
    }

    /// The pieces of a line that may be data. Words beside such a piece are a declaration or a
    /// label, and are dropped.
    pub fn candidates<'a>(&self, line: &'a Line) -> Vec<&'a Piece> {
        let may_be_data = |piece: &Piece| piece.is_listed || self.has_data(piece);
        let drops_words = line.pieces.len() > 1 && line.pieces.iter().any(may_be_data);
        let is_kept = |piece: &&Piece| {
            !DECODE_FLAGS.contains(&piece.name.as_str()) && (!drops_words || may_be_data(piece))
        };
        line.pieces.iter().filter(is_kept).collect()
    }

    /// The different names that a line's candidates have.
    pub fn names<'a>(&self, line: &'a Line) -> Vec<&'a str> {
        let mut names: Vec<&str> =
            self.candidates(line).iter().map(|piece| piece.name.as_str()).collect();
        names.dedup();
        names
    }

    pub fn refuse_names(&self, line: &Line, names: &[&str]) -> Refusal {
        let names = quote_all(names.iter().copied().filter(|name| !name.is_empty()));
        let option = self.request.column_option();
        (
            line.number,
            format!(
                "there are several series of values, with the names {names}; choose one with \
                 {option}"
            ),
        )
    }

    /// Whether `begins_data` needs the next line to judge this one.
    pub fn needs_next(&self, line: &Line) -> bool {
        match &line.pieces[..] {
            [only] => !only.name.is_empty() || only.is_listed || is_counting(&self.cells(only)),
            _ => true,
        }
    }

    pub fn begins_data(&self, line: &Line, next: Option<&Line>) -> bool {
        let (candidates, below) =
            (self.candidates(line), next.map_or(Vec::new(), |next| self.candidates(next)));
        let (Some(first), [_]) = (candidates.first(), &self.names(line)[..]) else { return false };
        // Between brackets, even a damaged row counts as data.
        if !(self.cells(first).iter().all(|cell| self.is_data(cell))
            || (first.is_listed && self.has_data(first)))
        {
            return false;
        }
        let (values, is_named) = (
            candidates.iter().map(|piece| self.notation.count(piece)).sum(),
            !first.name.is_empty(),
        );
        let follows_words = is_named
            || (first.is_listed && line.text.trim_start().starts_with(char::is_alphabetic));
        if follows_words && !first.continues && self.are_few(values) {
            // A log has the same name on every line, and a title has it once.
            let recurs =
                is_named && below.iter().any(|piece| stem(&piece.name) == stem(&first.name));
            return recurs || (next.is_none() && values > 1);
        }
        !below.first().is_some_and(|below| self.numbers_columns(line, first, below))
    }

    /// Whether the `piece` is a header of column numbers, such as pandas writes, above the data
    /// `below`.
    fn numbers_columns(&self, line: &Line, piece: &Piece, below: &Piece) -> bool {
        let (numbers, below) = (self.cells(piece), self.notation.cells(below));
        let is_above_row_numbers = is_indented(line) && below.len() == numbers.len() + 1;
        let is_unlike_data = match self.request.content {
            // Counting numbers could be a test ramp, but a ramp is not followed by negative or
            // fractional LLRs.
            Content::Llrs => below
                .iter()
                .filter_map(|cell| decimal(cell))
                .any(|llr| llr < 0.0 || llr.fract() != 0.0),
            Content::Bits => true,
            Content::Indices => false,
        };
        is_counting(&numbers) && (is_above_row_numbers || (numbers.len() > 2 && is_unlike_data))
    }

    /// Looks among the `titles` for the names of the columns of the `first` line of data. Returns
    /// whether each row begins with its number, as pandas and R write it.
    pub fn check_header(&self, titles: &[Line], first: &Line) -> Result<bool, Refusal> {
        let (piece, request) = (self.candidates(first)[0], &self.request);
        let columns = self.notation.cells(piece).len();
        // A spreadsheet pads a mere title with empty cells, so a header may have none after its
        // first.
        let is_header = |names: &[&str]| {
            let fits = names.len() == columns && columns > 1 && !names[1..].contains(&"");
            fits && (is_counting(&names[1..]) || !could_be_data(names, columns, &self.notation))
        };
        let mut headers = titles.iter().map(|title| (title.number, positional_cells(&title.text)));
        let Some((line, names)) = headers.find(|(_, names)| is_header(names)) else {
            return Ok(false);
        };
        let (is_numbered, is_labelled) =
            (names[0].is_empty() && !is_indented(first), self.cells(piece).len() < columns);
        let names = &names[usize::from(is_numbered || is_labelled)..];
        let cause = match names.iter().all(|name| stem(name) == stem(names[0])) {
            _ if request.options.layout.is_some() || request.content == Content::Indices => {
                return Ok(is_numbered);
            }
            true if is_out_of_order(names) => "the numbered columns are not in rising order; to \
                                               take them as they stand, give --layout"
                .into(),
            false if names.len() != request.width && !is_labelled => {
                format!(
                    "has the columns {}; choose one with --column, or give --layout columns if \
                     each is a frame",
                    quote_all(names.iter().copied())
                )
            }
            _ => return Ok(is_numbered),
        };
        Err((line, cause))
    }

    /// For a text that has only `titles`, refuses one that looks like data, and says why it is not.
    /// The advice is never `--skip`, which cannot help here.
    pub fn check_titles_alone(&self, titles: &[Line]) -> Result<(), Refusal> {
        let Request { content, width, .. } = self.request;
        if let [header, first, ..] = titles {
            let (names, cells) = (positional_cells(&header.text), positional_cells(&first.text));
            let is_header = names.len() > 1
                && names.len() == cells.len()
                && !names.iter().any(|name| self.is_data(name));
            if is_header && cells.iter().any(|cell| self.is_data(cell)) {
                let (names, option) = (quote_all(names), self.request.column_option());
                return Err((
                    header.number,
                    format!("has the columns {names}; choose one with {option}"),
                ));
            }
        }
        let advise = |_: &Line, piece: &Piece| {
            let cells = self.notation.cells(piece);
            let leading = cells.len().saturating_sub(width);
            let ends_with_frame =
                width > 1 && leading > 0 && cells[leading..].iter().all(|cell| self.is_data(cell));
            ends_with_frame.then(|| {
                format!(
                    "if each line begins with {leading} other values, give --skip-columns {leading}"
                )
            })
        };
        self.check_suspects(titles, "", if content == Content::Bits { 1 } else { width }, &advise)
    }

    /// Refuses any of the `titles` that could as well be a row of the data, which has this `name`
    /// and this many `columns`.
    pub fn check_titles(&self, titles: &[Line], name: &str, columns: usize) -> Result<(), Refusal> {
        // Each suspect title would be refused, one after another, so the advice skips them all.
        let last = titles.iter().rfind(|title| {
            self.candidates(title).iter().any(|piece| self.is_suspect(piece, name, columns))
        });
        let advise = |title: &Line, _: &Piece| {
            Some(match (self.request.content, last.map_or(title.number, |last| last.number)) {
                (Content::Indices, _) => "if the line is a title, make it a comment".into(),
                (_, last) if last == title.number => {
                    format!("if the line is a title, give --skip {last}")
                }
                (_, last) => format!("if the lines up to {last} are titles, give --skip {last}"),
            })
        };
        self.check_suspects(titles, name, columns, &advise)
    }

    fn check_suspects(
        &self,
        titles: &[Line],
        name: &str,
        columns: usize,
        advise: &dyn Fn(&Line, &Piece) -> Option<String>,
    ) -> Result<(), Refusal> {
        for (index, title) in titles.iter().enumerate() {
            let names = self.names(title);
            let is_log = titles.get(index + 1).is_some_and(|next| self.names(next) == names);
            match self
                .candidates(title)
                .into_iter()
                .find(|piece| self.is_suspect(piece, name, columns))
            {
                suspect if names.len() > 1 && (is_log || suspect.is_some()) => {
                    return Err(self.refuse_names(title, &names));
                }
                Some(piece) => {
                    let advice =
                        advise(title, piece).map_or(String::new(), |advice| format!("; {advice}"));
                    return Err((title.number, self.fault(piece) + &advice));
                }
                None => {}
            }
        }
        Ok(())
    }

    fn is_suspect(&self, piece: &Piece, name: &str, columns: usize) -> bool {
        let cells = self.notation.cells(piece);
        let is_numbered_header = match &cells[..] {
            [corner, numbers @ ..] if numbers.len() > 1 && !self.is_data(corner) => {
                !is_missing(corner) && is_counting(numbers)
            }
            numbers => is_counting(numbers),
        };
        match stem(&piece.name) == stem(name) && !piece.is_listed {
            _ if is_numbered_header => false,
            true => could_be_data(&cells, columns, &self.notation),
            false => !self.are_few(cells.len()) && could_be_data(&cells, 0, &self.notation),
        }
    }

    /// Why a `piece` that looks like data was not accepted as data.
    fn fault(&self, piece: &Piece) -> String {
        let fault =
            |(index, cell): (usize, &str)| self.notation.extend(&mut Vec::new(), index, cell).err();
        let mut cells = self.notation.cells(piece).into_iter().enumerate();
        cells.find_map(fault).unwrap_or("this may be data".into())
    }
}
