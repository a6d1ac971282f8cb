//! Tests of the `polarflip` command, as a user runs it. `make test` installs the tools they need.

// The command, compiled here as a user's crate would be, so that it can use only what is public.
#[expect(dead_code)]
#[path = "../../src/cli/mod.rs"]
mod cli;
mod commands;
mod cosim;
mod docs;
mod files;
mod imports;
mod independent;
mod inputs;
mod kinds;
mod nr_core;
mod outside_tools;
mod readable;
mod released;
mod second_decoder;
#[path = "../../src/seeded.rs"]
mod seeded;
mod simulate;
mod simulators;
mod soak;
mod support;
mod synth;
mod vendors;
mod verilog;

use polarflip::*;
