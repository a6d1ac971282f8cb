//! The input of the multiplexed core: each packet gets a context and a ticket, and its LLRs go to
//! the trunk's RAM.

pub(super) mod agc;
pub(crate) mod gain_control;
pub(crate) mod intake;
