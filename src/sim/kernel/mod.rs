//! The golden model's pass on sixteen frames at once, one frame in each SIMD lane.
//!
//! A first pass sorts in the lanes. A pass that a retry needs, to record or to steer, hands each
//! lane's candidates to the golden model's own sorter.

#[cfg(target_arch = "x86_64")]
mod avx2;
pub(super) mod lanes;
mod node;
pub(super) mod packed;
mod plan;
mod portable;
mod tree;
pub(super) mod vector;

#[cfg(target_arch = "x86_64")]
use avx2::Avx2;
use lanes::{Lanes, Packed};
use plan::Plan;
use tree::{Tree, Winners};
use vector::Vector;

use crate::Golden;
use crate::model::sorter::Sorter;

/// Which instructions a kernel may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instructions {
    Portable,
    /// AVX2 where the processor has it.
    Best,
}

type Pass = dyn FnMut(&[Packed], &mut [Sorter]) -> Winners;

pub(super) struct Kernel(Box<Pass>);

impl Kernel {
    /// Takes the narrowest lanes that hold the config exactly.
    pub fn new(golden: &Golden, instructions: Instructions) -> Self {
        let plan = Plan::new(golden);
        #[cfg(target_arch = "x86_64")]
        if instructions == Instructions::Best && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            match (plan.word_bits(), plan.list) {
                (..=16, 2) => return unsafe { Self::avx2::<Avx2, 2>(plan) },
                (..=16, 4) => return unsafe { Self::avx2::<Avx2, 4>(plan) },
                (..=16, 8) => return unsafe { Self::avx2::<Avx2, 8>(plan) },
                (..=16, _) => return unsafe { Self::avx2::<Avx2, 0>(plan) },
                (..=32, _) => return unsafe { Self::avx2::<Lanes<i32>, 0>(plan) },
                _ => {}
            }
        }
        let _ = instructions;
        if plan.word_bits() <= 16 {
            Self::portable::<Lanes<i16>>(plan)
        } else {
            Self::portable::<Lanes<i64>>(plan)
        }
    }

    /// The closure inherits this function's instruction set.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn avx2<V: Vector, const LIST: usize>(plan: Plan) -> Self {
        let mut tree = Tree::<V, LIST>::new(&plan);
        Self(Box::new(move |channel, sorters| tree.run(&plan, channel, sorters)))
    }

    fn portable<V: Vector>(plan: Plan) -> Self {
        let mut tree = Tree::<V, 0>::new(&plan);
        Self(Box::new(move |channel, sorters| tree.run(&plan, channel, sorters)))
    }

    /// Without `sorters` every lane keeps its best candidates. With them, only their lanes count.
    pub fn pass(&mut self, channel: &[Packed], sorters: &mut [Sorter]) -> Winners {
        self.0(channel, sorters)
    }
}
