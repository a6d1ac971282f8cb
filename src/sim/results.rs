//! The result file, which is also the checkpoint that a run resumes from.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::statistics::{Counts, Decibels, Point, crossing};
use super::variant::Variant;
use crate::files::input::Input;
use crate::files::ledger;
use crate::files::store::{Draft, RESULTS_FORMAT as FORMAT};
use crate::{Error, Result};

const FORMAT_VERSION: u64 = 1;

/// One decoder's results.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Curve {
    /// The decoder's label.
    pub label: String,
    settings: serde_json::Value,
    /// The curve's points, by rising Eb/N0.
    pub points: Vec<Point>,
}

impl Curve {
    /// The label with a space for each control character, to show on a terminal or in a plot.
    pub fn printable_label(&self) -> String {
        printable(&self.label)
    }

    /// The Eb/N0 at which the curve reaches `bler`, if two of its points lie on either side of that
    /// rate.
    pub fn crossing(&self, bler: f64) -> Option<Decibels> {
        crossing(&self.points, bler)
    }
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Results {
    format: String,
    format_version: u64,
    pub seed: u64,
    /// If set, the decoders got noise alone, so an undetected error is a false alarm.
    pub noise_only: bool,
    /// All curves, including those of earlier runs that this run does not add to.
    curves: Vec<Curve>,
}

impl Results {
    pub fn new(seed: u64, noise_only: bool) -> Self {
        Self {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            seed,
            noise_only,
            curves: Vec::new(),
        }
    }

    /// Takes over the curves in `path`, if it exists. If a point has two counts, the one with more
    /// frames is kept, since it includes the other's frames.
    pub fn resume(&mut self, path: &Path) -> Result<()> {
        let Some(mut stored) = self.load(path)? else { return Ok(()) };
        std::mem::take(&mut self.curves).into_iter().for_each(|curve| stored.merge(curve));
        *self = stored;
        Ok(())
    }

    fn load(&self, path: &Path) -> Result<Option<Self>> {
        if !ledger::exists(path)? {
            return Ok(None);
        }
        let refuse = |cause: String| Error::input(path.display(), cause);
        let foreign = |error: &dyn std::fmt::Display| {
            refuse(format!("exists, and is not a result file to resume: {error}"))
        };
        let json: serde_json::Value = serde_json::from_str(&Input::file(path)?.whole_text()?)
            .map_err(|error| foreign(&error))?;
        if json["format"] != FORMAT {
            return Err(foreign(&format!("its format is not \"{FORMAT}\"")));
        }
        if json["format_version"] != FORMAT_VERSION {
            return Err(refuse(format!(
                "has format version {}, but this release reads {FORMAT_VERSION}",
                json["format_version"]
            )));
        }
        let stored = Self::deserialize(json).map_err(|error| foreign(&error))?;
        if (stored.seed, stored.noise_only) != (self.seed, self.noise_only) {
            let noise = if stored.noise_only { "with" } else { "without" };
            return Err(refuse(format!(
                "was made with --seed {} and {noise} --noise-only; give the same, or another file",
                stored.seed
            )));
        }
        match stored
            .curves
            .iter()
            .flat_map(|curve| &curve.points)
            .find(|point| point.counts.frame_errors > point.counts.frames)
        {
            Some(point) => {
                Err(refuse(format!("has more errors than frames at {} dB", point.ebn0_db)))
            }
            None => Ok(Some(stored)),
        }
    }

    /// Writes the results to `path`, and keeps what other runs have saved there in the meantime.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let _lock = ledger::lock(path)?;
        self.resume(path)?;
        let mut draft = Draft::adopting(path)?;
        draft.write(format!("{:#}\n", serde_json::json!(self)))?;
        draft.commit()
    }

    /// The variant's points at these Eb/N0 values, as far as they have frames.
    pub fn curve(&self, variant: &Variant, ebn0_db: &[f64]) -> Curve {
        let settings = variant.settings();
        let stored = self
            .curves
            .iter()
            .filter(|curve| curve.settings == settings)
            .flat_map(|curve| &curve.points);
        let points = stored.filter(|point| ebn0_db.contains(&point.ebn0_db)).cloned().collect();
        Curve { label: variant.label.clone(), settings, points }
    }

    pub(super) fn counts(&self, variant: &Variant, ebn0_db: f64) -> Counts {
        self.curve(variant, &[ebn0_db]).points.first().map(|point| point.counts).unwrap_or_default()
    }

    pub(super) fn record(&mut self, variant: &Variant, ebn0_db: f64, counts: Counts) {
        let points = vec![Point::new(&variant.config, ebn0_db, counts)];
        self.merge(Curve { label: variant.label.clone(), settings: variant.settings(), points });
    }

    /// Adds each point of a `curve`, unless there is one with more frames in its place.
    fn merge(&mut self, curve: Curve) {
        let Some(Curve { points, .. }) =
            self.curves.iter_mut().find(|own| own.settings == curve.settings)
        else {
            return self.curves.push(curve);
        };
        points.extend(curve.points);
        points.sort_by(|a, b| {
            a.ebn0_db.total_cmp(&b.ebn0_db).then(b.counts.frames.cmp(&a.counts.frames))
        });
        points.dedup_by_key(|point| point.ebn0_db);
    }
}

/// The `text` without the characters that a terminal would obey, or that XML does not allow.
pub(super) fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// Makes a text safe for a CSV cell. A spreadsheet takes a cell that begins with one of these signs
/// for a formula, unless an apostrophe stands before it.
fn as_cell(label: &str) -> String {
    let text = printable(label);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

/// One row for each point of each curve.
pub(crate) fn to_csv(curves: &[Curve]) -> csv::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let points = curves.iter().flat_map(|curve| {
        curve.points.iter().map(|point| (&curve.label, serde_json::json!(point)))
    });
    for (row, (label, point)) in points.enumerate() {
        let fields = || point.as_object().into_iter().flatten();
        if row == 0 {
            writer.write_record(
                ["decoder"].into_iter().chain(fields().map(|(name, _)| name.as_str())),
            )?;
        }
        writer.write_record(
            [as_cell(label)].into_iter().chain(fields().map(|(_, value)| value.to_string())),
        )?;
    }
    writer.flush()?;
    drop(writer);
    Ok(bytes)
}
