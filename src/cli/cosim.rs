//! `polarflip cosim`, which checks a core against the golden model in Verilator.

use std::path::{Path, PathBuf};

use clap::Args;

use super::block_codes::BlockCodes;
use super::choices::{Choices, one_of};
use super::config_args::ConfigArgs;
use super::idle;
use super::input_args::{self, InputArgs};
use super::outcome::Outcome;
use super::output::{Bar, note, print};
use super::ranges;
use crate::capture::Capture;
use crate::cosim::{Design, Replay, Report, Settings, Stimulus, cosimulate_on};
use crate::{Arithmetic, Config, Error, Packets, Result, files};

const DESIGNS: Choices = &[
    (&["decoder"], "The decoder"),
    (&["encoder"], "The encoder"),
    (&["loopback"], "The encoder feeding the decoder; the NR, AGC and in-band cores get noise"),
];

/// Checks the core against the golden model in Verilator, and measures its latency
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip cosim --frames 5000 --ebn0 2 --stall 0.3 --faults")]
pub(super) struct Cosim {
    #[command(flatten)]
    config: ConfigArgs,
    /// The number of frames [default: 1000, or all of --input]
    #[arg(long, value_parser = ranges::count, conflicts_with = "replay")]
    frames: Option<u64>,
    /// The Eb/N0 of the generated frames, in dB [default: 2]
    #[arg(long, value_parser = ranges::decibels, allow_hyphen_values = true, conflicts_with_all = ["input", "replay"])]
    ebn0: Option<f64>,
    /// The random seed of the noise, the stalls and the registers' initial contents
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The probability that the input or the output stream stalls in any one cycle
    #[arg(long, value_name = "P", default_value = "0", value_parser = ranges::stall)]
    stall: f64,
    /// Mixes in resets, malformed packets, and frames whose LLRs are zero, saturated or full of
    /// ties
    #[arg(long, conflicts_with = "replay")]
    faults: bool,
    /// Gives this many frames a random NR code. In a core with slots, each code is written to a
    /// slot while other frames are decoded
    #[arg(long, default_value_t = 0)]
    codes: u32,
    #[command(flatten)]
    blocks: BlockCodes,
    /// Runs only the frame in this file, which an earlier run saved at a mismatch
    #[arg(long, value_name = "FILE", conflicts_with = "input")]
    replay: Option<PathBuf>,
    /// Where to save the first frame that mismatches [default: polarflip-mismatch.json]
    #[arg(long, value_name = "FILE")]
    save_mismatch: Option<PathBuf>,
    /// Writes waveforms as VCD. A long run keeps only its last part, which includes any mismatch
    #[arg(long, value_name = "FILE")]
    waves: Option<PathBuf>,
    /// Checks this Verilog file, such as a core that you have edited, instead of a generated core
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    /// The core to check
    #[arg(long, value_parser = one_of::<Design>(DESIGNS), default_value = "decoder")]
    core: Design,
    #[command(flatten)]
    input: InputArgs,
}

impl Cosim {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        let settings = self.settings(&config)?;
        let frames = settings.own_frames();
        self.check_options(&config, frames)?;
        let mut capture = self.input.llrs_if_given(&config)?;
        let bar = Bar::new(true);
        bar.show(0.0, "building".into());
        let progress = |done: u64| bar.show(done as f64 / frames as f64, format!("{done} frames"));
        let mut packets = capture.as_mut().map(Capture::packets);
        let stimulus = self.stimulus(packets.as_mut().map(|own| own as Packets))?;
        let report = cosimulate_on(&config, &settings, stimulus, &progress)?;
        drop((bar, packets));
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

    fn settings(&self, config: &Config) -> Result<Settings> {
        let read = |path: &Path| std::fs::read_to_string(path).map_err(Error::io(path));
        let mut settings = Settings::default();
        (settings.design, settings.frames) = (self.core, self.frames);
        (settings.ebn0_db, settings.seed) = (self.ebn0.unwrap_or(settings.ebn0_db), self.seed);
        (settings.stall, settings.faults) = (self.stall, self.faults);
        (settings.codes, settings.block_codes) = (self.codes.into(), self.blocks.codes(config)?);
        settings.retry_list = self.blocks.retry_list;
        settings.waves = self.waves.clone();
        settings.verilog = self.verilog.as_deref().map(read).transpose()?;
        Ok(settings)
    }

    fn stimulus<'a>(&self, packets: Option<Packets<'a>>) -> Result<Stimulus<'a>> {
        Ok(match (&self.replay, packets) {
            (Some(path), _) => Stimulus::Replay(Replay::load(path)?),
            (_, Some(packets)) => Stimulus::Packets(packets),
            _ => Stimulus::Noise,
        })
    }

    fn check_options(&self, config: &Config, frames: u64) -> Result<()> {
        let (has_input, has_codes) = (self.input.input.is_some(), self.codes > 0);
        if self.core != Design::Decoder {
            let has_noise = self.core == Design::Loopback && config.loops_back_through_noise();
            let of_decoder = [
                ("--input", has_input),
                ("--replay", self.replay.is_some()),
                ("--ebn0", self.ebn0.is_some() && !has_noise),
                ("--save-mismatch", self.save_mismatch.is_some() && !has_noise),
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
        let mut named: Vec<(&str, &Path)> =
            read.iter().filter_map(|(option, path)| Some((*option, path.as_deref()?))).collect();
        named.push(("--save-mismatch", self.mismatch_file()));
        named.extend(self.waves.as_deref().map(|path| ("--waves", path)));
        files::check_distinct(&named)?;
        idle::warn_of_dash("--waves", &self.waves);
        idle::warn_of_dash("--save-mismatch", &self.save_mismatch);
        self.save_mismatch.iter().try_for_each(|path| files::check_replaceable(path))?;
        if let (Some(replay), Some(waves)) = (&self.replay, &self.waves) {
            files::check_distinct(&[("--replay", replay), ("--waves", waves)])?;
        }
        Ok(())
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
        ("miscorrected", report.miscorrected.and_then(count)),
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
