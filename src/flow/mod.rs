//! Everything that takes a core to outside tools: simulators, synthesis and a user's project.

pub mod board;
pub mod cosim;
mod defines;
mod description;
pub mod design;
mod expected;
pub mod package;
mod random;
mod slot_check;
mod stimulus;
pub mod synth;
mod template;
mod testbench;
mod tools;
pub mod vectors;

pub use description::{code_description, description};
pub use slot_check::check_slot;
pub use stimulus::{Blocks, Packets};
