//! `Packed`, a SIMD vector with one value for each of 32 frames. A frame's part of such a vector is
//! called an element.

pub(crate) const ELEMENTS: usize = 32;

/// One 16-bit word for each frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Packed(pub [i16; ELEMENTS]);

impl Packed {
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> i16) -> Self {
        Self(array_of(value))
    }
}

/// An array with `value(index)` at each index. Unlike the standard library's `from_fn`, this is
/// always inlined.
#[inline(always)]
pub(super) fn array_of<T: Copy + Default, const COUNT: usize>(
    value: impl Fn(usize) -> T,
) -> [T; COUNT] {
    let (mut result, mut index) = ([T::default(); COUNT], 0);
    while index < COUNT {
        result[index] = value(index);
        index += 1;
    }
    result
}
