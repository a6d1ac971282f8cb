//! Vectors for any processor. The `wide` crate maps them to SSE2 or NEON.

use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use wide::bytemuck::{cast, cast_mut, cast_ref};
use wide::{i8x32, i8x64, i16x16, i16x32, i32x8, i64x4};

use super::elements::{ELEMENTS, Packed};
use super::vector::Vector;

/// Declares a method that casts its operands to the vector type `$as`, and calls `$inner` on them.
macro_rules! method {
    ($method:ident, $as:ty, $inner:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(cast(cast::<_, $as>(self.0).$inner(cast::<_, $as>(other.0))))
        }
    };
}

macro_rules! operators {
    ($type:ident, $words:ty: $($name:ident $method:ident),*; $($shift:ident $shift_method:ident),*) => {
        $(impl $name for $type {
            type Output = Self;
            method!($method, $words, $method);
        })*

        $(impl $shift<usize> for $type {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self(cast(cast::<_, $words>(self.0).$shift_method(bits as u32)))
            }
        })*
    };
}

macro_rules! vector {
    ($type:ident: [$word:ty; $elements:expr] as $words:ty, in halves $halves:ty) => {
        operators!(
            $type, $words: Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor;
            Shl shl, Shr shr
        );

        impl Vector for $type {
            const BITS: usize = <$word>::BITS as usize;
            const ELEMENTS: usize = $elements;

            method!(min, $words, min);
            method!(max, $words, max);
            method!(equals, $words, simd_eq);
            method!(pair_min, $halves, min);
            method!(pair_max, $halves, max);
            method!(pair_add, $halves, saturating_add);
            method!(pair_sub, $halves, saturating_sub);
            method!(pair_equals, $halves, simd_eq);

            #[inline(always)]
            fn of(value: usize) -> Self {
                Self(cast(<$words>::splat(value as $word)))
            }

            #[inline(always)]
            fn load(packed: &Packed, first: usize) -> Self {
                let values = &packed.0[first..][..$elements];
                Self(cast(std::array::from_fn::<$word, $elements, _>(|element| values[element].into())))
            }

            #[inline(always)]
            fn element(&self, element: usize) -> i64 {
                cast_ref::<_, [$word; $elements]>(&self.0)[element].into()
            }

            #[inline(always)]
            fn set_element(&mut self, element: usize, value: i64) {
                cast_mut::<_, [$word; $elements]>(&mut self.0)[element] = value as $word;
            }
        }
    };
}

#[derive(Clone, Copy)]
pub(super) struct Words16(i16x16);

#[derive(Clone, Copy)]
pub(super) struct Words32(i32x8);

#[derive(Clone, Copy)]
pub(super) struct Words64(i64x4);

vector!(Words16: [i16; 16] as i16x16, in halves i8x32);
vector!(Words32: [i32; 8] as i32x8, in halves i16x16);
vector!(Words64: [i64; 4] as i64x4, in halves i32x8);
vector!(Packed: [i16; ELEMENTS] as i16x32, in halves i8x64);
