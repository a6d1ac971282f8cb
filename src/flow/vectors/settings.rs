//! What a set of vectors is asked to hold.

use crate::Code;

/// Which frames to write. The defaults are the command's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Without a number, 100 noisy frames, or all that are given. The directed set has at least this
    /// many, and without a number as many as a quick check should have.
    pub frames: Option<u64>,
    /// The Eb/N0 of noisy frames, in dB.
    pub ebn0_db: f64,
    /// The same seed gives the same vectors.
    pub seed: u64,
    /// For the NR core, the codes that noisy blocks have in turn. If there are none, the config's.
    pub block_codes: Vec<Code>,
    /// For the NR cores, the number of random blocks that get a random code.
    pub codes: u64,
    /// For the NR core: the list that each block asks for in its retry, unless it names one itself.
    pub retry_list: Option<usize>,
    /// Mixes extreme inputs, malformed packets and forbidden codes into a decoder's frames.
    pub faults: bool,
    /// Adds every step of every pass to `frames.jsonl`.
    pub trace: bool,
    /// Writes the directed set in place of random frames. It has its own noise and codes.
    pub corners: bool,
    /// Writes vectors for the encoder core, by default of random payloads.
    pub encoder: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            frames: None,
            ebn0_db: 2.0,
            seed: 1,
            block_codes: Vec::new(),
            codes: 0,
            retry_list: None,
            faults: false,
            trace: false,
            corners: false,
            encoder: false,
        }
    }
}

impl Settings {
    /// The number of frames to write, unless the user gives blocks.
    pub fn noisy_frames(&self) -> u64 {
        self.frames.unwrap_or(100)
    }
}
