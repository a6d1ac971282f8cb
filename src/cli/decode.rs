//! `polarflip decode`, which decodes a user's LLRs in software.

use clap::Args;
use serde_json::json;

use super::choices::{ARITHMETICS, one_of};
use super::config_args::ConfigArgs;
use super::frame_list::{FrameList, digits};
use super::idle;
use super::input_args::{InputArgs, report};
use super::outcome::Outcome;
use super::output::warn;
use crate::{Arithmetic, Batch, Result};

/// Decodes your LLRs in software, and prints a line with each payload and its flags
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip decode my_decoder.toml --input capture.csv")]
pub(super) struct Decode {
    #[command(flatten)]
    config: ConfigArgs,
    /// The decoder's arithmetic
    #[arg(long, value_parser = one_of::<Arithmetic>(ARITHMETICS), default_value = "fixed")]
    arithmetic: Arithmetic,
    /// Reads each NR frame as its N LLRs after rate recovery, as MATLAB's nrPolarDecode does
    #[arg(long)]
    recovered: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Decode {
    pub fn run(self) -> Result<Outcome> {
        let mut config = self.config.load()?;
        idle::refuse(
            &[("--recovered", self.recovered && !config.code().is_nr())],
            "without code.nr",
        )?;
        if self.arithmetic != Arithmetic::Fixed {
            warn(config.floating_point_warnings());
        }
        if self.recovered {
            config = config.recovered();
        }
        let mut capture = self.input.llrs(&config)?;
        let (mut list, mut blocks, mut failed) = (FrameList::new(self.config.json), 0, 0);
        for batch in capture.batches(self.arithmetic) {
            let batch = batch?;
            blocks += batch.crc_ok.len();
            failed += batch.crc_ok.iter().filter(|crc_ok| !**crc_ok).count();
            if !list.add(self.lines(&batch, config.any_rnti()))? {
                break;
            }
        }
        list.finish()?;
        report(&capture, self.arithmetic, Some((failed, blocks)));
        Ok(Outcome::Success)
    }

    /// One output line for each block of the `batch`. With `shows_rnti`, a line includes the RNTI
    /// with which its block passed the CRC.
    fn lines(&self, batch: &Batch, shows_rnti: bool) -> impl Iterator<Item = String> {
        let k = batch.payloads.len() / batch.crc_ok.len();
        batch.payloads.chunks(k).enumerate().map(move |(block, payload)| {
            let (payload, crc_ok, retried) =
                (digits(payload), batch.crc_ok[block], batch.retries[block] > 0);
            let (quality, rnti) = (batch.quality[block], batch.rnti[block].filter(|_| shows_rnti));
            if !self.config.json {
                let rnti = rnti.map_or(String::new(), |rnti| format!(" rnti={rnti:#06X}"));
                return format!("{payload} crc_ok={} retried={}{rnti}", u8::from(crc_ok), u8::from(retried));
            }
            let mut line =
                json!({ "payload": payload, "crc_ok": crc_ok, "retried": retried, "quality": quality });
            if shows_rnti {
                line["rnti"] = json!(rnti);
            }
            line.to_string()
        })
    }
}
