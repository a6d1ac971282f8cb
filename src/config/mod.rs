//! Parses and validates a config, once.

mod code;
mod decoder;
mod fixed;
mod hardware;
mod name;
mod source;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

pub(crate) use decoder::{ALPHA_STEPS, Decoder, Nodes, Retry};
pub(crate) use fixed::Fixed;
pub(crate) use hardware::{Architecture, Hardware};
pub(crate) use name::is_keyword;
use source::Source;

use crate::{Code, Error, Result};

const KEYS: &[&str] = &[
    "name",
    "code.n",
    "code.k",
    "code.crc",
    "code.construction",
    "decoder.list",
    "decoder.nodes",
    "decoder.node_size",
    "decoder.search",
    "decoder.splits",
    "decoder.retry",
    "decoder.alpha",
    "decoder.attempts",
    "fixed.channel_bits",
    "fixed.llr_bits",
    "fixed.metric_bits",
    "fixed.scale",
    "hardware.architecture",
    "hardware.lanes",
    "hardware.engines",
    "hardware.llrs_per_beat",
    "hardware.bits_per_beat",
];

/// A validated description of one decoder, with every default filled in.
#[derive(Clone, Debug)]
pub struct Config {
    pub(crate) name: String,
    pub(crate) code: Code,
    pub(crate) decoder: Decoder,
    pub(crate) fixed: Fixed,
    pub(crate) hardware: Hardware,
    warnings: Vec<String>,
    places: BTreeMap<String, String>,
}

impl Config {
    /// Reads a TOML file, then applies `overrides` of the form `decoder.list=8`.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self> {
        let text = std::fs::read_to_string(path).map_err(Error::io(path))?;
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Self::resolve(
            Source::parse(&text, &path.display().to_string(), folder)?,
            overrides,
        )
    }

    /// Reads TOML text, then applies `overrides`. Empty text gives the default decoder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        Self::resolve(Source::parse(text, "config", PathBuf::new())?, overrides)
    }

    fn resolve(mut source: Source, overrides: &[&str]) -> Result<Self> {
        for assignment in overrides {
            source.set(assignment)?;
        }
        let mut warnings = Vec::new();
        let name = name::read(&source)?;
        let code = code::read(&source, &mut warnings)?;
        let hardware = Hardware::read(&source, &code)?;
        let decoder = Decoder::read(&source, &code, hardware.lanes, &mut warnings)?;
        let fixed = Fixed::read(&source)?;
        Ok(Self {
            name,
            code,
            decoder,
            fixed,
            hardware,
            warnings,
            places: source.places(),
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

    /// Settings that are accepted but probably not what was meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Turns real LLRs into the bytes that the core and the golden model take.
    pub fn quantize(&self, llrs: &[f64]) -> Vec<i8> {
        llrs.iter().map(|&llr| self.fixed.quantize(llr)).collect()
    }

    /// An error for a key that is valid in itself, but that one use of the config cannot take.
    pub(crate) fn refuse(&self, key: &str, cause: impl Display) -> Error {
        Error::input(
            self.places.get(key).map_or("config", String::as_str),
            format!("{key}: {cause}"),
        )
    }
}
