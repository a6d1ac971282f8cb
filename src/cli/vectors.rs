//! `polarflip vectors`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::block_codes::BlockCodes;
use super::config_args::ConfigArgs;
use super::input_args::{InputArgs, report, warn_if_short};
use super::outcome::Outcome;
use super::output::{Bar, print, warn};
use super::ranges;
use crate::capture::Capture;
use crate::vectors::{self, Settings};
use crate::{Arithmetic, Packets, Result};

/// Writes golden vectors, and a Verilog testbench that checks the core against them
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip vectors --frames 500 --ebn0 2 --trace --out vectors")]
pub(super) struct Vectors {
    #[command(flatten)]
    config: ConfigArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "vectors")]
    out: PathBuf,
    /// The number of frames [default: 100, or all of --input]
    #[arg(long, value_parser = ranges::count)]
    frames: Option<u64>,
    /// Their Eb/N0 in dB
    #[arg(long, default_value = "2", value_parser = ranges::decibels, allow_hyphen_values = true, conflicts_with = "input")]
    ebn0: f64,
    /// The same seed gives the same vectors
    #[arg(long, default_value_t = 1, conflicts_with = "input")]
    seed: u64,
    #[command(flatten)]
    blocks: BlockCodes,
    /// Adds the LLRs, candidates and metrics of every step to frames.jsonl
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Vectors {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        let mut settings = Settings::default();
        (settings.frames, settings.ebn0_db, settings.seed) = (self.frames, self.ebn0, self.seed);
        (settings.block_codes, settings.trace) = (self.blocks.codes(&config)?, self.trace);
        let (mut capture, bar) = (self.input.llrs_if_given(&config)?, Bar::new(true));
        // The length of a file is not known until it ends.
        let total = if capture.is_some() { self.frames } else { Some(settings.noisy_frames()) };
        let progress = |done: u64| {
            bar.show(
                total.map_or(0.0, |total| done as f64 / total as f64),
                format!("{done} frames"),
            )
        };
        let mut packets = capture.as_mut().map(Capture::packets);
        let given = packets.as_mut().map(|own| (own as Packets, self.input.input.as_deref()));
        let tally = vectors::write_with_progress(&config, &settings, &self.out, given, &progress)?;
        drop((bar, packets));
        if let Some(capture) = &capture {
            report(capture, Arithmetic::Fixed, None);
            warn_if_short(self.frames, tally.frames as u64);
        }
        warn(&tally.warnings);
        if self.config.json {
            print(json!(tally))?;
        } else {
            let (frames, folder) = (tally.frames, self.out.display());
            print(format!(
                "wrote {frames} frames to {folder}: {} retried, {} rescued",
                tally.retried, tally.rescued
            ))?;
        }
        Ok(Outcome::Success)
    }
}
