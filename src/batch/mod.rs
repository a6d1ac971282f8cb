//! Encodes and decodes many blocks at a time, in the SIMD kernel.

mod encode;
mod fixed;
mod nr;
mod outcome;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};

use fixed::Run;
pub use outcome::Batch;

use crate::code::BlockSizes;
use crate::error::whole_blocks;
use crate::kernel::{Instructions, Kernel};
use crate::model::refuse_genie;
use crate::{Arithmetic, Config, Error, Golden, Reference, Result};

/// Decodes many blocks at once. In fixed point it gives the same bits as [`Golden`], and from a few
/// hundred blocks on it is dozens of times as fast. Threads may share one decoder.
///
/// ```
/// use polarflip::{Arithmetic, BatchDecoder, Config};
///
/// let config = Config::parse("", &[])?;
/// let payloads: Vec<bool> = (0..1000 * config.code().k()).map(|index| index % 7 < 3).collect();
/// let coded = config.code().encode_batch(&payloads)?;
/// let llrs: Vec<f32> = coded.iter().map(|&bit| if bit { -2.5 } else { 2.5 }).collect();
///
/// let batch = BatchDecoder::new(&config, Arithmetic::Fixed).decode(&llrs)?;
/// assert_eq!(batch.crc_ok, [true; 1000]);
/// assert_eq!(batch.payloads, payloads);
/// # Ok::<(), polarflip::Error>(())
/// ```
pub struct BatchDecoder {
    golden: Golden,
    /// The decoder for floating point, or `None` in fixed point.
    reference: Option<Reference>,
    instructions: Instructions,
    /// The kernels, with their working memory, that no call is using now.
    idle: Mutex<Vec<Kernel>>,
    /// The decoders of the NR codes that calls have named, the most recent last.
    nr_codes: Mutex<Vec<(BlockSizes, Arc<Self>)>>,
}

impl BatchDecoder {
    /// The decoder that `config` describes.
    pub fn new(config: &Config, arithmetic: Arithmetic) -> Self {
        Self::of(Golden::new(config), Reference::of(config, arithmetic))
    }

    fn of(golden: Golden, reference: Option<Reference>) -> Self {
        Self {
            golden,
            reference,
            instructions: Instructions::default(),
            idle: Mutex::default(),
            nr_codes: Mutex::default(),
        }
    }

    /// The golden model that this decoder equals in fixed point.
    pub fn golden(&self) -> &Golden {
        &self.golden
    }

    /// Decodes natural-log LLRs. `llrs` has the `e` LLRs of one block after another. Fixed point
    /// quantises each block as [`Config::quantize`] does. A NaN is an error.
    pub fn decode<T: Copy + Into<f64>>(&self, llrs: &[T]) -> Result<Batch> {
        self.decode_for(None, llrs)
    }

    /// As [`decode`](Self::decode). If an `rnti` is given, it takes the place of the config's.
    fn decode_for<T: Copy + Into<f64>>(&self, rnti: Option<u16>, llrs: &[T]) -> Result<Batch> {
        let (config, e) = (&self.golden.config, self.golden.config.code.e());
        let (blocks, mut reals) = (self.blocks(llrs.len())?, Vec::new());
        let read = |block: usize, reals: &mut Vec<f64>| {
            reals.clear();
            reals.extend(llrs[block * e..][..e].iter().map(|&llr| llr.into()));
            config.code.check_llrs(block, reals)
        };
        let Some(reference) = &self.reference else {
            return self.run(rnti, blocks, |block, bytes| {
                read(block, &mut reals).map(|()| config.fixed.quantize_block(&reals, bytes))
            });
        };
        let other = rnti.map(|rnti| reference.with_rnti(rnti));
        let (reference, mut batch) = (other.as_ref().unwrap_or(reference), Batch::default());
        for block in 0..blocks {
            read(block, &mut reals)?;
            batch.push(reference.decode(&reals)?);
        }
        Ok(batch)
    }

    /// Decodes the bytes that the core's input takes. Only a fixed-point decoder can do this.
    pub fn decode_bytes(&self, bytes: &[i8]) -> Result<Batch> {
        self.decode_bytes_for(None, bytes)
    }

    fn decode_bytes_for(&self, rnti: Option<u16>, bytes: &[i8]) -> Result<Batch> {
        if self.reference.is_some() {
            return Err(Error::input("bytes", "floating point takes real LLRs"));
        }
        self.run(rnti, self.blocks(bytes.len())?, |block, own| {
            own.copy_from_slice(&bytes[block * own.len()..][..own.len()]);
            Ok(())
        })
    }

    fn blocks(&self, llrs: usize) -> Result<usize> {
        refuse_genie(&self.golden.config)?;
        whole_blocks("LLRs", llrs, self.golden.config.code.e())
    }

    /// Decodes this many `blocks` in an idle kernel, or in a new one. `fill` gets the number of a
    /// block, and writes that block's bytes.
    fn run(
        &self,
        rnti: Option<u16>,
        blocks: usize,
        fill: impl FnMut(usize, &mut [i8]) -> Result<()>,
    ) -> Result<Batch> {
        let idle = || self.idle.lock().expect("nothing panics under this lock");
        let spare = idle().pop();
        let mut kernel = spare.unwrap_or_else(|| Kernel::new(&self.golden, self.instructions));
        kernel.rnti_change =
            rnti.zip(self.golden.config.code.rnti).map_or(0, |(given, own)| given ^ own);
        let batch = Run::new(&self.golden, &mut kernel, blocks).decode(fill);
        idle().push(kernel);
        batch
    }
}
