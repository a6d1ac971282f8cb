//! Tunes a code for each decoder by short simulations, and estimates the Eb/N0 that it needs.

use super::rates::{Simulator, errors_for, has_few_undetected};
use super::space::{CHANNEL_BITS, CRCS, CodeChoice, DecoderChoice, Space};
use crate::sim::Point;
use crate::sim::threshold::{find_threshold, on_grid, typical_slope};
use crate::{Code, Config, Result};

/// The computing time for one point, in the units of `pass_cost`.
const POINT_WORK: f64 = 3e10;
/// The frame errors of a point, for the slowest decoders and for the fastest.
const ERRORS: (f64, f64) = (80.0, 600.0);
/// The frames on which the share of retries is counted.
const RETRY_FRAMES: u64 = 8192;
/// The number of best constructions that are kept from the first decoder. The other decoders choose
/// among them.
const KEPT_CONSTRUCTIONS: usize = 3;
/// A shorter CRC must have fewer errors than this share of a longer one's, to be preferred.
const SHORTER_CRC_MARGIN: f64 = 0.92;

/// A decoder with the code that suits it.
#[derive(Clone, Debug)]
pub(super) struct Contender {
    pub code: CodeChoice,
    pub decoder: DecoderChoice,
    /// An estimate of the Eb/N0 at which it reaches the required block error rate.
    pub ebn0_db: f64,
    /// An estimate of the retries for each frame on the link.
    pub retries: f64,
}

pub(super) struct Screening<'a> {
    space: &'a Space<'a>,
    simulator: Simulator<'a>,
    /// The codes that have suited the first decoder best, the best first. Empty until there is one.
    shortlist: Vec<CodeChoice>,
    /// What each width in [`CHANNEL_BITS`] loses against the widest, in dB.
    format_losses_db: Vec<f64>,
    /// The last threshold that was found, from which the search for the next one starts.
    last_db: Option<f64>,
}

/// A code, with its point in a comparison.
type Tried = (CodeChoice, Point);

/// Compares codes for one decoder at one Eb/N0, where they all get the same noise.
struct Comparison<'a> {
    space: &'a Space<'a>,
    simulator: Simulator<'a>,
    decoder: DecoderChoice,
    /// The block error rate near which the codes are compared. It is at least the required one.
    bler: f64,
    ebn0_db: f64,
    errors: u64,
    max_frames: u64,
}

impl Comparison<'_> {
    fn point(&self, config: &Config) -> Result<Point> {
        self.simulator.point(config, self.ebn0_db, self.errors, self.max_frames)
    }

    /// The admissible ones of the `codes` with their points, from the fewest errors to the most. Of
    /// two choices that give the same code, only the first is kept.
    fn ranked(&self, codes: Vec<CodeChoice>) -> Result<Vec<Tried>> {
        let (mut ranked, mut seen) = (Vec::new(), Vec::<Code>::new());
        for code in codes {
            let config = self.space.admissible(&code, self.decoder);
            if let Some(config) = config.filter(|config| !seen.contains(&config.code)) {
                ranked.push((code, self.point(&config)?));
                seen.push(config.code);
            }
        }
        ranked.sort_by(|a, b| a.1.bler.total_cmp(&b.1.bler));
        Ok(ranked)
    }

    /// The loss in dB of each width in [`CHANNEL_BITS`] against the widest. `widest` is the
    /// `code`'s point at that width, and `slope` is the result of [`typical_slope`].
    fn format_losses_db(&self, code: &CodeChoice, widest: &Point, slope: f64) -> Result<Vec<f64>> {
        let mut losses_db = vec![0.0];
        let is_free = !self.space.is_pinned("fixed.channel_bits");
        for channel_bits in CHANNEL_BITS.into_iter().skip(1).filter(|_| is_free) {
            let decoder = DecoderChoice { channel_bits, ..self.decoder };
            let Ok(config) = self.space.config(code, decoder, None, &[]) else { break };
            let ratio = self.point(&config)?.nonzero_bler() / widest.nonzero_bler();
            // A narrower format never gains, so a smaller loss than the wider one's is only noise.
            losses_db.push((ratio.ln() / slope).max(losses_db[losses_db.len() - 1] + 0.01));
        }
        Ok(losses_db)
    }

    /// Lengthens or shortens the CRC of the `best` code for as long as that helps. A CRC with too
    /// many undetected errors is worse than any that has not. With `tries_polynomials`, each length
    /// gets its best polynomial, and otherwise the one that the code has for it.
    fn with_best_crc(&self, mut best: Tried, tries_polynomials: bool) -> Result<Tried> {
        let is_safe = |(code, point): &Tried| {
            let config = self.space.admissible(code, self.decoder);
            let limit = self.space.requirement.max_undetected;
            config.is_some_and(|config| has_few_undetected(&config, point, limit))
        };
        let of_length = |code: &CodeChoice, crc: usize| -> Result<Option<Tried>> {
            let with_polynomial = |index: usize| {
                let mut code = CodeChoice { crc, ..code.clone() };
                code.polynomials[crc] = index;
                code
            };
            let own = code.polynomials[crc];
            let indices = (0..CRCS[crc].len()).filter(|&index| tries_polynomials || index == own);
            Ok(self.ranked(indices.map(with_polynomial).collect())?.into_iter().next())
        };
        let start = best.0.crc;
        best = of_length(&best.0, start)?.unwrap_or(best);
        for crc in start + 1..CRCS.len() {
            let Some(longer) = of_length(&best.0, crc)? else { break };
            best.0.polynomials = longer.0.polynomials;
            if is_safe(&best) && best.1.bler < SHORTER_CRC_MARGIN * longer.1.bler {
                break;
            }
            best = longer;
        }
        // A length may be worse than both its neighbours, for want of a good polynomial.
        for crc in (0..start).rev() {
            let is_near = crc + 2 >= best.0.crc;
            let Some(shorter) = is_near.then(|| of_length(&best.0, crc)).transpose()?.flatten()
            else {
                break;
            };
            best.0.polynomials = shorter.0.polynomials;
            if is_safe(&shorter) && shorter.1.bler < SHORTER_CRC_MARGIN * best.1.bler {
                best = shorter;
            }
        }
        Ok(best)
    }
}

impl<'a> Screening<'a> {
    pub fn new(space: &'a Space<'a>, simulator: Simulator<'a>) -> Self {
        Self {
            space,
            simulator,
            shortlist: Vec::new(),
            format_losses_db: Vec::new(),
            last_db: None,
        }
    }

    /// Tunes a code for the `decoder`, and gives a contender for each number format. The first call
    /// tries every construction and format, and later calls build on what it has found.
    pub fn screen(&mut self, decoder: DecoderChoice) -> Result<Vec<Contender>> {
        let (space, requirement) = (self.space, self.space.requirement);
        let first = self.shortlist.first().cloned().unwrap_or_else(|| space.first_code());
        let Some(code) = space.nearest_crc(&first, decoder) else { return Ok(Vec::new()) };
        let config = space.config(&code, decoder, None, &[])?;
        let Some(comparison) = self.comparison(&config, decoder)? else { return Ok(Vec::new()) };
        let (code, point) = self.tune(&comparison, code)?;

        let slope = typical_slope(&config.code, (comparison.bler * requirement.bler).sqrt());
        if self.format_losses_db.is_empty() {
            self.format_losses_db = comparison.format_losses_db(&code, &point, slope)?;
        }
        let needed_db = point.ebn0_db + (point.nonzero_bler() / requirement.bler).ln() / slope;
        let link_db = on_grid(requirement.ebn0_db.unwrap_or(needed_db).max(needed_db));
        let config = space.config(&code, decoder, None, &[])?;
        let counts = self.simulator.point(&config, link_db, u64::MAX, RETRY_FRAMES)?.counts;
        let with_format = |(channel_bits, loss_db): (usize, &f64)| Contender {
            code: code.clone(),
            decoder: DecoderChoice { channel_bits, ..decoder },
            ebn0_db: needed_db + loss_db,
            retries: counts.retries as f64 / counts.frames as f64,
        };
        Ok(CHANNEL_BITS.into_iter().zip(&self.format_losses_db).map(with_format).collect())
    }

    /// Finds the Eb/N0 at which codes are compared for the `decoder`, whose untuned config is
    /// `config`. Returns `None` if the decoder never reaches the block error rate.
    fn comparison(
        &mut self,
        config: &Config,
        decoder: DecoderChoice,
    ) -> Result<Option<Comparison<'a>>> {
        let (space, simulator, requirement) = (self.space, self.simulator, self.space.requirement);
        // Where the required rate would take too long, the curve is extrapolated from a higher one.
        let affordable = errors_for(config, requirement.bler, POINT_WORK);
        let bler = (requirement.bler * (ERRORS.0 / (4.0 * affordable)).max(1.0)).min(0.3);
        let errors = affordable.clamp(ERRORS.0, ERRORS.1);
        let (max_frames, errors) = ((1.5 * errors / bler) as u64, errors as u64);
        let guess_db = self.last_db.unwrap_or(requirement.bound_db() + 0.5);
        let mut roughly =
            |ebn0_db: f64| simulator.point(config, ebn0_db, errors / 3, max_frames / 3);
        let Some(threshold) = find_threshold(&config.code, bler, guess_db, &mut roughly)? else {
            return Ok(None);
        };
        self.last_db = Some(threshold);
        // The comparison is made a little below the threshold, since tuning lowers the error rate.
        let ebn0_db = on_grid(threshold - 0.05);
        Ok(Some(Comparison { space, simulator, decoder, bler, ebn0_db, errors, max_frames }))
    }

    /// The best code for the comparison's decoder, starting from the admissible `code`.
    fn tune(&mut self, comparison: &Comparison, code: CodeChoice) -> Result<Tried> {
        let best = |codes: Vec<CodeChoice>| Ok(comparison.ranked(codes)?.remove(0));
        if !self.shortlist.is_empty() {
            let others =
                self.shortlist.iter().map(|other| CodeChoice { crc: code.crc, ..other.clone() });
            return comparison.with_best_crc(best(others.collect())?, false);
        }
        let schemes = ["puncture", "shorten"].map(|scheme| code.matching.and(Some(scheme)));
        let schemes = schemes.map(|matching| CodeChoice { matching, ..code.clone() });
        let (code, _) = comparison.with_best_crc(best(schemes.into())?, false)?;
        let others = self.space.other_constructions().into_iter();
        let others = others.map(|construction| CodeChoice { construction, ..code.clone() });
        let mut ranked = comparison.ranked([code.clone()].into_iter().chain(others).collect())?;
        ranked.truncate(KEPT_CONSTRUCTIONS);
        let tuned = comparison.with_best_crc(ranked[0].clone(), true)?;
        // A decoder with a short list does best with the first code's construction, or one near it.
        let kept = ranked.into_iter().map(|(code, _)| code).chain([code]);
        let with_tuned_crc =
            |code: CodeChoice| CodeChoice { construction: code.construction, ..tuned.0.clone() };
        self.shortlist = kept.map(with_tuned_crc).collect();
        Ok(tuned)
    }
}
