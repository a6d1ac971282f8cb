//! The golden model: it defines every bit, tie and saturation of the hardware.
//!
//! The retry is that of Zhang and Wu, "Low-Latency SCL Bit-Flipping Decoding of Polar Codes".

mod arithmetic;
mod flip;
mod pass;
mod path;
mod sorter;

use pass::Pass;
use sorter::Pruning;

use crate::schedule::Schedule;
use crate::{Config, Error, Result};

/// The outcome of decoding one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The best path that passes the CRC, or else the best path of the first pass.
    pub payload: Vec<bool>,
    /// The payload passed its CRC. Always true for a code without one.
    pub crc_ok: bool,
    /// The number of passes after the first.
    pub retries: usize,
    /// The split at which the last retry left the first pass.
    pub flip_position: Option<usize>,
    /// The metrics at the end of the last pass, in list order. The list may not be full.
    pub metrics: Vec<u32>,
}

/// The fixed-point decoder that the hardware must equal.
#[derive(Clone, Debug)]
pub struct Golden {
    config: Config,
    schedule: Schedule,
}

impl Golden {
    /// The model of the decoder that `config` describes.
    pub fn new(config: &Config) -> Self {
        Self {
            config: config.clone(),
            schedule: Schedule::new(config),
        }
    }

    /// Decodes one frame of LLRs, given as the bytes that the core's input takes.
    pub fn decode(&self, llrs: &[i8]) -> Result<Decoded> {
        let code = &self.config.code;
        if llrs.len() != code.n() {
            return Err(Error::input(
                "frame",
                format!("has {} LLRs, but the code takes {}", llrs.len(), code.n()),
            ));
        }
        let run = |pruning: &Pruning| Pass::run(&self.config, &self.schedule, llrs, pruning);
        let first = run(&Pruning::Best);
        let mut decoded = Decoded {
            payload: first
                .best(|_| true)
                .map(|path| code.payload(&path.decisions))
                .unwrap_or_default(),
            crc_ok: false,
            retries: 0,
            flip_position: None,
            metrics: Vec::new(),
        };
        self.conclude(&first, &mut decoded);
        if decoded.crc_ok {
            return Ok(decoded);
        }
        for pruning in flip::plan(&first.discards, &self.config.decoder, &self.schedule) {
            decoded.retries += 1;
            decoded.flip_position = pruning.flip_position();
            self.conclude(&run(&pruning), &mut decoded);
            if decoded.crc_ok {
                break;
            }
        }
        Ok(decoded)
    }

    fn conclude(&self, pass: &Pass, decoded: &mut Decoded) {
        let code = &self.config.code;
        decoded.metrics = pass.paths.iter().map(|path| path.metric).collect();
        if let Some(path) = pass.best(|path| code.passes(&path.decisions)) {
            decoded.payload = code.payload(&path.decisions);
            decoded.crc_ok = true;
        }
    }
}
