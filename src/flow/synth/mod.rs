//! Synthesises a core with Yosys, and places and routes it with nextpnr.

mod cells;
mod route;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) use route::Hop;
use serde::Serialize;

use super::tools::{NEXTPNR_ECP5, NEXTPNR_ICE40, Tool, YOSYS, cached};
use crate::rtl::wrapper::registered_ports;
use crate::{Core, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
pub(crate) enum Target {
    /// Lattice ECP5-85F, speed grade 8, routed
    #[value(name = "ecp5-85f")]
    #[serde(rename = "ecp5-85f")]
    Ecp5,
    /// Lattice iCE40 HX8K, routed
    #[value(name = "ice40-hx8k")]
    #[serde(rename = "ice40-hx8k")]
    Ice40,
    /// Xilinx 7-series, resources only
    #[value(name = "xc7")]
    #[serde(rename = "xc7")]
    Xilinx7,
}

impl Target {
    /// Each stops before Yosys gives its own names to nets, so that those left are the design's.
    fn synthesis(self) -> &'static str {
        match self {
            // Wide LUTs cost these multiplexers far more area than they save in delay.
            Self::Ecp5 => "synth_ecp5 -nowidelut -run :check",
            Self::Ice40 => "synth_ice40 -run :check",
            Self::Xilinx7 => "synth_xilinx -flatten -noiopad -noclkbuf -nowidelut -run :check",
        }
    }

    fn router(self) -> Option<(&'static Tool, &'static str)> {
        match self {
            Self::Ecp5 => Some((
                &NEXTPNR_ECP5,
                "--85k --package CABGA756 --speed 8 --placer-heap-timingweight 30",
            )),
            Self::Ice40 => Some((&NEXTPNR_ICE40, "--hx8k --package ct256")),
            Self::Xilinx7 => None,
        }
    }
}

pub(crate) struct Options<'a> {
    pub target: Target,
    pub clock_mhz: f64,
    /// One placement for each. With none, the design is only packed.
    pub seeds: &'a [u32],
    pub router_arguments: &'a [String],
}

#[derive(Serialize)]
pub(crate) struct Report {
    pub target: Target,
    pub lut: usize,
    pub ff: usize,
    /// In blocks of 18 kbit, or of 4 kbit on the iCE40.
    pub bram: usize,
    /// The median over the seeds.
    pub fmax_mhz: Option<f64>,
    pub fmax_by_seed: Vec<f64>,
    /// What the device has too little of. Empty if the design fits.
    pub shortages: Vec<String>,
    /// Before packing, which adds the sites that lead into and out of carry chains.
    pub lut_by_unit: BTreeMap<String, usize>,
    pub critical_path: Vec<Hop>,
    pub tools: Vec<String>,
}

/// The cached netlist of `top`, in Yosys's JSON.
pub(super) fn netlist(
    target: Target,
    top: &str,
    verilog: &str,
    progress: &dyn Fn(&str),
) -> Result<PathBuf> {
    let yosys = YOSYS.find()?;
    let script = format!(
        "read_verilog design.v; {} -top {top}; delete t:$scopeinfo; blackbox =A:whitebox; write_json netlist.json",
        target.synthesis()
    );
    // Comments are left out, so that only a change of the logic leads to a new run.
    let logic: String = verilog
        .lines()
        .filter(|line| !line.starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect();
    cached("netlist", &[&logic, &script, &yosys.version()?], |workspace| {
        progress("synthesising");
        workspace.write("design.v", &logic)?;
        yosys.run(workspace, "yosys.log", ["-q", "-p", &script])?;
        Ok("netlist.json")
    })
}

pub(crate) fn synthesize(
    core: &Core,
    options: &Options,
    progress: &dyn Fn(&str),
) -> Result<Report> {
    let router = options
        .target
        .router()
        .map(|(tool, device)| tool.find().map(|program| (program, device)))
        .transpose()?;
    let top =
        if router.is_some() { registered_ports(&core.definition) } else { core.definition.clone() };
    let netlist = netlist(options.target, &top.name, &top.verilog(), progress)?;
    let usage = cells::usage(&netlist, &top)?;
    let mut report = Report {
        target: options.target,
        lut: usage.lut_by_unit.values().sum(),
        ff: usage.ff,
        bram: usage.bram,
        fmax_mhz: None,
        fmax_by_seed: Vec::new(),
        shortages: Vec::new(),
        lut_by_unit: usage.lut_by_unit,
        critical_path: Vec::new(),
        tools: vec![YOSYS.find()?.version()?],
    };
    let Some((program, device)) = router else {
        return Ok(report);
    };
    let router = route::Router { version: program.version()?, program, device, netlist: &netlist };
    report.tools.push(router.version.clone());
    progress("packing");
    (report.lut, report.shortages) = router.pack()?;
    let mut routed = Vec::new();
    for seed in options.seeds.iter().filter(|_| report.shortages.is_empty()) {
        progress(&format!("placing and routing with seed {seed}"));
        routed.push(router.route(*seed, options, &usage.signals)?);
    }
    report.fmax_by_seed = routed.iter().map(|(fmax, _)| *fmax).collect();
    routed.sort_by(|a, b| b.0.total_cmp(&a.0));
    if let Some((fmax, path)) = routed.get(routed.len() / 2) {
        (report.fmax_mhz, report.critical_path) = (Some(*fmax), path.clone());
    }
    Ok(report)
}
