//! A whole simulation: its settings, its checkpoint and its report.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::cluster::Cluster;
use super::plot::{Axis, Plot, Quantity, save};
use super::results::{Curve, Results, to_csv};
use super::runner::{Limits, Progress, ROUND, Run};
use super::statistics::Point;
use super::variant::{LEVEL_OFFSETS_DB, Variant};
use crate::Result;
use crate::error::check_within;
use crate::files::store;
use crate::kernel::Instructions;

/// What to simulate, and when a point is finished. The defaults are the command's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The Eb/N0 of each point in dB, in any order. Each is rounded to a millionth.
    pub ebn0_db: Vec<f64>,
    /// A point ends at this many frame errors.
    pub errors: u64,
    /// A point also ends at this many frames.
    pub max_frames: u64,
    /// A point also ends after this time. Frames that are still being decoded half a second later
    /// are left out.
    pub max_time: Option<Duration>,
    /// A curve ends at its first point below this block error rate.
    pub min_bler: f64,
    /// The number of threads on each machine. `None` gives one for each processor.
    pub threads: Option<usize>,
    /// The widest vector instructions that the fixed-point kernel may use.
    pub instructions: Instructions,
    /// The seed of the payloads and the noise. The same seed gives the same counts.
    pub seed: u64,
    /// If set, the decoder gets noise alone, so that an undetected error is a false alarm.
    pub noise_only: bool,
    /// The file in which the counts are saved as they come, and from which a run resumes.
    pub checkpoint: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            ebn0_db: vec![1.0, 1.5, 2.0, 2.5, 3.0],
            errors: 100,
            max_frames: 10_000_000,
            max_time: None,
            min_bler: 0.0,
            threads: None,
            instructions: Instructions::default(),
            seed: 1,
            noise_only: false,
            checkpoint: None,
        }
    }
}

impl Settings {
    /// The settings for a single point, which ends at this many `errors` or `max_frames`.
    pub(crate) fn of_point(ebn0_db: f64, errors: u64, max_frames: u64) -> Self {
        Self { ebn0_db: vec![ebn0_db], errors, max_frames, ..Self::default() }
    }

    /// The Eb/N0 of each point: rising, and rounded so that every way to write one is the same.
    pub fn points(&self) -> Vec<f64> {
        let rounded = |ebn0_db: &f64| (ebn0_db * 1e6).round() / 1e6 + 0.0;
        let mut points: Vec<f64> = self.ebn0_db.iter().map(rounded).collect();
        points.sort_by(f64::total_cmp);
        points.dedup();
        points
    }

    fn check(&self, decoders: &[Variant]) -> Result<()> {
        check_within("the number of decoders", decoders.len(), 1..=10_000)?;
        for decoder in decoders {
            check_within("level_offset_db", decoder.level_offset_db, LEVEL_OFFSETS_DB)?;
        }
        self.ebn0_db.iter().try_for_each(|&db| check_within("ebn0_db", db, -200.0..=200.0))?;
        check_within("errors", self.errors, 1..=u64::MAX)?;
        check_within("max_frames", self.max_frames, 1..=1 << 60)?;
        check_within("min_bler", self.min_bler, 0.0..=1.0)?;
        check_within("threads", self.threads.unwrap_or(1), 1..=1024)
    }
}

/// What a simulation has measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One curve for each decoder, in the order in which they were given.
    pub curves: Vec<Curve>,
    /// The frames that went through a first pass in this run.
    pub frames: u64,
    /// How long this run took.
    pub time: Duration,
    /// The horizontal axis of the report's plots. It is Eb/N0 until the caller changes it.
    pub axis: Axis,
}

impl Report {
    /// The result of simulating one decoder with [`Settings::of_point`].
    pub(crate) fn into_point(mut self) -> Point {
        self.curves.remove(0).points.remove(0)
    }

    /// A table with one row for each point of each curve.
    pub fn csv(&self) -> String {
        to_csv(&self.curves)
            .map(|bytes| String::from_utf8_lossy(&bytes).into())
            .expect("equal rows, written to memory")
    }

    /// Writes the table of [`Self::csv`] to a file.
    pub fn save_csv(&self, path: &Path) -> Result<()> {
        store::write(path, self.csv())
    }

    /// Plots the curves, as SVG or PNG by the file's extension.
    pub fn save_plot(&self, path: &Path, quantity: Quantity, title: &str) -> Result<()> {
        save(&Plot { title, curves: &self.curves, quantity, axis: self.axis }, path)
    }
}

/// Measures the error rates of the `decoders`, all on the same noise.
///
/// ```
/// use polarflip::Config;
/// use polarflip::sim::{Settings, Variant, simulate};
///
/// let base = Variant::new(&Config::parse("", &[])?);
/// let decoders = [Variant::parse("ca-scl", &base)?, Variant::parse("guided", &base)?];
/// let mut settings = Settings::default();
/// settings.ebn0_db = vec![2.0, 2.5, 3.0];
///
/// let report = simulate(&decoders, &settings)?;
/// let [plain, guided] = [0, 1].map(|index| report.curves[index].crossing(2e-2).unwrap());
/// assert!(guided.gain_over(plain).db > 0.1);
/// # Ok::<(), polarflip::Error>(())
/// ```
pub fn simulate(decoders: &[Variant], settings: &Settings) -> Result<Report> {
    simulate_on(&Cluster::alone(), decoders, settings, &mut |_| Ok(()))
}

/// Runs [`simulate`] on every rank of a `cluster`. Only the first rank writes the checkpoint and
/// has the whole report. `progress` is called about twice a second, and an error from it ends the
/// run.
pub fn simulate_on(
    cluster: &Cluster,
    decoders: &[Variant],
    settings: &Settings,
    progress: &mut dyn FnMut(Progress) -> Result<()>,
) -> Result<Report> {
    settings.check(decoders)?;
    let checkpoint = settings.checkpoint.as_deref().filter(|_| cluster.leads());
    let mut results = Results::new(settings.seed, settings.noise_only);
    if let Some(path) = checkpoint {
        results.resume(path)?;
    }
    let processors = || std::thread::available_parallelism().map_or(1, usize::from);
    let run = Run {
        variants: decoders,
        ebn0_db: &settings.points(),
        limits: Limits {
            errors: settings.errors,
            frames: settings.max_frames,
            time: settings.max_time.unwrap_or(Duration::MAX),
            bler: settings.min_bler,
        },
        threads: settings.threads.unwrap_or_else(processors),
        instructions: settings.instructions,
        cluster,
    };
    let started = Instant::now();
    let mut next_save = started;
    let kept = SavedIfInterrupted { results: &mut results, checkpoint };
    let frames = run.execute(kept.results, &mut |results, reached| {
        if let Some(path) = checkpoint.filter(|_| Instant::now() >= next_save) {
            // A large file takes at most a tenth of the time.
            let saving = Instant::now();
            results.save(path)?;
            next_save = saving + (ROUND / 2).max(10 * saving.elapsed());
        }
        progress(reached)
    })?;
    drop(kept);
    checkpoint.map_or(Ok(()), |path| results.save(path))?;
    let curves = decoders.iter().map(|decoder| results.curve(decoder, run.ebn0_db)).collect();
    Ok(Report { curves, frames, time: started.elapsed(), axis: Axis::EbN0 })
}

/// Saves the counts since the last checkpoint when an interruption unwinds the stack.
struct SavedIfInterrupted<'a> {
    results: &'a mut Results,
    checkpoint: Option<&'a Path>,
}

impl Drop for SavedIfInterrupted<'_> {
    fn drop(&mut self) {
        if let Some(path) = self.checkpoint.filter(|_| std::thread::panicking()) {
            // The earlier checkpoint is still whole, and there is nobody to tell of a failure.
            let _ = self.results.save(path);
        }
    }
}
