//! The encoder cores. The parallel one has logic for every bit of one code. The serial one takes a
//! bit a cycle. It encodes one code outside NR, or with these parts any NR code:
//!
//! ```text
//! s_axis ─► intake ═ payloads ═► placer ─► transform ═ codewords ═► selector ─► packer ─► m_axis
//!             └─► sizes ─► chooser ═ roles ═► ┘
//! ```
//!
//! Its three parts work on different blocks at once, and pass them on through RAMs with room for eight.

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

/// `config` is as [`Config::for_encoder`] gives it.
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
