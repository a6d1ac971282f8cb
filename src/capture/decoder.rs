//! The decoder for a user's LLRs, in any arithmetic.

use crate::sim::variant::Arithmetic;
use crate::{Config, Decoded, Golden, Reference, Result};

type BlockDecoder = Box<dyn Fn(&[f64]) -> Result<Decoded>>;

/// Decodes blocks of natural-log LLRs.
pub(crate) fn block_decoder(config: &Config, arithmetic: Arithmetic) -> BlockDecoder {
    let reference = match arithmetic {
        Arithmetic::Float => Reference::min_sum(config),
        Arithmetic::Exact => Reference::exact(config),
        Arithmetic::Fixed => {
            let golden = Golden::new(config);
            return Box::new(move |llrs| golden.decode(&golden.config.quantize(llrs)));
        }
    };
    Box::new(move |llrs| reference.decode(llrs))
}
