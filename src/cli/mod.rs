//! The command line: one file per subcommand, and all printing.

mod block_codes;
mod choices;
mod completions;
mod config_args;
mod cosim;
mod decode;
mod describe;
mod design;
mod encode;
mod frame_list;
mod generate;
mod idle;
mod init;
mod input_args;
mod outcome;
mod output;
mod ranges;
mod selftest;
mod simulate;
mod slot;
mod sweep;
mod synth;
mod vectors;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use outcome::Outcome;
use output::note;

use crate::Result;

/// Turns a short TOML file into a verified FPGA decoder for polar codes.
#[derive(Parser)]
#[command(name = "polarflip", version)]
#[command(
    after_help = "Exit status: 0 for success, 1 for a failed check, 2 for bad input or a missing tool."
)]
enum Command {
    Design(design::Design),
    Init(init::Init),
    Describe(describe::Describe),
    Generate(generate::Generate),
    Cosim(cosim::Cosim),
    Vectors(vectors::Vectors),
    Encode(encode::Encode),
    Decode(decode::Decode),
    Simulate(simulate::Simulate),
    Synth(synth::Synth),
    Slot(slot::Slot),
    Selftest(selftest::Selftest),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<Outcome> {
        match self {
            Self::Design(command) => command.run(),
            Self::Init(command) => command.run(),
            Self::Describe(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Cosim(command) => command.run(),
            Self::Vectors(command) => command.run(),
            Self::Encode(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Synth(command) => command.run(),
            Self::Slot(command) => command.run(),
            Self::Selftest(command) => command.run(),
            Self::Completions(command) => command.run(Self::command()),
        }
    }
}

/// Runs the `polarflip` command on this process's arguments.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run_command(std::env::args_os().collect()).into()
}

/// Runs the `polarflip` command on these `arguments`, of which the first is the program's name.
/// Returns the exit status.
#[doc(hidden)]
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    #[cfg(unix)]
    crate::files::clean_up_on_signals();
    match Command::parse_from(arguments).run() {
        Ok(Outcome::Success) => 0,
        Ok(Outcome::CheckFailed) => 1,
        Err(error) => {
            note(format!("error: {error}"));
            2
        }
    }
}
