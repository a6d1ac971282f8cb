//! `polarflip generate`, which writes a core and the files that go with it.

use std::path::PathBuf;

use clap::Args;

use super::config_args::ConfigArgs;
use super::outcome::Outcome;
use super::output::{print, warn};
use crate::package::{self, Package};
use crate::{Result, description};

/// Writes the core's Verilog, data sheet, constraints and testbench
#[derive(Args)]
#[command(
    after_help = "Example:\n  polarflip generate --set decoder.list=8 --clock-mhz 60 --out core"
)]
pub(super) struct Generate {
    #[command(flatten)]
    config: ConfigArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "hdl_out")]
    out: PathBuf,
    /// The clock frequency for the timing constraints; short for --set hardware.clock_mhz=MHZ
    #[arg(long, value_name = "MHZ")]
    clock_mhz: Option<f64>,
    /// Also writes an encoder core for the code
    #[arg(long)]
    encoder: bool,
}

impl Generate {
    pub fn run(mut self) -> Result<Outcome> {
        self.config
            .overrides
            .extend(self.clock_mhz.map(|clock| format!("hardware.clock_mhz={clock}")));
        let config = self.config.load()?;
        let Package { core, files, warnings, .. } =
            package::write(&config, &self.out, self.encoder)?;
        warn(&warnings);
        if self.config.json {
            let mut description = description(&config, &core);
            description["files"] = files.into();
            print(description)?;
        } else {
            print(format!("{}: {}", config.name(), config.summary()))?;
            print(format!(
                "latency: {} cycles, and at most {} with retries",
                core.first_pass_cycles(),
                core.worst_cycles()
            ))?;
            print(format!("wrote to {}: {}", self.out.display(), files.join(" ")))?;
        }
        Ok(Outcome::Success)
    }
}
