//! The sorter, which takes the paths of a node through that node's splits.

pub(crate) mod lap;
pub(crate) mod ring;
pub(crate) mod ring_place;
