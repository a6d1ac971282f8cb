//! Orders the bit channels by reliability.
//!
//! The Gaussian approximation follows Trifonov, "Efficient Design and Decoding of Polar Codes"
//! (2012), with the closed forms for φ of Chung, Richardson and Urbanke (2001). The Bhattacharyya
//! parameters are those of Arıkan, "Channel Polarization" (2009), and the polarization weight is
//! that of He et al., "β-expansion: A Theoretical Framework for Fast and Recursive Construction of
//! Polar Codes" (2017).

use statrs::function::erf::erfc;

use super::SentSpan;
use super::bound::{mean_llr_at, normal_approximation_db};
use super::nr::sequence::NR_SEQUENCE;

/// The longest code that the NR sequence covers.
pub(crate) const NR_MAX_LENGTH: usize = NR_SEQUENCE.len();

/// A rule that ranks the inputs of the polar transform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Construction {
    /// The sequence of TS 38.212, which ends at [`NR_MAX_LENGTH`].
    Nr,
    /// The Gaussian approximation, for a channel with this Eb/N0 in dB.
    Gaussian(f64),
    /// The Bhattacharyya parameters of a binary erasure channel that erases with this probability.
    Erasure(f64),
    /// The polarization weight, with β = 2^(1/4).
    PolarizationWeight,
    /// The weight of the generator's rows. This gives a Reed-Muller code if there is one with that
    /// many information bits. The polarization weight ranks rows of equal weight.
    ReedMuller,
}

impl Construction {
    /// The positions that can carry information if this span is `sent`, from the least reliable to
    /// the most. `k` is the number of payload bits.
    pub fn order(self, sent: SentSpan, k: usize) -> Vec<usize> {
        let each = |figure: fn(usize) -> f64| (0..sent.n).map(figure).collect();
        let reliabilities: Vec<f64> = match self {
            Self::Nr => {
                let mut order = nr_order(sent.n);
                order.retain(|position| sent.positions().contains(position));
                return order;
            }
            Self::Gaussian(ebn0_db) => mean_llrs_at(sent, k, ebn0_db),
            Self::Erasure(probability) => erasure_log_odds(sent, probability),
            Self::PolarizationWeight => each(polarization_weight),
            // No polarization weight reaches 64, so it only decides between rows of equal weight.
            Self::ReedMuller => {
                each(|row| 64.0 * f64::from(row.count_ones()) + polarization_weight(row))
            }
        };
        let mut order: Vec<usize> = sent.positions().collect();
        order.sort_by(|&a, &b| reliabilities[a].total_cmp(&reliabilities[b]));
        order
    }
}

/// The Eb/N0 in dB that a punctured or shortened code is designed for by default, rounded to a
/// quarter of a dB. It lies a little above the Eb/N0 at which a list decoder loses one frame in a
/// thousand.
pub(crate) fn default_design_db(k: usize, e: usize) -> f64 {
    const ABOVE_THE_BOUND_DB: f64 = 1.5;
    (4.0 * (normal_approximation_db(k, e, 1e-3) + ABOVE_THE_BOUND_DB)).round() / 4.0
}

/// The number of these `information` bits that successive cancellation is expected to get wrong at
/// the default design Eb/N0, if all earlier bits are right. Of two codes, the one with the lower
/// number is the better.
pub(crate) fn expected_errors(sent: SentSpan, k: usize, information: &[usize]) -> f64 {
    let means = mean_llrs_at(sent, k, default_design_db(k, sent.e()));
    information.iter().map(|&position| erfc(means[position].sqrt() / 2.0) / 2.0).sum()
}

/// Indices below `n` in the NR order, least reliable first.
pub(crate) fn nr_order(n: usize) -> Vec<usize> {
    NR_SEQUENCE.iter().map(|&index| usize::from(index)).filter(|&index| index < n).collect()
}

fn polarization_weight(index: usize) -> f64 {
    let set_bits = (0..usize::BITS).filter(|bit| index >> bit & 1 == 1);
    set_bits.fold(0.0, |sum, bit| sum + 2f64.powf(f64::from(bit) / 4.0))
}

/// Turns a figure of merit for the channel of each coded bit into one for each input of the
/// transform. `split` gives the figures of the worse and the better channel that two channels are
/// polarized into.
fn polarize<T: Copy + PartialEq>(mut figures: Vec<T>, split: fn(T, T) -> (T, T)) -> Vec<T> {
    for level in (0..figures.len().ilog2()).rev() {
        for block in figures.chunks_mut(2 << level) {
            // Neighbouring pairs are nearly always equal, and `split` can be slow, so its last
            // result is reused.
            let mut last: Option<((T, T), (T, T))> = None;
            let (left, right) = block.split_at_mut(1 << level);
            for (a, b) in left.iter_mut().zip(right) {
                let known = last.filter(|(pair, _)| *pair == (*a, *b));
                let results = known.map_or_else(|| split(*a, *b), |(_, results)| results);
                last = Some(((*a, *b), results));
                (*a, *b) = results;
            }
        }
    }
    figures
}

/// For each input of the transform, ln((1 - Z) / Z), where Z is the chance that the input is
/// erased. Both Z and 1 - Z are kept as logarithms, since either would underflow in a long code.
fn erasure_log_odds(sent: SentSpan, probability: f64) -> Vec<f64> {
    fn log_sum(a: f64, b: f64) -> f64 {
        let (low, high) = (a.min(b), a.max(b));
        if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
    }
    let logs = |erased: f64| [erased.ln(), (-erased).ln_1p()];
    let inputs = polarize(sent.fill([1.0, probability, 0.0].map(logs)), |a, b| {
        let ([a_erased, a_kept], [b_erased, b_kept]) = (a, b);
        (
            [log_sum(a_erased, a_kept + b_erased), a_kept + b_kept],
            [a_erased + b_erased, log_sum(a_kept, a_erased + b_kept)],
        )
    });
    inputs.into_iter().map(|[erased, kept]| kept - erased).collect()
}

fn mean_llrs_at(sent: SentSpan, k: usize, ebn0_db: f64) -> Vec<f64> {
    mean_llrs(sent, mean_llr_at(ebn0_db, k as f64 / sent.e() as f64))
}

/// The mean LLR of each bit channel, given that of the coded bits that are `sent`.
pub(crate) fn mean_llrs(sent: SentSpan, channel_mean: f64) -> Vec<f64> {
    polarize(sent.fill([0.0, channel_mean, f64::INFINITY]), |a, b| (check_node_mean(a, b), a + b))
}

/// Solves φ(x) = 1 − (1 − φ(a))(1 − φ(b)) by bisection, in logarithms because φ underflows.
fn check_node_mean(a: f64, b: f64) -> f64 {
    let (weaker, stronger) = (a.min(b), a.max(b));
    if stronger.is_infinite() {
        return weaker;
    }
    let (log, other) = (log_phi(weaker), log_phi(stronger));
    let target = match log < -1.0 {
        true => log + (1.0 + (other - log).exp() - other.exp()).ln(),
        false => (-log.exp_m1() * other.exp_m1()).ln_1p(),
    };
    let (mut low, mut high) = (0.0, weaker);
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
        assert_eq!(Construction::Gaussian(2.0).order(SentSpan::whole(8), 4), nr_order(8));
    }

    #[test]
    fn setting_an_index_bit_never_lowers_reliability() {
        for channel_mean in [0.3, 3.0, 30.0] {
            let means = mean_llrs(SentSpan::whole(4096), channel_mean);
            for (index, bit) in (0..4096).flat_map(|index| (0..12).map(move |bit| (index, bit))) {
                assert!(means[index | 1 << bit] >= means[index] - 1e-9, "{index} {bit}");
            }
        }
    }
}
