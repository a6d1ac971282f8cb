//! The rows of a text, with the notation of their numbers.

use std::collections::VecDeque;
use std::fmt::Display;

use super::body::{Body, SAMPLE_CELLS};
use super::notation::Notation;
use super::pieces::Line;
use super::syntax::Piece;
use crate::files::input::Lines;
use crate::files::read::request::{Format, Request};
use crate::files::read::rows::{Listing, Row, Rows};
use crate::files::read::summary::Summary;
use crate::{Error, Result};

pub(crate) struct Data {
    name: String,
    pub is_live: bool,
    pub notation: Notation,
    /// The rows that have been looked at, and not yet taken.
    ahead: VecDeque<Row>,
    rows: Box<dyn Rows>,
}

impl Data {
    /// Opens a text of no known format with the general reader, which guesses its form.
    pub fn guessed(
        lines: Lines,
        format: Format,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self> {
        let (name, is_live) = (lines.name.clone(), lines.is_live);
        let body = Body::new(lines, format, request, summary)?;
        let notation = body.notation();
        notation.describe(summary);
        Ok(Self { name, is_live, notation, ahead: VecDeque::new(), rows: Box::new(body) })
    }

    /// Wraps the rows of a format from `announced`. Whatever the file has not declared about its
    /// numbers is inferred from the first rows.
    pub fn listed(
        name: String,
        is_live: bool,
        (mut rows, declared): Listing,
        format: Format,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self> {
        let (mut ahead, mut sample, mut cells) = (VecDeque::new(), Vec::new(), 0);
        while cells < 4 * request.width + SAMPLE_CELLS
            && let Some(row) = rows.next(summary)?
        {
            let piece = Piece { text: row.cells.join(" "), is_listed: true, ..Piece::default() };
            sample.push(Line { number: row.line, text: String::new(), pieces: vec![piece] });
            cells += row.cells.len();
            ahead.push_back(row);
        }
        let notation = Notation::of(&sample, format, declared, request)
            .map_err(|(line, cause)| Error::input(format!("{name}:{line}"), cause))?;
        notation.describe(summary);
        Ok(Self { name, is_live, notation, ahead, rows })
    }

    pub fn error(&self, line: usize, cause: impl Display) -> Error {
        Error::input(format!("{}:{line}", self.name), cause)
    }

    pub fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>> {
        self.ahead.pop_front().map_or_else(|| self.rows.next(summary), |row| Ok(Some(row)))
    }
}
