//! The `[hardware]` section.

use serde::{Deserialize, Serialize};

use super::source::Source;
use crate::{Code, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Architecture {
    Folded,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Hardware {
    pub architecture: Architecture,
    /// f/g units per path.
    pub lanes: usize,
    /// Folded decoders that take frames in turn.
    pub engines: usize,
    pub llrs_per_beat: usize,
    pub bits_per_beat: usize,
}

impl Hardware {
    pub(super) fn read(source: &Source, code: &Code) -> Result<Self> {
        let n = code.n();
        let default_lanes = if n <= 128 { 16 } else { 32 };
        Ok(Self {
            architecture: source
                .get("hardware.architecture")?
                .unwrap_or(Architecture::Folded),
            // No step is wider than half the code, so further lanes would stay idle.
            lanes: source
                .power_of_two("hardware.lanes", default_lanes, 1..=512)?
                .min(n / 2),
            engines: source.integer("hardware.engines", 1, 1..=16)?,
            llrs_per_beat: source.power_of_two("hardware.llrs_per_beat", 8, 1..=n)?,
            bits_per_beat: source.integer("hardware.bits_per_beat", 8, 1..=1024)?,
        })
    }
}
