//! Saturating fixed-point arithmetic.

use crate::config::Fixed;

/// The min-sum check-node update.
pub(crate) fn f(a: i32, b: i32) -> i32 {
    a.signum() * b.signum() * a.abs().min(b.abs())
}

/// The variable-node update, given the left child's partial sum.
pub(crate) fn g(a: i32, b: i32, partial_sum: bool, fixed: &Fixed) -> i32 {
    let sum = if partial_sum { b - a } else { b + a };
    sum.clamp(-fixed.llr_max(), fixed.llr_max())
}

/// An LLR of zero decides for bit 0.
pub(crate) fn hard_decision(llr: i32) -> bool {
    llr < 0
}

/// The penalty for taking all of `llrs` as `bit`.
pub(crate) fn cost(llrs: &[i32], bit: bool) -> u32 {
    llrs.iter().filter(|&&llr| hard_decision(llr) != bit).map(|llr| llr.unsigned_abs()).sum()
}

pub(crate) fn penalize(metric: u32, penalty: u32, fixed: &Fixed) -> u32 {
    (metric + penalty).min(fixed.metric_max())
}
