//! `polarflip selftest`, which writes, simulates and builds a self-test for a board.

use std::path::PathBuf;

use clap::Args;

use super::config_args::ConfigArgs;
use super::outcome::Outcome;
use super::output::{note, print, warn};
use crate::board::SelfTest;
use crate::{Result, files};

/// Writes and simulates a self-test for the ULX3S 85F board, which shows its result on LEDs
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip selftest --bitstream --out ulx3s")]
pub(super) struct Selftest {
    #[command(flatten)]
    config: ConfigArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "ulx3s")]
    out: PathBuf,
    /// The number of test frames in the design's ROM
    #[arg(long, default_value_t = 16, value_parser = clap::value_parser!(u16).range(1..=1024))]
    frames: u16,
    /// The random seed of the test frames
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also builds the bitstream
    #[arg(long)]
    bitstream: bool,
    /// Inverts one expected bit, so that you can see the test fail
    #[arg(long)]
    sabotage: bool,
}

impl Selftest {
    pub fn run(self) -> Result<Outcome> {
        files::check_folder(&self.out)?;
        let test =
            SelfTest::new(&self.config.load()?, self.frames.into(), self.seed, self.sabotage)?;
        let earlier = test.bitstream_path(&self.out);
        let had_bitstream = earlier.exists();
        if self.bitstream {
            files::check_replaceable(&earlier)?;
        }
        test.write(&self.out)?;
        if had_bitstream && !self.bitstream && !earlier.exists() {
            warn(&[format!(
                "{} was that of another design, and has been removed",
                earlier.display()
            )]);
        }
        note("simulating");
        let passed = test.simulate()?;
        let bitstream = self
            .bitstream
            .then(|| test.build_bitstream(&self.out, &|stage| note(stage)))
            .transpose()?;
        if self.config.json {
            print(serde_json::json!({ "passed": passed, "bitstream": bitstream }))?;
        } else {
            print(format!(
                "in simulation the {} LED lights",
                if passed { "pass" } else { "fail" }
            ))?;
            print(format!("wrote {}", self.out.join(bitstream.unwrap_or_default()).display()))?;
        }
        Ok(Outcome::of_check(passed))
    }
}
