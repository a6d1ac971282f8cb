//! The golden model's pass on sixteen frames at once, one frame in each SIMD lane.
//!
//! A first pass sorts in the lanes. A pass that a retry needs, to record or to steer, hands each
//! lane's candidates to the golden model's own sorter.

pub(super) mod lanes;
mod node;
pub(super) mod packed;
mod plan;
mod tree;

use lanes::{LANES, Word};
use packed::Packed;
use plan::Plan;
use tree::Tree;

use crate::Golden;
use crate::model::sorter::Sorter;

/// Each frame's best path that passes the CRC, or else its best path.
pub(super) struct Winners {
    pub input: Vec<Packed>,
    pub crc_ok: [bool; LANES],
}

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
        match (plan.word_bits(), plan.list) {
            (..=16, 2) => Self::of::<i16, 2>(plan, instructions),
            (..=16, 4) => Self::of::<i16, 4>(plan, instructions),
            (..=16, 8) => Self::of::<i16, 8>(plan, instructions),
            (..=16, _) => Self::of::<i16, 0>(plan, instructions),
            (..=32, _) => Self::of::<i32, 0>(plan, instructions),
            _ => Self::of::<i64, 0>(plan, instructions),
        }
    }

    fn of<T: Word, const LIST: usize>(plan: Plan, instructions: Instructions) -> Self {
        #[cfg(target_arch = "x86_64")]
        if instructions == Instructions::Best && is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn run<T: Word, const LIST: usize>(
                tree: &mut Tree<T, LIST>,
                plan: &Plan,
                channel: &[Packed],
                sorters: &mut [Sorter],
            ) -> Winners {
                tree.run(plan, channel, sorters)
            }
            let mut tree = Tree::<T, LIST>::new(&plan);
            // SAFETY: the processor has AVX2, which is all that `run` asks for.
            return Self(Box::new(move |channel, sorters| unsafe {
                run(&mut tree, &plan, channel, sorters)
            }));
        }
        let _ = instructions;
        let mut tree = Tree::<T, 0>::new(&plan);
        Self(Box::new(move |channel, sorters| tree.run(&plan, channel, sorters)))
    }

    /// Without `sorters` every lane keeps its best candidates. With them, only their lanes count.
    pub fn pass(&mut self, channel: &[Packed], sorters: &mut [Sorter]) -> Winners {
        self.0(channel, sorters)
    }
}
