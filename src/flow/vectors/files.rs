//! Writes the files of a set of vectors.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use crate::bits::bit_string;
use crate::files::store::{self, Draft, FileSet};
use crate::flow::description::description;
use crate::flow::expected::{Expected, model_for, packet_id};
use crate::flow::testbench::{self, INPUT_FILE, OUTPUT_FILE, RowFormat};
use crate::sim::channel::Transmitter;
use crate::{Config, Core, Golden, Packet, Result};

const FORMAT_VERSION: u64 = 1;
pub(super) const STREAMED: [&str; 3] = [INPUT_FILE, OUTPUT_FILE, "frames.jsonl"];
const MANIFEST: &str = "manifest.json";

/// Endless noisy frames: for the preloaded slots in turn, or with the `block_codes` in turn.
pub(crate) fn noisy_samples(
    config: &Config,
    block_codes: &[Config],
    ebn0_db: f64,
    seed: u64,
) -> impl Iterator<Item = Packet> + use<> {
    let mut transmitter = Transmitter::new(ebn0_db, seed);
    let codes: Vec<(usize, Config)> = match block_codes {
        [] => config.slot_configs().into_iter().enumerate().collect(),
        _ => block_codes.iter().map(|code| (0, code.clone())).collect(),
    };
    codes.into_iter().cycle().map(move |(slot, config)| transmitter.packet(&config, slot))
}

/// For the NR core's own tests: the config's code, and a short one of each other kind that fits.
pub(crate) fn sample_codes(config: &Config) -> Vec<Config> {
    let others = ["nr=dci,k=40,e=108,rnti=4660", "nr=uci,k=16,e=54", "nr=pbch,e=200"];
    let others = others.iter().filter_map(|keys| config.with_code(keys).ok());
    let fits =
        |other: &Config| config.hardware.takes_any_nr && other.code.n() <= config.hardware.max_n;
    std::iter::once(config.clone()).chain(others).filter(fits).collect()
}

/// What has been written.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The packets.
    pub frames: usize,
    /// Those that had more than one pass.
    pub retried: usize,
    /// Those of them that passed their CRC in the end.
    pub rescued: usize,
    /// The rows of `input.hex`.
    pub input_beats: usize,
    /// The rows of `expected.hex`.
    pub output_beats: usize,
    /// What has become of other cores' testbenches in the folder.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

pub(crate) struct Vectors<'a> {
    pub config: &'a Config,
    pub core: &'a Core,
    /// Adds every step of every pass to the readable form.
    pub traced: bool,
    /// Where the frames came from, for the manifest.
    pub origin: serde_json::Value,
}

impl Vectors<'_> {
    fn check_replaceable(&self, folder: &Path) -> Result<()> {
        let testbench = testbench::file_name(self.core);
        STREAMED
            .iter()
            .chain(&[MANIFEST, &testbench])
            .try_for_each(|name| store::check_replaceable(&folder.join(name)))
    }

    /// Adds the files of these `samples` to a `set`. `progress` gets the number of frames so far.
    pub fn add_to(
        &self,
        set: &mut FileSet,
        folder: &Path,
        samples: &mut dyn Iterator<Item = Result<Packet>>,
        progress: &dyn Fn(u64),
    ) -> Result<Tally> {
        self.check_replaceable(folder)?;
        let [inputs, outputs, readable] = STREAMED.map(|name| Draft::new(&folder.join(name)));
        let (mut inputs, mut outputs, mut readable) = (inputs?, outputs?, readable?);
        let models: Vec<Golden> = self.config.slot_configs().iter().map(Golden::new).collect();
        let (mut tally, format) = (Tally::default(), RowFormat::of(self.core));
        for sample in samples {
            let frame = sample?;
            let (model, id) = (&models[frame.slot()], packet_id(tally.frames));
            let (beats, expected) = (
                frame.beats(self.config.hardware.llrs_per_beat),
                Expected::of(self.config, Some(model), &frame),
            );
            inputs.write(format.input_rows(&beats, frame.sideband.pack(), id))?;
            outputs.write(format.output_rows(&expected.beats, expected.flags, id))?;

            let decoded = expected.decoded.as_ref().expect("a whole frame is decoded");
            let mut line = json!({
                "frame": tally.frames,
                "id": id,
                "slot": frame.sideband.slot,
                "rnti": frame.sideband.rnti,
                "llrs": frame.llrs,
                "sent": frame.sent.as_deref().map(bit_string),
                "payload": bit_string(&decoded.payload),
                "crc_ok": decoded.crc_ok,
                "retries": decoded.retries,
                "flip_position": decoded.flip_position,
                "metrics": decoded.metrics.iter().map(|&metric| metric as u32).collect::<Vec<_>>(),
            });
            if let Some(block) = frame.sideband.block {
                (line["block"], line["quality"]) = (json!(block), json!(decoded.quality));
            }
            if self.traced {
                let model = model_for(model, frame.sideband).expect("a legal code");
                let mut trace = Vec::new();
                for llrs in frame.llrs.chunks_exact(model.config.code.frame_length()) {
                    model.decode_frame(llrs, Some(&mut trace));
                }
                line["passes"] = json!(trace);
            }
            readable.write(format!("{line}\n"))?;

            tally.frames += 1;
            tally.retried += usize::from(decoded.retries > 0);
            tally.rescued += usize::from(decoded.retries > 0 && decoded.crc_ok);
            tally.input_beats += beats.len();
            tally.output_beats += expected.beats.len();
            progress(tally.frames as u64);
        }
        [inputs, outputs, readable].into_iter().for_each(|draft| set.add_draft(draft));
        let bench =
            testbench::testbench(self.config, self.core, tally.input_beats, tally.output_beats);
        set.add(folder.join(testbench::file_name(self.core)), bench)?;
        set.add(folder.join(MANIFEST), self.manifest(&tally))?;
        tally.warnings = testbench::remove_others(set, folder, self.core);
        Ok(tally)
    }

    fn manifest(&self, tally: &Tally) -> String {
        let RowFormat { input_user, output_user } = RowFormat::of(self.core);
        let mut manifest = json!({
            "format": "polarflip-vectors",
            "format_version": FORMAT_VERSION,
            "core": description(self.config, self.core),
            "origin": self.origin,
            "files": {
                "input.hex": format!("a row per input beat: {{tuser[{}:0], tid[7:0], 3'b0, tlast, tdata}}", input_user - 1),
                "expected.hex": format!("a row per output beat: {{tuser[{}:0], tid[7:0], 3'b0, tlast, tdata padded to whole digits}}", output_user - 1),
                "frames.jsonl": "a line per frame, with bits as strings that have bit 0 first",
            },
        });
        for (name, count) in json!(tally).as_object().into_iter().flatten() {
            manifest[name] = count.clone();
        }
        format!("{manifest:#}\n")
    }
}
