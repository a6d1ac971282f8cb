//! The two sorters, which take the paths of a node through that node's splits.
//!
//! The ring, which is the parallel sorter, compares all pairs of candidates at once. It is quick,
//! but grows with the square of the list size. The serial sorter takes one path per cycle, and
//! grows only in proportion to the list size.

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
