//! Runs nextpnr, and reads its reports.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::names::{Name, Names};
use crate::flow::tools::{Program, cached, read_text};
use crate::{Error, Result};

/// A named signal on the critical path.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Hop {
    /// The signal's name in the Verilog.
    pub signal: String,
    /// The module that drives the signal, or one that reads it if synthesis has kept no other name.
    pub unit: String,
    /// The path of that module's instance in the hierarchy.
    pub instance: String,
    /// The number of cells since the previous hop whose outputs have no name in the Verilog.
    pub unnamed_cells: usize,
    /// The signal's arrival time after the clock edge, in nanoseconds.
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

/// The version of nextpnr that the manual's figures are from.
pub(super) const TESTED_VERSION: &str = "0.11";

/// What nextpnr prints for `--help`. A version that is too old to write a report is refused.
pub(super) fn help(program: &Program) -> Result<String> {
    let too_old = || {
        Error::tool(
            "nextpnr",
            format!(
                "this one has no --report; install version {TESTED_VERSION}, or any from 0.4 on"
            ),
        )
    };
    Some(program.answer("--help")?).filter(|help| help.contains("--report")).ok_or_else(too_old)
}

pub(super) struct Router<'a> {
    pub program: Program,
    pub version: String,
    pub device: String,
    pub netlist: &'a Path,
}

impl Router<'_> {
    fn run(&self, arguments: Vec<String>) -> Result<NextpnrReport> {
        let common = format!("{} --json netlist.json --report report.json", self.device);
        let arguments: Vec<&str> =
            common.split(' ').chain(arguments.iter().map(String::as_str)).collect();
        // The netlist's file name is a digest of all that it was made from, so it can key the
        // cache.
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

    /// Packs the design. Returns the LUT4 sites in use, and a message for each resource that the
    /// device has too little of.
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

    /// Places and routes the design. Returns Fmax in MHz, and the critical path.
    pub fn route(
        &self,
        seed: u32,
        clock_mhz: f64,
        extra_arguments: &[String],
        names: &Names,
    ) -> Result<(f64, Vec<Hop>)> {
        let arguments = format!("--timing-allow-fail --seed {seed} --freq {clock_mhz}");
        let report = self.run(
            arguments.split(' ').map(String::from).chain(extra_arguments.iter().cloned()).collect(),
        )?;
        let fmax = report.fmax.values().map(|clock| clock.achieved).reduce(f64::min);
        let clocked = report
            .critical_paths
            .iter()
            .find(|path| path.from.contains("edge") && path.to.contains("edge"));
        let hops = hops(clocked.map_or(&[], |path| &path.path), names);
        Ok((fmax.ok_or_else(|| Error::tool("nextpnr", "reported no clock"))?, hops))
    }
}

fn hops(segments: &[Segment], names: &Names) -> Vec<Hop> {
    let (mut hops, mut arrival_ns, mut unnamed_cells): (Vec<Hop>, f64, usize) =
        (Vec::new(), 0.0, 0);
    // Two segments end at each cell: the net that leads to it, and the delay through it.
    for through_cell in segments.chunk_by(|a, b| a.to.cell == b.to.cell) {
        arrival_ns += through_cell.iter().map(|segment| segment.delay).sum::<f64>();
        let Some(Name { signal, unit, instance, .. }) =
            names.of_packed(&through_cell[0].to.cell).cloned()
        else {
            unnamed_cells += 1;
            continue;
        };
        // The cells of one carry chain or one memory are one hop.
        let is_same = |last: &&mut Hop| {
            (&last.signal, &last.instance, unnamed_cells) == (&signal, &instance, 0)
        };
        match hops.last_mut().filter(is_same) {
            Some(last) => last.arrival_ns = arrival_ns,
            None => hops.push(Hop { signal, unit, instance, unnamed_cells, arrival_ns }),
        }
        unnamed_cells = 0;
    }
    hops
}
