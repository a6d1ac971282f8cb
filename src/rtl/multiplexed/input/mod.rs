//! The way in: each packet gets a context and a ticket, and its LLRs go to the trunk's RAM.

pub(crate) mod intake;
