//! The encoder cores. The parallel encoder has logic for every bit of one code. The serial encoder
//! takes a bit a cycle, and encodes either one code outside NR or any NR code. For NR it has these
//! parts:
//!
//! ```text
//! s_axis ─► intake ═ payloads ═► placer ─► transform ═ codewords ═► selector ─► packer ─► m_axis
//!             └─► sizes ─► chooser ═ roles ═► ┘
//! ```
//!
//! The intake, the placer and the selector work on different blocks at once. They pass the blocks
//! on through RAMs with room for eight blocks.

pub(crate) mod control;
mod intake;
mod job;
mod nr;
mod packer;
mod parallel;
mod placer;
mod selector;
mod serial;
mod transform;

use super::bounds::{Latency, check_link};
use super::interface::{Inside, Top, encoder_top};
use crate::config::{EncoderKind, MAX_PARALLEL_LENGTH};
use crate::{Config, Result};

/// Builds the encoder core, and returns its top module and its latency. `config` must come from
/// [`Config::for_encoder`].
pub(super) fn build(config: &Config) -> Result<(Top, Latency)> {
    check_link(config)?;
    if config.hardware.encoder == EncoderKind::Parallel && config.code.n() > MAX_PARALLEL_LENGTH {
        let cause =
            format!("the parallel encoder takes N up to {MAX_PARALLEL_LENGTH}; take \"serial\"");
        return Err(config.refuse("hardware.encoder", cause));
    }
    encoder_top(config, |m, streams| {
        let (engine, latency) = match config.hardware.encoder {
            EncoderKind::Parallel => {
                let latency = Latency::of_one_code(parallel::LATENCY, parallel::LATENCY);
                (parallel::build(m, config, streams), latency)
            }
            EncoderKind::Serial if config.hardware.takes_any_nr => {
                (nr::build(m, config, streams), nr::latency(config))
            }
            EncoderKind::Serial => (serial::build(m, config, streams), serial::latency(config)),
        };
        Inside { engine, bus: None, latency }
    })
}
