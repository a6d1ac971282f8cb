//! `polarflip synth`

use std::time::Instant;

use clap::Args;

use super::config_args::ConfigArgs;
use super::idle;
use super::outcome::Outcome;
use super::output::{note, print, warn};
use crate::flow::synth::{Options, Report, Target, synthesize};
use crate::{Core, Result};

/// Measures area and Fmax with Yosys and nextpnr
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip synth --target ecp5-85f --seed 1,2,3")]
pub(super) struct Synth {
    #[command(flatten)]
    config: ConfigArgs,
    /// The device
    #[arg(long, value_enum, default_value = "ecp5-85f")]
    target: Target,
    /// Placement seeds; Fmax is their median [default: 1]
    #[arg(long, value_delimiter = ',')]
    seed: Vec<u32>,
    /// Stops after packing, with resources but no Fmax
    #[arg(long, conflicts_with_all = ["seed", "nextpnr"])]
    no_route: bool,
    /// Passes one more argument to nextpnr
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
        let core = Core::new(&config)?;
        warn(core.warnings());
        let options = Options {
            target: self.target,
            clock_mhz: config.hardware.clock_mhz,
            seeds: if self.seed.is_empty() && !self.no_route { &[1] } else { &self.seed },
            router_arguments: &self.nextpnr,
        };
        let started = Instant::now();
        let report = synthesize(&core, &options, &|stage| {
            note(format!("[{:5} s] {stage}", started.elapsed().as_secs()))
        })?;
        for shortage in &report.shortages {
            note(format!("the design does not fit: {shortage}"));
        }
        if self.target == Target::Xilinx7 {
            note(
                "note: resources only, in 6-input LUTs; no open tool here routes or times this \
                 family",
            );
        }
        let latency_us = report.fmax_mhz.map(|fmax| core.first_pass_cycles() as f64 / fmax);
        if self.config.json {
            let mut fields = serde_json::json!(report);
            fields["first_pass_us"] = serde_json::json!(latency_us);
            print(fields)?;
        } else {
            print(summary(&report, latency_us))?;
        }
        Ok(Outcome::of_check(report.shortages.is_empty()))
    }
}

fn summary(report: &Report, latency_us: Option<f64>) -> String {
    let mut lines =
        vec![format!("{} LUTs, {} flip-flops, {} RAM blocks", report.lut, report.ff, report.bram)];
    lines.push(match report.fmax_mhz.zip(latency_us) {
        Some((fmax, latency)) => format!(
            "Fmax {fmax:.1} MHz, routed (seeds: {:.1?}); a first pass takes {latency:.2} µs",
            report.fmax_by_seed
        ),
        None => "no Fmax: the design was not routed".into(),
    });
    lines.push("\nLUTs by module, each synthesised apart:".into());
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
