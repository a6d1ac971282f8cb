//! Reads Octave's text format, which its `save` writes by default.
//!
//! Each variable begins with `# name:` and `# type:`. A matrix then has `# rows:` and `# columns:`
//! and its values row by row, or else `# ndims:`, its sizes, and its values with the first index
//! fastest. A complex number is `(real,imaginary)`. The fields of a struct follow it as variables.

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::array::{Array, MAX_HELD};
use crate::files::read::request::Request;
use crate::files::read::words::{MAX_WORD_BITS, quote};

/// The words in the type of a plain scalar or matrix, besides integer types such as `int8`.
const PLAIN_TYPES: [&str; 6] = ["global", "float", "complex", "bool", "scalar", "matrix"];

/// The key and the value of a line such as `# rows: 3`.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

fn has_key(line: &str, key: &str) -> bool {
    keyword(line).is_some_and(|(own, _)| own == key)
}

/// Whether the `line` is a `# type:` after a `# name:`. A user's own comments may have the same two
/// keys, so the type must be a plain one, or the file's first line must be Octave's.
pub(super) fn announces(line: &str, before: &[String]) -> bool {
    let Some(("type", kind)) = keyword(line) else { return false };
    before.last().is_some_and(|last| has_key(last, "name"))
        && (is_plain(kind) || before[0].contains("Created by Octave"))
}

fn is_plain(kind: &str) -> bool {
    kind.split(' ').all(|word| PLAIN_TYPES.contains(&word) || integer_bits(word).is_some())
        && !["float", "complex"].contains(&kind)
        && kind.split(' ').next_back().is_some_and(|last| integer_bits(last).is_none())
}

fn integer_bits(word: &str) -> Option<u32> {
    let bits = word.trim_start_matches('u').strip_prefix("int")?.parse().ok();
    bits.filter(|bits| [8, 16, 32, 64].contains(bits))
}

/// Whether to read the file as a plain table, which is so if the user asks for a column by its
/// number and the file has only one variable.
pub(super) fn is_table_for(lines: &mut Lines, request: &Request) -> Result<bool> {
    if request.options.column.as_ref().is_none_or(|column| column.parse::<usize>().is_err()) {
        return Ok(false);
    }
    let (mut index, mut names) = (0, 0);
    while index < MAX_HELD
        && let Some(line) = lines.peek(index)?
    {
        (index, names) = (index + 1, names + usize::from(has_key(line, "name")));
    }
    Ok(names == 1)
}

#[derive(Default)]
struct Variable {
    name: String,
    /// The number of the line with the variable's name.
    line: usize,
    kind: String,
    /// The value of `# ndims:`. That many sizes stand before the values.
    dimensions: usize,
    shape: Vec<usize>,
    values: Vec<f64>,
}

pub(super) fn variables(mut lines: Lines) -> Result<Vec<Array>> {
    let (mut variables, mut held): (Vec<Variable>, _) = (Vec::new(), 0);
    while let Some(line) = lines.read()? {
        match (keyword(&line), variables.last_mut()) {
            (Some(("name", name)), _) => {
                variables.push(Variable {
                    name: name.into(),
                    line: lines.number,
                    ..Variable::default()
                });
            }
            (_, Some(variable)) => {
                held += variable.take(&line).map_err(|cause| lines.error(cause))?
            }
            (_, None) => {}
        }
        if held + variables.len() > MAX_HELD {
            return Err(lines.error(format!(
                "the file has more than {MAX_HELD} values; save it as raw floats"
            )));
        }
    }
    let array = |variable: Variable| {
        let line = variable.line;
        variable.array().map_err(|cause| lines.error_at(line, cause))
    };
    variables.into_iter().map(array).collect()
}

impl Variable {
    /// Takes one more `line` of this variable, and returns the number of values on it.
    fn take(&mut self, line: &str) -> Result<usize, String> {
        let size = |text: &str| text.parse().map_err(|_| format!("{} is not a size", quote(text)));
        let before = self.values.len();
        match keyword(line) {
            Some(("type", kind)) => self.kind = kind.into(),
            _ if !is_plain(&self.kind) => {}
            Some(("rows" | "columns", text)) => self.shape.push(size(text)?),
            Some(("ndims", text)) => self.dimensions = size(text)?,
            _ => {
                let data = line.split(['#', '%']).next().unwrap_or_default();
                let cells = data.split([' ', '\t', '(', ',', ')']).filter(|cell| !cell.is_empty());
                for cell in cells {
                    match self.shape.len() < self.dimensions {
                        true => self.shape.push(size(cell)?),
                        false if cell == "NA" => self.values.push(f64::NAN),
                        false => self.values.push(
                            cell.parse().map_err(|_| format!("{} is not a number", quote(cell)))?,
                        ),
                    }
                }
            }
        }
        Ok(self.values.len() - before)
    }

    fn array(self) -> Result<Array, String> {
        let (name, is_complex) = (quote(&self.name), self.kind.contains("complex"));
        if !is_plain(&self.kind) {
            let cause = format!("{name} has the type {}; save a plain matrix", quote(&self.kind));
            return Ok(Array::unreadable(cause).named(&self.name));
        }
        let parts = 1 + usize::from(is_complex);
        if self.shape.iter().copied().try_fold(parts, usize::checked_mul) != Some(self.values.len())
        {
            let count = self.values.len() / parts;
            return Err(format!(
                "{name} has the shape {:?}, but {count} values follow",
                self.shape
            ));
        }
        let word_bits = self.kind.split(' ').find_map(integer_bits);
        let array =
            Array::held(self.shape, self.dimensions > 0, self.values).complex_if(is_complex);
        Ok(array.of_words(word_bits.filter(|&bits| bits <= MAX_WORD_BITS)).named(&self.name))
    }
}
