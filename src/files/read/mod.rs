//! Finds frames of LLRs, payloads and frozen sets in the files that other tools write.
//!
//! The rule throughout: guess only where one reading is possible, never drop a line that could be
//! data, and otherwise refuse at that line and name the option that settles it.

mod array;
mod beats;
mod format;
mod frames;
mod indices;
mod json;
mod mat;
mod numpy;
mod request;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub(crate) use frames::Frames;
pub(crate) use indices::{Entries, FrozenFile, POSITIONS_FIELD};
pub(crate) use request::{Content, Request};
pub use request::{Format, Layout, Options, Padding};
