//! `polarflip vectors`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::block_codes::BlockCodes;
use super::config_args::ConfigArgs;
use super::input_args::{InputArgs, report, warn_if_short};
use super::outcome::Outcome;
use super::output::print;
use super::ranges;
use crate::flow::packet::Frame;
use crate::flow::vectors::{self, noisy_samples};
use crate::sim::variant::Arithmetic;
use crate::{Core, Result};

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
        let core = Core::new(&config)?;
        let vectors =
            |origin| vectors::Vectors { config: &config, core: &core, traced: self.trace, origin };
        let tally = if let Some((path, mut capture)) =
            self.input.input.as_ref().zip(self.input.llrs_if_given(&config)?)
        {
            vectors::check_not_written(path, &self.out)?;
            let frames = capture.quantized(self.frames);
            let samples = frames.map(|llrs| Ok((Frame::new(&config, 0, llrs?), None)));
            let tally =
                vectors(json!({ "input": path.file_name().map(|name| name.to_string_lossy()) }))
                    .write(&self.out, samples)?;
            report(&capture, Arithmetic::Fixed, None);
            warn_if_short(self.frames, tally.frames as u64);
            tally
        } else {
            let samples =
                noisy_samples(&config, &self.blocks.configs(&config)?, self.ebn0, self.seed)
                    .take(self.frames.unwrap_or(100) as usize);
            vectors(json!({ "ebn0_db": self.ebn0, "seed": self.seed }))
                .write(&self.out, samples.map(Ok))?
        };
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
