//! Reads the whole numbers of a frozen-set file.

use std::path::Path;

use super::binary::{self, NPY_MAGIC};
use super::row::{self, Comma};
use super::text::{Input, Lines};
use crate::{Error, Result};

/// A mask written without separators is longer than any index.
const MIN_MASK_DIGITS: usize = 8;

pub(crate) struct Indices {
    pub values: Vec<usize>,
    /// The file had AFF3CT's header: N, a channel's name, and sigma or `*`.
    pub is_pc: bool,
}

pub(crate) fn read_indices(path: &Path) -> Result<Indices> {
    parse(Input::small(path)?)
}

pub(super) fn parse(input: Input) -> Result<Indices> {
    let name = input.name.clone();
    let refuse = |cause: String| Error::input(&name, cause);
    let indices = if input.head.starts_with(NPY_MAGIC) {
        let index = |value: std::io::Result<f64>| {
            value
                .ok()
                .and_then(whole)
                .ok_or_else(|| refuse("is cut short, or holds a value that is no index".into()))
        };
        let values = binary::npy(input, None).map_err(refuse)?.map(index).collect::<Result<_>>()?;
        Indices { values, is_pc: false }
    } else {
        parse_text(input.lines())?
    };
    match indices.values.is_empty() {
        true => Err(refuse("holds no indices".into())),
        false => Ok(indices),
    }
}

fn parse_text(mut lines: Lines) -> Result<Indices> {
    let mut values = Vec::new();
    let (mut pc_length, mut sigma_is_next) = (None, false);
    while let Some(line) = lines.read()? {
        let content = row::content(&line);
        let cells = row::cells(&content, Comma::Separator);
        let numbers = cells.iter().filter_map(|cell| row::number(cell)).count();
        let is_title = values.is_empty() && 2 * numbers <= cells.len();
        if cells.is_empty() || std::mem::take(&mut sigma_is_next) || is_title {
            continue;
        }
        if values.len() == 1 && pc_length.is_none() && cells.len() == 1 && numbers == 0 {
            (pc_length, sigma_is_next) = (values.pop(), true);
            continue;
        }
        for cell in cells {
            match row::bit_run(cell).filter(|_| cell.len() >= MIN_MASK_DIGITS) {
                Some(bits) => values.extend(bits.map(|bit| bit as usize)),
                None => {
                    values.push(row::number(cell).and_then(whole).ok_or_else(|| {
                        lines.error(format!("{} is not an index", row::quote(cell)))
                    })?)
                }
            }
        }
    }
    match pc_length {
        Some(length) if length != values.len() => Err(lines
            .error(format!("the header announces {length} indices, but {} follow", values.len()))),
        _ => Ok(Indices { values, is_pc: pc_length.is_some() }),
    }
}

fn whole(value: f64) -> Option<usize> {
    ((0.0..1e9).contains(&value) && value.fract() == 0.0).then_some(value as usize)
}
