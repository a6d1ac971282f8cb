//! The way out: a pass that has ended is retried, or its payload is sent in the order of the input.

pub(crate) mod control;
pub(crate) mod finish;
mod fit;
pub(super) mod quality;
pub(crate) mod reorder;
pub(crate) mod trace;
