//! Runs nextpnr, and reads its reports.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Options;

use crate::flow::tools::{Program, cached, read_text};

use crate::{Error, Result};

/// A named signal on the critical path.
#[derive(Clone, Serialize)]
pub(crate) struct Hop {
    pub signal: String,
    pub unit: String,
    pub arrival_ns: f64,
}

#[derive(Deserialize)]
struct NextpnrReport {
    utilization: BTreeMap<String, Utilization>,
    #[serde(default)]
    fmax: BTreeMap<String, Fmax>,
    #[serde(default)]
    critical_paths: Vec<CriticalPath>,
}

#[derive(Deserialize)]
struct Utilization {
    used: usize,
    available: usize,
}

#[derive(Deserialize)]
struct Fmax {
    achieved: f64,
}

#[derive(Deserialize)]
struct CriticalPath {
    from: String,
    to: String,
    path: Vec<Segment>,
}

#[derive(Deserialize)]
struct Segment {
    delay: f64,

    to: Pin,
}

#[derive(Deserialize)]
struct Pin {
    cell: String,
}

pub(super) struct Router<'a> {
    pub program: Program,
    pub version: String,
    pub device: &'a str,
    pub netlist: &'a Path,
}

impl Router<'_> {
    fn run(&self, arguments: Vec<String>) -> Result<NextpnrReport> {
        let common = format!("{} --json netlist.json --report report.json", self.device);
        let arguments: Vec<&str> =
            common.split(' ').chain(arguments.iter().map(String::as_str)).collect();
        // The netlist's name is the digest of all that it was made from.
        let netlist = self.netlist.file_name().unwrap_or_default().to_string_lossy();
        let report =
            cached("report", &[&netlist, &arguments.join(" "), &self.version], |workspace| {
                std::fs::copy(self.netlist, workspace.path("netlist.json"))
                    .map_err(Error::io(self.netlist))?;
                self.program.run(workspace, "nextpnr.log", &arguments).map(|()| "report.json")
            })?;
        serde_json::from_str(&read_text(&report)?).map_err(|error| {
            Error::tool("nextpnr", format!("wrote a report that cannot be read: {error}"))
        })
    }

    /// The LUT4 sites in use, and what the device has too little of.
    pub fn pack(&self) -> Result<(usize, Vec<String>)> {
        let mut utilization = self.run(vec!["--pack-only".into()])?.utilization;
        // The write port of a distributed RAM takes two sites that nextpnr lists apart.
        let write_ports = utilization.get("TRELLIS_RAMW").map_or(0, |ports| ports.used);
        let mut sites = 0;
        for (_, luts) in utilization
            .iter_mut()
            .filter(|(name, _)| ["TRELLIS_COMB", "ICESTORM_LC"].contains(&name.as_str()))
        {
            luts.used += 2 * write_ports;
            sites = luts.used;
        }
        let describe = |(name, Utilization { used, available }): (&String, &Utilization)| {
            let name = match name.as_str() {
                "TRELLIS_COMB" | "ICESTORM_LC" => "LUT4 sites",
                "DP16KD" | "ICESTORM_RAM" => "RAM blocks",
                "TRELLIS_FF" => "flip-flops",
                other => other,
            };
            (used > available)
                .then(|| format!("it needs {used} {name}, and the device has {available}"))
        };
        Ok((sites, utilization.iter().filter_map(describe).collect()))
    }

    /// Fmax in MHz, and the path that sets it.
    pub fn route(
        &self,
        seed: u32,
        options: &Options,
        signals: &HashMap<String, (String, String)>,
    ) -> Result<(f64, Vec<Hop>)> {
        let arguments = format!("--timing-allow-fail --seed {seed} --freq {}", options.clock_mhz);
        let report = self.run(
            arguments
                .split(' ')
                .map(String::from)
                .chain(options.router_arguments.iter().cloned())
                .collect(),
        )?;
        let fmax = report.fmax.values().map(|clock| clock.achieved).reduce(f64::min);
        let clocked = report
            .critical_paths
            .iter()
            .find(|path| path.from.contains("edge") && path.to.contains("edge"));
        let (mut hops, mut arrival_ns): (Vec<Hop>, f64) = (Vec::new(), 0.0);
        let segments = clocked.map_or(&[][..], |path| &path.path);
        for segment in segments {
            arrival_ns += segment.delay;
            // Packing splits a cell into parts, and adds a suffix to its name for each.
            let cell = segment.to.cell.as_str();
            let named = signals
                .get(cell)
                .or_else(|| signals.get(cell.rsplit_once('$')?.0))
                .or_else(|| signals.get(cell.rsplit_once('_')?.0));
            match (hops.last_mut(), named) {
                (last, Some((signal, unit)))
                    if last.as_ref().is_none_or(|last| last.signal != *signal) =>
                {
                    hops.push(Hop { signal: signal.clone(), unit: unit.clone(), arrival_ns });
                }
                (Some(last), _) => last.arrival_ns = arrival_ns,
                _ => {}
            }
        }
        Ok((fmax.ok_or_else(|| Error::tool("nextpnr", "reported no clock"))?, hops))
    }
}
