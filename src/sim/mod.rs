//! Monte Carlo error rates over BPSK and AWGN.

pub(crate) mod channel;
pub(crate) mod cluster;
mod group;
mod kernel;
pub(crate) mod plot;
pub(crate) mod results;
pub(crate) mod runner;
mod source;
pub(crate) mod statistics;
pub(crate) mod suited_scale;
pub(crate) mod variant;

pub(crate) use kernel::Instructions;

#[cfg(test)]
mod tests;
