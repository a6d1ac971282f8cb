//! Finds the frames among the rows of a text.

use std::collections::VecDeque;

use super::data::Data;
use crate::Result;
use crate::files::input::Lines;
use crate::files::read::array::{MAX_HELD, transposed};
use crate::files::read::request::{Content, Format, Layout, Padding, Request};
use crate::files::read::summary::Summary;
use crate::files::read::words::{are_row_numbers, quote};

/// A list that is longer than this is taken as flat, so that it need not be held.
const MAX_ROW: usize = 1 << 20;

/// The values of one row, which may have taken several lines.
struct Values {
    line: usize,
    values: Vec<f64>,
    /// How many each of its lines had, if they may have been the rows of a matrix, as in MATLAB.
    line_lengths: Vec<usize>,
    /// More of it is still to be read.
    is_cut: bool,
}

pub(crate) struct Table {
    data: Data,
    request: Request,
    /// The rows that have been looked at, and not yet taken.
    ahead: VecDeque<Values>,
    /// The length that every row must have, unless the layout is flat.
    row_length: Option<usize>,
    pending: VecDeque<f64>,
    /// The words so far, which an `@address` must agree with, and the line of the last.
    words: usize,
    last_line: usize,
}

impl Table {
    pub fn new(
        lines: Lines,
        format: Format,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self> {
        let (data, request) = (Data::new(lines, format, request, summary)?, request.clone());
        let mut table = Self {
            data,
            request,
            ahead: VecDeque::new(),
            row_length: None,
            pending: VecDeque::new(),
            words: 0,
            last_line: 0,
        };
        if table.look_ahead(1, summary)? {
            let layout =
                table.request.options.layout.map_or_else(|| table.guess_layout(summary), Ok)?;
            table.arrange(layout, summary)?;
        }
        Ok(table)
    }

    pub fn frame(&mut self, summary: &mut Summary) -> Result<Option<Vec<f64>>> {
        let width = self.request.width;
        while self.pending.len() < width {
            self.look_ahead(1, summary)?;
            match (self.ahead.pop_front(), self.pending.len()) {
                (Some(row), _)
                    if self.row_length.is_none_or(|length| length == row.values.len()) =>
                {
                    self.pending.extend(row.values)
                }
                (Some(row), _) => return Err(self.wrong_length(&row)),
                (None, 0) => return Ok(None),
                (None, left) => {
                    let cause = format!(
                        "the file ends {left} values into a frame of {width}{}; if it has a count \
                         at its top, give --skip",
                        summary.skipped()
                    );
                    return Err(self.data.error(self.last_line, cause));
                }
            }
        }
        Ok(Some(self.pending.drain(..width).collect()))
    }

    fn guess_layout(&mut self, summary: &mut Summary) -> Result<Layout> {
        let (width, first) = (self.request.width, &self.ahead[0]);
        let (length, line) = (first.values.len(), first.line);
        if first.line_lengths.len() == width
            && length > width
            && length != width * width
            && first.line_lengths.iter().all(|&own| own * width == length)
        {
            return Err(self.data.error(
                line,
                "the list may have a frame in each column, or one after another; give --layout \
                 columns or --layout flat",
            ));
        }
        // Line ends mean nothing in a memory file.
        let is_memory = self.data.notation().radix() != 10
            && length < width
            && (self.request.content == Content::Llrs || width.is_multiple_of(length));
        if length == width {
            summary.assumed_rows = true;
            return Ok(Layout::Rows);
        } else if is_memory || first.is_cut {
            return Ok(Layout::Flat);
        } else if length == 1 {
            self.row_length = Some(1);
            return Ok(Layout::Flat);
        }
        self.look_ahead((width + 1).min(MAX_HELD / length + 2), summary)?;
        let first_column = self.ahead.iter().map(|row| row.values[0]);
        match self.ahead.len() {
            1 if length.is_multiple_of(width) => Ok(Layout::Flat),
            3.. if are_row_numbers(first_column) => Err(self.data.error(
                line,
                "the first column only counts the rows; choose another by its number, as in \
                 --column 2",
            )),
            rows if rows == width && self.ahead.iter().all(|row| row.values.len() != width) => {
                Ok(Layout::Columns)
            }
            _ => Err(self.wrong_length(&self.ahead[0])),
        }
    }

    fn arrange(&mut self, layout: Layout, summary: &mut Summary) -> Result<()> {
        summary.describe(match layout {
            Layout::Rows => "a frame in each row",
            Layout::Columns => "a frame in each column",
            Layout::Flat if self.row_length.is_some() => "a value on each line",
            Layout::Flat => "one frame after another",
        });
        match layout {
            Layout::Rows => self.row_length = Some(self.request.width),
            Layout::Columns => self.pending = self.columns(summary)?,
            Layout::Flat => {}
        }
        Ok(())
    }

    /// Reads all of the file.
    fn columns(&mut self, summary: &mut Summary) -> Result<VecDeque<f64>> {
        let (width, length, mut held, mut rows) =
            (self.request.width, self.ahead[0].values.len(), Vec::new(), 0);
        let mut is_one_list = self.ahead[0].is_cut;
        while held.len() <= MAX_HELD
            && self.look_ahead(1, summary)?
            && let Some(row) = self.ahead.pop_front()
        {
            if row.values.len() != length && !is_one_list {
                return Err(self.data.error(
                    row.line,
                    format!("has {} values, but the first row has {length}", row.values.len()),
                ));
            }
            held.extend(row.values);
            rows += 1;
        }
        is_one_list |= rows == 1 || length == 1 || held.len() > MAX_HELD;
        if rows != width && !is_one_list {
            return Err(self.data.error(
                self.last_line,
                format!("the columns have {rows} values, but a frame has {width}"),
            ));
        }
        Ok(transposed(held, width)
            .map_err(|cause| self.data.error(self.last_line, cause))?
            .collect())
    }

    fn wrong_length(&self, row: &Values) -> crate::Error {
        let (Request { width, content, .. }, length) = (&self.request, row.values.len());
        let advice = self
            .request
            .advice_for(length)
            .unwrap_or("check the code, or say how to read it with --layout, --column or --skip");
        let cause = match self.row_length {
            Some(1) if *width > 1 => {
                "the lines before it have one; if those are no data, give --skip".into()
            }
            Some(_) => format!("a frame has {width}"),
            None => format!("a frame has {width}; {advice}"),
        };
        self.data.error(row.line, format!("has {length} {}, but {cause}", content.plural()))
    }

    /// Returns whether there are that many `rows`.
    fn look_ahead(&mut self, rows: usize, summary: &mut Summary) -> Result<bool> {
        while self.ahead.len() < rows
            && let Some(row) = self.row(summary)?
        {
            self.ahead.push_back(row);
        }
        Ok(self.ahead.len() >= rows)
    }

    fn row(&mut self, summary: &mut Summary) -> Result<Option<Values>> {
        let mut row =
            Values { line: 0, values: Vec::new(), line_lengths: Vec::new(), is_cut: false };
        while let Some(part) = self.data.next(summary)? {
            let before = row.values.len();
            (row.line, self.last_line) =
                (if before == 0 { part.line } else { row.line }, part.line);
            for (index, cell) in part.cells.iter().enumerate() {
                self.take(&mut row.values, index, cell)
                    .map_err(|cause| self.data.error(part.line, cause))?;
            }
            row.line_lengths.extend(
                (!part.ends_with_comma && row.values.len() > before)
                    .then_some(row.values.len() - before),
            );
            row.is_cut = part.continues;
            if !row.values.is_empty() && (!part.continues || row.values.len() > MAX_ROW) {
                break;
            }
        }
        self.remove_padding(&mut row)?;
        Ok((!row.values.is_empty()).then_some(row))
    }

    fn take(&mut self, values: &mut Vec<f64>, index: usize, cell: &str) -> Result<(), String> {
        match cell.strip_prefix('@').map(|address| usize::from_str_radix(address, 16)) {
            Some(address) if address == Ok(self.words) => Ok(()),
            Some(_) => {
                Err(format!("{} is not the next address, which is @{:x}", quote(cell), self.words))
            }
            None => {
                self.words += 1;
                self.data.notation().extend(values, index, cell)
            }
        }
    }

    /// A payload in hexadecimal is filled up to whole digits or bytes.
    fn remove_padding(&self, row: &mut Values) -> Result<()> {
        let (width, length) = (self.request.width, row.values.len());
        let is_padded =
            length > width && [4, 8].map(|unit| width.next_multiple_of(unit)).contains(&length);
        if self.request.content != Content::Bits || self.data.notation().radix() != 16 || !is_padded
        {
            return Ok(());
        }
        let padding = match self.request.options.padding {
            Some(Padding::First) => 0..length - width,
            Some(Padding::Last) => width..length,
            None => {
                return Err(self.data.error(
                    row.line,
                    format!(
                        "has {length} bits for a frame of {width}; say where the others are with \
                         --padding first or --padding last"
                    ),
                ));
            }
        };
        match row.values.drain(padding).all(|bit| bit == 0.0) {
            true => Ok(()),
            false => Err(self.data.error(row.line, "the padding is not zero; check --padding")),
        }
    }
}
