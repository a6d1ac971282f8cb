//! Skips the titles at the top of a text, and gives its rows of data without names and labels.

use std::collections::VecDeque;

use super::judge::{Judge, Refusal};
use super::notation::{Notation, decimal};
use super::pieces::{Line, Pieces};
use super::titles::stem;
use crate::Result;
use crate::files::input::Lines;
use crate::files::read::request::{Format, Request};
use crate::files::read::rows::{Declared, Row, Rows};
use crate::files::read::summary::Summary;

/// Data must begin within this many lines that are not blank.
const MAX_TITLES: usize = 1000;
/// The number of cells, on top of a few frames, that are sampled to find how numbers are written.
pub(super) const SAMPLE_CELLS: usize = 64;

pub(super) struct Body {
    pieces: Pieces,
    judge: Judge,
    /// The lines that have been looked at, and not yet taken.
    ahead: VecDeque<Line>,
    rows: VecDeque<Row>,
    /// The name that the data is assigned to, or an empty string.
    name: String,
    /// Whether each line has one value.
    is_scalar: bool,
    /// Whether each row begins with its number.
    is_numbered: bool,
}

impl Body {
    pub fn new(
        lines: Lines,
        format: Format,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self> {
        let mut pieces = Pieces::new(lines, request);
        let sample = sample(&mut pieces, request.width, summary)?;
        let notation = Notation::of(&sample, format, Declared::default(), request)
            .map_err(|(line, cause)| pieces.lines.error_at(line, cause))?;
        let judge = Judge { notation, request: request.clone() };
        let mut body = Self {
            pieces,
            judge,
            ahead: sample.into(),
            rows: VecDeque::new(),
            name: String::new(),
            is_scalar: false,
            is_numbered: false,
        };
        let titles = body.take_titles(summary)?;
        body.begin(&titles).map_err(|(line, cause)| body.pieces.lines.error_at(line, cause))?;
        titles.iter().for_each(|title| summary.skip(title.number));
        Ok(body)
    }

    pub fn notation(&self) -> Notation {
        self.judge.notation
    }

    /// Reads ahead until this many `lines` are waiting. Returns false if the file has too few.
    fn look_ahead(&mut self, lines: usize, summary: &mut Summary) -> Result<bool> {
        while self.ahead.len() < lines
            && let Some(line) = self.pieces.next(summary)?
        {
            self.ahead.push_back(line);
        }
        Ok(self.ahead.len() >= lines)
    }

    /// Takes the titles, which are the lines above the first line of data.
    fn take_titles(&mut self, summary: &mut Summary) -> Result<Vec<Line>> {
        let mut titles = Vec::new();
        while titles.len() < MAX_TITLES && self.look_ahead(1, summary)? {
            // Look at a second line only if that is needed, so that a frame from a pipe does not
            // wait for the next one.
            self.look_ahead(1 + usize::from(self.judge.needs_next(&self.ahead[0])), summary)?;
            if self.judge.begins_data(&self.ahead[0], self.ahead.get(1)) {
                break;
            }
            titles.extend(self.ahead.pop_front());
        }
        Ok(titles)
    }

    /// Infers the form of the data from its first line, and refuses any of the `titles` that could
    /// be data of that form.
    fn begin(&mut self, titles: &[Line]) -> Result<(), Refusal> {
        let judge = &self.judge;
        let Some(first) = self.ahead.front().filter(|_| titles.len() < MAX_TITLES) else {
            judge.check_titles_alone(titles)?;
            let too_late =
                format!("no data has come in {MAX_TITLES} lines; if it comes later, give --skip");
            return titles.get(MAX_TITLES - 1).map_or(Ok(()), |last| Err((last.number, too_late)));
        };
        let piece = judge.candidates(first)[0];
        (self.name, self.is_scalar, self.is_numbered) =
            (piece.name.clone(), judge.is_one_number(piece), judge.check_header(titles, first)?);
        judge.check_titles(titles, &self.name, judge.notation.cells(piece).len())
    }

    fn take_rows(&mut self, line: &Line, summary: &mut Summary) -> Result<(), Refusal> {
        let (judge, own) = (&self.judge, stem(&self.name));
        let candidates = judge.candidates(line);
        // A footnote is a single number under another name, such as `llr_length = 64;` below an
        // array.
        let is_footnote = candidates.iter().all(|piece| {
            !piece.name.is_empty() && stem(&piece.name) != own && judge.is_one_number(piece)
        });
        if is_footnote && !self.is_scalar {
            summary.skip(line.number);
            return Ok(());
        }
        for piece in candidates {
            if stem(&piece.name) != own && judge.has_data(piece) {
                return Err(judge.refuse_names(line, &[&self.name, &piece.name]));
            }
            let cells = match self.is_numbered {
                true => judge.notation.cells(piece).into_iter().skip(1).collect(),
                false => judge.cells(piece),
            };
            self.rows.push_back(Row {
                line: line.number,
                cells: cells.into_iter().map(String::from).collect(),
                continues: piece.continues,
                is_open: piece.text.trim_end().ends_with(','),
            });
        }
        Ok(())
    }
}

impl Rows for Body {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>> {
        while self.rows.is_empty() {
            self.look_ahead(1, summary)?;
            let Some(line) = self.ahead.pop_front() else { return Ok(None) };
            self.take_rows(&line, summary)
                .map_err(|(line, cause)| self.pieces.lines.error_at(line, cause))?;
        }
        Ok(self.rows.pop_front())
    }
}

/// The first lines, from which the notation is judged. One frame is enough if it has a minus sign
/// or a decimal point, and otherwise a few frames are taken.
fn sample(pieces: &mut Pieces, width: usize, summary: &mut Summary) -> Result<Vec<Line>> {
    let (mut lines, mut cells, mut wanted) = (Vec::new(), 0, 4 * width + SAMPLE_CELLS);
    while cells < wanted
        && lines.len() < wanted + MAX_TITLES
        && let Some(line) = pieces.next(summary)?
    {
        let words =
            line.pieces.iter().flat_map(|piece| piece.text.split([' ', '\t', ',', ';', '|']));
        for word in words.filter(|word| word.contains(|letter: char| letter.is_ascii_hexdigit())) {
            let is_run_of_bits =
                word.len() >= width && word.bytes().all(|digit| b"01".contains(&digit));
            cells += if is_run_of_bits { word.len() } else { 1 };
            if word.contains(['-', '.']) && decimal(word).is_some() {
                wanted = width.max(1);
            }
        }
        lines.push(line);
    }
    Ok(lines)
}
