//! `polarflip cosim`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::config_args::ConfigArgs;
use super::input_args::InputArgs;
use super::outcome::Outcome;
use super::output::{Bar, print};
use super::ranges;
use crate::files::store;
use crate::flow::cosim::{
    Options, Replay, Report, Stimulus, check_encoder, check_loopback, cosimulate,
};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Design {
    Decoder,
    Encoder,
    /// The encoder into the decoder
    Loopback,
}

/// Checks the core against the golden model in Verilator, and measures its cycles
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip cosim --frames 5000 --ebn0 2 --stall 0.3 --faults")]
pub(super) struct Cosim {
    #[command(flatten)]
    config: ConfigArgs,
    /// The number of noisy frames
    #[arg(long, default_value = "1000", value_parser = ranges::count)]
    frames: u64,
    /// Their Eb/N0 in dB
    #[arg(long, default_value = "2", value_parser = ranges::decibels, allow_hyphen_values = true)]
    ebn0: f64,
    /// Seeds the noise, the stalls and the registers' first contents
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The chance that a stream pauses in a cycle
    #[arg(long, value_name = "P", default_value = "0", value_parser = ranges::stall)]
    stall: f64,
    /// Mixes in resets, malformed packets, and zero, saturated and tie-heavy frames
    #[arg(long)]
    faults: bool,
    /// Writes this many random NR codes into the slots, while frames flow
    #[arg(long, default_value_t = 0)]
    codes: u32,
    #[command(flatten)]
    input: InputArgs,
    /// Runs the one frame that a mismatch saved
    #[arg(long, value_name = "FILE", conflicts_with = "input")]
    replay: Option<PathBuf>,
    /// Where a mismatch saves its frame
    #[arg(long, value_name = "FILE", default_value = "polarflip-mismatch.json")]
    save_mismatch: PathBuf,
    /// Writes waves as VCD
    #[arg(long, value_name = "FILE")]
    waves: Option<PathBuf>,
    /// Checks this Verilog, such as an edited core, in place of a generated one
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    /// The core to check
    #[arg(long, value_enum, default_value = "decoder", conflicts_with_all = ["input", "replay", "codes"])]
    core: Design,
}

impl Cosim {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        self.waves.as_deref().map_or(Ok(()), store::check_replaceable)?;
        let verilog = self
            .verilog
            .as_deref()
            .map(|path| std::fs::read_to_string(path).map_err(Error::io(path)))
            .transpose()?;
        let options = Options {
            frames: self.frames,
            ebn0_db: self.ebn0,
            seed: self.seed,
            stall: self.stall,
            faults: self.faults,
            codes: self.codes.into(),
            waves: self.waves.as_deref(),
            verilog: verilog.as_deref(),
        };
        let stimulus = match (&self.replay, &self.input.input) {
            (Some(path), _) => Stimulus::Replay(Replay::load(path)?),
            (_, Some(_)) => Stimulus::Frames(Box::new(self.input.quantized_frames(&config)?)),
            _ => Stimulus::Noise,
        };
        let bar = Bar::new(true);
        bar.show(0.0, "building".into());
        let progress =
            |frames: u64| bar.show(frames as f64 / self.frames as f64, format!("{frames} frames"));
        let report = match self.core {
            Design::Decoder => cosimulate(&config, &options, stimulus, &progress)?,
            Design::Encoder => check_encoder(&config, &options)?,
            Design::Loopback => check_loopback(&config, &options)?,
        };
        drop(bar);
        self.explain_mismatch(&report);
        print(if self.config.json {
            serde_json::json!(report).to_string()
        } else {
            summary(&report)
        })?;
        Ok(Outcome::of_check(report.mismatches == 0))
    }

    fn explain_mismatch(&self, report: &Report) {
        let Some(mismatch) = &report.first_mismatch else { return };
        eprintln!("mismatch in frame {}: {}", mismatch.frame, mismatch.what);
        match mismatch.replay.as_ref().map(|replay| replay.save(&self.save_mismatch)) {
            Some(Ok(())) => eprintln!(
                "to see it alone, add: --replay {} --waves mismatch.vcd",
                self.save_mismatch.display()
            ),
            Some(Err(error)) => eprintln!("warning: the frame was not saved: {error}"),
            None => {}
        }
    }
}

fn summary(report: &Report) -> String {
    let count = |value: u64| (value > 0).then(|| value.to_string());
    let rows = [
        ("frames", Some(report.frames.to_string())),
        ("retried", Some(report.retried.to_string())),
        ("rescued", Some(report.rescued.to_string())),
        ("failed their CRC", count(report.failed)),
        ("refused as malformed", count(report.refused)),
        ("lost to resets", count(report.lost_to_resets)),
        ("mismatches", Some(report.mismatches.to_string())),
        ("first-pass cycles", report.first_pass_cycles.map(|cycles| cycles.to_string())),
        ("mean cycles if retried", report.mean_retried_cycles.map(|cycles| format!("{cycles:.1}"))),
        (
            "worst cycles",
            report
                .worst_cycles
                .map(|cycles| format!("{cycles} (bound {})", report.worst_case_bound)),
        ),
        ("cycles per frame", report.cycles_per_frame.map(|cycles| format!("{cycles:.2}"))),
    ];
    rows.into_iter()
        .filter_map(|(name, value)| Some(format!("{name:24}{}", value?)))
        .collect::<Vec<_>>()
        .join("\n")
}
