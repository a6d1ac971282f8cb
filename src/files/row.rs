//! Cuts one line into cells, and reads a cell as a number.

/// What a spreadsheet writes for a failed cell. These must not pass for comments.
const CELL_ERRORS: [&str; 8] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!"];

/// What a comma between two digits is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comma {
    Separator,
    Decimal,
}

/// The line without its comment, a variable's name, or anything that cannot be seen.
pub(super) fn content(line: &str) -> String {
    let mut text = String::new();
    let mut quoted = false;
    for (offset, letter) in line.char_indices() {
        match letter {
            '"' => quoted = !quoted,
            '#' if CELL_ERRORS.iter().any(|error| line[offset..].starts_with(error)) => {
                text.push(letter)
            }
            '#' | '%' => break,
            '/' if text.ends_with('/') => {
                text.pop();
                break;
            }
            '=' => text.clear(),
            ',' if quoted => text.push('\u{66b}'),
            '−' | '–' => text.push('-'),
            '\u{feff}' | '\u{200b}' | '\u{1a}' | '\'' => {}
            _ => text.push(letter),
        }
    }
    // A quoted comma is a decimal one, unless the quotes hold a whole row.
    let is_row = |cell: &str| cell.matches('\u{66b}').count() > 1;
    let quoted_comma = if text.split([',', ';', '\t', ' ']).any(is_row) { "," } else { "." };
    text.replace("\u{66b} ", " ").replace('\u{66b}', quoted_comma)
}

pub(super) fn cells(content: &str, comma: Comma) -> Vec<&str> {
    let separates = |letter: char| {
        letter.is_whitespace()
            || ";|[]{}".contains(letter)
            || (letter == ',' && comma == Comma::Separator)
    };
    content
        .split(separates)
        .map(|cell| without_tuple(cell.trim_matches(',')))
        .filter(|cell| !cell.is_empty())
        .collect()
}

/// One number alone in parentheses is an accountant's negative, and keeps them, to be refused.
fn without_tuple(cell: &str) -> &str {
    if cell.starts_with('(') && cell.ends_with(')') { cell } else { cell.trim_matches(['(', ')']) }
}

pub(super) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| match cell.to_lowercase().as_str() {
        "∞" | "+∞" => Some(f64::INFINITY),
        "-∞" => Some(f64::NEG_INFINITY),
        "true" => Some(1.0),
        "false" => Some(0.0),
        other => other.replace(',', ".").parse().ok(),
    })
}

/// A run of `0` and `1` characters, as bits.
pub(super) fn bit_run(cell: &str) -> Option<impl Iterator<Item = f64>> {
    let is_run = cell.bytes().all(|byte| byte == b'0' || byte == b'1');
    is_run.then(|| cell.bytes().map(|byte| f64::from(byte - b'0')))
}

/// A cell for a message, cut short and without control characters.
pub(super) fn quote(cell: &str) -> String {
    format!("`{}`", cell.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}
