//! Two vectors that act as one. This halves each frame's share of the cost of the loops and of
//! walking the schedule.

use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use super::elements::Packed;
use super::vector::Vector;

#[derive(Clone, Copy)]
pub(super) struct Twice<V>([V; 2]);

macro_rules! methods {
    ($($method:ident),*) => {
        $(#[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self([self.0[0].$method(other.0[0]), self.0[1].$method(other.0[1])])
        })*
    };
}

macro_rules! operators {
    ($($name:ident $method:ident),*; $($shift:ident $shift_method:ident),*) => {
        $(impl<V: Vector> $name for Twice<V> {
            type Output = Self;
            methods!($method);
        })*

        $(impl<V: Vector> $shift<usize> for Twice<V> {
            type Output = Self;

            #[inline(always)]
            fn $shift_method(self, bits: usize) -> Self {
                Self([self.0[0].$shift_method(bits), self.0[1].$shift_method(bits)])
            }
        })*
    };
}

operators!(Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor; Shl shl, Shr shr);

impl<V: Vector> Vector for Twice<V> {
    const BITS: usize = V::BITS;
    const ELEMENTS: usize = 2 * V::ELEMENTS;

    methods!(min, max, equals, pair_min, pair_max, pair_add, pair_sub, pair_equals);

    #[inline(always)]
    fn of(value: usize) -> Self {
        Self([V::of(value); 2])
    }

    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self) -> Self {
        let first = self.0[0].choose(then.0[0], otherwise.0[0]);
        Self([first, self.0[1].choose(then.0[1], otherwise.0[1])])
    }

    #[inline(always)]
    fn load(packed: &Packed, first: usize) -> Self {
        Self([V::load(packed, first), V::load(packed, first + V::ELEMENTS)])
    }

    #[inline(always)]
    fn element(&self, element: usize) -> i64 {
        self.0[element / V::ELEMENTS].element(element % V::ELEMENTS)
    }

    #[inline(always)]
    fn set_element(&mut self, element: usize, value: i64) {
        self.0[element / V::ELEMENTS].set_element(element % V::ELEMENTS, value);
    }
}
