//! The lines of a file as pieces, with those that have nothing to give left out.

use super::clean::Cleaner;
use super::column::Column;
use super::syntax::{COE_RADIX, Declared, Piece, Syntax, is_blank};
use crate::files::input::Lines;
use crate::files::read::request::Options;
use crate::files::read::summary::Summary;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: usize,
    /// Without its comment.
    pub text: String,
    /// At least one.
    pub pieces: Vec<Piece>,
}

pub(super) struct Pieces {
    lines: Lines,
    skip: usize,
    cleaner: Cleaner,
    syntax: Syntax,
    column: Option<Column>,
    coe_radix: Option<u32>,
}

impl Pieces {
    pub fn new(lines: Lines, options: &Options) -> Self {
        let column =
            options.column.clone().map(|wanted| Column::new(wanted, options.valid.clone()));
        Self {
            lines,
            skip: options.skip,
            cleaner: Cleaner::default(),
            syntax: Syntax::default(),
            column,
            coe_radix: None,
        }
    }

    pub fn error(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{line}", self.lines.name), cause)
    }

    pub fn declared(&self) -> Declared {
        self.column
            .as_ref()
            .map_or(Declared { radix: self.coe_radix, word_bits: None }, |column| column.declared)
    }

    pub fn next(&mut self, summary: &mut Summary) -> Result<Option<Line>> {
        while let Some(raw) = self.lines.read()? {
            let number = self.lines.number;
            // The comments of a .coe file begin with a semicolon.
            if number <= self.skip || (raw.starts_with("; ") && raw.matches(';').count() == 1) {
                summary.skip(number);
                continue;
            }
            let text = self.cleaner.clean(&raw);
            let pieces = self.cut(&raw, &text, summary).map_err(|cause| self.lines.error(cause))?;
            if !pieces.is_empty() {
                return Ok(Some(Line { number, text, pieces }));
            }
            // A line with only a bracket or a name has been used, and not skipped.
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

    fn cut(&mut self, raw: &str, text: &str, summary: &mut Summary) -> Result<Vec<Piece>, String> {
        let mut pieces = self.syntax.pieces(text);
        if let Some(column) = &mut self.column {
            pieces = column.pick(raw, text, pieces)?;
            column.found.iter().for_each(|words| summary.describe(words));
        } else if let Some(index) =
            pieces.iter().position(|piece| piece.name.eq_ignore_ascii_case(COE_RADIX))
        {
            let radix = pieces.remove(index).text.trim_matches([' ', '\t', ';']).parse().ok();
            self.coe_radix = Some(
                radix
                    .filter(|radix| [2, 10, 16].contains(radix))
                    .ok_or("the radix is not 2, 10 or 16")?,
            );
            summary.describe("a .coe file");
        }
        Ok(pieces)
    }
}
