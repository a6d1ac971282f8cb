//! Logic that takes a codeword to the bits of u, and to the syndrome of its CRC and parity checks.

use crate::Code;
use crate::bits::bits_for;
use crate::code::codeword_columns;
use crate::rtl::hdl::{Expr, Module, concat, mux, unit};

/// One mask for each syndrome bit, which selects the bits of a word's codeword that add to it.
/// `columns` says what each bit of that word of u adds to the syndrome.
pub(crate) fn syndrome_masks(columns: &[u32], syndrome_bits: usize) -> Expr {
    masks_of_columns(&codeword_columns(columns), syndrome_bits)
}

/// One mask over a codeword for each syndrome bit. `columns` says what each bit of the codeword
/// itself adds to the syndrome.
pub(crate) fn masks_of_columns(columns: &[u32], syndrome_bits: usize) -> Expr {
    let mask = |bit: usize| columns.iter().map(move |column| column >> bit & 1 == 1);
    Expr::from_bits((0..syndrome_bits).flat_map(mask).collect())
}

unit! {
    /// What a codeword adds to the syndrome. The checks are linear, so each is the parity of some
    /// bits of the codeword itself, and needs no transform.
    Syndrome {
        delay: 0, "from `codeword` to `syndrome`";
        inputs SyndromeInputs {
            /// The codeword of some bits of u.
            codeword: Expr,
            /// For each check, a mask of the codeword bits that it covers.
            masks: Expr,
        }
        outputs {
            /// For each check, the parity of the bits that it covers.
            syndrome: Expr,
        }
    }
}

impl Syndrome {
    pub fn build(_: &mut Module, inputs: SyndromeInputs) -> Self {
        let SyndromeInputs { codeword, masks } = inputs;
        Self {
            syndrome: concat(
                masks.chunks(codeword.width()).iter().map(|mask| (&codeword & mask).parity()),
            ),
        }
    }
}

unit! {
    /// The polar transform, which is its own inverse. Each stage adds the second half of every
    /// block to its first half, for blocks of 2, 4, 8 and so on.
    Transform {
        delay: 0, "from `word` to `transformed`";
        inputs TransformInputs {
            /// Bits of u, or their codeword.
            word: Expr,
        }
        outputs {
            /// The polar transform of `word`.
            transformed: Expr,
        }
    }
}

impl Transform {
    pub fn build(m: &mut Module, inputs: TransformInputs) -> Self {
        let mut word = inputs.word;
        m.name_suffix(word.width());
        for half in (0..bits_for(word.width())).map(|level| 1 << level) {
            let first_halves =
                Expr::from_bits((0..word.width()).map(|bit| bit & half == 0).collect());
            word = m.wire(
                format!("in_blocks_of_{}", 2 * half),
                &word ^ (word.shift_down(half) & first_halves),
            );
        }
        Self { transformed: word }
    }
}

/// The paths that may win: those that pass the checks, or all `live` paths if none passes.
pub(crate) fn eligible(passes: &Expr, live: &Expr) -> Expr {
    mux(&passes.any_set(), passes, live)
}

/// The payload of a systematic `code`, given the information bits of u.
pub(crate) fn from_codeword(m: &mut Module, code: &Code, information: &Expr) -> Expr {
    let mut u = vec![Expr::flag(false); code.n()];
    code.information_positions()
        .into_iter()
        .zip(information.bits())
        .for_each(|(position, bit)| u[position] = bit);
    let word = m.wire("best_u", concat(u));
    let codeword =
        m.instance("best_codeword", TransformInputs { word }, Transform::build).transformed;
    concat(code.payload_positions.iter().map(|&position| codeword.bit(position)))
}
