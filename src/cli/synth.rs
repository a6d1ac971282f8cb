//! `polarflip synth`, which measures a core's area and Fmax.

use clap::Args;

use super::choices::{TARGETS, one_of};
use super::config_args::ConfigArgs;
use super::idle;
use super::outcome::Outcome;
use super::output::{note, print, stages, warn};
use crate::Result;
use crate::synth::{Report, Settings, Target, synthesize};

/// Measures area and Fmax with Yosys and nextpnr
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip synth --target ecp5-85f --seed 1,2,3")]
pub(super) struct Synth {
    #[command(flatten)]
    config: ConfigArgs,
    /// Measures the encoder core in place of the decoder
    #[arg(long)]
    encoder: bool,
    /// The FPGA to synthesise for
    #[arg(long, value_parser = one_of::<Target>(TARGETS), default_value = "ecp5-85f")]
    target: Target,
    /// Places and routes once with each of these seeds, and reports the median Fmax [default: 1]
    #[arg(long, value_delimiter = ',')]
    seed: Vec<u32>,
    /// Stops after packing, and so reports resources but no Fmax
    #[arg(long, conflicts_with_all = ["seed", "nextpnr"])]
    no_route: bool,
    /// Like --no-route, but also skips the count of LUTs by module, which halves the time
    #[arg(long, conflicts_with_all = ["seed", "nextpnr", "no_route"])]
    quick: bool,
    /// Passes an extra argument to nextpnr. Repeat the option for several
    #[arg(long, value_name = "ARGUMENT", allow_hyphen_values = true)]
    nextpnr: Vec<String>,
}

impl Synth {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        if self.target == Target::Xilinx7 {
            idle::refuse(
                &[("--seed", !self.seed.is_empty()), ("--nextpnr", !self.nextpnr.is_empty())],
                "for xc7, which is not routed",
            )?;
        }
        let mut settings =
            if self.quick { Settings::quick(self.target) } else { Settings::default() };
        (settings.target, settings.router_arguments) = (self.target, self.nextpnr);
        settings.encoder = self.encoder;
        if !self.seed.is_empty() || self.no_route {
            settings.seeds = self.seed;
        }
        let report = synthesize(&config, &settings, &stages())?;
        warn(&report.warnings);
        for shortage in &report.shortages {
            note(format!("the design does not fit: {shortage}"));
        }
        if self.target == Target::Xilinx7 {
            note(
                "note: resources only, in 6-input LUTs; no open tool here routes or times this \
                 family",
            );
        }
        print(if self.config.json {
            serde_json::json!(report).to_string()
        } else {
            summary(&report)
        })?;
        Ok(Outcome::of_check(report.shortages.is_empty()))
    }
}

fn summary(report: &Report) -> String {
    let mut lines =
        vec![format!("{} LUTs, {} flip-flops, {} RAM blocks", report.lut, report.ff, report.bram)];
    lines.push(match report.fmax_mhz.zip(report.first_pass_us) {
        Some((fmax, latency)) => format!(
            "Fmax {fmax:.1} MHz, routed (seeds: {:.1?}); a first pass takes {latency:.2} µs",
            report.fmax_by_seed
        ),
        None => "no Fmax: the design was not routed".into(),
    });
    let has_units = !report.lut_by_unit.is_empty();
    lines.extend(has_units.then(|| "\nLUTs by module, each synthesised apart:".into()));
    let mut units: Vec<_> = report.lut_by_unit.iter().collect();
    units.sort_by_key(|(_, luts)| std::cmp::Reverse(**luts));
    lines.extend(units.iter().map(|(unit, luts)| format!("{luts:8}  {unit}")));
    lines.extend((!report.critical_path.is_empty()).then(|| "\nCritical path:".into()));
    for hop in &report.critical_path {
        lines.extend(
            (hop.unnamed_cells > 0)
                .then(|| format!("{:13}through {} more cells", "", hop.unnamed_cells)),
        );
        lines.push(format!(
            "{:8.2} ns  {} in {} ({})",
            hop.arrival_ns, hop.signal, hop.unit, hop.instance
        ));
    }
    lines.join("\n")
}
