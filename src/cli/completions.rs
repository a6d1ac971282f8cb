//! `polarflip completions`, which prints a shell's completion script.

use clap::{Args, Command};
use clap_complete::Shell;

use super::outcome::Outcome;
use super::output::print;
use crate::Result;

/// Prints a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  source <(polarflip completions bash)")]
pub(super) struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: Command) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "polarflip", &mut script);
        print(String::from_utf8_lossy(&script)).map(|()| Outcome::Success)
    }
}
