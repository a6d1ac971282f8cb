//! Numbers as words of bits.

/// The widest word that is taken for one value.
pub(super) const MAX_WORD_BITS: u32 = 32;
/// A mask written without separators is longer than any index.
pub(super) const MIN_MASK_DIGITS: usize = 8;

/// The number that a two's-complement word of `bits` stands for. One that has its sign already
/// stays as it is.
pub(super) fn signed(word: f64, bits: u32) -> Option<f64> {
    let half = 2f64.powi(bits as i32 - 1);
    let fits = (-half..2.0 * half).contains(&word) && word.fract() == 0.0;
    fits.then_some(if word < half { word } else { word - 2.0 * half })
}

/// The bits of `digits` in a `radix` of 2 or 16, the highest first.
pub(super) fn digit_bits(digits: &str, radix: u32) -> Option<Vec<bool>> {
    let mut bits = Vec::new();
    for digit in digits.chars().filter(|&letter| letter != '_') {
        let value = digit.to_digit(radix)?;
        bits.extend((0..radix.ilog2()).rev().map(|bit| value >> bit & 1 == 1));
    }
    (!bits.is_empty()).then_some(bits)
}

/// The `values` count up from 0 or from 1, as the numbers of a table's rows do.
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
