//! The native class behind `polarflip.Config`: encoding, decoding, simulation and generation.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use polarflip::capture::warning_for;
use polarflip::cosim::{Stimulus, cosimulate_on};
use polarflip::sim::simulate;
use polarflip::vectors::Source;
use polarflip::{
    Arithmetic, Batch, BatchDecoder, NrBlock, Packet, code_description, package, vectors,
};
use pyo3::prelude::*;
use serde_json::json;

use crate::error::{exception, unlocked};
use crate::settings::{Cosimulation, Simulation, Vectors, named};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// The arrays of a decoded batch: the payload bits, and for each block `crc_ok`, the number of
/// retries, the quality, and the RNTI or 0.
type Decoded<'py> =
    (Array<'py, bool>, Array<'py, bool>, Array<'py, usize>, Array<'py, u8>, Array<'py, u16>);

fn arrays(py: Python<'_>, batch: Batch) -> Decoded<'_> {
    let (payloads, crc_ok) = (batch.payloads.into_pyarray(py), batch.crc_ok.into_pyarray(py));
    let rnti = PyArray1::from_iter(py, batch.rnti.into_iter().map(Option::unwrap_or_default));
    (payloads, crc_ok, batch.retries.into_pyarray(py), batch.quality.into_pyarray(py), rnti)
}

/// The link, A, E and RNTI of an NR block.
type Block = (String, usize, usize, u16);

fn nr_block((link, a, e, rnti): Block) -> PyResult<NrBlock> {
    Ok(NrBlock::new(link.parse().map_err(exception)?, a, e, rnti))
}

/// LLRs as 64-bit or 32-bit floats. Neither is converted, since a copy would cost a good part of
/// the decoding time.
#[derive(FromPyObject)]
enum Reals<'py> {
    Double(PyReadonlyArray1<'py, f64>),
    Single(PyReadonlyArray1<'py, f32>),
}

#[pyclass(frozen, module = "polarflip._native")]
pub struct Config {
    /// The fixed-point decoder, which holds the config and keeps its working memory from call to
    /// call.
    fixed: BatchDecoder,
}

impl Config {
    fn of(config: polarflip::Result<polarflip::Config>) -> PyResult<Self> {
        Ok(Self { fixed: BatchDecoder::new(&config.map_err(exception)?, Arithmetic::Fixed) })
    }

    fn config(&self) -> &polarflip::Config {
        self.fixed.golden().config()
    }

    /// The packets in which the core takes the `bytes` of one block after another.
    fn packets(&self, bytes: &[i8]) -> impl Iterator<Item = polarflip::Result<Packet>> {
        let blocks = bytes.chunks(self.config().code().e());
        blocks.flat_map(|block| match self.config().packets(block) {
            Ok(packets) => packets.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }
}

#[pymethods]
impl Config {
    #[new]
    fn new(path: Option<PathBuf>, overrides: Vec<String>) -> PyResult<Self> {
        let overrides: Vec<&str> = overrides.iter().map(String::as_str).collect();
        Self::of(match path {
            Some(path) => polarflip::Config::load(&path, &overrides),
            None => polarflip::Config::parse("", &overrides),
        })
    }

    #[staticmethod]
    fn parse(text: &str) -> PyResult<Self> {
        Self::of(polarflip::Config::parse(text, &[]))
    }

    fn with_code(&self, code: &str) -> PyResult<Self> {
        Self::of(self.config().with_code(code))
    }

    fn snapshot(&self) -> String {
        self.config().snapshot()
    }

    #[staticmethod]
    fn restore(snapshot: &str) -> PyResult<Self> {
        Self::of(polarflip::Config::restore(snapshot))
    }

    fn properties(&self) -> String {
        let config = self.config();
        let properties = json!({
            "name": config.name(),
            "summary": config.summary(),
            "warnings": config.warnings(),
            "notes": config.notes(),
            "code": code_description(config),
            "decoder": {
                "list_size": config.list(),
                "retry": config.retry(),
                "retry_list": config.retry_list(),
                "attempts": config.attempts(),
                "any_rnti": config.any_rnti(),
                "channel_bits": config.channel_bits(),
                "llr_bits": config.llr_bits(),
                "metric_bits": config.metric_bits(),
                "scale": config.scale(),
                "level": config.level(),
                "architecture": config.architecture(),
            },
        });
        properties.to_string()
    }

    fn encode<'py>(
        &self,
        py: Python<'py>,
        payloads: PyReadonlyArray1<bool>,
    ) -> PyResult<Array<'py, bool>> {
        let payloads = payloads.as_slice()?;
        Ok(unlocked(py, || self.config().code().encode_batch(payloads))?.into_pyarray(py))
    }

    fn quantize<'py>(
        &self,
        py: Python<'py>,
        llrs: PyReadonlyArray1<f64>,
    ) -> PyResult<Array<'py, i8>> {
        let llrs = llrs.as_slice()?;
        Ok(unlocked(py, || self.config().quantize_batch(llrs))?.into_pyarray(py))
    }

    fn decode<'py>(
        &self,
        py: Python<'py>,
        llrs: Reals,
        arithmetic: &str,
    ) -> PyResult<Decoded<'py>> {
        let decoder = match named("arithmetic", arithmetic).map_err(exception)? {
            Arithmetic::Fixed => &self.fixed,
            real => &BatchDecoder::new(self.config(), real),
        };
        let batch = match &llrs {
            Reals::Double(llrs) => {
                llrs.as_slice().map(|llrs| unlocked(py, || decoder.decode(llrs)))
            }
            Reals::Single(llrs) => {
                llrs.as_slice().map(|llrs| unlocked(py, || decoder.decode(llrs)))
            }
        };
        Ok(arrays(py, batch??))
    }

    fn decode_bytes<'py>(
        &self,
        py: Python<'py>,
        bytes: PyReadonlyArray1<i8>,
    ) -> PyResult<Decoded<'py>> {
        let bytes = bytes.as_slice()?;
        Ok(arrays(py, unlocked(py, || self.fixed.decode_bytes(bytes))?))
    }

    fn decode_nr<'py>(
        &self,
        py: Python<'py>,
        block: Block,
        llrs: PyReadonlyArray1<f64>,
    ) -> PyResult<Decoded<'py>> {
        let (block, llrs) = (nr_block(block)?, llrs.as_slice()?);
        Ok(arrays(py, unlocked(py, || self.fixed.decode_nr(block, llrs))?))
    }

    fn decode_nr_bytes<'py>(
        &self,
        py: Python<'py>,
        block: Block,
        bytes: PyReadonlyArray1<i8>,
    ) -> PyResult<Decoded<'py>> {
        let (block, bytes) = (nr_block(block)?, bytes.as_slice()?);
        Ok(arrays(py, unlocked(py, || self.fixed.decode_nr_bytes(block, bytes))?))
    }

    /// What is suspect about the signs or the size of `llrs`, if anything is.
    fn warning_for(
        &self,
        llrs: PyReadonlyArray1<f64>,
        arithmetic: &str,
    ) -> PyResult<Option<String>> {
        let arithmetic = named("arithmetic", arithmetic).map_err(exception)?;
        Ok(warning_for(self.config(), arithmetic, llrs.as_slice()?))
    }

    fn trace(&self, py: Python, bytes: PyReadonlyArray1<i8>) -> PyResult<String> {
        let bytes = bytes.as_slice()?;
        unlocked(py, || Ok(self.fixed.golden().trace_as_json(bytes)?.to_string()))
    }

    /// Returns the curves as JSON, and the warnings other than those that the config has given
    /// already.
    fn simulate(&self, py: Python, asked: Simulation) -> PyResult<(String, Vec<String>)> {
        unlocked(py, || {
            let (decoders, mut warnings) = asked.decoders(self.config())?;
            warnings.retain(|warning| !self.config().warnings().contains(warning));
            Ok((json!(simulate(&decoders, &asked.settings()?)?.curves).to_string(), warnings))
        })
    }

    fn generate(&self, py: Python, folder: PathBuf, encoder: bool) -> PyResult<String> {
        unlocked(py, || {
            let package = package::write(self.config(), &folder, encoder)?;
            let written = json!({
                "files": package.files,
                "first_pass_cycles": package.core.first_pass_cycles(),
                "worst_cycles": package.core.worst_cycles(),
                "warnings": package.warnings,
            });
            Ok(written.to_string())
        })
    }

    fn vectors(
        &self,
        py: Python,
        folder: PathBuf,
        bytes: Option<PyReadonlyArray1<i8>>,
        asked: Vectors,
    ) -> PyResult<(String, Vec<String>)> {
        let (config, bytes) =
            (self.config(), bytes.as_ref().map(|bytes| bytes.as_slice()).transpose()?);
        let tally = unlocked(py, || {
            let mut packets = bytes.map(|bytes| self.packets(bytes));
            let source = packets.as_mut().map_or(Source::Settings, |own| Source::Packets(own));
            vectors::write_with_progress(
                config,
                &asked.settings(config)?,
                &folder,
                source,
                None,
                &|_| {},
            )
        })?;
        Ok((json!(tally).to_string(), tally.warnings))
    }

    fn cosim(
        &self,
        py: Python,
        bytes: Option<PyReadonlyArray1<i8>>,
        asked: Cosimulation,
    ) -> PyResult<String> {
        let (config, bytes) =
            (self.config(), bytes.as_ref().map(|bytes| bytes.as_slice()).transpose()?);
        let report = unlocked(py, || {
            let mut packets = bytes.map(|bytes| self.packets(bytes));
            let stimulus = packets.as_mut().map_or(Stimulus::Noise, |own| Stimulus::Packets(own));
            cosimulate_on(config, &asked.settings(config)?, stimulus, &|_| {})
        })?;
        Ok(json!(report).to_string())
    }
}
