//! What all stages share: the sizes, the bundles that travel between them, queues and RAMs.

pub(crate) mod fifo;
pub(crate) mod job;
pub(crate) mod memory;
pub(crate) mod shape;
pub(crate) mod turns;
