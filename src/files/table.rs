//! Finds the frames in a text file: one a line, one value a line, or all on one line.

use std::collections::VecDeque;

use super::content::Content;
use super::row::{self, Comma};
use super::text::Lines;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Rows,
    Column,
    /// Line ends mean nothing, as inside brackets.
    Wrapped,
}

pub(super) struct Table {
    lines: Lines,
    content: Content,
    width: usize,
    /// Unknown until the first row of data.
    layout: Option<Layout>,
    /// The header began with an empty cell, as it does above pandas's row numbers.
    numbered: bool,
    bracketed: bool,
    pending: VecDeque<f64>,
}

impl Table {
    pub fn new(lines: Lines, content: Content, width: usize) -> Self {
        Self {
            lines,
            content,
            width,
            layout: None,
            numbered: false,
            bracketed: false,
            pending: VecDeque::new(),
        }
    }

    pub fn frame(&mut self) -> Result<Option<Vec<f64>>> {
        while self.pending.len() < self.width {
            let Some(values) = self.row()? else {
                return match self.pending.len() {
                    0 => Ok(None),
                    left => Err(self.lines.error(format!(
                        "the file ends {left} values into a frame of {}",
                        self.width
                    ))),
                };
            };
            self.check_layout(values.len())?;
            self.pending.extend(values);
        }
        Ok(Some(self.pending.drain(..self.width).collect()))
    }

    fn check_layout(&mut self, count: usize) -> Result<()> {
        let (width, line) = (self.width, self.lines.number);
        let known = self.layout;
        let layout = match known {
            _ if count == width
                && self.layout != Some(Layout::Column)
                && self.pending.is_empty() =>
            {
                self.layout.or(Some(Layout::Rows))
            }
            None | Some(Layout::Column) if count == 1 => Some(Layout::Column),
            None | Some(Layout::Wrapped) if self.bracketed => Some(Layout::Wrapped),
            // Several rows of this length would more likely be frames in columns.
            None if count.is_multiple_of(width) && self.row()?.is_none() => Some(Layout::Wrapped),
            _ => None,
        };
        if layout.is_none() {
            let wanted = match self.layout {
                Some(Layout::Column) => "the lines before it have one".into(),
                _ => format!("a frame has {width}; give one frame a line, or one value a line"),
            };
            let place = format!("{}:{line}", self.lines.name);
            return Err(Error::input(
                place,
                format!("has {count} {}, but {wanted}", self.content.plural()),
            ));
        }
        self.layout = layout;
        Ok(())
    }

    /// The next row of data.
    fn row(&mut self) -> Result<Option<Vec<f64>>> {
        while let Some(line) = self.lines.read()? {
            let content = row::content(&line);
            let mut cells = self.cells(&content);
            if self.layout.is_none() {
                self.bracketed |= content.matches('[').count() > content.matches(']').count();
                let under_empty_cell = content.starts_with([',', ';', '\t']);
                if self.is_header(&cells, under_empty_cell) {
                    self.check_column_order(&cells)?;
                    self.numbered |= under_empty_cell && !cells.is_empty();
                    continue;
                }
            }
            let labelled = cells.len() == self.width + 1 && row::number(cells[0]).is_none();
            if labelled || (self.numbered && [2, self.width + 1].contains(&cells.len())) {
                cells.remove(0);
            }
            if !cells.is_empty() {
                return self.values(&cells).map(Some);
            }
        }
        Ok(None)
    }

    fn cells<'a>(&self, content: &'a str) -> Vec<&'a str> {
        let separated = row::cells(content, Comma::Separator);
        if !content.contains(',') {
            return separated;
        }
        let decimal = row::cells(content, Comma::Decimal);
        let is_decimal = match decimal.as_slice() {
            [only] => {
                !self.numbered && separated.len() != self.width && row::number(only).is_some()
            }
            cells => 2 * cells.iter().filter_map(|cell| row::number(cell)).count() > cells.len(),
        };
        if is_decimal { decimal } else { separated }
    }

    /// Sorting by name puts llr10 before llr2, and values are taken by their place.
    fn check_column_order(&self, header: &[&str]) -> Result<()> {
        let index = |name: &&str| {
            name.trim_start_matches(|letter: char| !letter.is_ascii_digit()).parse::<usize>().ok()
        };
        match header.iter().map(index).collect::<Option<Vec<_>>>() {
            Some(indices) if indices.len() == self.width && !indices.is_sorted() => {
                Err(self.lines.error("the numbered columns are not in rising order"))
            }
            _ => Ok(()),
        }
    }

    /// A damaged row of data must not pass for a header, or its frame would vanish.
    fn is_header(&self, cells: &[&str], under_empty_cell: bool) -> bool {
        let counts_from = |first: usize| {
            cells.iter().zip(first..).all(|(cell, index)| *cell == index.to_string())
        };
        if (cells.len() == self.width && self.width > 2 && (counts_from(0) || counts_from(1)))
            || (under_empty_cell && cells == ["0"])
        {
            return true;
        }
        let numbers = cells.iter().filter_map(|cell| row::number(cell)).count();
        let digits: usize = cells.iter().map(|cell| cell.matches(['0', '1']).count()).sum();
        let letters: usize = cells.iter().map(|cell| cell.len()).sum();
        let mostly_numbers = 2 * numbers > cells.len() && 2 * cells.len() >= self.width;
        let mostly_bits = self.content == Content::Bits && 4 * digits > 3 * letters;
        let is_failed_cell = cells.iter().any(|cell| cell.starts_with('#'));
        cells.is_empty()
            || (numbers < cells.len() && !mostly_numbers && !mostly_bits && !is_failed_cell)
    }

    fn values(&self, cells: &[&str]) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(self.width);
        for cell in cells {
            match (row::bit_run(cell).filter(|_| self.content == Content::Bits), row::number(cell))
            {
                (Some(bits), _) => values.extend(bits),
                (None, Some(value)) if self.content.allows(value) => values.push(value),
                _ => {
                    let (place, cell) = (values.len() + 1, row::quote(cell));
                    return Err(self.lines.error(format!(
                        "value {place}: {cell} is not {}",
                        self.content.singular()
                    )));
                }
            }
        }
        Ok(values)
    }
}
