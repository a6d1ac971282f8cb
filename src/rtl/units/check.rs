//! The CRC and parity checks, taken straight from a codeword.

use crate::code::codeword_columns;
use crate::rtl::hdl::{Expr, any, concat, mux};

/// For a word of u with these syndrome columns, one mask over its codeword for each syndrome bit.
pub(crate) fn syndrome_masks(columns: &[u32], syndrome_bits: usize) -> Expr {
    let columns = codeword_columns(columns);
    Expr::from_bits(
        (0..syndrome_bits)
            .flat_map(|bit| columns.iter().map(move |column| column >> bit & 1 == 1))
            .collect(),
    )
}

/// What `codeword` adds to the syndrome.
pub(crate) fn syndrome(masks: &Expr, codeword: &Expr) -> Expr {
    concat(masks.chunks(codeword.width()).iter().map(|mask| (mask & codeword).parity()))
}

/// The paths that may win: those that pass, or else all that are `live`.
pub(crate) fn eligible(passes: &[Expr], live: &[Expr]) -> Vec<Expr> {
    let passed = any(passes);
    passes.iter().zip(live).map(|(passes, live)| mux(&passed, passes, live)).collect()
}
