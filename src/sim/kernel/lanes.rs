//! One integer for each frame of a batch. Every operation is a plain loop, which the compiler turns
//! into the vector instructions of whichever function it is inlined in.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

pub(crate) const LANES: usize = 16;

/// A signed integer type.
pub(crate) trait Word:
    Copy
    + Ord
    + Into<i64>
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
    /// The low bits of `value`.
    fn wrap(value: i64) -> Self;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as Self
            }
        }
    )*};
}

words!(i16, i32, i64);

/// A mask has all bits of a lane set, or none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(32))]
pub(crate) struct Lanes<T>(pub [T; LANES]);

impl<T: Word> Lanes<T> {
    #[inline(always)]
    pub fn of(value: usize) -> Self {
        Self([T::wrap(value as i64); LANES])
    }

    /// Unlike the standard library's, this is always inlined.
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> T) -> Self {
        let (mut result, mut lane) = (Self::of(0), 0);
        while lane < LANES {
            result.0[lane] = value(lane);
            lane += 1;
        }
        result
    }

    #[inline(always)]
    pub fn convert<U: Word>(self) -> Lanes<U> {
        Lanes::from_fn(|lane| U::wrap(self.0[lane].into()))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::from_fn(|lane| self.0[lane].min(other.0[lane]))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::from_fn(|lane| self.0[lane].max(other.0[lane]))
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self::of(0) - self
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(self.negated())
    }

    /// Saturates symmetrically.
    #[inline(always)]
    pub fn clamp(self, limit: Self) -> Self {
        self.min(limit).max(limit.negated())
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        Self::from_fn(|lane| T::wrap(-i64::from(self.0[lane] == other.0[lane])))
    }

    #[inline(always)]
    pub fn is_negative(self) -> Self {
        self >> (8 * size_of::<T>() - 1)
    }

    /// The mask of the lanes in which this bit is set.
    #[inline(always)]
    pub fn bit_mask(self, bit: usize) -> Self {
        (self << (8 * size_of::<T>() - 1 - bit)).is_negative()
    }

    /// `then` where this mask is set, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        (self & then) | (!self & otherwise)
    }

    #[inline(always)]
    pub fn negate_where(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.iter().fold(T::wrap(0), |any, &value| any | value) != T::wrap(0)
    }

    /// In each lane, the one of `options` that this index names.
    #[inline(always)]
    pub fn gather(self, options: &[Self]) -> Self {
        self.gather_strided(options, options.len(), 1)
    }

    /// As `gather`, of `count` options that lie `stride` apart.
    #[inline(always)]
    pub fn gather_strided(self, options: &[Self], count: usize, stride: usize) -> Self {
        let mut result = options[0];
        for index in 1..count {
            result = self.equals(Self::of(index)).choose(options[index * stride], result);
        }
        result
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*; $($shift:ident $shift_method:ident),*) => {
        $(impl<T: Word> $name for Lanes<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        })*
        $(impl<T: Word> $shift<usize> for Lanes<T> {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self::from_fn(|lane| self.0[lane].$shift_method(bits))
            }
        })*
    };
}

operators!(Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor; Shl shl, Shr shr);

impl<T: Word> Not for Lanes<T> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self::from_fn(|lane| !self.0[lane])
    }
}
