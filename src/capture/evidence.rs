//! The statistics behind a hint: how likely it is that frames pass their CRC by chance alone, when
//! the file is read with other settings.

use statrs::distribution::{Binomial, DiscreteCDF};
use statrs::function::factorial::ln_binomial;

use crate::Config;

/// No LLR, not even an infinite one, counts as more than this many times the median magnitude.
const LARGEST_MAGNITUDE: f64 = 8.0;
/// The values of the Chernoff bound's parameter that are tried, for LLRs with a median magnitude of
/// 1.
const SLOPES: [f64; 10] = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 16.0, 1000.0];

/// The frames of a sample that have passed their CRC under one reading, which is one choice of
/// settings for the file.
#[derive(Default)]
pub(super) struct Evidence {
    pub passed: usize,
    /// The different codewords of the frames that have passed.
    words: Vec<Vec<bool>>,
    /// The most paths that had a chance to pass, in any frame that has passed.
    paths: usize,
    /// The magnitude of each LLR of the frames that have passed, and whether its sign contradicts
    /// the decoded word.
    llrs: Vec<(f64, bool)>,
    /// The number of bits of the settings that were fitted to the frames, such as 16 for an RNTI.
    pub fitted_bits: usize,
}

impl Evidence {
    /// Adds a frame that has passed its CRC as this `codeword`. `paths` is the number of paths that
    /// had a chance to pass.
    ///
    /// LLRs that mostly have one sign decode to a word of equal bits, or one close to it, and such
    /// a word passes most CRCs. So a frame counts only if its word fits the LLRs better than both
    /// the all-zero and the all-one word.
    pub fn add(&mut self, llrs: &[f64], codeword: &[bool], paths: usize) {
        let nonzero = || llrs.iter().zip(codeword).filter(|(llr, _)| **llr != 0.0);
        let against = |bit_for: &dyn Fn(bool) -> bool| -> f64 {
            let wrong = nonzero().filter(|(llr, bit)| bit_for(**bit) != (**llr < 0.0));
            wrong.map(|(llr, _)| llr.abs()).sum()
        };
        if against(&|bit| bit) >= against(&|_| false).min(against(&|_| true)) {
            return;
        }
        (self.passed, self.paths) = (self.passed + 1, self.paths.max(paths));
        self.llrs
            .extend(nonzero().map(|(llr, &bit)| (llr.abs().min(f64::MAX), bit != (*llr < 0.0))));
        if !self.words.iter().any(|word| word == codeword) {
            self.words.push(codeword.into());
        }
    }

    /// The chance that at least this many frames would pass, out of `sample` frames, if they had
    /// really been sent with another CRC. A word that is sent again passes again, so each word
    /// counts once.
    pub fn chance_of_crc(&self, config: &Config, sample: usize) -> f64 {
        let each =
            self.paths as f64 / 2f64.powi((config.code.segments * config.code.crc.width()) as i32);
        let (words, tries) = (self.words.len(), sample - self.passed + self.words.len());
        let tail = |passes: Binomial| passes.sf(words.saturating_sub(1) as u64);
        Binomial::new(each.min(1.0), tries as u64).map_or(1.0, tail)
            * 2f64.powi(self.fitted_bits as i32)
    }

    /// The logarithm of a bound on the chance that noise would be as close to valid words.
    ///
    /// The signs of noise are random. So the total magnitude of the LLRs that contradict one given
    /// word is a sum of independent terms, to which Chernoff's bound applies. That bound is
    /// multiplied by the number of valid words, and by the number of ways to choose the passing
    /// frames out of `sample` frames.
    pub fn ln_chance_of_noise(&self, config: &Config, sample: usize) -> f64 {
        let mut magnitudes: Vec<f64> = self.llrs.iter().map(|(magnitude, _)| *magnitude).collect();
        magnitudes.sort_by(f64::total_cmp);
        let median = magnitudes.get(magnitudes.len() / 2).copied().unwrap_or(1.0);
        let bound = |slope: f64| {
            let term = |&(magnitude, is_against): &(f64, bool)| {
                let exponent = slope * (magnitude / median).min(LARGEST_MAGNITUDE);
                f64::midpoint(1.0, (-exponent).exp()).ln() + if is_against { exponent } else { 0.0 }
            };
            self.llrs.iter().map(term).sum::<f64>()
        };
        let words = (self.passed * config.code.k() + self.fitted_bits) as f64 * 2f64.ln();
        let choices = ln_binomial(sample as u64, self.passed as u64) + (sample as f64).ln();
        SLOPES.into_iter().map(bound).fold(0.0, f64::min) + words + choices
    }
}
