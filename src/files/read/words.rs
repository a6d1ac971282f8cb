//! Helpers that the readers share: words of bits, complex numbers, and quoting for messages.

use serde::Deserialize;

/// The widest word that is taken for one value.
pub(super) const MAX_WORD_BITS: u32 = 32;
/// A cell with at least this many digits is a mask without separators, since no index is so long.
pub(super) const MIN_MASK_DIGITS: usize = 8;

/// How a word holds the sign of an LLR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Encoding {
    /// The highest bit has a negative weight.
    TwosComplement,
    /// The highest bit is the sign, and the others are the magnitude.
    SignMagnitude,
    /// The word is unsigned, and the middle of its range stands for 0.
    Offset,
}

impl Encoding {
    /// The number that a `word` of this many `bits` stands for. The word itself may be given as a
    /// signed or as an unsigned number.
    pub(crate) fn decode(self, word: f64, bits: u32) -> Option<f64> {
        let half = (1u64 << (bits - 1)) as f64;
        let fits = (-half..2.0 * half).contains(&word) && word.fract() == 0.0;
        let unsigned = if word < 0.0 { word + 2.0 * half } else { word };
        fits.then_some(match self {
            Self::Offset => unsigned - half,
            Self::TwosComplement | Self::SignMagnitude if unsigned < half => unsigned,
            Self::TwosComplement => unsigned - 2.0 * half,
            Self::SignMagnitude => -(unsigned - half),
        })
    }

    /// A word that [`decode`](Self::decode) turns into this `value`. In sign-magnitude, a negative
    /// zero keeps its sign bit.
    pub(crate) fn encode(self, value: f64, bits: u32) -> f64 {
        let half = (1u64 << (bits - 1)) as f64;
        match self {
            Self::Offset => value + half,
            Self::SignMagnitude if value.is_sign_negative() => half - value,
            Self::SignMagnitude | Self::TwosComplement => value,
        }
    }
}

/// The number that a two's-complement word of `bits` stands for.
pub(super) fn signed(word: f64, bits: u32) -> Option<f64> {
    Encoding::TwosComplement.decode(word, bits)
}

/// The real and the imaginary part of `1.5-2i`, or of `(1.5-2j)` as NumPy writes it.
pub(super) fn complex(cell: &str) -> Option<[f64; 2]> {
    let sum = cell.trim_matches(['(', ')']).strip_suffix(['i', 'j', 'I', 'J'])?;
    let mut signs = sum.rmatch_indices(['+', '-']).map(|(index, _)| index);
    let (real, imaginary) = sum.split_at(signs.find(|&index| !sum[..index].ends_with(['e', 'E']))?);
    Some([real.parse().ok()?, imaginary.parse().ok()?])
}

/// Takes the spaces out of each complex number, where MATLAB and NumPy print them: `1.5 - 2i`.
pub(super) fn join_complex(text: &str) -> String {
    let (mut joined, mut copied) = (String::new(), 0);
    for (unit, _) in text.match_indices(['i', 'j']) {
        let is_figure = |letter: char| letter.is_ascii_digit() || letter == '.';
        let (before, after) = (&text[copied..unit], &text[unit + 1..]);
        if !before.ends_with(is_figure) || after.starts_with(char::is_alphanumeric) {
            continue;
        }
        let mut head = before.trim_end_matches(is_figure);
        if let Some(mantissa) = head.trim_end_matches(['+', '-']).strip_suffix(['e', 'E']) {
            head = mantissa.trim_end_matches(is_figure);
        }
        if let Some(real) = head.trim_end().strip_suffix(['+', '-'])
            && real.trim_end().ends_with(is_figure)
        {
            let sign = &head[real.len()..=real.len()];
            joined.extend([real.trim_end(), sign, &before[head.len()..]]);
            copied = unit;
        }
    }
    joined + &text[copied..]
}

/// The bits of `digits` in a `radix` of 2, 8 or 16, the highest first.
pub(super) fn digit_bits(digits: &str, radix: u32) -> Option<Vec<bool>> {
    let mut bits = Vec::new();
    for digit in digits.chars().filter(|&letter| letter != '_') {
        let value = digit.to_digit(radix)?;
        bits.extend((0..radix.ilog2()).rev().map(|bit| value >> bit & 1 == 1));
    }
    (!bits.is_empty()).then_some(bits)
}

/// Whether the `values` count up from 0 or from 1, as the numbers of a table's rows do.
pub(super) fn are_row_numbers(values: impl Iterator<Item = f64> + Clone) -> bool {
    let counts_from =
        |first: u32| values.clone().zip(first..).all(|(value, row)| value == f64::from(row));
    counts_from(0) || counts_from(1)
}

/// Some text of a file for a message, cut short and without control characters.
pub(super) fn quote(text: &str) -> String {
    format!("`{}`", text.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}

/// Names for a message. A long list is cut short.
pub(super) fn quote_all<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 24;
    let mut quoted: Vec<String> = names.into_iter().take(MOST + 1).map(quote).collect();
    if let Some(beyond) = quoted.get_mut(MOST) {
        *beyond = "and more".into();
    }
    quoted.join(", ")
}
