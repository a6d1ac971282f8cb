//! Golden vectors, with the plain Verilog testbench that checks a core against them.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::cosim::{packet_id, patience};
use super::defines::defines;
use super::packet::{Expected, Frame};
use crate::files::store::{self, Draft};
use crate::files::{bit_string, hex_string};
use crate::sim::channel::Transmitter;
use crate::{Config, Core, Golden, Result};

const TESTBENCH: &str = include_str!("../../testbenches/verilog/decoder_tb.v");
const FORMAT_VERSION: u64 = 1;
const STREAMED: [&str; 3] = ["input.hex", "expected.hex", "frames.jsonl"];
const MANIFEST: &str = "manifest.json";

/// A frame, with the payload that was sent if that is known.
pub(crate) type Sample = (Frame, Option<Vec<bool>>);

/// Endless noisy frames, for the preloaded slots in turn.
pub(crate) fn noisy_samples(
    config: &Config,
    ebn0_db: f64,
    seed: u64,
) -> impl Iterator<Item = Sample> + use<> {
    let mut transmitter = Transmitter::new(ebn0_db, seed);
    config.slot_configs().into_iter().enumerate().cycle().map(move |(slot, config)| {
        let sent = transmitter.frame(&config.code);
        (Frame::new(&config, slot, config.quantize(&sent.llrs)), Some(sent.payload))
    })
}

#[derive(Default, Serialize)]
pub(crate) struct Tally {
    pub frames: usize,
    pub retried: usize,
    pub rescued: usize,
    pub input_beats: usize,
    pub output_beats: usize,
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
    fn testbench_name(&self) -> String {
        format!("{}_tb.v", self.config.name)
    }

    pub fn check_replaceable(&self, folder: &Path) -> Result<()> {
        let testbench = self.testbench_name();
        STREAMED
            .iter()
            .chain(&[MANIFEST, &testbench])
            .try_for_each(|name| store::check_replaceable(&folder.join(name)))
    }

    pub fn write(
        &self,
        folder: &Path,
        samples: impl Iterator<Item = Result<Sample>>,
    ) -> Result<Tally> {
        self.check_replaceable(folder)?;
        let [inputs, outputs, readable] = STREAMED.map(|name| Draft::new(&folder.join(name)));
        let (mut inputs, mut outputs, mut readable) = (inputs?, outputs?, readable?);
        let models: Vec<Golden> = self.config.slot_configs().iter().map(Golden::new).collect();
        let mut tally = Tally::default();
        for sample in samples {
            let (frame, sent) = sample?;
            let (model, id) = (&models[frame.sideband.slot], packet_id(tally.frames));
            let (beats, expected) =
                (frame.beats(self.config), Expected::of(self.config, Some(model), &frame));
            inputs.write(rows(&beats, &format!("{:07x}{id:02x}", frame.sideband.pack())))?;
            outputs.write(rows(&expected.beats, &format!("{:x}{id:02x}", expected.flags)))?;

            let mut trace = Vec::new();
            let decoded = model.decode_frame(&frame.llrs, self.traced.then_some(&mut trace));
            let mut line = json!({
                "frame": tally.frames,
                "id": id,
                "slot": frame.sideband.slot,
                "rnti": frame.sideband.rnti,
                "llrs": frame.llrs,
                "sent": sent.as_deref().map(bit_string),
                "payload": bit_string(&decoded.payload),
                "crc_ok": decoded.crc_ok,
                "retries": decoded.retries,
                "flip_position": decoded.flip_position,
                "metrics": decoded.metrics.iter().map(|&metric| metric as u32).collect::<Vec<_>>(),
            });
            if self.traced {
                line["passes"] = json!(trace);
            }
            readable.write(format!("{line}\n"))?;

            tally.frames += 1;
            tally.retried += usize::from(decoded.retries > 0);
            tally.rescued += usize::from(decoded.retries > 0 && decoded.crc_ok);
            tally.input_beats += beats.len();
            tally.output_beats += expected.beats.len();
        }
        [inputs, outputs, readable].into_iter().try_for_each(Draft::commit)?;
        store::write_all(
            folder,
            &[
                (self.testbench_name(), self.testbench(&tally)),
                (MANIFEST.into(), self.manifest(&tally)),
            ],
        )?;
        Ok(tally)
    }

    fn testbench(&self, tally: &Tally) -> String {
        let macros = format!(
            "{}`define BENCH {}_tb\n`define IN_BEATS {}\n`define OUT_BEATS {}\n`define PATIENCE {}\n",
            defines(self.core),
            self.config.name,
            tally.input_beats,
            tally.output_beats,
            patience(self.config, self.core)
        );
        // The macros must not leak into the files that are compiled after this one.
        let undefine = |line: &str| Some(format!("`undef {}\n", line.split(' ').nth(1)?));
        format!("{macros}{TESTBENCH}{}", macros.lines().filter_map(undefine).collect::<String>())
    }

    fn manifest(&self, tally: &Tally) -> String {
        let mut manifest = json!({
            "format": "polarflip-vectors",
            "format_version": FORMAT_VERSION,
            "core": super::package::description(self.config, self.core),
            "origin": self.origin,
            "files": {
                "input.hex": "a row per input beat: {tuser[27:0], tid[7:0], 3'b0, tlast, tdata}",
                "expected.hex": "a row per output beat: {tuser[3:0], tid[7:0], 3'b0, tlast, tdata padded to whole digits}",
                "frames.jsonl": "a line per frame, with bits as strings that have bit 0 first",
            },
        });
        for (name, count) in json!(tally).as_object().into_iter().flatten() {
            manifest[name] = count.clone();
        }
        format!("{manifest:#}\n")
    }
}

fn rows(beats: &[Vec<bool>], prefix: &str) -> String {
    let row = |(index, beat): (usize, &Vec<bool>)| {
        format!("{prefix}{}{}\n", u8::from(index + 1 == beats.len()), hex_string(beat))
    };
    beats.iter().enumerate().map(row).collect()
}
