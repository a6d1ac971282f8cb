//! The kernel's entry point, which chooses the vector type that suits a config and a processor, and
//! runs passes with it.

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
use crate::interrupt;
use crate::model::sorter::Sorter;
use crate::schedule::Schedule;
use crate::{Config, Golden, config};

type Pass = dyn FnMut(&[Packed], &mut [Option<Sorter>], u16) -> Winners + Send;

/// The SIMD decoder for one config, with one thread's working memory.
pub(crate) struct Kernel {
    pass: Box<Pass>,
    /// The pass for each larger-list retry that has been asked for. There may be several, since
    /// several decoders may share a kernel.
    larger: Vec<(config::Pass, Box<Pass>)>,
    pub instructions: Instructions,
    /// The bits in which the frames' RNTI differs from that of the config.
    pub rnti_change: u16,
}

impl Kernel {
    pub fn new(golden: &Golden, instructions: Instructions) -> Self {
        let instructions = instructions.available();
        let pass = compile(Plan::new(&golden.config, &golden.schedule), instructions);
        Self { pass, larger: Vec::new(), instructions, rnti_change: 0 }
    }

    /// Runs one pass over the frames in `channel`. Without `sorters`, every frame keeps its best
    /// candidates. With `sorters`, only the results of the elements that have a sorter are valid,
    /// and either all of the sorters must be guided or none.
    pub fn pass(&mut self, channel: &[Packed], sorters: &mut [Option<Sorter>]) -> Winners {
        interrupt::check();
        (self.pass)(channel, sorters, self.rnti_change)
    }

    /// Runs one pass through the `schedule` of a larger-list retry.
    pub fn larger_pass(
        &mut self,
        config: &Config,
        schedule: &Schedule,
        channel: &[Packed],
    ) -> Winners {
        interrupt::check();
        let known = self.larger.iter().position(|(pass, _)| *pass == schedule.pass);
        let index = known.unwrap_or_else(|| {
            self.larger
                .push((schedule.pass, compile(Plan::new(config, schedule), self.instructions)));
            self.larger.len() - 1
        });
        (self.larger[index].1)(channel, &mut [], self.rnti_change)
    }
}

/// Builds a pass with the narrowest elements that hold all numbers of the `plan` exactly. The
/// processor must have the `instructions`.
fn compile(plan: Plan, instructions: Instructions) -> Box<Pass> {
    // SAFETY, for each arm: the processor has those instructions.
    match (instructions, plan.word_bits(), plan.list) {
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
    }
}

/// Builds a pass in AVX-512. The returned closure inherits this function's instruction set.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw")]
fn avx512<const LIST: usize>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<Avx512, LIST>::new(&plan);
    Box::new(move |channel, sorters, change| tree.run(&plan, channel, sorters, change))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<V: Vector, const LIST: usize>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<V, LIST>::new(&plan);
    Box::new(move |channel, sorters, change| tree.run(&plan, channel, sorters, change))
}

fn portable<V: Vector>(plan: Plan) -> Box<Pass> {
    let mut tree = Tree::<V, 0>::new(&plan);
    Box::new(move |channel, sorters, change| tree.run(&plan, channel, sorters, change))
}
