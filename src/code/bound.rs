//! What the best possible code of a given length can do over BPSK and AWGN.
//!
//! The normal approximation is that of Polyanskiy, Poor and Verdú, "Channel Coding Rate in the
//! Finite Blocklength Regime" (2010).

use std::f64::consts::{LN_2, SQRT_2, TAU};

use statrs::function::erf::erfc_inv;

/// The LLR's distribution is integrated in this many steps for each standard deviation.
const STEPS: i32 = 16;
/// The integration ends this many standard deviations from the mean.
const REACH: i32 = 10;
/// The mean LLR of a channel that is as good as noiseless: each coded bit carries all but 1e-20 of
/// a bit of information.
const CLEAR_MEAN: f64 = 200.0;

/// The capacity in bits, and the dispersion in squared bits, of a channel whose LLRs have this
/// `mean`.
fn capacity_and_dispersion(mean: f64) -> (f64, f64) {
    let (mut first_moment, mut second_moment) = (0.0, 0.0);
    for step in -REACH * STEPS..=REACH * STEPS {
        let deviations = f64::from(step) / f64::from(STEPS);
        let weight = (-deviations * deviations / 2.0).exp() / TAU.sqrt() / f64::from(STEPS);
        let llr = mean + (2.0 * mean).sqrt() * deviations;
        let lost = (-llr).exp().ln_1p() / LN_2;
        (first_moment, second_moment) =
            (first_moment + weight * lost, second_moment + weight * lost * lost);
    }
    (1.0 - first_moment, (second_moment - first_moment * first_moment).max(0.0))
}

/// The least mean LLR at which a channel `suffices`, given its capacity and its dispersion.
fn least_mean(suffices: impl Fn((f64, f64)) -> bool) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = f64::midpoint(low, high);
        if suffices(capacity_and_dispersion(middle)) { (low, middle) } else { (middle, high) }
    };
    (0..32).fold((0.0, CLEAR_MEAN), halve).1
}

/// The mean LLR of the channel that carries this much `information` in each bit.
pub(crate) fn mean_llr_for(information: f64) -> f64 {
    least_mean(|(capacity, _)| capacity >= information)
}

/// The mean LLR at this Eb/N0 in dB, for a `rate` of payload bits over sent bits.
pub(crate) fn mean_llr_at(ebn0_db: f64, rate: f64) -> f64 {
    4.0 * rate * 10f64.powf(ebn0_db / 10.0)
}

/// The Eb/N0 in dB at which the best code that sends `k` payload bits in `e` bits reaches this
/// block error rate, by the normal approximation. No decoder does noticeably better.
pub fn normal_approximation_db(k: usize, e: usize, bler: f64) -> f64 {
    let (k, e, quantile) = (k as f64, e as f64, SQRT_2 * erfc_inv(2.0 * bler));
    // For a payload of a few bits, the logarithmic term alone would carry it without any signal.
    let bonus = (e.log2() / 2.0).min(k / 2.0);
    let mean = least_mean(|(capacity, dispersion)| {
        e * capacity - (e * dispersion).sqrt() * quantile + bonus >= k
    });
    10.0 * (mean / mean_llr_at(0.0, k / e)).log10()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn half_a_bit_needs_the_shannon_limit_of_rate_one_half() {
        assert_abs_diff_eq!(mean_llr_for(0.5), mean_llr_at(0.187, 0.5), epsilon = 1e-3);
    }

    #[test]
    fn short_codes_need_more_than_the_shannon_limit_and_long_ones_approach_it() {
        assert_abs_diff_eq!(normal_approximation_db(64, 128, 1e-3), 2.48, epsilon = 0.01);
        assert_abs_diff_eq!(normal_approximation_db(1 << 30, 1 << 31, 1e-3), 0.187, epsilon = 0.01);
    }
}
