//! What a cosimulation is asked to do.

use std::path::Path;

pub(crate) struct Options<'a> {
    pub frames: u64,
    pub ebn0_db: f64,
    pub seed: u64,
    pub stall: f64,
    /// Mixes in resets, malformed packets and extreme inputs.
    pub faults: bool,
    /// The number of random NR codes to write into slots under traffic.
    pub codes: u64,
    pub waves: Option<&'a Path>,
    /// Verilog to check in place of the generated core.
    pub verilog: Option<&'a str>,
}
