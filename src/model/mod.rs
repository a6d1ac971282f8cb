//! Decoders in software, written to be read.
//!
//! The retry is that of Zhang and Wu, "Low-Latency SCL Bit-Flipping Decoding of Polar Codes".

mod arithmetic;
pub(crate) mod fit;
pub(crate) mod flip;
pub(crate) mod golden;
pub(crate) mod reference;
pub(crate) mod sorter;

#[cfg(test)]
mod tests;

pub use arithmetic::Arithmetic;
use fit::Fit;
use flip::{Planner, Retries};
use sorter::{Pruning, Sorter};

use crate::{Code, Config, Result};

/// The outcome of decoding one block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// The best path that passes the CRC, or else the best path of the first pass.
    pub payload: Vec<bool>,
    /// The payload passed its CRC. Always true for a code without one.
    pub crc_ok: bool,
    /// The number of passes after the first.
    pub retries: usize,
    /// The first split at which the last retry left the first pass.
    pub flip_position: Option<usize>,
    /// The metrics at the end of the last pass, in list order. The list may not be full.
    pub metrics: Vec<f64>,
    /// How well the decoded word fits the LLRs, from 0 for not at all to 255 for in every bit.
    /// Noise that passes the CRC by chance has less of it than a block that was sent.
    pub quality: u8,
    fit: Fit,
}

impl Decoded {
    pub(crate) fn flags(&self) -> usize {
        flags_of(self.crc_ok, self.retries).into()
    }
}

/// `crc_ok` in bit 0 and `retried` in bit 1, as the core's `m_axis_tuser` has them.
pub(crate) fn flags_of(crc_ok: bool, retries: usize) -> u8 {
    u8::from(crc_ok) | u8::from(retries > 0) << 1
}

/// A path at the end of a pass.
struct Finalist {
    input: Vec<bool>,
    metric: f64,
}

/// The paper's Algorithm 2. `pass` decodes the frame once, with the sorter that it is given.
fn decode_with_retries(
    code: &Code,
    channel: &[impl Copy + Into<f64>],
    planner: &Planner,
    sent_choices: Option<&[bool]>,
    mut pass: impl FnMut(&mut Sorter) -> Vec<Finalist>,
) -> Decoded {
    let mut run = |pruning: Pruning| {
        let flip_position = pruning.flip_position();
        let mut sorter = planner.sorter(pruning);
        let mut finalists = pass(&mut sorter);
        let metrics = finalists.iter().map(|path| path.metric).collect();
        // The sort is stable, so of equal metrics the first in the list wins.
        finalists.sort_by(|a, b| a.metric.total_cmp(&b.metric));
        let valid = finalists.iter().find(|path| code.passes(&path.input));
        let input = &valid.unwrap_or(&finalists[0]).input;
        let (payload, fit) = (code.payload(input), Fit::new(code, channel, input));
        (
            Decoded {
                payload,
                crc_ok: valid.is_some(),
                retries: 0,
                flip_position,
                metrics,
                quality: fit.quality(),
                fit,
            },
            sorter,
        )
    };
    let (mut decoded, sorter) = run(Pruning::Best);
    if decoded.crc_ok {
        return decoded;
    }
    let mut retries = Retries::new(planner, sorter.history(), sent_choices);
    while let Some(pruning) = retries.next() {
        let (retry, sorter) = run(pruning);
        let (retries_so_far, Decoded { flip_position, metrics, .. }) =
            (decoded.retries + 1, retry.clone());
        let kept = if retry.crc_ok { retry } else { decoded };
        decoded = Decoded { retries: retries_so_far, flip_position, metrics, ..kept };
        if decoded.crc_ok {
            break;
        }
        retries.learn(sorter.history());
    }
    decoded
}

/// Decodes each frame of a block, and joins the results.
fn decode_block<T>(
    config: &Config,
    llrs: &[T],
    decode: impl Fn(&[T]) -> Decoded,
) -> Result<Decoded> {
    refuse_genie(config)?;
    let join = |first: Decoded, second: Decoded| {
        let fit = first.fit + second.fit;
        Decoded {
            payload: [&first.payload[config.code.filler_bits()..], &second.payload].concat(),
            crc_ok: first.crc_ok && second.crc_ok,
            retries: first.retries + second.retries,
            quality: fit.quality(),
            fit,
            ..second
        }
    };
    Ok(config.code.frames(llrs)?.map(decode).reduce(join).expect("a block has a frame"))
}

pub(crate) fn refuse_genie(config: &Config) -> Result<()> {
    match config.decoder.retry.needs_sent_payload() {
        true => {
            Err(config.refuse("decoder.retry", "the genie knows what was sent only in `simulate`"))
        }
        false => Ok(()),
    }
}
