//! Vectors in one register of AVX2 or AVX-512.
//!
//! SAFETY, for every block here: `Kernel::new` uses a type only on a processor that has its
//! instructions. A register is as many plain bytes as its elements, which the compiler checks.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use super::elements::{Packed, array_of};
use super::vector::Vector;

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256i);

/// An AVX2 register with elements of 32 bits.
#[derive(Clone, Copy)]
pub(super) struct WideAvx2(__m256i);

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512i);

macro_rules! method {
    ($method:ident, $intrinsic:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
}

macro_rules! vector {
    (
        $type:ident: [$word:ty; $elements:literal]
        operators: $($operator:ident $operator_method:ident $operator_intrinsic:ident),*;
        shifts: $($shift:ident $shift_method:ident $shift_intrinsic:ident),*;
        methods: $($method:ident $intrinsic:ident),*;
        $($own:item)*
    ) => {
        $(impl $operator for $type {
            type Output = Self;
            method!($operator_method, $operator_intrinsic);
        })*

        $(impl $shift<usize> for $type {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self(unsafe { $shift_intrinsic(self.0, _mm_cvtsi32_si128(bits as i32)) })
            }
        })*

        impl Vector for $type {
            const BITS: usize = <$word>::BITS as usize;
            const ELEMENTS: usize = $elements;

            $(method!($method, $intrinsic);)*
            $($own)*

            #[inline(always)]
            fn load(packed: &Packed, first: usize) -> Self {
                let values = &packed.0[first..][..$elements];
                unsafe { transmute::<[$word; $elements], Self>(array_of(|element| values[element].into())) }
            }

            #[inline(always)]
            fn element(&self, element: usize) -> i64 {
                let values = unsafe { &*std::ptr::from_ref(self).cast::<[$word; $elements]>() };
                values[element].into()
            }

            #[inline(always)]
            fn set_element(&mut self, element: usize, value: i64) {
                let values = unsafe { &mut *std::ptr::from_mut(self).cast::<[$word; $elements]>() };
                values[element] = value as $word;
            }
        }
    };
}

vector! {
    Avx2: [i16; 16]
    operators: Add add _mm256_add_epi16, Sub sub _mm256_sub_epi16,
        BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256, BitXor bitxor _mm256_xor_si256;
    shifts: Shl shl _mm256_sll_epi16, Shr shr _mm256_sra_epi16;
    methods: min _mm256_min_epi16, max _mm256_max_epi16, equals _mm256_cmpeq_epi16,
        pair_min _mm256_min_epi8, pair_max _mm256_max_epi8, pair_equals _mm256_cmpeq_epi8,
        pair_add _mm256_adds_epi8, pair_sub _mm256_subs_epi8;

    #[inline(always)]
    fn of(value: usize) -> Self {
        Self(unsafe { _mm256_set1_epi16(value as i16) })
    }

    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self) -> Self {
        Self(unsafe { _mm256_blendv_epi8(otherwise.0, then.0, self.0) })
    }
}

vector! {
    WideAvx2: [i32; 8]
    operators: Add add _mm256_add_epi32, Sub sub _mm256_sub_epi32,
        BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256, BitXor bitxor _mm256_xor_si256;
    shifts: Shl shl _mm256_sll_epi32, Shr shr _mm256_sra_epi32;
    methods: min _mm256_min_epi32, max _mm256_max_epi32, equals _mm256_cmpeq_epi32,
        pair_min _mm256_min_epi16, pair_max _mm256_max_epi16, pair_equals _mm256_cmpeq_epi16,
        pair_add _mm256_adds_epi16, pair_sub _mm256_subs_epi16;

    #[inline(always)]
    fn of(value: usize) -> Self {
        Self(unsafe { _mm256_set1_epi32(value as i32) })
    }
}

vector! {
    Avx512: [i16; 32]
    operators: Add add _mm512_add_epi16, Sub sub _mm512_sub_epi16,
        BitAnd bitand _mm512_and_si512, BitOr bitor _mm512_or_si512, BitXor bitxor _mm512_xor_si512;
    shifts: Shl shl _mm512_sll_epi16, Shr shr _mm512_sra_epi16;
    methods: min _mm512_min_epi16, max _mm512_max_epi16,
        pair_min _mm512_min_epi8, pair_max _mm512_max_epi8,
        pair_add _mm512_adds_epi8, pair_sub _mm512_subs_epi8;

    #[inline(always)]
    fn of(value: usize) -> Self {
        Self(unsafe { _mm512_set1_epi16(value as i16) })
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        Self(unsafe { _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(self.0, other.0)) })
    }

    #[inline(always)]
    fn pair_equals(self, other: Self) -> Self {
        Self(unsafe { _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self.0, other.0)) })
    }
}
