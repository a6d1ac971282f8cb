//! Finds the frames among the rows of a text.

use std::collections::VecDeque;

use super::data::Data;
use crate::files::read::array::{MAX_HELD, transposed};
use crate::files::read::request::{Content, Layout, Padding, Request};
use crate::files::read::summary::Summary;
use crate::files::read::words::{are_row_numbers, quote};
use crate::{Error, Result};

/// A list that is longer than this is taken as flat, so that it need not be held.
const MAX_ROW: usize = 1 << 20;
/// Chance does not make the first values of this many rows rise in equal steps.
const RISING_ROWS: usize = 8;

/// The values of one row, which may have taken several lines.
struct Values {
    line: usize,
    values: Vec<f64>,
    /// The number of values on each of the row's lines, if those may be the rows of a matrix, as in
    /// MATLAB.
    line_lengths: Vec<usize>,
    /// Whether the row was cut at `MAX_ROW` values, so that more of it is still to be read.
    is_cut: bool,
}

pub(crate) struct Table {
    data: Data,
    /// The request, with its width rounded up to whole words of packed LLRs.
    request: Request,
    /// The number of values in a frame, without that rounding.
    width: usize,
    /// The rows that have been looked at, and not yet taken.
    ahead: VecDeque<Values>,
    /// The length that every row must have, unless the layout is flat.
    row_length: Option<usize>,
    pending: VecDeque<f64>,
    /// An error further on in the file, which is reported once the `pending` values have been
    /// taken.
    failure: Option<Error>,
    /// The number of words so far, which an `@address` must agree with.
    words: usize,
    /// The line of the last word that was read.
    last_line: usize,
}

impl Table {
    pub fn new(data: Data, request: &Request, summary: &mut Summary) -> Result<Self> {
        let padded = request.width.next_multiple_of(data.notation.per_word);
        if padded > request.width {
            summary.describe("a new word for each frame");
        }
        let mut table = Self {
            data,
            request: Request { width: padded, ..request.clone() },
            width: request.width,
            ahead: VecDeque::new(),
            row_length: None,
            pending: VecDeque::new(),
            failure: None,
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
        let padded = self.request.width;
        if self.pending.len() < padded {
            self.failure.take().map_or_else(|| self.fill(padded, summary), Err)?;
        }
        match self.pending.len() {
            0 => Ok(None),
            left if left < padded => Err(self.ends_within_frame(left, None, summary)),
            _ => Ok(Some(self.pending.drain(..padded).take(self.width).collect())),
        }
    }

    /// Reads until this many `values` are pending, or to the end of the file.
    fn fill(&mut self, values: usize, summary: &mut Summary) -> Result<()> {
        while self.pending.len() < values
            && self.look_ahead(1, summary)?
            && let Some(row) = self.ahead.pop_front()
        {
            if self.row_length.is_some_and(|length| length != row.values.len()) {
                return Err(self.wrong_length(&row));
            }
            self.pending.extend(row.values);
        }
        Ok(())
    }

    /// The error for a file that ends with `left` values of an incomplete frame. If those could be
    /// explained by a header of as many lines, `first_line` is the line of the first value.
    fn ends_within_frame(
        &self,
        left: usize,
        first_line: Option<usize>,
        summary: &Summary,
    ) -> Error {
        let lines = first_line.map_or(String::new(), |first| format!(" {}", first + left - 1));
        let cause = format!(
            "the file ends {left} values into a frame of {}{}; if it has a count or a header at its \
             top, give --skip{lines}",
            self.request.width,
            summary.skipped()
        );
        self.data.error(self.last_line, cause)
    }

    /// Without line ends to keep the frames apart, one value too many shifts all that follow it. So
    /// a file that may have such values is refused before its first frame.
    fn check_flat(&mut self, summary: &mut Summary) -> Result<()> {
        let (length, line) = (self.ahead[0].values.len(), self.ahead[0].line);
        if length > 1 && length < MAX_ROW / RISING_ROWS && self.look_ahead(RISING_ROWS, summary)? {
            let step = |row: usize| self.ahead[row].values[0] - self.ahead[row - 1].values[0];
            let is_signed =
                self.ahead.iter().flat_map(|row| &row.values[1..]).any(|&value| value < 0.0);
            if is_signed && step(1) > 0.0 && (2..RISING_ROWS).all(|row| step(row) == step(1)) {
                let cause = "the first column rises in equal steps, as addresses or times do; give --skip-columns 1";
                return Err(self.data.error(line, cause));
            }
        }
        let (first, is_count) =
            (self.ahead[0].values[0], |value: &f64| *value >= 0.0 && value.fract() == 0.0);
        if !is_count(&first) || self.request.content != Content::Llrs {
            return Ok(());
        }
        self.failure = self.fill(self.request.width, summary).err();
        // pandas writes the header `0` above a series, and a decimal point in each of its values.
        let is_like_pandas = first == 0.0 && self.pending.iter().any(|value| value.fract() != 0.0);
        let most = if is_like_pandas { MAX_HELD } else { MAX_ROW };
        self.failure = self.failure.take().or_else(|| self.fill(most, summary).err());
        let left = self.pending.len() % self.request.width;
        let has_ended = self.failure.is_none() && self.pending.len() < most;
        match has_ended && left > 0 && self.pending.iter().take(left).all(is_count) {
            true => Err(self.ends_within_frame(left, (length == 1).then_some(line), summary)),
            false => Ok(()),
        }
    }

    fn guess_layout(&mut self, summary: &mut Summary) -> Result<Layout> {
        let (width, first) = (self.request.width, &self.ahead[0]);
        let (length, line, parts) = (first.values.len(), first.line, self.data.notation.parts);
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
        let is_memory = (self.data.notation.radix() != 10 || self.data.notation.per_word > 1)
            && length < width
            && (self.request.content == Content::Llrs || width.is_multiple_of(length));
        if length == width {
            summary.assumed_rows = Some(width / parts);
            return Ok(Layout::Rows);
        } else if is_memory || first.is_cut {
            return Ok(Layout::Flat);
        } else if length == parts {
            self.row_length = Some(parts);
            return Ok(Layout::Flat);
        }
        self.look_ahead((width + 1).min(MAX_HELD / length + 2), summary)?;
        let first_column = self.ahead.iter().map(|row| row.values[0]);
        match self.ahead.len() {
            1 if length.is_multiple_of(width) => Ok(Layout::Flat),
            3.. if are_row_numbers(first_column) => Err(self.data.error(
                line,
                "the first column only counts the rows; give --skip-columns 1, or choose another \
                 by its number, as in --column 2",
            )),
            rows if rows * parts == width
                && self.ahead.iter().all(|row| row.values.len() != width) =>
            {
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
            Layout::Flat if self.data.is_live => {}
            Layout::Flat => self.check_flat(summary)?,
        }
        Ok(())
    }

    /// Reads the whole file, which has a frame in each column, and returns one frame after another.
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
        let parts = self.data.notation.parts;
        is_one_list |= rows == 1 || length == parts || held.len() > MAX_HELD;
        if rows * parts != width && !is_one_list {
            return Err(self.data.error(
                self.last_line,
                format!("the columns have {} values, but a frame has {width}", rows * parts),
            ));
        }
        Ok(transposed(held, width, parts)
            .map_err(|cause| self.data.error(self.last_line, cause))?
            .collect())
    }

    fn wrong_length(&self, row: &Values) -> Error {
        let (Request { width, content, .. }, length) = (&self.request, row.values.len());
        let advice = self
            .request
            .advice_for(length)
            .unwrap_or("check the code, or say how to read it with --layout, --column, --skip or --skip-columns");
        let cause = match self.row_length {
            Some(1) if *width > 1 => {
                "the lines before it have one; if those are no data, give --skip".into()
            }
            Some(_) => format!("a frame has {width}"),
            None => format!("a frame has {width}; {advice}"),
        };
        self.data.error(row.line, format!("has {length} {}, but {cause}", content.plural()))
    }

    /// Reads ahead until this many `rows` are waiting. Returns false if the file has too few.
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
                (!part.is_open && row.values.len() > before).then_some(row.values.len() - before),
            );
            if !row.values.is_empty() && (!part.continues || row.values.len() > MAX_ROW) {
                row.is_cut = part.continues;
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
                self.data.notation.extend(values, index, cell)
            }
        }
    }

    /// Removes the zeros that pad a hexadecimal payload to whole digits or bytes.
    fn remove_padding(&self, row: &mut Values) -> Result<()> {
        let (width, length) = (self.request.width, row.values.len());
        let is_padded =
            length > width && [4, 8].map(|unit| width.next_multiple_of(unit)).contains(&length);
        if self.request.content != Content::Bits || self.data.notation.radix() != 16 || !is_padded {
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
