//! Undoes rate matching and applies the gain, as the golden model does.

use super::elements::{ELEMENTS, Packed, array_of};
use super::vector::Vector;
use crate::Config;
use crate::config::Level;
use crate::schedule::agc::{Gain, wanted_total};

/// Turns the bytes that were `received` for each frame into its N LLRs.
pub(crate) fn recover(config: &Config, received: &[Packed], llrs: &mut Vec<Packed>) {
    let (matching, is_auto) = (&config.code.rate_matching, config.fixed.level == Level::Auto);
    // Automatic gain control adds repeats up in 16 bits without saturation. The sum of 32 bytes
    // cannot overflow that.
    let limit = if is_auto { i16::MAX.into() } else { config.fixed.channel_max() };
    let limit = Packed::of(limit as usize);
    llrs.clear();
    llrs.resize(
        config.code.n(),
        if matching.shortened && !is_auto { limit } else { Packed::of(0) },
    );
    for (&source, byte) in matching.sources.iter().zip(received) {
        let (llr, total) = (byte.clamp(limit), &mut llrs[source]);
        *total = if matching.shortened { llr } else { (*total + llr).clamp(limit) };
    }
    if is_auto {
        apply_gains(config, llrs);
    }
}

/// Automatic gain control: finds the gain of the frame in each element, and applies it to the
/// `sums`.
fn apply_gains(config: &Config, sums: &mut [Packed]) {
    let (code, fixed) = (&config.code, &config.fixed);
    let (matching, wanted) = (&code.rate_matching, wanted_total(code, fixed));
    let mut totals = [0u32; ELEMENTS];
    for sum in sums.iter() {
        totals = array_of(|element| totals[element] + u32::from(sum.0[element].unsigned_abs()));
    }
    let factors: [f32; ELEMENTS] = array_of(|element| Gain::new(totals[element], wanted).factor());
    // These products are exact in single precision, and unlike shifts they vectorise on any
    // processor.
    let limit = fixed.channel_max() as f32;
    let apply = |sum: i16, factor: f32| {
        let scaled = (f32::from(sum) * factor).clamp(-limit, limit);
        (scaled + 0.5f32.copysign(scaled)) as i16
    };
    for (sum, is_sent) in sums.iter_mut().zip(matching.sent(code.n())) {
        *sum = match matching.shortened && !is_sent {
            true => Packed::of(fixed.channel_max() as usize),
            false => Packed::from_fn(|element| apply(sum.0[element], factors[element])),
        };
    }
}
