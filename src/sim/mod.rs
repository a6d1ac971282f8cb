//! Monte Carlo error rates over BPSK and AWGN.

pub(crate) mod channel;
pub(crate) mod cluster;
mod group;
pub(crate) mod plot;
mod quantizer;
pub(crate) mod results;
pub(crate) mod runner;
mod source;
pub(crate) mod statistics;
pub(crate) mod suited_scale;
pub(crate) mod variant;

#[cfg(test)]
mod tests;
