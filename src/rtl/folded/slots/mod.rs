//! The folded core with slots. Its codes lie in RAM, one in each slot, and each frame names the
//! slot to decode it with.

pub(super) mod banks;
mod contents;
mod deinterleaver;
pub(super) mod extract;
mod memory;
pub(super) mod recovery;
mod serializer;
mod slot;
mod top;

pub use slot::Slot;
pub(super) use top::build;
