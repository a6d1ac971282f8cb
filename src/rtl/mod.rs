//! Generates cores in Verilog.

mod bounds;
mod core;
pub(crate) mod encoder;
pub(crate) mod folded;
#[cfg(test)]
mod formal;
pub(crate) mod hdl;
mod header;
mod interface;
pub(crate) mod multiplexed;
pub(crate) mod nr;
mod record;
pub(crate) mod registered;
mod retry_logic;
pub(crate) mod selftest;
pub(crate) mod units;
pub(crate) mod unrolled;

pub(crate) use bounds::attempts;
pub use folded::Slot;
pub use hdl::Memory;

pub use self::core::Core;
pub(crate) use header::{is_encoder, shell_word};
pub(crate) use retry_logic::RetryLogic;
