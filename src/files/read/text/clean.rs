//! Strips comments and quotes from a line, which leaves names, brackets and numbers.

use crate::files::read::words::join_complex;

/// What a spreadsheet writes for a failed cell. These must not pass for comments.
const CELL_ERRORS: [&str; 8] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!"];
/// A placeholder for a comma between quotes, until it is known whether that is a decimal comma or a
/// separator.
const QUOTED_COMMA: char = '\u{66b}';

#[derive(Default)]
pub(crate) struct Cleaner {
    /// Whether a `/*` is still open.
    in_comment: bool,
}

impl Cleaner {
    pub fn clean(&mut self, line: &str) -> String {
        let (mut text, mut quoted) = (String::new(), false);
        let mut letters = line.char_indices();
        while let Some((offset, letter)) = letters.next() {
            let rest = &line[offset..];
            if rest.starts_with(if self.in_comment { "*/" } else { "/*" }) {
                self.in_comment ^= true;
                letters.next();
                text.push(' ');
                continue;
            }
            match letter {
                _ if self.in_comment => {}
                '"' => quoted = !quoted,
                '#' if CELL_ERRORS.iter().any(|error| rest.starts_with(error)) => text.push(letter),
                '#' | '%' => break,
                '/' if rest.starts_with("//") => break,
                ',' if quoted => text.push(QUOTED_COMMA),
                '−' | '–' => text.push('-'),
                // The apostrophe in Verilog's 8'hfa is not a quote.
                '\'' if text.ends_with(|last: char| last.is_ascii_digit())
                    && rest[1..].starts_with(char::is_alphabetic) =>
                {
                    text.push(letter)
                }
                '\u{feff}' | '\u{200b}' | '\u{1a}' | '\'' => {}
                _ => text.push(letter),
            }
        }
        if text.contains(['i', 'j']) {
            text = join_complex(&text);
        }
        if !text.contains(QUOTED_COMMA) {
            return text;
        }
        // A quoted comma is a decimal one, unless the quotes hold a whole row.
        let is_row = |cell: &str| cell.matches(QUOTED_COMMA).count() > 1;
        let meaning = if text.split([',', ';', '\t', ' ']).any(is_row) { "," } else { "." };
        text.replace(&format!("{QUOTED_COMMA} "), " ").replace(QUOTED_COMMA, meaning)
    }
}

/// The cells of a table's line, including the empty ones, so that each keeps its position.
pub(crate) fn positional_cells(text: &str) -> Vec<&str> {
    match ['\t', ';', '|', ','].into_iter().find(|&delimiter| text.contains(delimiter)) {
        Some(delimiter) => text.split(delimiter).map(str::trim).collect(),
        None => text.split_whitespace().collect(),
    }
}

/// A line without its first `count` cells. The first separator on the line is the one that counts.
pub(super) fn without_cells(text: &str, count: usize) -> &str {
    let mut rest = text.trim_start_matches(' ');
    let is_firm = |separator: &char| text.contains(*separator);
    let first = || rest.chars().find(|letter| [' ', ','].contains(letter)).unwrap_or(' ');
    let separator = ['\t', ';', '|'].into_iter().find(is_firm).unwrap_or_else(first);
    for _ in 0..count.min(text.len()) {
        rest = rest.split_once(separator).map_or("", |(_, after)| after.trim_start_matches(' '));
    }
    rest
}
