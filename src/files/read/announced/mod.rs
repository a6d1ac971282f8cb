//! Readers for the text formats that announce themselves, which means that their first lines
//! identify them. Only a text in none of these formats goes to the general reader, which has to
//! guess.

mod coe;
mod display;
mod dump;
mod ila;
mod memory;
mod mif;
mod modelsim;
mod octave;

use super::array::Array;
use super::request::{Format, Request};
use super::summary::Summary;
use super::text::Data;
use crate::files::input::Lines;
use crate::{Error, Result};

/// A format must be identified within this many lines.
const MAX_LINES: usize = 1000;
/// A format must be identified within this many lines that are neither blank nor comments.
const MAX_STATEMENTS: usize = 12;
/// A longer line cannot be an ILA's header, which saves cutting it into cells.
const MAX_HEADER_BYTES: usize = 1 << 18;
/// A line in which this many words have digits is data, so the search for a format ends there.
const DATA_WORDS: usize = 4;

/// What a text holds.
pub(super) enum Text {
    Rows(Data),
    Array(Array),
}

#[derive(Clone, Copy)]
enum Dialect {
    Octave,
    Display,
    Coe,
    Mif,
    Modelsim,
    Ila,
    Dump,
}

impl Dialect {
    fn description(self) -> &'static str {
        match self {
            Self::Octave => "Octave's format",
            Self::Display => "a matrix as MATLAB displays it",
            Self::Coe => "a .coe file",
            Self::Mif => "a .mif file",
            Self::Modelsim => "ModelSim's memory file",
            Self::Ila => "an ILA's export",
            Self::Dump => "a dump with addresses",
        }
    }

    /// The dialect that a `line` identifies. `before` has the earlier lines that were not blank.
    fn announced_by(line: &str, before: &[String]) -> Option<Self> {
        let announcements = [
            (Self::Octave, octave::announces(line, before)),
            (Self::Display, display::announces(line)),
            (Self::Coe, coe::announces(line)),
            (Self::Mif, mif::announces(line, before)),
            (Self::Modelsim, modelsim::announces(line)),
            (Self::Ila, line.len() < MAX_HEADER_BYTES && ila::announces(line)),
        ];
        announcements.into_iter().find(|(_, is_so)| *is_so).map(|(dialect, _)| dialect)
    }
}

/// Opens a text with the reader for its dialect, or else with the general reader. `format` only
/// chooses the radix of the numbers.
pub(super) fn open_text(
    mut lines: Lines,
    format: Format,
    request: &Request,
    summary: &mut Summary,
) -> Result<Text> {
    while lines.number < request.options.skip && lines.read()?.is_some() {
        summary.skip(lines.number);
    }
    let dialect = match announcement(&mut lines)? {
        // Octave writes a single matrix as a plain table, so `--column` can pick a column by
        // number.
        Some(Dialect::Octave) if octave::is_table_for(&mut lines, request)? => None,
        // With options that say where a line's data is, a dump is read as a plain table.
        Some(Dialect::Dump) if request.check_no_table_options("", false).is_err() => None,
        dialect => dialect,
    };
    let Some(dialect) = dialect else {
        return Data::guessed(lines, format, request, summary).map(Text::Rows);
    };
    let (name, is_live, kind) = (lines.name.clone(), lines.is_live, dialect.description());
    let refuse = |cause: String| Error::input(&name, cause);
    summary.describe(kind);
    let has_variables = matches!(dialect, Dialect::Octave | Dialect::Display);
    if !matches!(dialect, Dialect::Ila) {
        request.check_no_table_options(kind, has_variables).map_err(refuse)?;
    }
    let choose = |variables: Vec<Array>, summary: &mut Summary| {
        let is_alone = variables.len() == 1;
        let array = Array::choose(variables, request, summary).map_err(refuse)?;
        // A square matrix that is alone in its text is read by rows, like any other table.
        Ok(Text::Array(if is_alone { array.named("") } else { array }))
    };
    let listing = match dialect {
        Dialect::Octave => return choose(octave::variables(lines)?, summary),
        Dialect::Display => return choose(display::variables(lines, summary)?, summary),
        Dialect::Coe => coe::open(lines, summary)?,
        Dialect::Mif => mif::open(lines, request, summary)?,
        Dialect::Modelsim => modelsim::open(lines)?,
        Dialect::Ila => ila::open(lines, request, summary)?,
        Dialect::Dump => dump::open(lines),
    };
    Data::listed(name, is_live, listing, format, request, summary).map(Text::Rows)
}

/// Finds the text's dialect from the lines up to the first that has data. Consumes no line.
fn announcement(lines: &mut Lines) -> Result<Option<Dialect>> {
    let (mut before, mut statements) = (Vec::new(), 0);
    for index in 0..MAX_LINES {
        let Some(line) = lines.peek(index)?.map(|line| line.trim().to_owned()) else { break };
        if let Some(dialect) = Dialect::announced_by(&line, &before) {
            return Ok(Some(dialect));
        }
        if dump::begins_at(lines, index)? {
            return Ok(Some(Dialect::Dump));
        }
        let is_comment = ["#", "%", "//", "--", ";"].iter().any(|mark| line.starts_with(mark));
        let words = line.split([' ', '\t', ',', ';']);
        let with_digits =
            words.filter(|word| word.contains(|letter: char| letter.is_ascii_digit()));
        let is_data = with_digits.take(DATA_WORDS).count() == DATA_WORDS;
        statements += usize::from(!is_comment && !line.is_empty());
        if (is_data && !is_comment) || statements > MAX_STATEMENTS {
            break;
        }
        before.extend((!line.is_empty()).then_some(line));
    }
    Ok(None)
}
