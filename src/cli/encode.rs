//! `polarflip encode`

use clap::Args;

use super::config_args::ConfigArgs;
use super::input_args::InputArgs;
use super::outcome::Outcome;
use super::output::{FrameList, note, warn};
use crate::Result;
use crate::bits::bit_string;

/// Encodes payloads, and prints one block of coded bits a line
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
        for block in &mut payloads {
            let payload: Vec<bool> = block?.iter().map(|&bit| bit == 1.0).collect();
            let coded = bit_string(&config.files.reorder(&config.code.encode(&payload)?));
            if !list.add(&coded, || serde_json::json!({ "coded": coded }))? {
                break;
            }
        }
        note(payloads.note());
        warn(payloads.warning().as_slice());
        list.finish().map(|()| Outcome::Success)
    }
}
