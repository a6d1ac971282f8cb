//! The two sorters, which take the paths of a node through that node's splits.
//!
//! The ring compares all pairs of candidates at once. It is quick, but grows with the square of the
//! list. The serial sorter takes a path a cycle, and grows only with the list.

mod entry;
pub(crate) mod lap;
pub(crate) mod merge;
pub(crate) mod priority_queue;
pub(crate) mod ring;
mod ring_place;
pub(crate) mod serial;
pub(crate) mod sorting;
mod split;
pub(crate) mod survivor;
