//! `polarflip slot`, which prints the writes that load a code into a core's slot.

use std::path::PathBuf;

use clap::Args;

use super::config_args::ConfigArgs;
use super::outcome::Outcome;
use super::output::{note, print, remark_on};
use crate::sim::suited_scale;
use crate::{Result, check_slot};

/// Prints the AXI4-Lite writes that load a code into a slot, as lines of address and data
#[derive(Args)]
#[command(
    after_help = "Example:\n  polarflip slot examples/slots.toml --core hdl_out/NAME.json --index 2 --code nr=dci,k=40,e=108"
)]
pub(super) struct Slot {
    #[command(flatten)]
    config: ConfigArgs,
    /// The NAME.json that `generate` wrote with the core. A config that does not match that core is
    /// then refused
    #[arg(long, value_name = "FILE")]
    core: Option<PathBuf>,
    /// The number of the slot to load
    #[arg(long, default_value_t = 0)]
    index: usize,
    /// The code to load, as KEY=VALUE pairs of the `code` section with commas between them
    /// [default: the config's code]
    #[arg(long, value_name = "KEYS")]
    code: Option<String>,
}

impl Slot {
    pub fn run(self) -> Result<Outcome> {
        let mut config = self.config.load()?;
        if let Some(code) = &self.code {
            config = config.with_code(code)?;
            remark_on(&config);
        }
        self.core.iter().try_for_each(|core| check_slot(&config, self.index, core))?;
        let (slot, code) = (crate::Slot::new(&config, self.index)?, config.code());
        let scale = suited_scale(&config);
        if self.config.json {
            print(serde_json::json!({
                "slot": self.index,
                "n": code.n(),
                "frames_per_block": code.frames_per_block(),
                "llrs_per_frame": code.frame_length(),
                "bits_per_frame": code.frame_payload(),
                "scale": scale,
                "writes": slot.writes(),
            }))?;
        } else {
            note(format!("the scale that suits {code} is {scale}: send round({scale} * LLR)"));
            slot.writes()
                .iter()
                .try_for_each(|(address, word)| print(format!("{address:08x} {word:08x}")))?;
        }
        Ok(Outcome::Success)
    }
}
