//! What all parts of the multiplexed core share: its sizes, the bundles of signals that travel
//! between units, the counter that gives each job its turn, and the layout of the RAMs.

pub(crate) mod job;
pub(crate) mod memory;
pub(crate) mod shape;
pub(crate) mod turns;
