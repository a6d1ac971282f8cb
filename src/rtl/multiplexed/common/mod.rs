//! What all stages share: the sizes, the bundles that travel between them, turns and RAMs.

pub(crate) mod job;
pub(crate) mod memory;
pub(crate) mod shape;
pub(crate) mod turns;
