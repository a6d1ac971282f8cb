//! What the kernel asks of a vector: one signed integer for each frame of a batch.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use super::lanes::Packed;

/// A mask has all bits of a lane set, or none. `>>` keeps the sign.
pub(crate) trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
    + 'static
{
    /// The width of a lane.
    const BITS: usize;

    /// The low bits of `value`, in every lane.
    fn of(value: usize) -> Self;
    fn from_packed(packed: Packed) -> Self;
    fn to_packed(self) -> Packed;
    fn lane(&self, lane: usize) -> i64;
    fn set_lane(&mut self, lane: usize, value: i64);
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;

    /// `then` where this mask is set, and `otherwise` elsewhere.
    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self) -> Self {
        (self & then) | (!self & otherwise)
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

    /// The mask of the lanes in which this bit is set.
    #[inline(always)]
    fn bit_mask(self, bit: usize) -> Self {
        (self << (Self::BITS - 1 - bit)).negative_mask()
    }

    #[inline(always)]
    fn negate_where(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    /// In each lane, the one of `options` that this index names.
    #[inline(always)]
    fn gather(self, options: &[Self]) -> Self {
        self.gather_strided(options, options.len(), 1)
    }

    /// As `gather`, of `count` options that lie `stride` apart.
    #[inline(always)]
    fn gather_strided(self, options: &[Self], count: usize, stride: usize) -> Self {
        let mut result = options[0];
        for index in 1..count {
            result = self.equals(Self::of(index)).choose(options[index * stride], result);
        }
        result
    }
}
