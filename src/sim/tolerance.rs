//! Simulates what a receiver must know of a decoder besides its error rate: how far the input's
//! gain may be off, and how often noise passes for a frame.

use super::simulation::{Settings, simulate};
use super::statistics::{Point, Rate};
use super::threshold::{find_threshold, on_grid, pass_cost};
use super::variant::Variant;
use crate::code::bound::normal_approximation_db;
use crate::{Config, Golden, Result};

/// The loss that the range of gains allows, in dB.
pub(crate) const ALLOWED_LOSS_DB: f64 = 0.1;
/// The gain is tried up to this far from its nominal value, in dB.
const WIDEST_OFFSET_DB: i32 = 48;
/// The computing time for one point, in the units of [`pass_cost`]. This limit keeps a data sheet
/// to a few seconds.
const POINT_WORK: f64 = 1.5e9;
/// The frame errors of a point at the nominal gain.
const ERRORS: f64 = 100.0;
/// The frames of a point, for the slowest decoders and for the fastest.
const FRAMES: (f64, f64) = (1_000.0, 100_000.0);
/// The frames of noise for a data sheet, for the slowest decoders and for the fastest.
const NOISE_FRAMES: (f64, f64) = (256.0, 20_000.0);

/// The input gains at which a decoder loses at most [`ALLOWED_LOSS_DB`].
pub(crate) struct GainRange {
    /// The weakest and the strongest such gain, in whole dB from the nominal gain.
    pub offsets_db: [i32; 2],
    /// The simulated point at the nominal gain. The other gains were tried on the same frames.
    pub nominal: Point,
}

/// Simulates `max_frames` frames, or fewer if there are this many `errors` before.
fn point(decoder: &Variant, ebn0_db: f64, errors: u64, max_frames: u64) -> Result<Point> {
    let settings = Settings::of_point(ebn0_db, errors, max_frames);
    Ok(simulate(std::slice::from_ref(decoder), &settings)?.into_point())
}

/// Measures the range of gains near a block error rate of 1e-3, or at a higher rate for a slow
/// decoder. Returns `None` for a decoder that never reaches that error rate.
pub(crate) fn gain_range(config: &Config) -> Result<Option<GainRange>> {
    let (decoder, code) = (Variant::new(config), &config.code);
    // Near the threshold, up to half the frames need the retry.
    let cost = pass_cost(config, config.list()) + pass_cost(config, config.retry_list()) / 2.0;
    let frames = (POINT_WORK / cost).clamp(FRAMES.0, FRAMES.1);
    let (bler, frames) = (ERRORS / frames, frames as u64);
    let guess_db = normal_approximation_db(code.k(), code.e(), bler) + 1.0;
    let mut roughly = |ebn0_db: f64| point(&decoder, ebn0_db, u64::MAX, frames / 4);
    let Some(threshold) = find_threshold(code, bler, guess_db, &mut roughly)? else {
        return Ok(None);
    };
    let ebn0_db = on_grid(threshold);
    let nominal = point(&decoder, ebn0_db, u64::MAX, frames)?;

    // The curve's slope says how many more errors the allowed loss would bring.
    const SLOPE_STEP_DB: f64 = 0.4;
    let weaker = point(&decoder, ebn0_db - SLOPE_STEP_DB, 2 * ERRORS as u64, frames)?;
    let growth = (weaker.bler / nominal.bler).max(1.0).powf(ALLOWED_LOSS_DB / SLOPE_STEP_DB);
    let allowed = (nominal.counts.frame_errors as f64 * growth) as u64;
    let edge = |sign: i32| -> Result<i32> {
        let (mut inside, mut outside) = (0, WIDEST_OFFSET_DB + 1);
        while outside - inside > 1 {
            let tried = (inside + outside) / 2;
            let offset = Variant { level_offset_db: f64::from(sign * tried), ..decoder.clone() };
            match point(&offset, ebn0_db, allowed + 1, frames)?.counts.frame_errors <= allowed {
                true => inside = tried,
                false => outside = tried,
            }
        }
        Ok(sign * inside)
    };
    Ok(Some(GainRange { offsets_db: [edge(-1)?, edge(1)?], nominal }))
}

/// The paths that a frame of noise offers to the CRC, over all its passes.
pub(crate) fn tested_paths(config: &Config) -> usize {
    config.list() + config.attempts() * config.retry_list()
}

/// The share of noise frames that would pass if each tested path were a random word.
pub(crate) fn expected_false_alarms(config: &Config) -> f64 {
    let masked = if config.accepts_any_rnti() { u16::BITS as usize } else { 0 };
    let of_path = 0.5f64.powi((config.code.crc().width() - masked) as i32);
    let of_frame = 1.0 - (1.0 - of_path).powi(tested_paths(config) as i32);
    of_frame.powi(config.code.segments as i32)
}

/// Measures the share of noise frames that pass the CRC, with noise as strong as at this Eb/N0.
/// `effort` multiplies the number of frames, and is 1 for a data sheet.
pub(crate) fn false_alarms(config: &Config, ebn0_db: f64, effort: f64, seed: u64) -> Result<Rate> {
    let retries = config.attempts() as f64 * pass_cost(config, config.retry_list());
    let cost = pass_cost(config, config.list()) + retries;
    let frames = (POINT_WORK / cost).clamp(NOISE_FRAMES.0, NOISE_FRAMES.1);
    let settings = Settings::of_point(ebn0_db, u64::MAX, (effort * frames) as u64);
    let settings = Settings { seed, noise_only: true, ..settings };
    let counts = simulate(&[Variant::new(config)], &settings)?.into_point().counts;
    Ok(Rate::new(counts.undetected, counts.frames))
}

/// Whether a frame whose bytes all have this `value` passes the CRC. Zeros are what a receiver gets
/// in silence, and another value is what it gets from an unmodulated carrier.
pub(crate) fn passes_constant(model: &Golden, value: i8) -> bool {
    model.decode(&vec![value; model.config.code.e()]).is_ok_and(|decoded| decoded.crc_ok)
}
