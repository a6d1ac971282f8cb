//! Changes a frame's LLRs until its retry begins at a chosen split.
//!
//! With plain noise the retry nearly always begins early in the frame. A hill climb can move it.
//! Each step of the climb scales the LLRs of one subcube of the codeword: the positions whose
//! indices agree in some of their bits. The codewords of least weight, which are what makes a split
//! doubtful, lie on such subcubes.

use rand::prelude::*;

use super::frames::{Builder, Style};
use crate::model::flip::Planner;
use crate::model::sorter::History;

/// A climb starts again after this many steps without progress.
const PATIENCE: usize = 300;

/// Returns the input bytes of a frame whose first retry begins at `split`. `passes` is the budget
/// of first passes: each one that is run counts it down, and the climb gives up at zero.
pub(super) fn frame_with_retry_at(
    builder: &Builder,
    split: usize,
    passes: &mut usize,
    rng: &mut StdRng,
) -> Option<Vec<i8>> {
    let model = &builder.model;
    let lead_of =
        |llrs: &[i8]| lead(&model.planner, model.first_pass(llrs).sorter.history(), split);
    let (mut best, mut best_lead, mut idle) = (Vec::new(), f64::NEG_INFINITY, PATIENCE);
    while best_lead <= 0.0 {
        *passes = passes.checked_sub(1)?;
        if idle == PATIENCE {
            (best, best_lead) = (builder.noisy(Style::Clear, rng).llrs, f64::NEG_INFINITY);
        }
        let tried = step(builder, &best, rng);
        let lead = lead_of(&tried);
        idle = if lead > best_lead { 0 } else { idle + 1 };
        if lead >= best_lead {
            (best, best_lead) = (tried, lead);
        }
    }
    Some(best)
}

/// How much more doubtful `split` is than any other split, as a fraction of the mean score. The
/// result is positive if the retry begins at `split`.
fn lead(planner: &Planner, history: &History, split: usize) -> f64 {
    let lead_in = |scores: Vec<(f64, usize)>| {
        let best = |is_own: bool| {
            let scores = scores.iter().filter(|(_, other)| (*other == split) == is_own);
            scores.map(|(score, _)| *score).fold(f64::INFINITY, f64::min)
        };
        let mean = scores.iter().map(|(score, _)| score).sum::<f64>() / scores.len() as f64;
        (best(false) - best(true)) / (mean + 1.0)
    };
    planner.doubts(history).into_iter().map(lead_in).fold(f64::INFINITY, f64::min)
}

/// One step of the climb. Scales the `llrs` of the coded bits whose indices agree with a random
/// index in some of their bits.
fn step(builder: &Builder, llrs: &[i8], rng: &mut StdRng) -> Vec<i8> {
    let (code, limit) = (builder.code(), builder.model.config.fixed.input_max() as f64);
    let levels = code.n().ilog2();
    let free = match rng.random_range(0..4) {
        0 => 0,
        // The generator matrix's rows for the last node leave all the high bits of the index free.
        1 => usize::MAX << rng.random_range(1..=levels),
        _ => (0..rng.random_range(1..levels))
            .fold(0, |free, _| free | 1 << rng.random_range(0..levels)),
    };
    let corner = code.rate_matching.sources[rng.random_range(0..llrs.len())];
    let factor = [-1.0, -0.4, 0.1, 0.5, 0.7, 1.4, 2.5][rng.random_range(0..7)];
    let scaled = |(&llr, &source): (&i8, &usize)| match (source ^ corner) & !free {
        0 => (f64::from(llr) * factor + rng.random_range(-0.7..0.7)).round().clamp(-limit, limit)
            as i8,
        _ => llr,
    };
    llrs.iter().zip(&code.rate_matching.sources).map(scaled).collect()
}
