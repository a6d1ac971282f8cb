//! Parses and validates a config, once.
//!
//! A config has three parts. Its `Origin` is the keys that the user has given. The decoder's
//! settings are resolved from those keys, and are sized for the code that was given with them. The
//! code that is being decoded is that same code, unless `with_code` has replaced it.

mod code;
mod conventions;
mod decoder;
mod effects;
mod fixed;
mod frozen_reading;
mod frozen_set;
mod hardware;
mod keys;
mod matching;
mod name;
mod named_files;
mod origin;
mod packets;
mod read_back;
mod remarks;
mod retry;
mod sections;
mod source;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub(crate) use conventions::Conventions;
pub(crate) use decoder::{ALPHA_STEPS, CriticalOrder, Decoder, Nodes, Pass};
use effects::Effects;
pub use fixed::Level;
pub(crate) use fixed::{Fixed, INPUT_MEAN};
pub use hardware::Architecture;
pub(crate) use hardware::{
    EncoderKind, Hardware, MAX_CONTEXTS, MAX_PARALLEL_LENGTH, Restart, Sorter,
};
pub(crate) use keys::{known_key, spelling};
pub(crate) use matching::MAX_LENGTH;
pub(crate) use name::is_keyword;
use origin::Origin;
use remarks::Remarks;
pub(crate) use retry::MAX_GUIDES;
pub use retry::Retry;
use sections::Sections;
pub(crate) use source::items;
use source::{Source, assignment, inline};
use toml::Value;

use crate::error::whole_blocks;
use crate::files::input::read_small;
use crate::{Code, Error, Result, interrupt};

const PRELOAD: &str = "hardware.preload";

/// A validated description of one decoder, with every default filled in.
///
/// A config is a value. The files that it came from are read once, and later edits to them change
/// neither this config nor any that is made from it.
#[derive(Clone, Debug)]
pub struct Config {
    origin: Arc<Origin>,
    pub(crate) name: String,
    pub(crate) decoder: Decoder,
    pub(crate) fixed: Fixed,
    pub(crate) hardware: Hardware,
    pub(crate) files: Conventions,
    /// The codes that slots 1 and up start with.
    pub(crate) preloaded: Vec<Code>,
    /// The code that is being decoded.
    pub(crate) code: Code,
    remarks: Remarks,
}

impl Config {
    /// A commented config to start from, which gives the default decoder.
    pub const TEMPLATE: &str = include_str!("../../examples/default.toml");

    /// Reads a TOML file, then applies `overrides` of the form `decoder.list=8`.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let source = Source::parse(&read_small(path)?, &path.display().to_string(), folder)?;
        Self::resolve(Origin::new(source).with(overrides)?)
    }

    /// Reads TOML text, then applies `overrides`. Empty text gives the default decoder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        Self::resolve(Origin::new(Source::parse(text, "config", Path::new(""))?).with(overrides)?)
    }

    /// This config with further overrides, to which the defaults adapt. A code from
    /// [`with_code`](Self::with_code) stays in place, and an override of a `[code]` key edits that
    /// code.
    pub fn with(&self, overrides: &[&str]) -> Result<Self> {
        Self::resolve(Origin::clone(&self.origin).with(overrides)?)
    }

    /// This decoder and its number formats for another code, as the NR core or a core with slots
    /// decodes it. `code` holds keys of the `[code]` section: `nr = "dci", k = 40, e = 108`.
    ///
    /// If the present code is one of NR, `e` and `rnti` without other keys edit it. Any other keys
    /// describe a whole code, in which those that are left out have their defaults.
    pub fn with_code(&self, code: &str) -> Result<Self> {
        let (origin, mut remarks) =
            (self.origin.with_code(Source::of_code(code)?), Remarks::default());
        let other = read_code(&origin, &mut remarks)?;
        if self.code.is_nr() && !other.is_nr() {
            remarks.warnings.push(format!(
                "`{code}` drops the NR code {}, and gives the plain code {other}; to stay in NR, \
                 give nr too",
                self.code
            ));
        }
        Ok(Self { origin: Arc::new(origin), code: other, remarks, ..self.clone() })
    }

    /// This config for an input that has the N LLRs of each NR frame after rate recovery, which is
    /// what MATLAB's `nrPolarDecode` takes. Only the decoders in software can use the result.
    pub fn recovered(&self) -> Self {
        let origin = Arc::new(Origin { is_recovered: true, ..Origin::clone(&self.origin) });
        Self { origin, code: self.code.clone().recovered(), ..self.clone() }
    }

    /// The whole config as text, with the contents of any file that it names. This and every later
    /// release can [`restore`](Self::restore) it, on any machine.
    pub fn snapshot(&self) -> String {
        self.origin.snapshot()
    }

    /// The config that gave this [`snapshot`](Self::snapshot).
    pub fn restore(snapshot: &str) -> Result<Self> {
        Self::resolve(Origin::restore(snapshot)?)
    }

    /// Puts coded bits into the order that the `[files]` section gives, as `polarflip encode`
    /// prints them.
    pub fn in_file_order(&self, coded: &[bool]) -> Result<Vec<bool>> {
        self.code.frames(coded).map(|_| self.files.in_file_order(&self.code, coded))
    }

    /// One config for each slot that the core starts with.
    pub(crate) fn slot_configs(&self) -> Vec<Self> {
        let codes = std::iter::once(&self.code).chain(&self.preloaded);
        codes.map(|code| self.for_code(code.clone())).collect()
    }

    /// This decoder and its number formats for another `code`. That code has no keys, so the result
    /// is only for decoding, and is neither edited further nor given to a user.
    pub(crate) fn for_code(&self, code: Code) -> Self {
        Self { code, ..self.clone() }
    }

    fn resolve(origin: Origin) -> Result<Self> {
        let (source, mut remarks) = (&origin.decoder, Remarks::default());
        let name = name::read(source, &mut remarks.warnings)?;
        let code = read_code(&origin, &mut remarks)?;
        let sized_for = match origin.other_code.is_some() || origin.is_recovered {
            true => code::read(source, &mut Remarks::default())?,
            false => code.clone(),
        };
        let preloaded = source.codes(PRELOAD)?;
        let preloaded: Vec<Code> = preloaded
            .iter()
            .map(|source| code::read(source, &mut remarks))
            .collect::<Result<_>>()?;
        let sections = Sections::read(source, &sized_for, &preloaded, &mut remarks.warnings)?;
        Effects { source, code: &sized_for, preloaded: &preloaded, sections: &sections }
            .remark(&mut remarks);
        let Sections { decoder, fixed, hardware } = sections;
        Ok(Self {
            decoder,
            fixed,
            files: Conventions::read(source, &sized_for)?,
            name,
            hardware,
            preloaded,
            code,
            remarks,
            origin: Arc::new(origin),
        })
    }

    /// The name of the core's top module.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The code that is decoded.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// A warning for each setting that is accepted, but is probably not what was meant.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// A warning for each setting that has no effect on a decoder in floating point. These come in
    /// addition to the [`warnings`](Self::warnings).
    pub fn floating_point_warnings(&self) -> &[String] {
        &self.remarks.in_floating_point
    }

    /// Notes on how the config's files were read, and on each default that the hardware keys have
    /// changed and that the decoded bits depend on.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Turns real LLRs into the bytes that the core and the golden model take. With `fixed.level =
    /// "auto"`, give one block at a time, since a block whose mean magnitude would be outside 8 to
    /// 48 is scaled to 20.
    pub fn quantize(&self, llrs: &[f64]) -> Vec<i8> {
        let mut bytes = vec![0; llrs.len()];
        self.fixed.quantize_block(llrs, &mut bytes);
        bytes
    }

    /// Like [`quantize`](Self::quantize), for several blocks of `e` LLRs one after another. A NaN
    /// is an error.
    pub fn quantize_batch(&self, llrs: &[f64]) -> Result<Vec<i8>> {
        let (e, mut bytes) = (self.code.e(), vec![0; llrs.len()]);
        whole_blocks("LLRs", llrs.len(), e)?;
        for (block, (llrs, bytes)) in llrs.chunks(e).zip(bytes.chunks_mut(e)).enumerate() {
            interrupt::check();
            self.code.check_llrs(block, llrs)?;
            self.fixed.quantize_block(llrs, bytes);
        }
        Ok(bytes)
    }

    /// An error for a key that is valid in itself, but that one use of the config cannot take.
    pub(crate) fn refuse(&self, key: &str, cause: impl Display) -> Error {
        self.origin.source_of(key).error(key, cause)
    }

    /// The overrides that give the same core from an empty config, with no default left to adapt.
    /// They name no file, so they work in any folder.
    pub fn settings(&self) -> Vec<String> {
        self.pinned_values().iter().map(|(key, value)| assignment(key, value)).collect()
    }

    /// The [`settings`](Self::settings) as the text of a config file.
    pub(crate) fn pinned_toml(&self) -> String {
        let line = |(key, value): &(String, Value)| format!("{key} = {}\n", inline(value));
        self.pinned_values().iter().map(line).collect()
    }

    /// The keys that were given, as the text of a config file with sections. It names no file.
    pub(crate) fn given_toml(&self) -> String {
        let source = frozen_set::without_file(&self.origin.decoder, &self.code);
        let (mut text, mut section) = (String::new(), "");
        for key in keys::KEYS {
            let Some(value) = source.value(key) else { continue };
            let (own, name) = key.split_once('.').unwrap_or(("", key));
            if std::mem::replace(&mut section, own) != own {
                text += &format!("\n[{own}]\n");
            }
            text += &match value.as_integer().filter(|_| name.starts_with("crc_")) {
                Some(register) => format!("{name} = {register:#X}\n"),
                None => format!("{name} = {}\n", inline(value)),
            };
        }
        text.trim_start().into()
    }

    fn pinned_values(&self) -> Vec<(String, Value)> {
        let mut values = vec![("name".into(), self.name.as_str().into())];
        values.extend(frozen_set::without_file(self.origin.code(), &self.code).given("code."));
        let sections = Sections {
            decoder: self.decoder.clone(),
            fixed: self.fixed,
            hardware: self.hardware.clone(),
        };
        // Setting max_n would give a core for one code a slot.
        let applies = |key: &str| key != "hardware.max_n" || self.hardware.is_programmable();
        let own = sections.values().into_iter().filter(|(key, _)| applies(key));
        values.extend(own.map(|(key, value)| (key.into(), value)));
        if self.hardware.takes_any_nr && self.fixed.level == Level::Fixed {
            values.push(("fixed.level".into(), "fixed".into()));
        }
        if self.origin.decoder.has(PRELOAD) {
            let sources = self.origin.decoder.codes(PRELOAD).unwrap_or_default();
            let table = |(source, code)| frozen_set::without_file(source, code).code_table();
            let tables: Vec<_> = sources.iter().zip(&self.preloaded).map(table).collect();
            values.push((PRELOAD.into(), tables.into()));
        }
        values
    }

    /// What the core decodes, in words that can end a sentence.
    pub(crate) fn subject(&self) -> String {
        match self.hardware.takes_any_nr {
            true => format!(
                "every polar code of 5G NR up to N={}, {}",
                self.hardware.max_n,
                self.lists()
            ),
            false => format!("the polar code {}, with CRC {}", self.summary(), self.code.crc()),
        }
    }

    /// The code and the decoder in a few words.
    pub fn summary(&self) -> String {
        format!("{}, {}", self.code, self.lists())
    }

    /// The list size and the retry, as in `L=2, retry list of 32`.
    pub(crate) fn lists(&self) -> String {
        let Decoder { list, retry, retry_list, .. } = self.decoder;
        let size = retry_list.map_or(String::new(), |list| format!(" of {list}"));
        format!("L={list}, retry {}{size}", spelling(retry))
    }
}

/// Reads the code that is being decoded.
fn read_code(origin: &Origin, remarks: &mut Remarks) -> Result<Code> {
    let code = code::read(origin.code(), remarks)?;
    Ok(if origin.is_recovered { code.recovered() } else { code })
}
