//! Orders the bit channels by reliability.
//!
//! The Gaussian approximation follows Trifonov, "Efficient Design and Decoding of Polar Codes"
//! (2012), with the closed forms for φ of Chung, Richardson and Urbanke (2001).

use super::nr::sequence::NR_SEQUENCE;

/// The longest code that the NR sequence covers.
pub(crate) const NR_MAX_LENGTH: usize = NR_SEQUENCE.len();

/// Indices below `n` in the NR order, least reliable first.
pub(crate) fn nr_order(n: usize) -> Vec<usize> {
    NR_SEQUENCE.iter().map(|&index| usize::from(index)).filter(|&index| index < n).collect()
}

/// Indices below `n` by the Gaussian approximation, least reliable first.
pub(crate) fn gaussian_order(n: usize, k: usize, design_ebn0_db: f64) -> Vec<usize> {
    let channel_mean = 4.0 * (k as f64 / n as f64) * 10f64.powf(design_ebn0_db / 10.0);
    let means = mean_llrs(n, channel_mean);
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
    order
}

/// The mean LLR of each bit channel, given that of the transmission channel.
pub(crate) fn mean_llrs(n: usize, channel_mean: f64) -> Vec<f64> {
    let mut means = vec![channel_mean];
    while means.len() < n {
        means = means.iter().flat_map(|&mean| [check_node_mean(mean), 2.0 * mean]).collect();
    }
    means
}

/// Solves φ(x) = 1 − (1 − φ(mean))² by bisection, in logarithms because φ underflows.
fn check_node_mean(mean: f64) -> f64 {
    let log = log_phi(mean);
    let target =
        if log < -1.0 { log + (2.0 - log.exp()).ln() } else { (-log.exp_m1().powi(2)).ln_1p() };
    let (mut low, mut high) = (0.0, mean);
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        if log_phi(middle) > target { low = middle } else { high = middle }
    }
    high
}

fn log_phi(mean: f64) -> f64 {
    if mean < 0.8678 {
        // Chung's form exceeds 1 near zero, which would misorder the worst channels.
        0.0564 * mean * mean - 0.485 * mean
    } else if mean < 14.394 {
        0.0218 - 0.4527 * mean.powf(0.86)
    } else {
        0.5 * (std::f64::consts::PI / mean).ln() - mean / 4.0 + (1.0 - 10.0 / (7.0 * mean)).ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_constructions_give_the_known_order_of_length_8() {
        assert_eq!(nr_order(8), [0, 1, 2, 4, 3, 5, 6, 7]);
        assert_eq!(gaussian_order(8, 4, 2.0), nr_order(8));
    }

    #[test]
    fn setting_an_index_bit_never_lowers_reliability() {
        for channel_mean in [0.3, 3.0, 30.0] {
            let means = mean_llrs(4096, channel_mean);
            for (index, bit) in (0..4096).flat_map(|index| (0..12).map(move |bit| (index, bit))) {
                assert!(means[index | 1 << bit] >= means[index] - 1e-9, "{index} {bit}");
            }
        }
    }
}
