//! Tells a title or a header from a row of data that is damaged.

use super::notation::{Notation, decimal};

/// What tools write for a value that they do not have.
const MISSING: [&str; 12] =
    ["na", "n/a", "<na>", "nan", "null", "none", "nil", "missing", "error", "-", "--", "?"];

/// A name in lower case and without its digits, so that `frame0` and `frame1` have the same stem.
pub(super) fn stem(name: &str) -> String {
    name.to_lowercase().replace(|letter: char| letter.is_ascii_digit(), "")
}

pub(super) fn is_missing(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    // A Verilog simulator prints an unknown value as `xx`, but a single `x` is R's name for a
    // column.
    let is_unknown = cell.len() > 1 && cell.chars().all(|letter| "xzu?".contains(letter));
    MISSING.contains(&cell.as_str()) || cell.starts_with('#') || is_unknown
}

/// Whether the `cells` count up from 0 or from 1, as above the columns of a spreadsheet.
pub(super) fn is_counting(cells: &[&str]) -> bool {
    let counts_from =
        |first: usize| cells.iter().zip(first..).all(|(cell, number)| *cell == number.to_string());
    counts_from(0) || counts_from(1)
}

/// Whether the numbers in a `header`'s names do not rise, as when sorting by name has put llr10
/// before llr2. That matters because values are taken by their position.
pub(super) fn is_out_of_order(header: &[&str]) -> bool {
    let number = |name: &&str| {
        name.trim_matches(|letter: char| !letter.is_ascii_digit()).parse::<usize>().ok()
    };
    header
        .iter()
        .map(number)
        .collect::<Option<Vec<_>>>()
        .is_some_and(|numbers| !numbers.is_sorted())
}

/// Whether `cells`, which are not all values, could be a row of data that has this many `columns`.
pub(super) fn could_be_data(cells: &[&str], columns: usize, notation: &Notation) -> bool {
    let values = cells.iter().filter(|cell| notation.is_value(cell)).count();
    let starts_as_number = |cell: &&str| {
        cell.trim_start_matches(['-', '+', '.', '(', '<', '>', '~'])
            .starts_with(|first: char| first.is_ascii_digit())
    };
    // MATLAB prints a common factor above a matrix as `1.0e+03 *`.
    let is_factor = matches!(cells, [factor, "*"] if decimal(factor).is_some());
    if cells
        .iter()
        .all(|cell| cell.len() > 2 && cell.chars().all(|letter| "-_:+*".contains(letter)))
    {
        // Such a line underlines a header.
        false
    } else if cells.len() == columns {
        let is_name = |(index, cell): (usize, &&str)| {
            // Repeated names, as in `V1 V1`, are not a header, but a word in place of each value.
            let repeats = index > 0 && cells[index - 1] == *cell;
            let is_damaged_run = columns == 1
                && cell.len() > 3
                && 4 * cell.matches(['0', '1']).count() >= 3 * cell.len();
            !(is_damaged_run
                || is_missing(cell)
                || starts_as_number(cell)
                || notation.is_value(cell)
                || repeats)
        };
        !cells.iter().enumerate().all(is_name)
    } else {
        2 * values > cells.len()
            || is_factor
            || cells.iter().all(|cell| is_missing(cell))
            || (columns == 1 && values > 0 && starts_as_number(&cells[0]))
    }
}
