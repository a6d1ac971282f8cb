//! Tests of the `polarflip` command, as a user runs it. `make test` installs the tools they need.

mod bytes;
mod commands;
mod cosim;
mod docs;
mod exhaustive;
mod faults;
mod field_files;
mod files;
mod hints;
mod imports;
mod in_band;
mod independent;
mod inputs;
mod kinds;
mod nr_captures;
mod nr_core;
mod nr_encoder;
mod nr_rntis;
mod outputs;
mod outside_tools;
mod readable;
mod released;
mod second_decoder;
#[path = "../../src/seeded.rs"]
mod seeded;
mod settings;
mod simulate;
mod simulators;
mod soak;
mod support;
mod synth;
mod trace;
mod vectors;
mod vendors;
mod verilog;
