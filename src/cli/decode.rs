//! `polarflip decode`

use clap::Args;
use serde_json::json;

use super::config_args::ConfigArgs;
use super::diagnose;
use super::file_decoder::file_decoder;
use super::input_args::InputArgs;
use super::outcome::Outcome;
use super::output::FrameList;
use crate::bits::bit_string;
use crate::files::content::Content;
use crate::sim::variant::Arithmetic;
use crate::{Decoded, Result};

/// How many of a file's first blocks are kept, to try other readings on.
const SAMPLE_BLOCKS: usize = 32;

/// Decodes real LLRs, and prints one payload a line with its flags
#[derive(Args)]
#[command(after_help = "Example:\n  polarflip decode my_decoder.toml --input capture.csv")]
pub(super) struct Decode {
    #[command(flatten)]
    config: ConfigArgs,
    #[command(flatten)]
    input: InputArgs,
    /// The number format
    #[arg(long, value_enum, default_value = "fixed")]
    arithmetic: Arithmetic,
}

impl Decode {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        let decode = file_decoder(&config, self.arithmetic);
        let (mut list, mut sample, mut blocks, mut failed) =
            (FrameList::new(self.config.json), Vec::new(), 0, 0);
        for block in self.input.blocks(&config, Content::Llrs)? {
            let block = block?;
            let Decoded { payload, crc_ok, retries, .. } = decode(&block)?;
            let (payload, retried) = (bit_string(&payload), retries > 0);
            let line =
                format!("{payload} crc_ok={} retried={}", u8::from(crc_ok), u8::from(retried));
            list.add(line, || json!({ "payload": payload, "crc_ok": crc_ok, "retried": retried }))?;
            (blocks, failed) = (blocks + 1, failed + u64::from(!crc_ok));
            sample.extend((sample.len() < SAMPLE_BLOCKS).then_some(block));
        }
        list.finish()?;
        if let Some(warning) =
            diagnose::scaling(&config, &sample).filter(|_| self.arithmetic == Arithmetic::Fixed)
        {
            eprintln!("warning: {warning}");
        }
        if 2 * failed > blocks {
            eprintln!("warning: {failed} of {blocks} frames failed their CRC");
            eprintln!("hint: {}", diagnose::other_reading(&config, self.arithmetic, &sample));
        }
        Ok(Outcome::Success)
    }
}
