//! Golden vectors, with the plain Verilog testbench that checks a core against them.

pub(super) mod files;

use std::path::Path;

pub use files::Tally;
use files::{STREAMED, Vectors, noisy_samples};
use serde_json::json;

use super::stimulus::{Blocks, Packets, block_configs, check_noise, first_packets, packets_of};
use crate::files::store::{self, FileSet};
use crate::{Code, Config, Core, Error, Packet, Result};

/// Which frames to write. The defaults are the command's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Without a number, 100 noisy frames, or all that are given.
    pub frames: Option<u64>,
    /// That of noisy frames.
    pub ebn0_db: f64,
    /// The same seed gives the same vectors.
    pub seed: u64,
    /// For the NR core, the codes that noisy blocks have in turn. If there are none, the config's.
    pub block_codes: Vec<Code>,
    /// Adds every step of every pass to `frames.jsonl`.
    pub trace: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { frames: None, ebn0_db: 2.0, seed: 1, block_codes: Vec::new(), trace: false }
    }
}

impl Settings {
    /// The number of frames to write, unless the user gives blocks.
    pub fn noisy_frames(&self) -> u64 {
        self.frames.unwrap_or(100)
    }
}

/// Writes vectors of noisy frames into a `folder`.
///
/// ```
/// use polarflip::{Config, vectors};
///
/// let mut settings = vectors::Settings::default();
/// (settings.frames, settings.ebn0_db) = (Some(50), 1.0);
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
///
/// let tally = vectors::write(&Config::parse("", &[])?, &settings, folder)?;
/// assert!(tally.frames == 50 && tally.retried > 0);
/// let rows = std::fs::read_to_string(folder.join("input.hex"))?;
/// assert_eq!(rows.lines().count(), tally.input_beats);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(config: &Config, settings: &Settings, folder: &Path) -> Result<Tally> {
    write_with_progress(config, settings, folder, None, &|_| {})
}

/// The same for the user's own `blocks`. If they come from a file, the manifest names that `input`.
pub fn write_blocks(
    config: &Config,
    settings: &Settings,
    folder: &Path,
    blocks: Blocks,
    input: Option<&Path>,
) -> Result<Tally> {
    let mut packets = packets_of(config, blocks);
    write_with_progress(config, settings, folder, Some((&mut packets, input)), &|_| {})
}

/// Writes vectors of the `given` packets, which go into the files unchanged, or without any as
/// [`write()`] does. The manifest names the file that they come from. `progress` gets the number of
/// frames so far.
pub fn write_with_progress(
    config: &Config,
    settings: &Settings,
    folder: &Path,
    given: Option<(Packets, Option<&Path>)>,
    progress: &dyn Fn(u64),
) -> Result<Tally> {
    let Settings { frames, ebn0_db, seed, ref block_codes, trace } = *settings;
    check_noise(frames, ebn0_db)?;
    store::check_folder(folder)?;
    let (origin, mut samples): (_, Box<dyn Iterator<Item = Result<Packet>>>) = match given {
        None => {
            let samples =
                noisy_samples(config, &block_configs(config, block_codes)?, ebn0_db, seed);
            let samples = samples.take(settings.noisy_frames() as usize).map(Ok);
            (json!({ "ebn0_db": ebn0_db, "seed": seed }), Box::new(samples))
        }
        Some(_) if !block_codes.is_empty() => {
            return Err(Error::input("block_codes", "only noisy frames get them"));
        }
        Some((packets, input)) => {
            for (input, name) in
                input.into_iter().flat_map(|input| STREAMED.map(|name| (input, name)))
            {
                store::check_distinct(&[("--input", input), ("--out", &folder.join(name))])?;
            }
            let name = input.and_then(Path::file_name).map(|name| name.to_string_lossy());
            (json!({ "input": name }), Box::new(first_packets(config, packets, frames)?))
        }
    };
    let (core, mut set) = (Core::new(config)?, FileSet::default());
    let tally = Vectors { config, core: &core, traced: trace, origin }.add_to(
        &mut set,
        folder,
        &mut samples,
        progress,
    )?;
    set.commit().map(|()| tally)
}
