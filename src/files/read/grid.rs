//! Holds the numbers of a frozen-set file as a table, and picks the one set among them.

use super::summary::Summary;
use super::words::are_row_numbers;

pub(super) struct Grid {
    /// All the numbers, in the order of the file.
    pub values: Vec<f64>,
    /// The numbers of rows and of columns, if the values make a table.
    pub shape: Option<(usize, usize)>,
    /// Whether the file has one column after another.
    pub is_column_major: bool,
}

pub(super) fn is_index(value: f64) -> bool {
    (0.0..1e9).contains(&value) && value.fract() == 0.0
}

/// Whether the `values` give each position a real measure of reliability, such as its Bhattacharyya
/// parameter. A list of indices with a few damaged ones does not count.
pub(super) fn are_figures(values: &[f64], n: usize) -> bool {
    values.len() == n && values.iter().filter(|&&value| !is_index(value)).count() > n / 8
}

impl Grid {
    /// The numbers of one set for a code of `n` bits. If the table has several sets, `choice` picks
    /// one, counting from 1.
    pub fn into_set(
        self,
        n: usize,
        choice: Option<usize>,
        summary: &mut Summary,
    ) -> Result<Vec<f64>, String> {
        let (rows, columns) = (self.lines(false), self.lines(true));
        let ranked = beside_ranks(&rows, &columns);
        let is_set = |values: &Vec<f64>| {
            let is_mask = values.iter().all(|&value| value == 0.0 || value == 1.0);
            let is_order = values.iter().all(|&value| is_index(value) && value <= n as f64);
            values.len() == n && (is_mask || is_order || are_figures(values, n))
        };
        let several = [("row", &rows), ("column", &columns)]
            .into_iter()
            .find(|(_, sets)| sets.len() > 1 && sets.iter().all(is_set) && ranked.is_none());
        match (several, choice) {
            (Some((line, sets)), Some(choice)) if choice <= sets.len() => {
                summary.describe(format!("{line} {choice} of {}", sets.len()));
                Ok(sets[choice - 1].clone())
            }
            (Some((line, sets)), _) => {
                let kind = if self.values.iter().all(|&value| value == 0.0 || value == 1.0) {
                    "masks"
                } else {
                    "orders"
                };
                Err(format!(
                    "has {0} {kind} of {n} positions, one in each {line}; choose one with code.row, from 1 to {0}",
                    sets.len()
                ))
            }
            (None, Some(2..)) => {
                Err(format!("has no second set of {n} positions for code.row to choose"))
            }
            (None, _) if ranked.is_some() => {
                summary.describe("beside row numbers");
                Ok(ranked.unwrap_or_default())
            }
            // Pairs are read by rows in every format.
            (None, _) if columns.len() == 2 && rows.len() > 2 => Ok(rows.concat()),
            (None, _) => Ok(self.values),
        }
    }

    /// The table's rows or its columns. Empty if the values make no table.
    fn lines(&self, are_columns: bool) -> Vec<Vec<f64>> {
        let (rows, columns) = self.shape.unwrap_or_default();
        let cell = |row: usize, column: usize| {
            self.values
                [if self.is_column_major { column * rows + row } else { row * columns + column }]
        };
        match are_columns {
            true => (0..columns)
                .map(|column| (0..rows).map(|row| cell(row, column)).collect())
                .collect(),
            false => (0..rows)
                .map(|row| (0..columns).map(|column| cell(row, column)).collect())
                .collect(),
        }
    }
}

/// TS 38.212 prints its reliability order in pairs of columns: a rank, and the index that has it.
/// Returns the second value of each pair, if the first values count up, either down the columns or
/// along the rows.
fn beside_ranks(rows: &[Vec<f64>], columns: &[Vec<f64>]) -> Option<Vec<f64>> {
    if rows.len() < 3 || !columns.len().is_multiple_of(2) {
        return None;
    }
    let down = |first: usize| columns.iter().skip(first).step_by(2).flatten().copied().collect();
    let along = |first: usize| rows.iter().flatten().skip(first).step_by(2).copied().collect();
    let readings: [(Vec<f64>, Vec<f64>); 2] = [(down(0), down(1)), (along(0), along(1))];
    readings
        .into_iter()
        .find(|(ranks, _)| are_row_numbers(ranks.iter().copied()))
        .map(|(_, values)| values)
}
