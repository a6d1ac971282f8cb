//! Golden vectors, with the plain Verilog testbench that checks a core against them.

mod corners;
mod entry;
mod faults;
mod files;
mod mixer;
mod settings;

use std::path::Path;

use entry::Entry;
pub use files::Tally;
use files::{STREAMED, Vectors};
use mixer::Mixer;
use rand::prelude::*;
use serde_json::json;
pub use settings::Settings;

use super::stimulus::{
    Blocks, Packets, asked_list, check_noise, first_items, first_packets, packets_of,
};
use crate::error::each_part;
use crate::files::store::{self, FileSet};
use crate::{Config, Core, Error, Golden, Packet, Result};

/// Where the frames of a set of vectors come from.
#[non_exhaustive]
pub enum Source<'a> {
    /// The frames are generated, as the [`Settings`] say.
    Settings,
    /// The user's own packets for the decoder, which go into the files unchanged.
    Packets(Packets<'a>),
    /// The user's own payloads of `k` bits, for the encoder.
    Payloads(&'a mut dyn Iterator<Item = Result<Vec<bool>>>),
}

/// Writes vectors of noisy frames, or the directed set, into a `folder`.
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
    write_with_progress(config, settings, folder, Source::Settings, None, &|_| {})
}

/// Writes vectors of the user's own `blocks` of LLRs into a `folder`. `input` is the file that they
/// come from, if any, which the manifest names.
pub fn write_blocks(
    config: &Config,
    settings: &Settings,
    folder: &Path,
    blocks: Blocks,
    input: Option<&Path>,
) -> Result<Tally> {
    let mut packets = packets_of(config, blocks);
    write_with_progress(config, settings, folder, Source::Packets(&mut packets), input, &|_| {})
}

/// Writes vectors of the frames from any `source`. `input` is the file that they come from, if any,
/// which the manifest names. `progress` gets the number of frames so far.
pub fn write_with_progress(
    config: &Config,
    settings: &Settings,
    folder: &Path,
    source: Source,
    input: Option<&Path>,
    progress: &dyn Fn(u64),
) -> Result<Tally> {
    check_noise(settings.frames, settings.ebn0_db)?;
    store::check_folder(folder)?;
    for (input, name) in input.into_iter().flat_map(|input| STREAMED.map(|name| (input, name))) {
        store::check_distinct(&[("--input", input), ("--out", &folder.join(name))])?;
    }
    let core = if settings.encoder { Core::encoder(config)? } else { Core::new(config)? };
    let mut set = FileSet::default();
    let tally =
        Job { config, core: &core, settings, input }.add_to(&mut set, folder, source, progress)?;
    set.commit().map(|()| tally)
}

/// The vectors that are to be written for one core.
pub(super) struct Job<'a> {
    pub config: &'a Config,
    /// The decoder, or the encoder if the `settings` say so.
    pub core: &'a Core,
    pub settings: &'a Settings,
    /// The file that the user's own frames come from.
    pub input: Option<&'a Path>,
}

impl Job<'_> {
    /// Adds the files of the frames from `source` to a `set`.
    pub fn add_to(
        &self,
        set: &mut FileSet,
        folder: &Path,
        source: Source,
        progress: &dyn Fn(u64),
    ) -> Result<Tally> {
        self.check(&source)?;
        let Self { config, core, settings, input } = *self;
        let Settings { frames, ebn0_db, seed, trace, corners, encoder, .. } = *settings;
        let own_config = &if encoder { config.for_encoder() } else { config.clone() };
        let slots = if encoder { Vec::new() } else { config.slot_configs() };
        let models: Vec<Golden> = slots.iter().map(Golden::new).collect();
        let list = asked_list(config, settings.retry_list)?;
        let of_packet =
            |packet: Packet| Entry::of_decoder(config, &models, packet.asking_for(list), trace);
        let of_payload = |payload: Vec<bool>| Entry::of_encoder(own_config, &payload, false);
        let mixer = Mixer::new(own_config, settings)?;
        let name = input.and_then(Path::file_name).map(|name| name.to_string_lossy());
        let (count, mut wanted) = (settings.noisy_frames() as usize, Vec::new());
        let (origin, entries): (_, Box<dyn Iterator<Item = Result<Entry>>>) = match source {
            Source::Settings if corners => {
                let least = frames.unwrap_or(0) as usize;
                let set = match encoder {
                    true => corners::for_encoder(own_config, seed, least),
                    false => corners::for_decoder(config, seed, least, &of_packet),
                };
                wanted = set.wanted;
                (
                    json!({ "corners": true, "seed": seed }),
                    Box::new(set.entries.into_iter().map(Ok)),
                )
            }
            Source::Settings if encoder => {
                let (mut rng, mut mixer) = (StdRng::seed_from_u64(seed), mixer);
                let entry = move |index: usize| {
                    let own = mixer.random_code(index).or_else(|| mixer.listed_code(index));
                    let own = own.as_ref().unwrap_or(own_config);
                    let payload = Vec::from_iter((0..own.packet_bits()).map(|_| rng.random()));
                    Ok(Entry::of_encoder(own, &payload, false))
                };
                (json!({ "seed": seed }), Box::new((0..count).map(entry)))
            }
            Source::Settings => {
                let packets = mixer.noisy_packets().take(count);
                (
                    json!({ "ebn0_db": ebn0_db, "seed": seed }),
                    Box::new(packets.map(of_packet).map(Ok)),
                )
            }
            Source::Packets(packets) => {
                let packets = mixer.with_faults(first_packets(config, packets, frames)?);
                (json!({ "input": name }), Box::new(packets.map(|packet| packet.map(of_packet))))
            }
            Source::Payloads(payloads) => {
                let of_block = |payload: Vec<bool>| {
                    config.code.encode(&payload)?;
                    Ok(if own_config.hardware.takes_any_nr {
                        vec![payload]
                    } else {
                        config.code.segment(&payload)
                    })
                };
                let of_frames = each_part(payloads.map(move |payload| payload.and_then(of_block)));
                let entries = first_items("payloads", of_frames, frames)?
                    .map(|payload| payload.map(of_payload));
                (json!({ "input": name }), Box::new(entries))
            }
        };
        Vectors { config, own_config, core, models: &models, entries, wanted, origin }
            .add_to(set, folder, progress)
    }

    /// Refuses a setting that would have no effect on the frames from this `source`.
    fn check(&self, source: &Source) -> Result<()> {
        let Settings {
            trace, corners, encoder, faults, codes, retry_list, ref block_codes, ..
        } = *self.settings;
        let is_given = !matches!(source, Source::Settings);
        let conflicts = [
            ("corners", corners && is_given, "the directed set takes no frames of yours"),
            (
                "block_codes",
                !block_codes.is_empty() && (is_given || corners),
                "only random frames get them",
            ),
            ("codes", codes > 0 && (is_given || corners), "only random frames get them"),
            (
                "faults",
                faults && (corners || encoder),
                "the testbench of these vectors adds its own",
            ),
            (
                "retry_list",
                retry_list.is_some() && (corners || encoder),
                "only a decoder's random or given frames take it",
            ),
            ("trace", trace && encoder, "only a decoder has one"),
            (
                "encoder",
                encoder && matches!(source, Source::Packets(_)),
                "it takes payloads, and not LLRs",
            ),
            (
                "payloads",
                !encoder && matches!(source, Source::Payloads(_)),
                "only the encoder takes them",
            ),
        ];
        match conflicts.into_iter().find(|(_, applies, _)| *applies) {
            Some((name, _, cause)) => Err(Error::input(name, cause)),
            None => Ok(()),
        }
    }
}
