//! Reads dumps of memory by `od` and by gdb's `x`, in which each line begins with an address.
//!
//! `od` writes an address as `0000020`, and gdb as `0x4028 <llr+8>:`. Neither says the radix of the
//! values.

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::rows::{Declared, Listing, Row, Rows};
use crate::files::read::summary::Summary;
use crate::files::read::text::Cleaner;

/// The digits of an address from `od`: six in hexadecimal, and seven otherwise.
const OD_DIGITS: std::ops::RangeInclusive<usize> = 6..=7;

const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

/// A `line` without the quotes and the empty cells that a spreadsheet adds.
fn cleaned(line: &str) -> String {
    Cleaner::default().clean(line).trim_matches(SEPARATORS).into()
}

/// The address that a `line` begins with, and its values.
fn split(line: &str) -> Option<(&str, Vec<&str>)> {
    let line = line.trim();
    let (address, values) = match line.strip_prefix("0x") {
        Some(rest) => {
            let (label, values) = rest.rsplit_once(':')?;
            (label.split(' ').next()?, values)
        }
        None => line.split_once(SEPARATORS).unwrap_or((line, "")),
    };
    u64::from_str_radix(address, 16).ok()?;
    Some((address, values.split(SEPARATORS).filter(|value| !value.is_empty()).collect()))
}

/// Whether a dump begins at the line that is `index` lines ahead. The next line's address must
/// follow from that line's address and its number of values.
pub(super) fn begins_at(lines: &mut Lines, index: usize) -> Result<bool> {
    let first = lines.peek(index)?.unwrap_or_default().trim_start_matches([' ', '"']);
    if !first.starts_with("0x") && !first.starts_with("000000") {
        return Ok(false);
    }
    let first = cleaned(first);
    let Some((address, values)) = split(&first).filter(|(_, values)| !values.is_empty()) else {
        return Ok(false);
    };
    // A memory file may begin with zeros too, but there all words are as long as the first.
    let is_od = OD_DIGITS.contains(&address.len())
        && values.iter().any(|value| value.len() != address.len());
    if !is_od && !first.starts_with("0x") {
        return Ok(false);
    }
    let mut second = cleaned(lines.peek(index + 1)?.unwrap_or_default());
    if second.is_empty() {
        second = cleaned(lines.peek(index + 2)?.unwrap_or_default());
    }
    Ok(second == "*"
        || split(&second).is_some_and(|(next, _)| !steps(address, next, values.len()).is_empty()))
}

/// Each pair of an address radix and a value's size in bytes under which `count` values lead from
/// `address` to `next`.
fn steps(address: &str, next: &str, count: usize) -> Vec<(u32, u64)> {
    let all = [8, 10, 16].into_iter().flat_map(|radix| [1, 2, 4, 8].map(|size| (radix, size)));
    let leads_there = |&(radix, size): &(u32, u64)| {
        let [from, to] = [address, next].map(|digits| u64::from_str_radix(digits, radix).ok());
        to.is_some() && from.and_then(|from| from.checked_add(count as u64 * size)) == to
    };
    all.filter(leads_there).collect()
}

struct Dump {
    lines: Lines,
    /// The address and the number of values of the last line.
    last: Option<(String, usize)>,
    /// The radices and sizes that have suited every line so far.
    steps: Option<Vec<(u32, u64)>>,
}

pub(super) fn open(lines: Lines) -> Listing {
    (Box::new(Dump { lines, last: None, steps: None }), Declared::default())
}

impl Rows for Dump {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>> {
        while let Some(raw) = self.lines.read()? {
            let line = cleaned(&raw);
            let Some((address, values)) = split(&line) else {
                match line.as_str() {
                    "" if raw.trim().is_empty() => {}
                    "" => summary.skip(self.lines.number),
                    "*" => {
                        return Err(self
                            .lines
                            .error("od has left out lines that repeat; run it with -v"));
                    }
                    text if self.last.is_none() || text.starts_with("(gdb)") => {
                        summary.skip(self.lines.number)
                    }
                    _ => {
                        return Err(self
                            .lines
                            .error("does not begin with an address, as the lines above do"));
                    }
                }
                continue;
            };
            if let Some((last, count)) = self.last.replace((address.into(), values.len())) {
                let mut own = steps(&last, address, count);
                own.retain(|step| self.steps.as_ref().is_none_or(|known| known.contains(step)));
                if self.steps.insert(own).is_empty() {
                    return Err(self
                        .lines
                        .error("the address does not follow from the line above"));
                }
            }
            return Ok(Some(Row::of_words(
                self.lines.number,
                values.into_iter().map(String::from).collect(),
            )));
        }
        Ok(None)
    }
}
