//! The settings of `simulate`, `vectors` and `cosim`, from the dictionaries that Python passes.

use std::path::PathBuf;
use std::time::Duration;

use polarflip::{Code, Config, Error, Result, cosim, sim, vectors};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

/// The value of an enum that has this `name` in a config.
pub fn named<T: DeserializeOwned>(argument: &str, name: &str) -> Result<T> {
    serde_json::from_value(name.into()).map_err(|error| Error::input(argument, error))
}

/// The time limit that the argument `max_seconds` gives.
pub fn max_time(seconds: Option<f64>) -> Result<Option<Duration>> {
    let time = seconds.map(Duration::try_from_secs_f64).transpose();
    time.map_err(|error| Error::input("max_seconds", error))
}

fn block_codes(config: &Config, codes: &[String]) -> Result<Vec<Code>> {
    codes.iter().map(|code| Ok(config.with_code(code)?.code().clone())).collect()
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Simulation {
    ebn0_db: Vec<f64>,
    decoders: Vec<String>,
    arithmetic: String,
    level_offset_db: f64,
    errors: u64,
    max_frames: u64,
    max_seconds: Option<f64>,
    min_bler: f64,
    threads: Option<usize>,
    seed: u64,
    noise_only: bool,
    checkpoint: Option<PathBuf>,
}

impl Simulation {
    /// The decoders, and the warnings about their settings.
    pub fn decoders(&self, config: &Config) -> Result<(Vec<sim::Variant>, Vec<String>)> {
        let mut base = sim::Variant::new(config);
        base.arithmetic = named("arithmetic", &self.arithmetic)?;
        base.level_offset_db = self.level_offset_db;
        let parsed = self.decoders.iter().map(|spec| sim::Variant::parse(spec, &base));
        let mut decoders: Vec<sim::Variant> = parsed.collect::<Result<_>>()?;
        decoders.extend(decoders.is_empty().then_some(base));
        let warnings = sim::Variant::warnings_of(&decoders, &self.decoders);
        let reword = |warning: &String| {
            warning.replace("--level-offset", "level_offset_db").replace("--decoder", "decoder")
        };
        Ok((decoders, warnings.iter().map(reword).collect()))
    }

    pub fn settings(self) -> Result<sim::Settings> {
        let mut settings = sim::Settings::default();
        (settings.errors, settings.max_frames) = (self.errors, self.max_frames);
        settings.max_time = max_time(self.max_seconds)?;
        (settings.ebn0_db, settings.min_bler) = (self.ebn0_db, self.min_bler);
        (settings.seed, settings.noise_only) = (self.seed, self.noise_only);
        (settings.threads, settings.checkpoint) = (self.threads, self.checkpoint);
        Ok(settings)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Vectors {
    frames: Option<u64>,
    ebn0_db: f64,
    seed: u64,
    block_codes: Vec<String>,
    trace: bool,
    corners: bool,
    encoder: bool,
    codes: u64,
    faults: bool,
    retry_list: Option<usize>,
}

impl Vectors {
    pub fn settings(self, config: &Config) -> Result<vectors::Settings> {
        let mut settings = vectors::Settings::default();
        (settings.frames, settings.ebn0_db, settings.seed) = (self.frames, self.ebn0_db, self.seed);
        settings.block_codes = block_codes(config, &self.block_codes)?;
        (settings.codes, settings.faults, settings.retry_list) =
            (self.codes, self.faults, self.retry_list);
        (settings.trace, settings.corners, settings.encoder) =
            (self.trace, self.corners, self.encoder);
        Ok(settings)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Cosimulation {
    core: String,
    frames: Option<u64>,
    ebn0_db: f64,
    seed: u64,
    stall: f64,
    faults: bool,
    codes: u64,
    block_codes: Vec<String>,
    retry_list: Option<usize>,
    waves: Option<PathBuf>,
    verilog: Option<PathBuf>,
}

impl Cosimulation {
    pub fn settings(self, config: &Config) -> Result<cosim::Settings> {
        let read = |path: PathBuf| std::fs::read_to_string(&path).map_err(Error::io(&path));
        let mut settings = cosim::Settings::default();
        (settings.frames, settings.ebn0_db, settings.seed) = (self.frames, self.ebn0_db, self.seed);
        (settings.stall, settings.faults, settings.codes) = (self.stall, self.faults, self.codes);
        settings.retry_list = self.retry_list;
        settings.design = named("core", &self.core)?;
        settings.block_codes = block_codes(config, &self.block_codes)?;
        (settings.waves, settings.verilog) = (self.waves, self.verilog.map(read).transpose()?);
        Ok(settings)
    }
}
