//! Parsers for numbers on the command line.

use std::ops::RangeInclusive;

use crate::sim::LEVEL_OFFSETS_DB;

fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = text.trim().replace('_', "").parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| {
        format!("`{text}` is not a number from {:?} to {:?}", range.start(), range.end())
    })
}

/// A positive whole number, which may be written as 1e6.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let value = within(text, 1.0..=1e18)?;
    (value.fract() == 0.0)
        .then_some(value as u64)
        .ok_or_else(|| format!("`{text}` is not a whole number"))
}

pub(super) fn decibels(text: &str) -> Result<f64, String> {
    within(text, -100.0..=100.0)
}

pub(super) fn level_offset(text: &str) -> Result<f64, String> {
    within(text, LEVEL_OFFSETS_DB)
}

pub(super) fn probability(text: &str) -> Result<f64, String> {
    within(text, 0.0..=1.0)
}

/// A probability of stalling. 1 is refused, since such a stream would never end.
pub(super) fn stall(text: &str) -> Result<f64, String> {
    within(text, 0.0..=0.99)
}

pub(super) fn seconds(text: &str) -> Result<f64, String> {
    within(text, 0.0..=1e9)
}
