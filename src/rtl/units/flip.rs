//! The paper's confidence metric and its vote.

use super::ranked::Entry;
use super::sorter::first_set;
use crate::config::ALPHA_STEPS;
use crate::rtl::hdl::{Expr, any, bits_for, concat};

/// E(α) = α·PM\[L\] − PM\[0\], from metrics that include the normalisation offset. Only its order
/// matters, so the fraction bits that `alpha` does not use are left out.
pub(crate) fn confidence(best_discard: &Expr, best_survivor: &Expr, alpha: u64) -> Expr {
    let spare = (alpha | ALPHA_STEPS).trailing_zeros();
    let (alpha, one) = ((alpha >> spare) as usize, (ALPHA_STEPS >> spare) as usize);
    let width = best_discard.width() + bits_for(alpha);
    let times = |value: &Expr, factor: usize| {
        let shifts = (0..width).filter(|shift| factor >> shift & 1 == 1);
        shifts.fold(Expr::zeros(width), |total, shift| {
            total + concat([&Expr::zeros(shift), value]).resize(width)
        })
    };
    times(best_discard, alpha) - times(best_survivor, one)
}

/// For each member of the first list, one bit per place of the second: the two are the same.
pub(crate) fn matches(first: &[Entry], second: &[Entry]) -> Vec<Expr> {
    first
        .iter()
        .map(|ours| {
            concat(second.iter().map(|theirs| &theirs.valid & ours.tag.equals(&theirs.tag)))
        })
        .collect()
}

/// Algorithm 1: one flag per member of the first list, set for the `eligible` one that is first
/// to be in the heads of both lists, or for the first eligible one if none ever is.
pub(crate) fn vote(matches: &[Expr], eligible: &[Expr]) -> Vec<Expr> {
    let depth = matches.len();
    let mut ballots: Vec<(usize, Expr)> = Vec::new();
    for head in 0..depth {
        ballots.extend((0..head).map(|member| (member, matches[member].bit(head))));
        ballots.push((head, matches[head].slice(0, head + 1).any_set()));
    }
    ballots.extend((0..depth).map(|member| (member, Expr::flag(true))));
    let counted: Vec<Expr> =
        ballots.iter().map(|(member, ballot)| ballot & &eligible[*member]).collect();
    let winner = first_set(&counted);
    (0..depth)
        .map(|member| {
            any(ballots
                .iter()
                .zip(&winner)
                .filter(|((owner, _), _)| *owner == member)
                .map(|(_, won)| won))
        })
        .collect()
}
