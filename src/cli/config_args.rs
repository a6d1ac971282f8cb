//! The arguments of every subcommand that reads a config.

use std::path::PathBuf;

use clap::Args;

use super::output::remark_on;
use crate::{Config, Result};

#[derive(Args)]
pub(super) struct ConfigArgs {
    /// The TOML config [default: the built-in defaults]
    pub config: Option<PathBuf>,
    /// Overrides one key of the config, as in decoder.list=8
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    /// Prints the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

impl ConfigArgs {
    /// Loads the config, and prints its notes and warnings.
    pub fn load(&self) -> Result<Config> {
        self.load_quietly().inspect(remark_on)
    }

    pub fn load_quietly(&self) -> Result<Config> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        match &self.config {
            Some(path) => Config::load(path, &overrides),
            None => Config::parse("", &overrides),
        }
    }
}
