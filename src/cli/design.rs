//! `polarflip design`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::choices::{TARGETS, one_of};
use super::outcome::Outcome;
use super::output::{note, print, stages, warn};
use super::ranges;
use crate::design::{Candidate, Report, Requirement, Settings, design};
use crate::sim::{Rate, check_plot_name};
use crate::synth::Target;
use crate::{Config, Result, files};

/// A chosen core gets a warning if it lets a larger share of noise frames pass, and no limit allows
/// that.
const NOTABLE_FALSE_ALARMS: f64 = 0.01;

/// Finds the best core for a link's requirement, and writes its config
#[derive(Args)]
#[command(
    after_help = "Example:\n  polarflip design --k 200 --e 600 --bler 1e-4 --target ecp5-25f \
                        --max-luts 6000 --min-mbps 1 --out link.toml"
)]
pub(super) struct Design {
    /// The payload bits of a frame, without a CRC
    #[arg(long)]
    k: usize,
    /// The coded bits that a frame has room for, up to 4096
    #[arg(long)]
    e: usize,
    /// The highest block error rate that the link can bear
    #[arg(long)]
    bler: f64,
    /// The link's Eb/N0. With it, the smallest core that meets --bler there is chosen. Without it,
    /// the core that needs the lowest Eb/N0 is chosen
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    ebn0: Option<f64>,
    /// The least payload rate under full load, in Mb/s
    #[arg(long, value_name = "RATE")]
    min_mbps: Option<f64>,
    /// The longest time from a frame's last LLR to its first payload bit, with every retry, in
    /// microseconds
    #[arg(long, value_name = "TIME")]
    max_latency_us: Option<f64>,
    /// The most LUTs that the decoder may take [default: those of the device]
    #[arg(long, value_name = "COUNT")]
    max_luts: Option<usize>,
    /// The most RAM blocks that the decoder may take [default: those of the device]
    #[arg(long, value_name = "COUNT")]
    max_rams: Option<usize>,
    /// The largest share of all frames that may pass the CRC with a wrong payload
    #[arg(long, value_name = "RATE")]
    max_undetected: Option<f64>,
    /// The largest share of frames of noise alone that may pass the CRC [default: 0.5]
    #[arg(long, value_name = "RATE")]
    max_false_alarms: Option<f64>,
    /// The FPGA that the core must fit
    #[arg(long, value_parser = one_of::<Target>(TARGETS), default_value = "ecp5-85f")]
    target: Target,
    /// Fixes one key of the config, so that the search leaves it alone, as in fixed.level=auto
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Ends the search after this time, with what has been measured. The same command goes on from
    /// there
    #[arg(long, value_name = "SECONDS", value_parser = ranges::seconds)]
    max_seconds: Option<f64>,
    /// The random seed of the simulated frames
    #[arg(long, default_value_t = Settings::default().seed)]
    seed: u64,
    /// Writes the chosen config to this file [default: prints it]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Plots Eb/N0 against LUTs, as .svg or .png [default: the name of --out, with .svg]
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Prints one JSON object
    #[arg(long)]
    json: bool,
}

impl Design {
    pub fn run(self) -> Result<Outcome> {
        let mut requirement = Requirement::new(self.k, self.e, self.bler);
        (requirement.ebn0_db, requirement.target) = (self.ebn0, self.target);
        (requirement.min_mbps, requirement.max_latency_us) = (self.min_mbps, self.max_latency_us);
        (requirement.max_luts, requirement.max_rams) = (self.max_luts, self.max_rams);
        requirement.max_undetected = self.max_undetected;
        requirement.max_false_alarms = self.max_false_alarms;
        let max_time = self.max_seconds.map(Duration::from_secs_f64);
        let mut settings = Settings::default();
        (settings.overrides, settings.max_time, settings.seed) =
            (self.overrides, max_time, self.seed);

        let plot = self.plot.or_else(|| Some(self.out.as_ref()?.with_extension("svg")));
        let outputs = [("--out", self.out.as_deref()), ("--plot", plot.as_deref())];
        let outputs: Vec<(&str, &Path)> =
            outputs.into_iter().filter_map(|(flag, path)| Some((flag, path?))).collect();
        plot.as_deref().map_or(Ok(()), check_plot_name)?;
        files::check_distinct(&outputs)?;
        outputs.iter().try_for_each(|(_, path)| files::check_replaceable(path))?;

        let report = design(&requirement, &settings, &stages())?;
        let mut lines = table(&report);
        match (&report.chosen, &self.out) {
            (Some(chosen), Some(path)) => {
                files::write(path, &chosen.config)?;
                lines.push(format!("wrote {}", path.display()));
            }
            (Some(chosen), None) => lines.push(format!("\n{}", chosen.config.trim_end())),
            (None, _) => {}
        }
        if let Some(path) = plot.filter(|_| !report.candidates.is_empty()) {
            report.save_plot(&path)?;
            lines.push(format!("wrote {}", path.display()));
        }
        print(if self.json { serde_json::json!(report).to_string() } else { lines.join("\n") })?;
        remark_on(&report)?;
        Ok(Outcome::of_check(report.chosen.is_some()))
    }
}

fn remark_on(report: &Report) -> Result<()> {
    if !report.is_complete {
        note("note: --max-seconds has cut the search short; the same command goes on from here");
    }
    let Some(chosen) = &report.chosen else {
        if report.is_complete {
            note(
                "no core meets the requirement; each of the nearest is shown with the limits that it breaks",
            );
        }
        return Ok(());
    };
    warn(Config::parse(&chosen.config, &[])?.warnings());
    if chosen.false_alarms.rate > NOTABLE_FALSE_ALARMS
        && report.requirement.max_false_alarms.is_none()
    {
        warn(&[format!(
            "{:.1}% of the frames of noise alone pass the chosen core's CRC; if the receiver decodes noise, give \
             --max-false-alarms",
            100.0 * chosen.false_alarms.rate
        )]);
    }
    Ok(())
}

/// A row of figures for each candidate with its summary below, and then what is known of the chosen
/// one.
fn table(report: &Report) -> Vec<String> {
    let mut lines = vec![format!(
        "{:>3} {:>6} {:>8} {:>16} {:>10} {:>12} {:>6} {:>4} {:>12} {:>12}",
        "",
        "Eb/N0",
        "BLER",
        "95% interval",
        "undetected",
        "false alarms",
        "LUTs",
        "RAMs",
        "cycles/frame",
        "worst cycles"
    )];
    // For a rate that was never seen, the upper end of its interval says more than a zero.
    let rate = |own: Rate| {
        if own.count > 0 { format!("{:.1e}", own.rate) } else { format!("<{:.1e}", own.high) }
    };
    for (index, candidate) in report.candidates.iter().enumerate() {
        let Candidate { ebn0_db, errors, lut, bram, cycles_per_frame, worst_cycles, .. } =
            candidate;
        lines.push(format!(
            "{:>3} {ebn0_db:>6.2} {:>8} {:>16} {:>10} {:>12} {lut:>6} {bram:>4} {cycles_per_frame:>12.1} {worst_cycles:>12}",
            format!("{}{}", if report.chosen.as_ref() == Some(candidate) { "*" } else { "" }, index + 1),
            rate(*errors),
            format!("{:.1e}..{:.1e}", errors.low, errors.high),
            rate(candidate.undetected),
            rate(candidate.false_alarms),
        ));
        lines.push(format!("      {}", candidate.summary));
        lines.extend(candidate.broken_limits.iter().map(|limit| format!("      breaks {limit}")));
    }
    lines.push(format!("\nThe best possible code would need about {:.2} dB.", report.bound_db));
    if let Some(chosen @ Candidate { ebn0_db, lut, .. }) = &report.chosen {
        lines.push(format!("The chosen core (*) needs {ebn0_db:.2} dB, in {lut} LUTs."));
        lines.push(match (chosen.fmax_mhz, chosen.mbps, chosen.latency_us) {
            (Some(fmax), Some(mbps), Some(latency)) => format!(
                "It was routed for {fmax:.1} MHz, which gives {mbps:.2} Mb/s and a latency of at most {latency:.2} µs."
            ),
            _ => "It has not been routed, so its clock is not known.".into(),
        });
    }
    lines
}
