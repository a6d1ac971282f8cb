//! All that `generate` writes for a core.

mod data_sheet;

use std::path::Path;

use serde_json::json;

use super::vectors::{Vectors, noisy_samples};
use crate::files::store;
use crate::{Config, Core, Result};

const FORMAT_VERSION: u64 = 1;
/// The testbench's own vectors: few, and noisy enough to hold retries.
const SAMPLE_FRAMES: usize = 24;
const SAMPLE_EBN0_DB: f64 = 1.5;
const SAMPLE_SEED: u64 = 1;
const SAMPLE_FOLDER: &str = "sim";

/// Each file's ending after the core's name, and its template.
const TEMPLATES: [(&str, &str); 6] = [
    (".xdc", include_str!("../../../constraints/core.xdc")),
    (".sdc", include_str!("../../../constraints/core.sdc")),
    (".lpf", include_str!("../../../constraints/core.lpf")),
    ("_vivado.tcl", include_str!("../../../constraints/vivado.tcl")),
    ("_quartus.tcl", include_str!("../../../constraints/quartus.tcl")),
    (".core", include_str!("../../../constraints/fusesoc.core")),
];

/// The contents of `NAME.json`.
pub(crate) fn description(config: &Config, core: &Core) -> serde_json::Value {
    let (code, fixed, hardware) = (&config.code, &config.fixed, &config.hardware);
    json!({
        "format": "polarflip-core",
        "format_version": FORMAT_VERSION,
        "name": config.name,
        "n": code.n(),
        "k": code.k(),
        "e": code.e(),
        "frames_per_block": code.segments,
        "crc": code.crc().to_string(),
        "channel_bits": fixed.channel_bits,
        "llr_bits": fixed.llr_bits,
        "metric_bits": fixed.metric_bits,
        "scale": fixed.scale,
        "llrs_per_beat": hardware.llrs_per_beat,
        "bits_per_beat": hardware.bits_per_beat,
        "first_pass_cycles": core.first_pass_cycles(),
        "worst_cycles": core.worst_cycles(),
        "memory_bits": core.memories().iter().map(|memory| memory.width * memory.depth).sum::<usize>(),
        "decoder": config.decoder,
        "hardware": hardware,
    })
}

/// Returns the names of what it wrote.
pub(crate) fn write(
    config: &Config,
    core: &Core,
    encoder: Option<&Core>,
    folder: &Path,
) -> Result<Vec<String>> {
    let (name, clock_mhz) = (&config.name, config.hardware.clock_mhz);
    // The name is a checked identifier and the rest are numbers, so none can become code.
    let fill = |template: &str| {
        template
            .replace("@NAME@", name)
            .replace("@MHZ@", &clock_mhz.to_string())
            .replace("@PERIOD@", &format!("{:.3}", 1000.0 / clock_mhz))
            .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
    };
    let mut files = vec![
        (format!("{name}.v"), core.verilog().into()),
        (format!("{name}.json"), format!("{:#}\n", description(config, core))),
        (format!("{name}.md"), data_sheet::data_sheet(config, core)),
    ];
    files.extend(TEMPLATES.map(|(ending, template)| (format!("{name}{ending}"), fill(template))));
    files.extend(
        encoder.map(|encoder| (format!("{}.v", encoder.definition.name), encoder.verilog().into())),
    );

    let origin = json!({ "ebn0_db": SAMPLE_EBN0_DB, "seed": SAMPLE_SEED });
    let vectors = Vectors { config, core, traced: false, origin };
    vectors.check_replaceable(&folder.join(SAMPLE_FOLDER))?;
    store::write_all(folder, &files)?;
    vectors.write(
        &folder.join(SAMPLE_FOLDER),
        noisy_samples(config, SAMPLE_EBN0_DB, SAMPLE_SEED).take(SAMPLE_FRAMES).map(Ok),
    )?;
    Ok(files.into_iter().map(|(name, _)| name).chain([format!("{SAMPLE_FOLDER}/")]).collect())
}
