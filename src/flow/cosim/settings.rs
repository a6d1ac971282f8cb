//! What a cosimulation is asked to do.

use std::path::PathBuf;

use serde::Deserialize;

use crate::Code;

/// The core that is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Design {
    /// The decoder, against the golden model.
    #[default]
    Decoder,
    /// The encoder, on random payloads.
    Encoder,
    /// The encoder feeding the decoder, on random payloads. Noise is added between them if
    /// [`Config::loops_back_through_noise`](crate::Config::loops_back_through_noise) says so.
    Loopback,
}

/// What to check, and under what traffic. The defaults are those of `polarflip cosim`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The core to check.
    pub design: Design,
    /// The number of frames. `None` means 1,000 noisy frames, or all the frames that are given.
    pub frames: Option<u64>,
    /// The Eb/N0 of noisy frames, in dB.
    pub ebn0_db: f64,
    /// The random seed of the noise, the stalls and the registers' initial contents.
    pub seed: u64,
    /// The probability that a stream stalls in any one cycle, up to 0.99.
    pub stall: f64,
    /// Mixes in resets, malformed packets and extreme inputs.
    pub faults: bool,
    /// The number of frames that get a random NR code. In a core with slots, each code is written
    /// to a slot while other frames are decoded.
    pub codes: u64,
    /// For the NR cores, the codes through which random blocks cycle. If this is empty, every block
    /// has the config's code.
    pub block_codes: Vec<Code>,
    /// For the NR core, the list size that each block requests for its retry, unless the block
    /// names its own.
    pub retry_list: Option<usize>,
    /// Where to write waveforms as VCD. A long run keeps only its last part, which includes any
    /// mismatch.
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
