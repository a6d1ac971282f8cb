//! Synthesises a core with Yosys, and places and routes it with nextpnr.

mod area;
mod cells;
mod names;
mod recipe;
mod route;
mod target;
mod yosys;

use std::collections::BTreeMap;

use cells::Netlist;
use names::Names;
use recipe::Recipe;
pub use route::Hop;
use route::Router;
use serde::Serialize;
pub use target::Target;
pub(super) use yosys::netlist;

use super::tools::YOSYS;
use crate::rtl::registered::registered_ports;
use crate::{Config, Core, Result};

/// What to synthesise, and for which device. The defaults are those of `polarflip synth`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Measures the encoder core in place of the decoder.
    pub encoder: bool,
    /// The device.
    pub target: Target,
    /// The seeds of nextpnr, which places and routes once with each. With none, the design is only
    /// packed.
    pub seeds: Vec<u32>,
    /// More arguments for nextpnr.
    pub router_arguments: Vec<String>,
    /// Fills [`Report::lut_by_unit`], which takes a second synthesis.
    pub by_unit: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            encoder: false,
            target: Target::Ecp5Large,
            seeds: vec![1],
            router_arguments: Vec::new(),
            by_unit: true,
        }
    }
}

impl Settings {
    /// The settings that give a core's resources on this `target` soonest: one synthesis and
    /// packing, with no routing.
    pub fn quick(target: Target) -> Self {
        Self { target, seeds: Vec::new(), by_unit: false, ..Self::default() }
    }
}

/// A core's area and speed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The device.
    pub target: Target,
    /// LUT sites after packing, including those for carry chains and distributed RAM.
    pub lut: usize,
    /// Flip-flops.
    pub ff: usize,
    /// Block RAMs, counted in blocks of 18 kbit, or of 4 kbit on the iCE40.
    pub bram: usize,
    /// The median Fmax over the seeds. `None` if the design was not routed.
    pub fmax_mhz: Option<f64>,
    /// The Fmax in MHz of each seed, in the order of the seeds.
    pub fmax_by_seed: Vec<f64>,
    /// A message for each resource that the device has too little of. Empty if the design fits.
    pub shortages: Vec<String>,
    /// The LUTs of each module over all its instances, without the modules inside it.
    pub lut_by_unit: BTreeMap<String, usize>,
    /// The critical path of the seed with the median Fmax.
    pub critical_path: Vec<Hop>,
    /// The versions of the tools that were run.
    pub tools: Vec<String>,
    /// The latency of a first pass at `fmax_mhz`, in microseconds.
    pub first_pass_us: Option<f64>,
    /// The warnings of [`Core::warnings`], and one if an older nextpnr lacks some options.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// Starts each tool for this `target` once, so that a missing one is reported before any long work.
/// A YoWASP tool also compiles itself at its first start, which two runs must not do at once.
pub(super) fn start_tools(target: Target) -> Result<()> {
    YOSYS.find()?.version()?;
    target.router().map_or(Ok(()), |(tool, _)| route::help(&tool.find()?).map(drop))
}

/// Measures a core's area, and on a routed target its Fmax. `progress` gets the name of each stage
/// as it begins.
///
/// ```
/// use polarflip::Config;
/// use polarflip::synth::{Settings, Target, synthesize};
///
/// let tiny = "code = { n = 8, k = 4, crc = \"none\" }\ndecoder.list = 1";
/// let mut settings = Settings::default();
/// settings.target = Target::Ice40;
///
/// let report = synthesize(&Config::parse(tiny, &[])?, &settings, &|stage| println!("{stage}"))?;
/// assert!(report.lut < 2000 && report.fmax_mhz > Some(30.0));
/// # Ok::<(), polarflip::Error>(())
/// ```
pub fn synthesize(config: &Config, settings: &Settings, progress: &dyn Fn(&str)) -> Result<Report> {
    let core = if settings.encoder { Core::encoder(config)? } else { Core::new(config)? };
    let (core, target) = (&core, settings.target);
    let router = target
        .router()
        .map(|(tool, device)| tool.find().map(|program| (program, device)))
        .transpose()?;
    // nextpnr's help is read before the synthesis, so that too old a version is refused at once.
    let help = router.as_ref().map(|(program, _)| route::help(program)).transpose()?;
    let design = if router.is_some() { registered_ports(&core.top) } else { core.design.clone() };
    let recipe = Recipe::new(config, target);
    let path =
        yosys::run(target, design.top.module(), &design.verilog, recipe.preparation, &|| {
            progress("synthesising")
        })?;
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
        lut_by_unit: match settings.by_unit {
            true => area::by_module(target, core, progress)?,
            false => BTreeMap::new(),
        },
        critical_path: Vec::new(),
        tools: vec![YOSYS.find()?.version()?],
        first_pass_us: None,
        warnings: core.warnings().to_vec(),
    };
    let Some((program, device)) = router else {
        return Ok(report);
    };
    let router = Router { version: program.version()?, program, device, netlist: &path };
    report.tools.push(router.version.clone());
    progress("packing");
    (report.lut, report.shortages) = router.pack()?;
    let (arguments, unknown) =
        recipe.router_arguments(&settings.router_arguments, &help.unwrap_or_default());
    if !unknown.is_empty() && !settings.seeds.is_empty() {
        report.warnings.push(format!(
            "this nextpnr has no {}, so it may route more slowly and reach a lower clock than version {} does",
            unknown.join(" "),
            route::TESTED_VERSION
        ));
    }
    let (names, mut routed) = (Names::new(top, &design.top), Vec::new());
    for seed in settings.seeds.iter().filter(|_| report.shortages.is_empty()) {
        progress(&format!("placing and routing with seed {seed}"));
        routed.push(router.route(*seed, config.hardware.clock_mhz, &arguments, &names)?);
    }
    report.fmax_by_seed = routed.iter().map(|(fmax, _)| *fmax).collect();
    routed.sort_by(|a, b| b.0.total_cmp(&a.0));
    if let Some((fmax, path)) = routed.get(routed.len() / 2) {
        (report.fmax_mhz, report.critical_path) = (Some(*fmax), path.clone());
        report.first_pass_us = Some(core.first_pass_cycles() as f64 / fmax);
    }
    Ok(report)
}
