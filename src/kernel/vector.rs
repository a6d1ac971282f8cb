//! The operations that the kernel needs from a SIMD vector, which has one signed integer for each
//! of several frames.

use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use super::elements::Packed;

/// A SIMD vector of signed elements. A mask is a vector in which each element has all of its bits
/// set, or none. `>>` keeps the sign.
pub(crate) trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
    + Send
    + 'static
{
    /// The width of an element.
    const BITS: usize;
    /// The number of elements, which must divide the number of elements in a `Packed`.
    const ELEMENTS: usize;

    /// The low bits of `value`, in every element.
    fn of(value: usize) -> Self;
    /// The elements of `packed` from `first` on.
    fn load(packed: &Packed, first: usize) -> Self;
    fn element(&self, element: usize) -> i64;
    fn set_element(&mut self, element: usize, value: i64);
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;

    // The `pair_` methods take each element as a pair of numbers, one in each half. Their sums
    // saturate.
    fn pair_min(self, other: Self) -> Self;
    fn pair_max(self, other: Self) -> Self;
    fn pair_add(self, other: Self) -> Self;
    fn pair_sub(self, other: Self) -> Self;
    fn pair_equals(self, other: Self) -> Self;

    /// Writes the low 16 bits of each element into `packed`, from `first` on.
    #[inline(always)]
    fn store(self, packed: &mut Packed, first: usize) {
        for (element, value) in packed.0[first..][..Self::ELEMENTS].iter_mut().enumerate() {
            *value = self.element(element) as i16;
        }
    }

    /// The same pair in every element.
    #[inline(always)]
    fn pair_of(low: usize, high: usize) -> Self {
        Self::of(low) & Self::low_half() | Self::of(high) << (Self::BITS / 2)
    }

    #[inline(always)]
    fn low_half() -> Self {
        Self::of((1 << (Self::BITS / 2)) - 1)
    }

    /// The two numbers of a pair, the low one first.
    #[inline(always)]
    fn unpaired(self) -> [Self; 2] {
        let half = Self::BITS / 2;
        [self << half >> half, self >> half]
    }

    /// The pair with this number in its low half, and `high` in its high half.
    #[inline(always)]
    fn paired(self, high: Self) -> Self {
        self & Self::low_half() | high << (Self::BITS / 2)
    }

    /// `then` where this mask is set, and `otherwise` elsewhere.
    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self) -> Self {
        (self & then) | ((self ^ Self::of(usize::MAX)) & otherwise)
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self::of(0) - self
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.max(self.negated())
    }

    /// Saturates symmetrically.
    #[inline(always)]
    fn clamp(self, limit: Self) -> Self {
        self.min(limit).max(limit.negated())
    }

    #[inline(always)]
    fn negative_mask(self) -> Self {
        self >> (Self::BITS - 1)
    }

    /// The mask of the elements in which this bit is set.
    #[inline(always)]
    fn bit_mask(self, bit: usize) -> Self {
        (self << (Self::BITS - 1 - bit)).negative_mask()
    }

    #[inline(always)]
    fn negate_where(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    /// In each element, the one of `options` that this index names. The number of options is a
    /// power of two, and higher bits of the index are ignored.
    #[inline(always)]
    fn gather(self, options: &[Self]) -> Self {
        self.gather_strided(options, options.len(), 1)
    }

    /// As [`gather`](Self::gather), for `count` options that lie `stride` apart.
    #[inline(always)]
    fn gather_strided(self, options: &[Self], count: usize, stride: usize) -> Self {
        match count {
            1 => options[0],
            2 => one_of_2(self, options, stride),
            4 => one_of_4(self, options, stride),
            _ => {
                let mut result = one_of_8(self, options, stride);
                for first in (8..count).step_by(8) {
                    let is_here = (self & Self::of(count - 8)).equals(Self::of(first));
                    let here = one_of_8(self, &options[first * stride..], stride);
                    result = is_here.choose(here, result);
                }
                result
            }
        }
    }
}

// A tree of choices needs only one mask for each bit of the index.

#[inline(always)]
fn one_of_2<V: Vector>(index: V, options: &[V], stride: usize) -> V {
    index.bit_mask(0).choose(options[stride], options[0])
}

#[inline(always)]
fn one_of_4<V: Vector>(index: V, options: &[V], stride: usize) -> V {
    let upper = one_of_2(index, &options[2 * stride..], stride);
    index.bit_mask(1).choose(upper, one_of_2(index, options, stride))
}

#[inline(always)]
fn one_of_8<V: Vector>(index: V, options: &[V], stride: usize) -> V {
    let upper = one_of_4(index, &options[4 * stride..], stride);
    index.bit_mask(2).choose(upper, one_of_4(index, options, stride))
}
