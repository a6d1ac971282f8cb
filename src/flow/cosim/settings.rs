//! What a cosimulation is asked to do.

use std::path::PathBuf;

use serde::Deserialize;

use crate::Code;

/// The core that is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Design {
    /// Against the golden model.
    #[default]
    Decoder,
    /// On random payloads.
    Encoder,
    /// The encoder into the decoder, on random payloads. Between the NR cores there is noise.
    Loopback,
}

/// What to check, and under what traffic. The defaults are the command's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The core to check.
    pub design: Design,
    /// Without a number, 1,000 noisy frames, or all that are given.
    pub frames: Option<u64>,
    /// That of noisy frames.
    pub ebn0_db: f64,
    /// Seeds the noise, the stalls and the registers' first contents.
    pub seed: u64,
    /// The chance that a stream pauses in a cycle, up to 0.99.
    pub stall: f64,
    /// Mixes in resets, malformed packets and extreme inputs.
    pub faults: bool,
    /// The number of random NR codes to write into slots under traffic, or to give blocks.
    pub codes: u64,
    /// For the NR cores, the codes that random blocks have in turn. If there are none, the config's.
    pub block_codes: Vec<Code>,
    /// For the NR core: the list that each block asks for in its retry, unless it names one itself.
    pub retry_list: Option<usize>,
    /// Where to write waves as VCD; of a long run the last part, which has any mismatch.
    pub waves: Option<PathBuf>,
    /// Verilog to check in place of the generated core.
    pub verilog: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            design: Design::Decoder,
            frames: None,
            ebn0_db: 2.0,
            seed: 1,
            stall: 0.0,
            faults: false,
            codes: 0,
            block_codes: Vec::new(),
            retry_list: None,
            waves: None,
            verilog: None,
        }
    }
}

impl Settings {
    /// The number of frames, if the cosimulation makes them itself.
    pub fn own_frames(&self) -> u64 {
        self.frames.unwrap_or(1000)
    }
}
