//! The settings that choose the frames of a set of vectors.

use crate::Code;

/// Which frames to write. The defaults are those of `polarflip vectors`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The number of frames. `None` means 100 noisy frames, or all the frames that are given. For
    /// the directed set this is a minimum, and `None` gives a set that suits a quick check.
    pub frames: Option<u64>,
    /// The Eb/N0 of noisy frames, in dB.
    pub ebn0_db: f64,
    /// The random seed. The same seed gives the same vectors.
    pub seed: u64,
    /// For the NR core, the codes through which noisy blocks cycle. If this is empty, every block
    /// has the config's code.
    pub block_codes: Vec<Code>,
    /// For the NR cores, the number of random blocks that get a random code.
    pub codes: u64,
    /// For the NR core, the list size that each block requests for its retry, unless the block
    /// names its own.
    pub retry_list: Option<usize>,
    /// Mixes extreme inputs, malformed packets and forbidden codes into a decoder's frames.
    pub faults: bool,
    /// Adds every step of every pass to `frames.jsonl`.
    pub trace: bool,
    /// Writes the directed set, which tests corner cases, in place of random frames. That set
    /// chooses its own noise and codes.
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
