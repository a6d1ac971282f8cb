//! `polarflip vectors`, which writes golden vectors and their testbench.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::block_codes::BlockCodes;
use super::config_args::ConfigArgs;
use super::input_args::{InputArgs, report, warn_if_short};
use super::outcome::Outcome;
use super::output::{Bar, note, print, warn};
use super::ranges;
use crate::vectors::{self, Settings, Source, Tally};
use crate::{Arithmetic, Result};

/// Writes golden vectors, and a Verilog testbench that checks the core against them
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip vectors --frames 500 --ebn0 2 --trace --out vectors")]
pub(super) struct Vectors {
    #[command(flatten)]
    config: ConfigArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "vectors")]
    out: PathBuf,
    /// The number of frames, or with --corners their minimum [default: 100, or all of --input]
    #[arg(long, value_parser = ranges::count)]
    frames: Option<u64>,
    /// The Eb/N0 of the generated frames, in dB
    #[arg(long, default_value = "2", value_parser = ranges::decibels, allow_hyphen_values = true, conflicts_with = "input")]
    ebn0: f64,
    /// The random seed. The same seed gives the same vectors
    #[arg(long, default_value_t = 1, conflicts_with = "input")]
    seed: u64,
    #[command(flatten)]
    blocks: BlockCodes,
    /// For the NR decoder or encoder: gives this many frames a random code
    #[arg(long, default_value_t = 0, conflicts_with_all = ["input", "corners"])]
    codes: u32,
    /// Mixes in malformed packets, forbidden codes, and frames whose LLRs are zero, saturated or
    /// full of ties
    #[arg(long, conflicts_with_all = ["corners", "encoder"])]
    faults: bool,
    /// Writes the directed set instead of random frames. Each of its frames tests a corner case,
    /// such as a saturation or a tie
    #[arg(long, conflicts_with_all = ["input", "ebn0", "code", "retry_list"])]
    corners: bool,
    /// Writes vectors for the encoder core. --input is then a file of payloads
    #[arg(long, conflicts_with_all = ["ebn0", "trace", "retry_list"])]
    encoder: bool,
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
        (settings.corners, settings.encoder) = (self.corners, self.encoder);
        (settings.codes, settings.faults) = (self.codes.into(), self.faults);
        settings.retry_list = self.blocks.retry_list;
        let (input, bar) = (self.input.input.as_deref(), Bar::new(true));
        // The length of a file is not known until it ends.
        let total =
            self.frames.or((input.is_none() && !self.corners).then(|| settings.noisy_frames()));
        let progress = |done: u64| {
            bar.show(
                total.map_or(0.0, |total| done as f64 / total as f64),
                format!("{done} frames"),
            )
        };
        let write = |source: Source| {
            let tally = vectors::write_with_progress(
                &config, &settings, &self.out, source, input, &progress,
            );
            bar.clear();
            tally
        };
        let tally = if self.encoder && input.is_some() {
            let mut payloads = self.input.payloads(&config)?;
            let tally = write(Source::Payloads(&mut payloads))?;
            note(payloads.note());
            warn(payloads.warning().as_slice());
            tally
        } else if let Some(mut capture) = self.input.llrs_if_given(&config)? {
            let tally = write(Source::Packets(&mut capture.packets()))?;
            report(&capture, Arithmetic::Fixed, None);
            tally
        } else {
            write(Source::Settings)?
        };
        warn_if_short(self.frames, tally.frames as u64);
        warn(&tally.warnings);
        print(if self.config.json { json!(tally).to_string() } else { self.summary(&tally) })?;
        Ok(Outcome::Success)
    }

    fn summary(&self, tally: &Tally) -> String {
        let mut summary = format!("wrote {} frames to {}", tally.frames, self.out.display());
        if !self.encoder {
            summary += &format!(": {} retried, {} rescued", tally.retried, tally.rescued);
        }
        if let Some(wrong) = tally.miscorrected.filter(|&wrong| wrong > 0) {
            summary += &format!(", {wrong} miscorrected");
        }
        summary.extend(tally.classes.iter().map(|(class, count)| format!("\n{count:5} {class}")));
        if !tally.missing_classes.is_empty() {
            summary += &format!("\nfound no frame of: {}", tally.missing_classes.join(", "));
        }
        summary
    }
}
