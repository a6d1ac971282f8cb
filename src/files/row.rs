//! Cuts one line into cells, and reads a cell as a number.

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
    for letter in line.chars() {
        match letter {
            '"' => quoted = !quoted,
            // Excel's errors start with # too, and must not pass for comments.
            '#' if text.ends_with([',', ';']) => text.push(letter),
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
            || ";|[](){}".contains(letter)
            || (letter == ',' && comma == Comma::Separator)
    };
    content
        .split(separates)
        .map(|cell| cell.trim_matches(','))
        .filter(|cell| !cell.is_empty())
        .collect()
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
