//! Reads users' data as their tools save it, and writes files without losing any.

mod binary;
pub(crate) mod content;
pub(crate) mod frames;
pub(crate) mod indices;
mod row;
pub(crate) mod store;
mod table;
pub(crate) mod text;

#[cfg(test)]
mod tests;
