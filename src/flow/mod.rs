//! Takes a core to outside tools: simulators, synthesis and a user's project.

pub(crate) mod board;
pub(crate) mod cosim;
mod defines;
pub(crate) mod description;
pub(crate) mod package;
pub(crate) mod packet;
pub(crate) mod synth;
mod testbench;
mod tools;
pub(crate) mod vectors;
