//! `polarflip decode`

use clap::Args;
use serde_json::json;

use super::config_args::ConfigArgs;
use super::idle;
use super::input_args::{InputArgs, report};
use super::outcome::Outcome;
use super::output::FrameList;
use crate::bits::bit_string;
use crate::capture::block_decoder;
use crate::sim::variant::Arithmetic;
use crate::{Decoded, Result};

/// Decodes real LLRs, and prints one payload a line with its flags
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip decode my_decoder.toml --input capture.csv")]
pub(super) struct Decode {
    #[command(flatten)]
    config: ConfigArgs,

    /// The number format
    #[arg(long, value_enum, default_value = "fixed")]
    arithmetic: Arithmetic,
    /// Takes the N LLRs of an NR frame after rate recovery, as MATLAB's nrPolarDecode does
    #[arg(long)]
    recovered: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Decode {
    pub fn run(self) -> Result<Outcome> {
        let mut config = self.config.load()?;
        idle::refuse(
            &[("--recovered", self.recovered && config.code.link.is_none())],
            "without code.nr",
        )?;
        if self.recovered {
            config.code = config.code.recovered();
        }
        let (decode, mut capture) =
            (block_decoder(&config, self.arithmetic), self.input.llrs(&config)?);
        let (mut list, mut blocks, mut failed) = (FrameList::new(self.config.json), 0, 0);
        for block in &mut capture {
            let Decoded { payload, crc_ok, retries, quality, .. } = decode(&block?)?;
            let (payload, retried) = (bit_string(&payload), retries > 0);
            let line =
                format!("{payload} crc_ok={} retried={}", u8::from(crc_ok), u8::from(retried));
            (blocks, failed) = (blocks + 1, failed + usize::from(!crc_ok));
            let fields = || {
                json!({
                    "payload": payload,
                    "crc_ok": crc_ok,
                    "retried": retried,
                    "quality": quality,
                })
            };
            if !list.add(line, fields)? {
                break;
            }
        }
        list.finish()?;
        report(&capture, self.arithmetic, Some((failed, blocks)));
        Ok(Outcome::Success)
    }
}
