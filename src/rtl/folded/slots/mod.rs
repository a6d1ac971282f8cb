//! What makes the folded core programmable: its codes lie in RAM, and each frame names one.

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
