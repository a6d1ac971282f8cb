//! Makes sense of the numbers in a `file:` construction: an order, a mask or an index list.

use std::path::Path;

use serde::Deserialize;

use super::source::Source;
use crate::code::bit_reverse;
use crate::files::indices::{Indices, read_indices};
use crate::{Error, Result};

/// What a one in a mask, or an index in a list, stands for.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Marks {
    Frozen,
    Information,
}

/// All `n` positions, with the `carried` information positions last.
pub(super) fn read(source: &Source, path: &Path, n: usize, carried: usize) -> Result<Vec<usize>> {
    let refuse = |cause: String| Error::input(path.display(), cause);
    let Indices { values, is_pc } = read_indices(path)?;
    let marks = source.get("code.marks")?;
    let mut order = if values.len() > 2 && values.iter().all(|&value| value <= 1) {
        if values.len() != n {
            return Err(refuse(format!(
                "the mask has {} entries, but code.n is {n}",
                values.len()
            )));
        }
        let ones = (0..n).filter(|&position| values[position] == 1).collect();
        order_of_set(ones, marks, n, carried).map_err(refuse)?
    } else {
        let span = n.max(values.len());
        let base = source.integer("code.index_base", values.contains(&span).into(), 0..=1)?;
        let indices = rebase(&values, base, span).map_err(refuse)?;
        if indices.len() == n || (indices.len() > n && indices.len().is_power_of_two()) {
            let mut order: Vec<usize> = indices.into_iter().filter(|&index| index < n).collect();
            // Index 0 is the least reliable in every construction, which shows the direction.
            if is_pc || order[n / 2..].contains(&0) {
                order.reverse();
            }
            order
        } else {
            order_of_set(indices, marks, n, carried).map_err(refuse)?
        }
    };
    if source.get("code.reversed_indices")?.unwrap_or(false) {
        order.iter_mut().for_each(|index| *index = bit_reverse(*index, n));
    }
    Ok(order)
}

fn rebase(values: &[usize], base: usize, span: usize) -> Result<Vec<usize>, String> {
    let mut seen = vec![false; span];
    let rebased = |(place, &value): (usize, &usize)| {
        let entry = format!("entry {}: index {value}", place + 1);
        match value.checked_sub(base).filter(|&index| index < span) {
            Some(index) if std::mem::replace(&mut seen[index], true) => {
                Err(format!("{entry} stands twice"))
            }
            Some(index) => Ok(index),
            None => Err(format!(
                "{entry} is not from {base} to {}; check code.n and code.index_base",
                span - 1 + base
            )),
        }
    };
    values.iter().enumerate().map(rebased).collect()
}

/// Without `marks`, the size of the set tells what it is. At half rate, its mean index does.
fn order_of_set(
    marked: Vec<usize>,
    marks: Option<Marks>,
    n: usize,
    carried: usize,
) -> Result<Vec<usize>, String> {
    let count = marked.len();
    let lies_high = 2 * marked.iter().sum::<usize>() > count * (n - 1);
    let is_information = match marks {
        Some(marks) => marks == Marks::Information,
        None if 2 * carried == n => lies_high,
        None => count == carried,
    };
    if count != if is_information { carried } else { n - carried } {
        return Err(format!(
            "marks {count} positions, but the code has {carried} information bits (code.k and the \
             CRC) and {} frozen ones; check code.n, code.k, code.crc and code.marks",
            n - carried
        ));
    }
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by_cached_key(|position| marked.contains(position) == is_information);
    Ok(order)
}
