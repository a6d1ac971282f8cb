//! Chooses the vector type for a config and a processor.

use super::elements::Packed;
use super::instructions::Instructions;
use super::plan::Plan;
use super::portable::{Words16, Words32, Words64};
use super::tree::{Tree, Winners};
#[cfg(target_arch = "x86_64")]
use super::twice::Twice;
use super::vector::Vector;
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512, WideAvx2};
use crate::Golden;
use crate::model::sorter::Sorter;

type Pass = dyn FnMut(&[Packed], &mut [Option<Sorter>]) -> Winners + Send;

/// One thread's working memory.
pub(crate) struct Kernel {
    pass: Box<Pass>,
    pub instructions: Instructions,
}

impl Kernel {
    /// Takes the narrowest elements that hold the config exactly.
    pub fn new(golden: &Golden, instructions: Instructions) -> Self {
        let (plan, instructions) = (Plan::new(golden), instructions.available());
        // SAFETY, for each arm: the processor has those instructions.
        let pass = match (instructions, plan.word_bits(), plan.list) {
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, ..=16, list) => match list {
                4 => unsafe { avx512::<4>(plan) },
                8 => unsafe { avx512::<8>(plan) },
                _ => unsafe { avx512::<0>(plan) },
            },
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2, ..=16, list) => match list {
                4 => unsafe { avx2::<Twice<Avx2>, 4>(plan) },
                8 => unsafe { avx2::<Twice<Avx2>, 8>(plan) },
                _ => unsafe { avx2::<Avx2, 0>(plan) },
            },
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2 | Instructions::Avx512, ..=32, _) => unsafe {
                avx2::<WideAvx2, 0>(plan)
            },
            (_, ..=16, _) => portable::<Words16>(plan),
            (_, ..=32, _) => portable::<Words32>(plan),
            _ => portable::<Words64>(plan),
        };
        Self { pass, instructions }
    }

    /// Without `sorters` every element keeps its best candidates. With them, only the elements that have
    /// one count. They must all be guided, or none.
    pub fn pass(&mut self, channel: &[Packed], sorters: &mut [Option<Sorter>]) -> Winners {
        (self.pass)(channel, sorters)
    }
}

/// The closure inherits this function's instruction set.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw")]
fn avx512<const LIST: usize>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<Avx512, LIST>::new(&plan);
    Box::new(move |channel, sorters| tree.run(&plan, channel, sorters))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<V: Vector, const LIST: usize>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<V, LIST>::new(&plan);
    Box::new(move |channel, sorters| tree.run(&plan, channel, sorters))
}

fn portable<V: Vector>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<V, 0>::new(&plan);
    Box::new(move |channel, sorters| tree.run(&plan, channel, sorters))
}
