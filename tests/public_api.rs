//! The command, compiled as a user's crate would be, so that it can use only what is public.

#[expect(dead_code)]
#[path = "../src/cli/mod.rs"]
mod cli;

use polarflip::*;

#[test]
fn the_command_runs_on_the_public_library_alone() {
    let run = |words: &str| cli::run_command(words.split(' ').map(Into::into).collect());
    assert_eq!(run("polarflip simulate --ebn0 1 --errors 1"), 0);
    assert_eq!(run("polarflip simulate --set code.n=100"), 2);
}
