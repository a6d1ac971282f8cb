//! Parses the points of `--ebn0` or `--esn0`: a list of values and ranges in dB.

use std::str::FromStr;

use super::ranges::decibels;

const MAX_POINTS: f64 = 1000.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sweep(Vec<f64>);

impl Sweep {
    pub fn shifted(&self, offset_db: f64) -> Vec<f64> {
        self.0.iter().map(|db| db + offset_db).collect()
    }
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut points = Vec::new();
        for part in text.split(',') {
            match part.split(':').map(decibels).collect::<Result<Vec<_>, _>>()?[..] {
                [db] => points.push(db),
                [first, step, last] if (0.0..MAX_POINTS).contains(&((last - first) / step)) => {
                    let steps = ((last - first) / step + 1e-9) as usize;
                    points.extend((0..=steps).map(|index| first + index as f64 * step));
                }
                _ => {
                    return Err(format!(
                        "`{part}` is not a value in dB, or FIRST:STEP:LAST with at most {MAX_POINTS} \
                         points"
                    ));
                }
            }
        }
        Ok(Self(points))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_includes_its_end_despite_rounding() {
        let points = "0.1:0.1:0.3,-1".parse::<Sweep>().unwrap().shifted(0.0);
        approx::assert_abs_diff_eq!(points[..], [0.1, 0.2, 0.3, -1.0]);
        for text in ["1:0:3", "3:1:1", "1:3", "nan", "", "0:1e-9:1"] {
            assert!(text.parse::<Sweep>().is_err(), "{text}");
        }
    }
}
