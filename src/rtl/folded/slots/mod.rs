//! What makes the folded core programmable: its codes lie in RAM, and each frame names one.

mod contents;
pub(super) mod extract;
pub(super) mod recovery;
pub(super) mod registers;

pub use contents::Slot;
pub(super) use contents::{Map, Region};
