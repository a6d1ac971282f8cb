//! Decodes NR blocks that each name their own code, as the NR core does.

use std::sync::Arc;

use super::{Batch, BatchDecoder};
use crate::{Golden, NrBlock, Result};

/// The most codes whose decoders are kept. Blind decoding takes about twenty.
const KEPT_CODES: usize = 64;

impl BatchDecoder {
    /// As [`decode`](Self::decode), for one or more blocks of another NR code than the config's.
    /// The decoders of the last 64 codes are kept, and a new RNTI needs no new decoder.
    ///
    /// ```
    /// use polarflip::{Arithmetic, BatchDecoder, Config, Link, NrBlock};
    ///
    /// let keys = ["code.nr=uci", "hardware.architecture=multiplexed", "decoder.any_rnti=true"];
    /// let config = Config::parse("", &keys)?;
    /// let sent = config.with_code("nr=dci,k=40,e=108,rnti=0x4601")?.code().encode(&[true; 40])?;
    /// let llrs: Vec<f32> = sent.iter().map(|&bit| if bit { -4.0 } else { 4.0 }).collect();
    ///
    /// let decoder = BatchDecoder::new(&config, Arithmetic::Fixed);
    /// let batch = decoder.decode_nr(NrBlock::new(Link::Dci, 40, 108, 0xFFFF), &llrs)?;
    /// assert_eq!((batch.payloads, batch.rnti), (vec![true; 40], vec![Some(0x4601)]));
    /// # Ok::<(), polarflip::Error>(())
    /// ```
    pub fn decode_nr<T: Copy + Into<f64>>(&self, block: NrBlock, llrs: &[T]) -> Result<Batch> {
        self.for_block(block)?.decode_for(Some(block.rnti), llrs)
    }

    /// As [`decode_nr`](Self::decode_nr), for the bytes that the core's input takes.
    pub fn decode_nr_bytes(&self, block: NrBlock, bytes: &[i8]) -> Result<Batch> {
        self.for_block(block)?.decode_bytes_for(Some(block.rnti), bytes)
    }

    fn for_block(&self, block: NrBlock) -> Result<Arc<Self>> {
        let (config, sizes) = (&self.golden.config, block.sizes()?);
        if !config.code.is_nr() {
            return Err(
                config.refuse("code.nr", "only the decoder of an NR config takes NR blocks")
            );
        }
        let mut kept = self.nr_codes.lock().expect("nothing panics under this lock");
        let decoder = match kept.iter().rposition(|(own, _)| *own == sizes) {
            Some(index) => kept.remove(index).1,
            None => {
                let config = config.for_block(sizes, 0)?;
                let reference = self.reference.as_ref().map(|own| own.for_config(&config));
                Arc::new(Self::of(Golden::new(&config), reference))
            }
        };
        if kept.len() == KEPT_CODES {
            kept.remove(0);
        }
        kept.push((sizes, Arc::clone(&decoder)));
        Ok(decoder)
    }
}
