//! The output of the multiplexed core: after each pass the frame is retried, or its payload is
//! sent, in the order of the input.

pub(crate) mod control;
pub(crate) mod finish;
mod fit;
pub(super) mod quality;
pub(crate) mod reorder;
pub(crate) mod trace;
