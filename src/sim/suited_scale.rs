//! Computes the input scale that suits one code, for a core without automatic gain control.

use super::channel::Awgn;
use crate::Config;
use crate::code::bound::mean_llr_for;
use crate::schedule::agc::wanted_total;

/// Repeats are rounded before they are added, so their bytes need at least this mean magnitude.
const LEAST_BYTE: f64 = 1.1;

/// The `fixed.scale` that gives the code's LLRs the size that automatic gain control would, at
/// about the noise at which one block in a thousand fails.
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
