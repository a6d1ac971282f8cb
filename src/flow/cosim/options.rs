//! What a cosimulation is asked to do.

use std::path::Path;

use crate::Config;

pub(crate) struct Options<'a> {
    pub frames: u64,
    pub ebn0_db: f64,
    pub seed: u64,
    pub stall: f64,
    /// Mixes in resets, malformed packets and extreme inputs.
    pub faults: bool,
    /// The number of random NR codes to write into slots under traffic, or to give blocks.
    pub codes: u64,
    /// For the NR core, the codes that noisy blocks have in turn. If there are none, the config's.
    pub block_codes: &'a [Config],
    pub waves: Option<&'a Path>,
    /// Verilog to check in place of the generated core.
    pub verilog: Option<&'a str>,
}
