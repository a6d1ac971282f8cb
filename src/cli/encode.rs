//! `polarflip encode`, which encodes a user's payloads in software.

use clap::Args;

use super::config_args::ConfigArgs;
use super::frame_list::{FrameList, digits};
use super::input_args::InputArgs;
use super::outcome::Outcome;
use super::output::{note, warn};
use crate::Result;

/// Encodes your payloads in software, and prints a line of coded bits for each
#[derive(Args)]
#[command(after_help = "Example:\n  echo 1011 | polarflip encode --set code.n=16 --set code.k=4")]
pub(super) struct Encode {
    #[command(flatten)]
    config: ConfigArgs,
    #[command(flatten)]
    input: InputArgs,
}

impl Encode {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        let mut list = FrameList::new(self.config.json);
        let mut payloads = self.input.payloads(&config)?;
        for payload in &mut payloads {
            let coded = digits(&config.in_file_order(&config.code().encode(&payload?)?)?);
            let as_json = || serde_json::json!({ "coded": coded }).to_string();
            if !list.add([if self.config.json { as_json() } else { coded }])? {
                break;
            }
        }
        note(payloads.note());
        warn(payloads.warning().as_slice());
        list.finish().map(|()| Outcome::Success)
    }
}
