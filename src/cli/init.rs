//! `polarflip init`, which writes a config to start from.

use std::path::PathBuf;

use clap::Args;

use super::idle;
use super::outcome::Outcome;
use super::output::print;
use crate::{Config, Result, files};

/// Writes a commented config to start from
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip init my_decoder.toml")]
pub(super) struct Init {
    /// The file to write, or - for standard output
    #[arg(default_value = "polarflip.toml")]
    config: PathBuf,
    /// Prints the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Init {
    pub fn run(self) -> Result<Outcome> {
        // The template has Windows line ends if the source was checked out with them.
        let template = Config::TEMPLATE.replace("\r\n", "\n");
        if self.config.as_os_str() == "-" {
            idle::refuse(&[("--json", self.json)], "when the config itself is printed")?;
            return print(template.trim_end()).map(|()| Outcome::Success);
        }
        files::write(&self.config, template)?;
        let path = self.config.display().to_string();
        print(if self.json {
            serde_json::json!({ "config": path }).to_string()
        } else {
            format!("wrote {path}")
        })?;
        Ok(Outcome::Success)
    }
}
