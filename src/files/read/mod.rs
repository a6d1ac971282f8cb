//! Finds frames of LLRs, payloads and frozen sets in the files that other tools write.
//!
//! The rule throughout: guess only where a single interpretation is possible, and never drop a line
//! that could be data. Otherwise, stop with an error at that line, and name the option that settles
//! the question.
//!
//! A format that its first bytes or lines identify has a reader of its own. Those for binary
//! formats and JSON are in this folder, and those for text are in `announced`. Any other text goes
//! to the general reader in `text`.

mod announced;
mod array;
mod beats;
mod format;
mod frames;
mod grid;
mod indices;
mod json;
mod mat;
mod named;
mod numpy;
#[cfg(test)]
mod random_tests;
mod raw;
mod request;
mod rows;
mod sigmf;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub(crate) use frames::Frames;
pub(crate) use indices::{Entries, FrozenFile, POSITIONS_FIELD};
pub(crate) use named::NamedBlock;
pub(crate) use request::{Content, Request};
pub use request::{Format, Layout, Options, Padding};
pub use words::Encoding;
