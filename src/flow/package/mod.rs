//! Writes the package of `polarflip generate`: a core and all the files that go with it.

mod benches;
mod budgets;
mod c_header;
mod constraints;
mod data_sheet;
mod fusesoc;
mod reception;
mod vhdl;

use std::path::Path;

use fusesoc::Member;

use super::description::description;
use super::vectors::{Job, Settings, Source};
use crate::files::store::{self, FileSet};
use crate::rtl::is_encoder;
use crate::{Config, Core, Result};

const SAMPLE_FOLDER: &str = "sim";
const ENCODER_FOLDER: &str = "sim_encoder";

/// What [`write()`] has generated.
#[non_exhaustive]
pub struct Package {
    /// The decoder.
    pub core: Core,
    /// The encoder, if it was requested or an earlier run had left one in the folder.
    pub encoder: Option<Core>,
    /// The names of the files and folders.
    pub files: Vec<String>,
    /// The cores' own warnings, and warnings about files that an earlier core left in the folder.
    pub warnings: Vec<String>,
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
    store::check_folder(folder)?;
    let core = Core::new(config)?;
    let earlier = folder.join(format!("{}_encoder.v", config.name));
    let is_left =
        !with_encoder && std::fs::read_to_string(&earlier).is_ok_and(|text| is_encoder(&text));
    let mut encoder = (with_encoder || is_left).then(|| Core::encoder(config)).transpose()?;
    let mut warnings = Vec::new();
    let mut staged = stage(config, &core, encoder.as_ref(), folder);
    if is_left {
        // An encoder that the user has edited is left alone, and the decoder is still written.
        let fate = match &mut staged {
            Ok(staged) => staged
                .set
                .changes(&earlier)
                .then_some("so it has been generated again, to suit the new decoder"),
            Err(_) => {
                (encoder, staged) = (None, stage(config, &core, None, folder));
                Some(
                    "and may not suit the new decoder, but its files have been changed and stay as they are",
                )
            }
        };
        warnings.extend(fate.map(|fate| {
            format!("{} is from an earlier run with --encoder, {fate}", earlier.display())
        }));
    }
    let Staged { set, files, warnings: of_folder } = staged?;
    set.commit()?;
    let of_cores = encoder.iter().chain([&core]).flat_map(|core| core.warnings().to_vec());
    let warnings = of_cores.chain(warnings).chain(of_folder).collect();
    Ok(Package { core, encoder, files, warnings })
}

/// The files of a package, before they are moved into the output folder.
struct Staged {
    set: FileSet,
    /// The names of the files and folders.
    files: Vec<String>,
    warnings: Vec<String>,
}

fn stage(config: &Config, core: &Core, encoder: Option<&Core>, folder: &Path) -> Result<Staged> {
    let mut members = vec![Member { core, folder: SAMPLE_FOLDER, suffix: "" }];
    members.extend(encoder.map(|core| Member { core, folder: ENCODER_FOLDER, suffix: "_encoder" }));
    let (name, cores): (_, Vec<&Core>) =
        (&config.name, members.iter().map(|member| member.core).collect());

    let mut files: Vec<(String, String)> =
        cores.iter().map(|core| (format!("{}.v", core.name()), core.verilog().into())).collect();
    files.extend([
        (format!("{name}.json"), format!("{:#}\n", description(config, core))),
        (format!("{name}.md"), data_sheet::data_sheet(config, core, encoder)?),
        (format!("{name}_pkg.vhd"), vhdl::package(&cores)),
        (format!("{name}.core"), fusesoc::description(&members)),
    ]);
    files.extend(cores.iter().flat_map(|core| constraints::files(core, config.hardware.clock_mhz)));
    files.extend(config.is_in_band().then(|| (format!("{name}.h"), c_header::header(&cores))));
    let mut names: Vec<String> = files.iter().map(|(name, _)| name.clone()).collect();
    names.extend(members.iter().map(|member| format!("{}/", member.folder)));
    for (name, text) in benches::files(config, core) {
        names.extend(name.split_inclusive('/').next().map(String::from));
        files.push((name, text));
    }
    names.dedup();

    let mut set = FileSet::default();
    files.into_iter().try_for_each(|(name, text)| set.add(folder.join(name), text))?;
    let mut warnings = Vec::new();
    for Member { core, folder: own, .. } in members {
        let settings =
            Settings { corners: true, encoder: own == ENCODER_FOLDER, ..Settings::default() };
        let job = Job { config, core, settings: &settings, input: None };
        warnings
            .extend(job.add_to(&mut set, &folder.join(own), Source::Settings, &|_| {})?.warnings);
    }
    Ok(Staged { set, files: names, warnings })
}
