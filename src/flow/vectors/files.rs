//! Writes the files of a set of vectors.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use super::entry::{Class, Entry};
use super::faults::Sources;
use crate::files::store::{self, Draft, FileSet};
use crate::flow::description::description;
use crate::flow::expected::packet_id;
use crate::flow::testbench::{self, INPUT_FILE, OUTPUT_FILE, RowFormat};
use crate::{Config, Core, Golden, Result};

const FORMAT_VERSION: u64 = 1;
pub(super) const STREAMED: [&str; 3] = [INPUT_FILE, OUTPUT_FILE, "frames.jsonl"];
const MANIFEST: &str = "manifest.json";

/// The counts of a set of vectors that has been written.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The number of packets.
    pub frames: usize,
    /// The packets that had more than one pass.
    pub retried: usize,
    /// Retried packets that passed their CRC in the end, except those that are `miscorrected`.
    pub rescued: usize,
    /// Retried packets that passed their CRC, but with a wrong payload. `None` if no packet's sent
    /// payload is known.
    pub miscorrected: Option<u64>,
    /// The rows of `input.hex`.
    pub input_beats: usize,
    /// The rows of `expected.hex`.
    pub output_beats: usize,
    /// For the directed set, the number of packets of each class.
    pub classes: BTreeMap<&'static str, usize>,
    /// The classes that were searched for, but of which the search found no packet.
    pub missing_classes: Vec<&'static str>,
    /// A warning for each testbench of another core that was in the folder.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// A set of vectors for one core, before it is written.
pub(super) struct Vectors<'a> {
    pub config: &'a Config,
    /// The config as the `core` sees it, which differs for an encoder.
    pub own_config: &'a Config,
    pub core: &'a Core,
    /// For a decoder, the model of each slot that holds a code.
    pub models: &'a [Golden],
    pub entries: Box<dyn Iterator<Item = Result<Entry>> + 'a>,
    /// The classes that should each have at least one entry.
    pub wanted: Vec<Class>,
    /// Where the entries came from, for the manifest.
    pub origin: Value,
}

impl Vectors<'_> {
    /// Adds the files to a `set`. `progress` gets the number of frames so far.
    pub fn add_to(
        mut self,
        set: &mut FileSet,
        folder: &Path,
        progress: &dyn Fn(u64),
    ) -> Result<Tally> {
        let bench_name = testbench::file_name(self.core);
        for name in STREAMED.iter().chain(&[MANIFEST, &bench_name]) {
            store::check_replaceable(&folder.join(name))?;
        }
        let [inputs, outputs, readable] = STREAMED.map(|name| Draft::new(&folder.join(name)));
        let (mut inputs, mut outputs, mut readable) = (inputs?, outputs?, readable?);
        let (mut tally, mut sources) = (Tally::default(), Sources::default());
        let (format, framing) = (RowFormat::of(self.core), self.core.top.framing);
        for entry in &mut self.entries {
            let (mut entry, id) = (entry?, packet_id(tally.frames));
            let input = framing.input(&entry.input, entry.sideband.pack(), id);
            let output = framing.output(&entry.expected.beats, entry.expected.flags, id);
            inputs.write(format.input_rows(&input))?;
            outputs.write(format.output_rows(&output))?;
            let mut line = json!({ "frame": tally.frames, "id": id });
            if let Some(classes) = &entry.classes {
                line["classes"] = json!(classes);
            }
            if let (Value::Object(line), Value::Object(fields)) = (&mut line, entry.fields.take()) {
                line.extend(fields);
            }
            readable.write(format!("{line}\n"))?;

            let rows = [
                tally.input_beats + framing.word_beats[0],
                tally.output_beats + framing.word_beats[1],
            ];
            tally.input_beats += input.beats.len();
            tally.output_beats += output.beats.len();
            tally.count(&entry);
            sources.add(entry, rows);
            progress(tally.frames as u64);
        }
        let is_missing = |class: &Class| !tally.classes.contains_key(class);
        tally.missing_classes = self.wanted.iter().copied().filter(is_missing).collect();
        [inputs, outputs, readable].into_iter().for_each(|draft| set.add_draft(draft));
        let faults = sources.faults(self.own_config, self.core, self.models, tally.frames);
        let beats = [tally.input_beats, tally.output_beats];
        set.add(
            folder.join(bench_name),
            testbench::testbench(self.config, self.core, beats, &faults),
        )?;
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

impl Tally {
    fn count(&mut self, entry: &Entry) {
        let mut rescued = 0;
        if let Some(packet) = &entry.packet {
            entry.expected.count_rescue(packet, &mut rescued, &mut self.miscorrected);
        }
        self.frames += 1;
        self.retried += usize::from(entry.expected.is_retried());
        self.rescued += rescued as usize;
        for class in entry.classes.iter().flatten() {
            *self.classes.entry(class).or_default() += 1;
        }
    }
}
