//! The scale that suits one code, for a core whose level is fixed.

use super::channel::Awgn;
use crate::Config;
use crate::schedule::agc::wanted_total;

/// Repeats are rounded before they are added, so their bytes need at least this mean magnitude.
const LEAST_BYTE: f64 = 1.1;

/// The `fixed.scale` that gives the code's LLRs the size that automatic gain control would, at about
/// the noise at which one block in a thousand fails.
pub fn suited_scale(config: &Config) -> f64 {
    let code = &config.code;
    let sent = code.sent_bits() as f64;
    let rate = code.carried_bits() as f64 / sent;
    // A short code needs more information from each bit than its rate. The factor is a fit to the
    // error rates of NR codes with L=8.
    let information = (rate + 5.0 * (rate * (1.0 - rate) / sent).sqrt()).min(0.995);
    let mean_llr = mean_llr_for(information);
    let magnitude = |repeats: f64| Awgn::with_mean(mean_llr / repeats).mean_magnitude();
    let by_rate = f64::from(wanted_total(code, &config.fixed)) / sent / magnitude(1.0);
    let by_rounding = LEAST_BYTE / magnitude(code.frame_length() as f64 / sent);
    ((8.0 * by_rate.max(by_rounding)).round() / 8.0).max(0.125)
}

/// The mean of the LLRs of a binary channel with Gaussian noise that carries this much
/// `information` in each bit, by bisection.
fn mean_llr_for(information: f64) -> f64 {
    const SAMPLES: u64 = 1024;
    let carries = |mean: f64| {
        let quantile =
            |index: u64| Awgn::with_mean(mean).llr((2 * index + 1) * (u64::MAX / (2 * SAMPLES)));
        let lost: f64 = (0..SAMPLES).map(|index| (1.0 + (-quantile(index)).exp()).log2()).sum();
        1.0 - lost / SAMPLES as f64
    };
    let halve = |(low, high): (f64, f64), _| {
        let middle = f64::midpoint(low, high);
        if carries(middle) < information { (middle, high) } else { (low, middle) }
    };
    (0..20).fold((0.0, 40.0), halve).1
}

#[cfg(test)]
mod tests {
    #[test]
    fn half_a_bit_needs_the_shannon_limit_of_rate_one_half() {
        // That is an Eb/N0 of 0.187 dB.
        approx::assert_relative_eq!(
            super::mean_llr_for(0.5),
            2.0 * 10f64.powf(0.0187),
            max_relative = 0.01
        );
    }
}
