//! Sixteen 16-bit lanes in one AVX2 register.
//!
//! SAFETY, for every block here: the type is used only by `Kernel::avx2`, which runs only on a
//! processor that has AVX2. It and `Packed` are both 32 plain bytes with the same alignment.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use super::lanes::Packed;
use super::vector::Vector;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Avx2(__m256i);

macro_rules! operators {
    ($($name:ident $method:ident $intrinsic:ident),*; $($shift:ident $shift_method:ident $shift_intrinsic:ident),*) => {
        $(impl $name for Avx2 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        })*

        $(impl $shift<usize> for Avx2 {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self(unsafe { $shift_intrinsic(self.0, _mm_cvtsi32_si128(bits as i32)) })
            }
        })*
    };
}

operators!(
    Add add _mm256_add_epi16, Sub sub _mm256_sub_epi16,
    BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256, BitXor bitxor _mm256_xor_si256;
    Shl shl _mm256_sll_epi16, Shr shr _mm256_sra_epi16
);

impl Not for Avx2 {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::of(usize::MAX)
    }
}

impl Vector for Avx2 {
    const BITS: usize = 16;

    #[inline(always)]
    fn of(value: usize) -> Self {
        Self(unsafe { _mm256_set1_epi16(value as i16) })
    }

    #[inline(always)]
    fn from_packed(packed: Packed) -> Self {
        unsafe { std::mem::transmute::<Packed, Self>(packed) }
    }

    #[inline(always)]
    fn to_packed(self) -> Packed {
        unsafe { std::mem::transmute::<Self, Packed>(self) }
    }

    fn lane(&self, lane: usize) -> i64 {
        unsafe { &*std::ptr::from_ref(self).cast::<Packed>() }.lane(lane)
    }

    fn set_lane(&mut self, lane: usize, value: i64) {
        unsafe { &mut *std::ptr::from_mut(self).cast::<Packed>() }.set_lane(lane, value);
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_epi16(self.0, other.0) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_epi16(self.0, other.0) })
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        Self(unsafe { _mm256_cmpeq_epi16(self.0, other.0) })
    }
}
