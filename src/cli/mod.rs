//! The command line: one file per subcommand, and all printing.

mod config_args;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Result;

/// Turns a short TOML file into a verified FPGA decoder for polar codes.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

/// How a command that could do its work ended.
enum Outcome {
    Success,
    CheckFailed,
}

impl Command {
    fn run(self) -> Result<Outcome> {
        match self {}
    }
}

/// Runs the `polarflip` command on this process's arguments.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::CheckFailed) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
