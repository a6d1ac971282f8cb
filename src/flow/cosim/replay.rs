//! The input of a frame that mismatched, saved so that it can be run alone and with waveforms.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::traffic::{Case, Traffic};
use crate::files::input::read_small;
use crate::files::store;
use crate::{Config, Error, Packet, Result};

const FORMAT: &str = "polarflip-replay";
const FORMAT_VERSION: u64 = 1;

/// The input of one frame.
#[derive(Deserialize, Serialize)]
pub struct Replay {
    format: String,
    format_version: u64,
    /// The keys of the code to write into the frame's slot first, if the config does not put it
    /// there.
    code: Option<String>,
    #[serde(flatten)]
    frame: Packet,
}

impl Replay {
    pub(super) fn of(case: &Case) -> Self {
        Self {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            code: case.code.clone(),
            frame: case.frame.clone(),
        }
    }

    /// Writes the frame to a JSON file.
    pub fn save(&self, path: &Path) -> Result<()> {
        store::write(path, format!("{}\n", serde_json::json!(self)))
    }

    /// Reads what [`save`](Self::save) wrote.
    pub fn load(path: &Path) -> Result<Self> {
        let refuse = |cause: String| Error::input(path.display(), cause);
        let replay: Self = serde_json::from_str(&read_small(path)?)
            .map_err(|error| refuse(format!("is not a replay file: {error}")))?;
        if (replay.format.as_str(), replay.format_version) != (FORMAT, FORMAT_VERSION) {
            return Err(refuse(format!("is not of format \"{FORMAT}\", version {FORMAT_VERSION}")));
        }
        if replay.frame.llrs.is_empty() { Err(refuse("has no LLRs".into())) } else { Ok(replay) }
    }

    pub(super) fn send(&self, config: &Config, traffic: &mut Traffic) -> Result<()> {
        config.check_packet(&self.frame, "the replayed frame")?;
        if let Some(code) = &self.code {
            traffic.rewrite(self.frame.slot(), code)?;
            traffic.finish_rewrite();
        }
        traffic.send(self.frame.clone());
        Ok(())
    }
}
