//! Finds the Eb/N0 at which a decoder reaches a block error rate, from a few simulated points.

use super::statistics::{Point, crossing};
use crate::code::bound::normal_approximation_db;
use crate::{Code, Config, Result};

/// A threshold is interpolated between two points that are at most this far apart, in dB.
const WIDEST_GAP_DB: f64 = 0.6;
/// The least and the most that a search moves in one step, in dB.
const STEPS_DB: (f64, f64) = (0.2, 3.0);
/// A search ends after this many points.
const MOST_POINTS: usize = 20;

/// Rounds an Eb/N0 to a multiple of 0.05 dB, so that searches meet the same points again.
pub(crate) fn on_grid(ebn0_db: f64) -> f64 {
    (20.0 * ebn0_db).round() / 20.0
}

/// About how much the natural logarithm of a `code`'s error rate falls with each dB, around this
/// `bler`.
pub(crate) fn typical_slope(code: &Code, bler: f64) -> f64 {
    let [here, later] =
        [bler, bler / 10.0].map(|own| normal_approximation_db(code.k(), code.e(), own));
    // A real decoder's curve is a little flatter than the bound's.
    (0.85 * std::f64::consts::LN_10 / (later - here)).clamp(0.5, 30.0)
}

/// A measure of the time that the kernel takes for one pass with this `list`. One thread of a
/// current processor does about 15 billion such units a second.
pub(crate) fn pass_cost(config: &Config, list: usize) -> f64 {
    // Copying paths takes time that grows with the square of the list.
    let (n, segments) = (config.code.n(), config.code.segments);
    (segments
        * (n * n.ilog2() as usize * (list + 2 + list * list / 16) + 8 * config.code.frame_length()))
        as f64
}

/// Searches from `guess_db` for the Eb/N0 at which the `code` has this `bler`. `measure` simulates
/// one point. Returns `None` if the error rate does not cross that value.
pub(crate) fn find_threshold(
    code: &Code,
    bler: f64,
    guess_db: f64,
    measure: &mut dyn FnMut(f64) -> Result<Point>,
) -> Result<Option<f64>> {
    let slope = typical_slope(code, bler);
    let step = |point: &Point| {
        ((point.nonzero_bler() / bler).ln().abs() / slope + 0.05).clamp(STEPS_DB.0, STEPS_DB.1)
    };
    let (mut tried_db, mut before, mut after) = (guess_db, None, None);
    for _ in 0..MOST_POINTS {
        let point = measure(on_grid(tried_db))?;
        if point.bler >= bler {
            before = Some(point)
        } else {
            after = Some(point)
        }
        tried_db = match (&before, &after) {
            (Some(point), None) => point.ebn0_db + step(point),
            (None, Some(point)) => point.ebn0_db - step(point),
            (Some(point), Some(next)) => {
                let gap = next.ebn0_db - point.ebn0_db;
                let found =
                    crossing(&[point.clone(), next.clone()], bler).map(|crossing| crossing.db);
                match found.or((gap < 0.11).then_some(next.ebn0_db)) {
                    Some(ebn0_db) if gap <= WIDEST_GAP_DB => return Ok(Some(ebn0_db)),
                    _ => point.ebn0_db + gap / 2.0,
                }
            }
            (None, None) => unreachable!("a point has been measured"),
        };
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::sim::Counts;

    #[test]
    fn a_search_finds_the_crossing_from_either_side_and_none_above_a_floor() {
        let config = Config::parse("", &[]).unwrap();
        let search = |guess_db: f64, floor: f64| {
            let mut measure = |ebn0_db: f64| {
                let bler = 10f64.powf(-1.5 * (ebn0_db - 1.0)).clamp(floor, 1.0);
                let frame_errors = (1e6 * bler) as u64;
                let counts = Counts { frames: 1_000_000, frame_errors, ..Counts::default() };
                Ok(Point::new(&config, ebn0_db, counts))
            };
            find_threshold(config.code(), 1e-3, guess_db, &mut measure).unwrap()
        };
        for guess_db in [-5.0, 2.9, 3.1, 12.0] {
            assert_abs_diff_eq!(search(guess_db, 0.0).unwrap(), 3.0, epsilon = 0.01);
        }
        assert!(search(3.0, 2e-3).is_none());
    }
}
