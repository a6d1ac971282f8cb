//! The decoder for a user's LLRs, in any arithmetic.

use crate::{Arithmetic, Config, Decoded, Golden, Reference, Result};

type BlockDecoder = Box<dyn Fn(&[f64]) -> Result<Decoded>>;

/// Decodes blocks of natural-log LLRs.
pub(crate) fn block_decoder(config: &Config, arithmetic: Arithmetic) -> BlockDecoder {
    let Some(reference) = Reference::of(config, arithmetic) else {
        let golden = Golden::new(config);
        return Box::new(move |llrs| golden.decode(&golden.config.quantize(llrs)));
    };
    Box::new(move |llrs| reference.decode(llrs))
}
