//! Portable vectors. Each operation is a plain loop, which the compiler vectorises as it can.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use super::lanes::{LANES, Lanes, Packed};
use super::vector::Vector;

macro_rules! vector {
    ($word:ty: $($name:ident $method:ident),*; $($shift:ident $shift_method:ident),*) => {
        $(impl $name for Lanes<$word> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        })*

        $(impl $shift<usize> for Lanes<$word> {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self::from_fn(|lane| self.0[lane].$shift_method(bits))
            }
        })*

        impl Not for Lanes<$word> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self::from_fn(|lane| !self.0[lane])
            }
        }

        impl Vector for Lanes<$word> {
            const BITS: usize = <$word>::BITS as usize;

            #[inline(always)]
            fn of(value: usize) -> Self {
                Self([value as $word; LANES])
            }

            #[inline(always)]
            fn from_packed(packed: Packed) -> Self {
                Self::from_fn(|lane| packed.0[lane] as $word)
            }

            #[inline(always)]
            fn to_packed(self) -> Packed {
                Lanes::from_fn(|lane| self.0[lane] as i16)
            }

            fn lane(&self, lane: usize) -> i64 {
                self.0[lane] as i64
            }

            fn set_lane(&mut self, lane: usize, value: i64) {
                self.0[lane] = value as $word;
            }

            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].min(other.0[lane]))
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].max(other.0[lane]))
            }

            #[inline(always)]
            fn equals(self, other: Self) -> Self {
                Self::from_fn(|lane| -<$word>::from(self.0[lane] == other.0[lane]))
            }
        }
    };
    ($($word:ty),*) => {
        $(vector!($word: Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor; Shl shl, Shr shr);)*
    };
}

vector!(i16, i32, i64);
