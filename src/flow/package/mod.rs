//! All that `polarflip generate` writes for a core.

mod constraints;
mod data_sheet;
mod fusesoc;
mod vhdl;

use std::path::Path;

use fusesoc::Member;
use serde_json::json;

use super::description::description;
use super::testbench::encoder_files;
use super::vectors::files::{Vectors, noisy_samples, sample_codes};
use crate::files::store;
use crate::{Config, Core, Result};

/// The testbench's own vectors: few, and noisy enough to hold retries.
const SAMPLE_FRAMES: usize = 24;
const SAMPLE_EBN0_DB: f64 = 1.5;
const SAMPLE_SEED: u64 = 1;
const SAMPLE_FOLDER: &str = "sim";
const ENCODER_FOLDER: &str = "sim_encoder";

/// What [`write()`] has generated.
#[non_exhaustive]
pub struct Package {
    /// The decoder.
    pub core: Core,
    /// The encoder, if it was asked for.
    pub encoder: Option<Core>,
    /// The names of the files and folders.
    pub files: Vec<String>,
}

/// Writes the core's Verilog, data sheet, constraints and testbench into a `folder`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// let config = polarflip::Config::parse("name = \"demo\"", &[])?;
/// let package = polarflip::package::write(&config, folder, false)?;
/// assert_eq!(std::fs::read_to_string(folder.join("demo.v"))?, package.core.verilog());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(config: &Config, folder: &Path, with_encoder: bool) -> Result<Package> {
    let core = Core::new(config)?;
    let encoder = with_encoder.then(|| Core::encoder(config)).transpose()?;
    let files = write_files(config, &core, encoder.as_ref(), folder)?;
    Ok(Package { core, encoder, files })
}

/// Returns the names of what it wrote.
fn write_files(
    config: &Config,
    core: &Core,
    encoder: Option<&Core>,
    folder: &Path,
) -> Result<Vec<String>> {
    let mut members = vec![Member { core, folder: SAMPLE_FOLDER, suffix: "" }];
    members.extend(encoder.map(|core| Member { core, folder: ENCODER_FOLDER, suffix: "_encoder" }));
    let (name, cores): (_, Vec<&Core>) =
        (&config.name, members.iter().map(|member| member.core).collect());

    let mut files: Vec<(String, String)> =
        cores.iter().map(|core| (format!("{}.v", core.name()), core.verilog().into())).collect();
    files.extend([
        (format!("{name}.json"), format!("{:#}\n", description(config, core))),
        (format!("{name}.md"), data_sheet::data_sheet(config, core)),
        (format!("{name}_pkg.vhd"), vhdl::package(&cores)),
        (format!("{name}.core"), fusesoc::description(&members)),
    ]);
    files.extend(cores.iter().flat_map(|core| constraints::files(core, config.hardware.clock_mhz)));
    let folders = members.iter().map(|member| format!("{}/", member.folder));
    let names = files.iter().map(|(name, _)| name.clone()).chain(folders).collect();
    if let Some(encoder) = encoder {
        let bench = encoder_files(config, encoder, SAMPLE_FRAMES, SAMPLE_SEED);
        files.extend(bench.map(|(name, text)| (format!("{ENCODER_FOLDER}/{name}"), text)));
    }

    let origin = json!({ "ebn0_db": SAMPLE_EBN0_DB, "seed": SAMPLE_SEED });
    let vectors = Vectors { config, core, traced: false, origin };
    vectors.check_replaceable(&folder.join(SAMPLE_FOLDER))?;
    store::write_all(folder, &files)?;
    let samples = noisy_samples(config, &sample_codes(config), SAMPLE_EBN0_DB, SAMPLE_SEED)
        .take(SAMPLE_FRAMES);
    vectors.write(&folder.join(SAMPLE_FOLDER), samples.map(Ok))?;
    Ok(names)
}
