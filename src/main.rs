//! The `polarflip` command.

fn main() -> std::process::ExitCode {
    polarflip::run_command_line()
}
