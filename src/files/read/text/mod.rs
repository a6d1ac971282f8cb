//! The general reader for numbers in text: tables, logs, memory files and the arrays of programming
//! languages. A text goes through these steps:
//!
//! | File | Step |
//! |---|---|
//! | `clean` | A line loses its comments and quotes |
//! | `syntax` | Names and brackets cut the line into pieces |
//! | `pieces`, `column` | `--column` keeps only the pieces that it names |
//! | `notation` | The first pieces show how numbers are written |
//! | `titles`, `judge`, `body` | Titles and headers are told from data |
//! | `data` | The rows, from `body` or from a reader in `announced`, get their notation |
//! | `table` | The rows' lengths show where the frames lie |

mod body;
mod clean;
mod column;
mod data;
mod judge;
mod notation;
mod pieces;
mod syntax;
mod table;
mod titles;

pub(super) use clean::{Cleaner, positional_cells};
pub(super) use column::{column_index, is_set, without_range};
pub(super) use data::Data;
pub(super) use notation::{hex_digits, word_of_width};
pub(super) use table::Table;
