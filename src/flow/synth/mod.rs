//! Synthesises a core with Yosys, and places and routes it with nextpnr.

mod area;
mod cells;
mod names;
mod route;
mod target;
mod yosys;

use std::collections::BTreeMap;

use cells::Netlist;
use names::Names;
pub(crate) use route::Hop;
use route::Router;
use serde::Serialize;
pub(crate) use target::Target;
pub(super) use yosys::netlist;

use super::tools::YOSYS;
use crate::rtl::registered::registered_ports;
use crate::{Core, Result};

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
    /// Of each module over all its instances, without the modules inside it.
    pub lut_by_unit: BTreeMap<String, usize>,
    pub critical_path: Vec<Hop>,
    pub tools: Vec<String>,
}

pub(crate) fn synthesize(
    core: &Core,
    options: &Options,
    progress: &dyn Fn(&str),
) -> Result<Report> {
    let target = options.target;
    let router = target
        .router()
        .map(|(tool, device)| tool.find().map(|program| (program, device)))
        .transpose()?;
    let design = if router.is_some() { registered_ports(&core.top) } else { core.design.clone() };
    let path = netlist(target, design.top.module(), &design.verilog, progress)?;
    let flat = Netlist::read(&path)?;
    let top = flat.module(design.top.module())?;
    let mut report = Report {
        target,
        lut: top.lut_sites(),
        ff: top.flip_flops(),
        bram: top.ram_blocks(),
        fmax_mhz: None,
        fmax_by_seed: Vec::new(),
        shortages: Vec::new(),
        lut_by_unit: area::by_module(target, core, progress)?,
        critical_path: Vec::new(),
        tools: vec![YOSYS.find()?.version()?],
    };
    let Some((program, device)) = router else {
        return Ok(report);
    };
    let router = Router { version: program.version()?, program, device, netlist: &path };
    report.tools.push(router.version.clone());
    progress("packing");
    (report.lut, report.shortages) = router.pack()?;
    // The default placer packs a multiplexed core's sorter so tightly that it routes slowly, or never.
    let mut arguments = options.router_arguments.to_vec();
    let has_placer =
        arguments.iter().any(|argument| argument.split('=').next() == Some("--placer"));
    if core.contexts().is_some() && target != Target::Ice40 && !has_placer {
        arguments.push("--placer=static".into());
    }
    let (names, mut routed) = (Names::new(top, &design.top), Vec::new());
    for seed in options.seeds.iter().filter(|_| report.shortages.is_empty()) {
        progress(&format!("placing and routing with seed {seed}"));
        routed.push(router.route(*seed, options.clock_mhz, &arguments, &names)?);
    }
    report.fmax_by_seed = routed.iter().map(|(fmax, _)| *fmax).collect();
    routed.sort_by(|a, b| b.0.total_cmp(&a.0));
    if let Some((fmax, path)) = routed.get(routed.len() / 2) {
        (report.fmax_mhz, report.critical_path) = (Some(*fmax), path.clone());
    }
    Ok(report)
}
