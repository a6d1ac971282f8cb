//! The golden model on 32 frames at once, one frame in each SIMD element.
//!
//! Every pass sorts its candidates with SIMD instructions, except the pass of a guided retry, which
//! hands each element's candidates to the golden model's own sorter. The golden model also plans
//! every retry.

#[cfg(test)]
pub(crate) mod configs;
pub(crate) mod elements;
pub(crate) mod encoder;
mod instructions;
mod node;
pub(crate) mod packed;
mod pass;
mod plan;
mod portable;
pub(crate) mod recovery;
pub(crate) mod retry;
mod sort;
mod steps;
mod tree;
#[cfg(target_arch = "x86_64")]
mod twice;
pub(crate) mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use instructions::Instructions;
pub(crate) use pass::Kernel;
pub(crate) use steps::Steps;
pub(crate) use tree::Winners;
