//! Reads a matrix as MATLAB or Octave displays it when it is wider than the window.
//!
//! After `name =` and perhaps a common factor, the matrix comes in groups of columns. Each group
//! has a heading such as `Columns 1 through 10`, and then a line for each row.

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::array::{Array, MAX_HELD};
use crate::files::read::summary::Summary;
use crate::files::read::words::{complex, join_complex, quote};

/// The first and the last column of a heading.
fn heading(line: &str) -> Option<(usize, usize)> {
    match line.trim_end().trim_end_matches(':').split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["Column", only] => Some((only.parse().ok()?, only.parse().ok()?)),
        ["Columns", first, "through" | "and", last] => {
            Some((first.parse().ok()?, last.parse().ok()?))
        }
        _ => None,
    }
}

/// Whether the `line` is the first heading of such a display. `Column 1` alone does not count,
/// since it may be the header of a table.
pub(super) fn announces(line: &str) -> bool {
    heading(line).is_some_and(|(first, last)| first == 1 && last > 1)
}

#[derive(Default)]
struct Matrix {
    name: String,
    factor: Option<f64>,
    /// Each element is its real and its imaginary part.
    rows: Vec<Vec<[f64; 2]>>,
    is_complex: bool,
    /// The number of columns before the present group, and the number up to its end.
    group: (usize, usize),
    /// The row that the next line of the group belongs to.
    next_row: usize,
}

pub(super) fn variables(mut lines: Lines, summary: &mut Summary) -> Result<Vec<Array>> {
    let (mut arrays, mut matrix, mut held) = (Vec::new(), Matrix::default(), 0);
    while let Some(line) = lines.read()? {
        let line = join_complex(line.trim());
        let name = line.split_once('=').map(|(name, _)| name.trim());
        if line.starts_with(['>', '%', '#']) || line.starts_with("octave:") {
            summary.skip(lines.number);
            continue;
        }
        if name.is_some()
            || heading(&line).is_some_and(|(first, _)| first == 1 && matrix.group.1 > 0)
        {
            let next = Matrix { name: name.unwrap_or_default().into(), ..Matrix::default() };
            arrays.extend(
                std::mem::replace(&mut matrix, next).array().map_err(|cause| lines.error(cause))?,
            );
        }
        let rest = line.split_once('=').map_or(line.as_str(), |(_, rest)| rest.trim());
        if !rest.is_empty() {
            match matrix.take(rest).map_err(|cause| lines.error(cause))? {
                Some(count) => held += count,
                None => summary.skip(lines.number),
            }
        }
        if held > MAX_HELD {
            return Err(lines.error(format!("the display has more than {MAX_HELD} values")));
        }
    }
    arrays.extend(matrix.array().map_err(|cause| lines.error(cause))?);
    Ok(arrays)
}

impl Matrix {
    /// Takes a `line` that is not blank. Returns the number of values on it, or `None` for a title
    /// above the matrix, such as its size and class.
    fn take(&mut self, line: &str) -> Result<Option<usize>, String> {
        let factor = line.strip_suffix('*').and_then(|factor| factor.trim().parse().ok());
        if let Some((first, last)) = heading(line) {
            self.check_group()?;
            if first != self.group.1 + 1 || last < first {
                return Err(format!("these columns do not follow column {}", self.group.1));
            }
            (self.group, self.next_row) = ((self.group.1, last), 0);
            return Ok(Some(0));
        } else if factor.is_some() && self.rows.is_empty() {
            self.factor = factor;
            return Ok(Some(0));
        }
        self.is_complex |= line.split_whitespace().any(|cell| complex(cell).is_some());
        let element = |cell: &str| {
            let real = || cell.parse().ok().map(|real| [real, 0.0]);
            complex(cell).or_else(real).ok_or_else(|| format!("{} is not a number", quote(cell)))
        };
        let elements: Vec<[f64; 2]> = match line.split_whitespace().map(element).collect() {
            Err(_) if self.group.1 == 0 && self.rows.is_empty() => return Ok(None),
            elements => elements?,
        };
        // A matrix that fits the window has no heading.
        if self.group.1 == 0 {
            self.group.1 = elements.len();
        }
        let (count, columns) = (elements.len(), self.group.1 - self.group.0);
        if count != columns {
            return Err(format!("has {count} values, but there are {columns} columns here"));
        }
        match self.rows.get_mut(self.next_row) {
            Some(row) => row.extend(elements),
            None if self.group.0 == 0 => self.rows.push(elements),
            None => return Err(format!("the first columns have only {} rows", self.rows.len())),
        }
        self.next_row += 1;
        Ok(Some(count))
    }

    fn check_group(&self) -> Result<(), String> {
        match self.next_row == self.rows.len() && (self.next_row > 0 || self.group.1 == 0) {
            true => Ok(()),
            false => {
                Err(format!("the columns up to {} end after {} rows", self.group.1, self.next_row))
            }
        }
    }

    /// The finished matrix, or `None` if it has no values.
    fn array(self) -> Result<Option<Array>, String> {
        self.check_group()?;
        let (parts, factor) = (1 + usize::from(self.is_complex), self.factor.unwrap_or(1.0));
        let values = self.rows.iter().flatten().flat_map(|element| &element[..parts]);
        let shape = vec![self.rows.len(), self.group.1];
        let array = Array::held(shape, false, values.map(|value| value * factor).collect());
        Ok((!self.rows.is_empty()).then(|| array.complex_if(self.is_complex).named(&self.name)))
    }
}
