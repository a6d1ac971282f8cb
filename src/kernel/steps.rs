//! A staircase function of up to 63 steps, which AVX-512 evaluates by a binary search in its
//! registers.

use super::elements::{ELEMENTS, Packed};
use super::instructions::Instructions;

#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
pub(crate) struct Steps {
    /// The values at which the steps lie, in rising order as unsigned numbers. Unused entries hold
    /// the largest number.
    steps: [Packed; 2],
    least: i16,
    on_a_step: i16,
}

impl Steps {
    /// The function that gives `least` plus the number of `steps` below a value, or `on_a_step` for
    /// a value that equals a step. `None` if there are more than 63 steps.
    pub fn new(steps: &[u16], least: i16, on_a_step: i16) -> Option<Self> {
        let step = |index: usize| steps.get(index).map_or(-1, |&step| step as i16);
        let halves = [0, ELEMENTS].map(|first| Packed::from_fn(|element| step(first + element)));
        (steps.len() < 2 * ELEMENTS).then_some(Self { steps: halves, least, on_a_step })
    }

    /// Appends the function's result for each of the `values` to `results`. Returns false, and does
    /// nothing, unless the `instructions` and the processor allow AVX-512.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, clippy::ptr_arg))]
    pub fn search(
        &self,
        instructions: Instructions,
        values: &[Packed],
        results: &mut Vec<Packed>,
    ) -> bool {
        #[cfg(target_arch = "x86_64")]
        if instructions.available() == Instructions::Avx512 {
            // SAFETY: the processor has those instructions.
            unsafe { self.bisect(values, results) };
            return true;
        }
        false
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw")]
    fn bisect(&self, values: &[Packed], results: &mut Vec<Packed>) {
        use std::arch::x86_64::*;
        // SAFETY, for both: a register and `Packed` are 64 plain bytes.
        let register = |packed: Packed| unsafe { std::mem::transmute::<Packed, __m512i>(packed) };
        let packed =
            |register: __m512i| unsafe { std::mem::transmute::<__m512i, Packed>(register) };
        let (low, high) = (register(self.steps[0]), register(self.steps[1]));
        let plus =
            |vector: __m512i, number: i16| _mm512_add_epi16(vector, _mm512_set1_epi16(number));
        let step = |index: __m512i| _mm512_permutex2var_epi16(low, index, high);
        for &value in values {
            let (value, mut below) = (register(value), _mm512_setzero_si512());
            for more in [32, 16, 8, 4, 2, 1] {
                let are_below = _mm512_cmplt_epu16_mask(step(plus(below, more - 1)), value);
                below = _mm512_mask_mov_epi16(below, are_below, plus(below, more));
            }
            let is_on = _mm512_cmpeq_epi16_mask(step(below), value);
            results.push(packed(_mm512_mask_set1_epi16(
                plus(below, self.least),
                is_on,
                self.on_a_step,
            )));
        }
    }
}
