//! Applies the conventions of a user's files, and then the decoder.

use crate::sim::variant::Arithmetic;
use crate::{Config, Decoded, Golden, Reference, Result};

/// Decodes blocks as a file has them.
pub(super) fn file_decoder(
    config: &Config,
    arithmetic: Arithmetic,
) -> impl Fn(&[f64]) -> Result<Decoded> {
    let golden = Golden::new(config);
    let reference = if arithmetic == Arithmetic::Exact {
        Reference::exact(config)
    } else {
        Reference::min_sum(config)
    };
    move |values| {
        let llrs = config.files.llrs(values);
        match arithmetic {
            Arithmetic::Fixed => golden.decode(&config.quantize(&llrs)),
            _ => reference.decode(&llrs),
        }
    }
}
