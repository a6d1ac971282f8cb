//! `polarflip cosim`

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::block_codes::BlockCodes;
use super::config_args::ConfigArgs;
use super::idle;
use super::input_args::{self, InputArgs};
use super::outcome::Outcome;
use super::output::{Bar, note, print};
use super::ranges;
use crate::capture::Capture;
use crate::files::store;
use crate::flow::cosim::{
    Options, Replay, Report, Stimulus, check_encoder, check_loopback, cosimulate,
};
use crate::sim::variant::Arithmetic;
use crate::{Error, Result};

const DEFAULT_FRAMES: u64 = 1000;
const DEFAULT_EBN0_DB: f64 = 2.0;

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
    /// The number of frames [default: 1000, or all of --input]
    #[arg(long, value_parser = ranges::count, conflicts_with = "replay")]
    frames: Option<u64>,
    /// The Eb/N0 of noisy frames, in dB [default: 2]
    #[arg(long, value_parser = ranges::decibels, allow_hyphen_values = true, conflicts_with_all = ["input", "replay"])]
    ebn0: Option<f64>,
    /// Seeds the noise, the stalls and the registers' first contents
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The chance that a stream pauses in a cycle
    #[arg(long, value_name = "P", default_value = "0", value_parser = ranges::stall)]
    stall: f64,
    /// Mixes in resets, malformed packets, and zero, saturated and tie-heavy frames
    #[arg(long, conflicts_with = "replay")]
    faults: bool,
    /// Gives this many frames a random NR code; a core with slots has each written under traffic
    #[arg(long, default_value_t = 0)]
    codes: u32,
    #[command(flatten)]
    blocks: BlockCodes,
    /// Runs the one frame that a mismatch saved
    #[arg(long, value_name = "FILE", conflicts_with = "input")]
    replay: Option<PathBuf>,
    /// Where a mismatch saves its frame [default: polarflip-mismatch.json]
    #[arg(long, value_name = "FILE")]
    save_mismatch: Option<PathBuf>,
    /// Writes waves as VCD; of a long run the last part, which has any mismatch
    #[arg(long, value_name = "FILE")]
    waves: Option<PathBuf>,
    /// Checks this Verilog, such as an edited core, in place of a generated one
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    /// The core to check
    #[arg(long, value_enum, default_value = "decoder")]
    core: Design,
    #[command(flatten)]
    input: InputArgs,
}

impl Cosim {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        self.check_options()?;
        let verilog = self
            .verilog
            .as_deref()
            .map(|path| std::fs::read_to_string(path).map_err(Error::io(path)))
            .transpose()?;
        let mut capture = self.input.llrs_if_given(&config)?;
        let frames = self.frames.unwrap_or(DEFAULT_FRAMES);
        let block_codes = self.blocks.configs(&config)?;
        let options = Options {
            block_codes: &block_codes,
            frames,
            ebn0_db: self.ebn0.unwrap_or(DEFAULT_EBN0_DB),
            seed: self.seed,
            stall: self.stall,
            faults: self.faults,
            codes: self.codes.into(),
            waves: self.waves.as_deref(),
            verilog: verilog.as_deref(),
        };
        let bar = Bar::new(true);
        bar.show(0.0, "building".into());
        let progress = |done: u64| bar.show(done as f64 / frames as f64, format!("{done} frames"));
        let report = match self.core {
            Design::Decoder => {
                cosimulate(&config, &options, self.stimulus(capture.as_mut())?, &progress)?
            }
            Design::Encoder => check_encoder(&config, &options)?,
            Design::Loopback => check_loopback(&config, &options)?,
        };
        drop(bar);
        if let Some(capture) = &capture {
            input_args::report(capture, Arithmetic::Fixed, None);
            input_args::warn_if_short(
                self.frames.filter(|_| report.mismatches == 0),
                capture.core_frames(),
            );
        }
        self.explain_mismatch(&report);
        print(if self.config.json {
            serde_json::json!(report).to_string()
        } else {
            summary(&report)
        })?;
        Ok(Outcome::of_check(report.mismatches == 0))
    }

    fn stimulus<'a>(&self, capture: Option<&'a mut Capture>) -> Result<Stimulus<'a>> {
        Ok(match (&self.replay, capture) {
            (Some(path), _) => Stimulus::Replay(Replay::load(path)?),
            (_, Some(capture)) => Stimulus::Frames(Box::new(capture.quantized(self.frames))),
            _ => Stimulus::Noise,
        })
    }

    fn check_options(&self) -> Result<()> {
        let (has_input, has_codes) = (self.input.input.is_some(), self.codes > 0);
        if self.core != Design::Decoder {
            let of_decoder = [
                ("--input", has_input),
                ("--replay", self.replay.is_some()),
                ("--codes", has_codes),
                ("--code", !self.blocks.code.is_empty()),
                ("--ebn0", self.ebn0.is_some()),
                ("--save-mismatch", self.save_mismatch.is_some()),
            ];
            idle::refuse(&of_decoder, "on an encoder or a loopback, which get random payloads")?;
        }
        idle::refuse(
            &[
                ("--codes", has_codes && (has_input || self.replay.is_some())),
                ("--code", !self.blocks.code.is_empty() && self.replay.is_some()),
            ],
            "on frames from a file",
        )?;
        let frames = self.frames.unwrap_or(DEFAULT_FRAMES);
        if u64::from(self.codes) > frames {
            return Err(Error::input(
                "--codes",
                format!("each of the {} codes needs a frame, but --frames is {frames}", self.codes),
            ));
        }
        let read = [
            ("the config", &self.config.config),
            ("--input", &self.input.input),
            ("--verilog", &self.verilog),
        ];
        let mut files: Vec<(&str, &Path)> =
            read.iter().filter_map(|(option, path)| Some((*option, path.as_deref()?))).collect();
        files.push(("--save-mismatch", self.mismatch_file()));
        files.extend(self.waves.as_deref().map(|path| ("--waves", path)));
        store::check_distinct(&files)?;
        if let (Some(replay), Some(waves)) = (&self.replay, &self.waves) {
            store::check_distinct(&[("--replay", replay), ("--waves", waves)])?;
        }
        self.waves.as_deref().map_or(Ok(()), store::check_replaceable)
    }

    fn mismatch_file(&self) -> &Path {
        self.save_mismatch.as_deref().unwrap_or(Path::new("polarflip-mismatch.json"))
    }

    fn explain_mismatch(&self, report: &Report) {
        let Some(mismatch) = &report.first_mismatch else { return };
        note(format!("mismatch in frame {}: {}", mismatch.frame, mismatch.what));
        match mismatch.replay.as_ref().map(|replay| replay.save(self.mismatch_file())) {
            Some(Ok(())) => note(format!(
                "to see it alone, add: --replay {} --waves mismatch.vcd",
                self.mismatch_file().display()
            )),
            Some(Err(error)) => note(format!("warning: the frame was not saved: {error}")),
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
        ("faults applied", count(report.faults)),
        ("random codes", count(report.codes)),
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
        (
            "worst under load",
            report
                .loaded_cycles
                .zip(report.loaded_bound)
                .map(|(cycles, bound)| format!("{cycles} (bound {bound})")),
        ),
        ("cycles per frame", report.cycles_per_frame.map(|cycles| format!("{cycles:.2}"))),
    ];
    rows.into_iter()
        .filter_map(|(name, value)| Some(format!("{name:24}{}", value?)))
        .collect::<Vec<_>>()
        .join("\n")
}
