//! Bits as numbers and as text. Bit 0 always comes first in a slice.

/// Bits as `0` and `1` characters, bit 0 first.
pub(crate) fn bit_string(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// Bits as a hexadecimal number, bit 0 lowest.
pub(crate) fn hex_string(bits: &[bool]) -> String {
    let digit = |nibble: &[bool]| char::from_digit(number(nibble) as u32, 16);
    bits.chunks(4).rev().filter_map(digit).collect()
}

/// The `bits` as a number, bit 0 lowest.
pub(crate) fn number(bits: &[bool]) -> usize {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | usize::from(bit))
}

/// The lowest `width` bits of `value`, the lowest first.
pub(crate) fn bits_of(value: usize, width: usize) -> impl Iterator<Item = bool> {
    (0..width as u32).map(move |bit| value.checked_shr(bit).unwrap_or(0) & 1 == 1)
}

/// The number of bits that can tell `count` values apart, which is log2 of `count` rounded up.
pub(crate) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}
