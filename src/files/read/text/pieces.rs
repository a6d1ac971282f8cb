//! Reads the lines of a file, cuts each into pieces, and skips the lines that have none.

use super::clean::{Cleaner, without_cells};
use super::column::Column;
use super::syntax::{Piece, Syntax, is_blank};
use crate::files::input::Lines;
use crate::files::read::request::Request;
use crate::files::read::summary::Summary;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: usize,
    /// The line's text, without its comment.
    pub text: String,
    /// The line's pieces, of which there is at least one.
    pub pieces: Vec<Piece>,
}

pub(super) struct Pieces {
    pub lines: Lines,
    skip_columns: usize,
    cleaner: Cleaner,
    syntax: Syntax,
    column: Option<Column>,
}

impl Pieces {
    pub fn new(lines: Lines, request: &Request) -> Self {
        let options = &request.options;
        Self {
            lines,
            skip_columns: options.skip_columns,
            cleaner: Cleaner::default(),
            syntax: Syntax::default(),
            column: options.column.clone().map(|wanted| Column::new(wanted, options.valid.clone())),
        }
    }

    pub fn next(&mut self, summary: &mut Summary) -> Result<Option<Line>> {
        while let Some(raw) = self.lines.read()? {
            let number = self.lines.number;
            // An assembler's comment begins with a semicolon.
            if raw.starts_with("; ") && raw.matches(';').count() == 1 {
                summary.skip(number);
                continue;
            }
            let mut text = self.cleaner.clean(&raw);
            if self.skip_columns > 0 {
                text = without_cells(&text, self.skip_columns).into();
            }
            let mut pieces = self.syntax.pieces(&text);
            if let Some(column) = &mut self.column {
                pieces = column
                    .pick(&raw, &text, pieces, summary)
                    .map_err(|cause| self.lines.error(cause))?;
            }
            if !pieces.is_empty() {
                return Ok(Some(Line { number, text, pieces }));
            }
            // A line with only a bracket or a name has been used, so it does not count as skipped.
            if !raw.trim().is_empty() && (self.column.is_some() || is_blank(&text)) {
                summary.skip(number);
            }
        }
        match self.column.as_ref().and_then(Column::absence) {
            Some(cause) => Err(Error::input(&self.lines.name, cause)),
            None if self.syntax.is_within_brackets() => {
                Err(self.lines.error("the file ends within a list"))
            }
            None => Ok(None),
        }
    }
}
