//! `polarflip simulate`, which measures error rates, and prints and plots them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::choices::{ARITHMETICS, one_of};
use super::config_args::ConfigArgs;
use super::idle;
use super::outcome::Outcome;
use super::output::{Bar, note, print, warn};
use super::ranges;
use super::sweep::Sweep;
use crate::sim::{
    Axis, Cluster, Curve, Decibels, Instructions, Quantity, Report, Settings, Variant,
    check_plot_name, simulate_on, symbol_gain_db,
};
use crate::{Arithmetic, Config, Result, files};

const GAIN_AT: f64 = 1e-3;
/// The most codes that the title of a plot names.
const NAMED_CODES: usize = 3;

/// Measures error rates over BPSK and AWGN, bit-exact with the hardware
#[derive(Args)]
#[command(after_help = "Example:
  polarflip simulate --ebn0 2:0.5:4 --decoder ca-scl --decoder ll-scl-flip --plot bler.svg")]
pub(super) struct Simulate {
    #[command(flatten)]
    config: ConfigArgs,
    /// The Eb/N0 points in dB: one value, a list with commas, or FIRST:STEP:LAST
    #[arg(long, default_value = "1:0.5:3", allow_hyphen_values = true)]
    ebn0: Sweep,
    /// Gives the points as Es/N0 of QPSK instead. They are converted at the rate of the config's
    /// code
    #[arg(long, allow_hyphen_values = true, conflicts_with = "ebn0")]
    esn0: Option<Sweep>,
    /// Adds a decoder to compare. SPEC is a name, config settings, or both, as in
    /// ca-scl,list=8,label=Big. The names are sc, scl, ca-scl, sc-flip, critical-sc-flip,
    /// multi-sc-flip, partial-scl-flip, post-processing, ll-scl-flip, guided, adaptive and genie
    #[arg(long = "decoder", value_name = "SPEC")]
    decoders: Vec<String>,
    /// The arithmetic of every decoder whose SPEC does not set its own
    #[arg(long, value_parser = one_of::<Arithmetic>(ARITHMETICS), default_value = "fixed")]
    arithmetic: Arithmetic,
    /// Amplifies the input bytes by this many dB, to model a gain error. A decoder's SPEC can set
    /// its own level_offset=DB
    #[arg(long, value_name = "DB", default_value = "0", value_parser = ranges::level_offset, allow_hyphen_values = true)]
    level_offset: f64,
    /// Ends each Eb/N0 point after this many frame errors
    #[arg(long, default_value = "100", value_parser = ranges::count)]
    errors: u64,
    /// Ends each Eb/N0 point after this many frames
    #[arg(long, default_value = "10000000", value_parser = ranges::count)]
    max_frames: u64,
    /// Ends each Eb/N0 point after this many seconds
    #[arg(long, value_parser = ranges::seconds)]
    max_seconds: Option<f64>,
    /// Ends a decoder's curve at its first point below this block error rate (BLER)
    #[arg(long, default_value = "0", value_parser = ranges::probability)]
    min_bler: f64,
    /// The number of threads on each machine [default: all]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Does not share the work over MPI, even if srun or mpirun has started several tasks
    #[arg(long)]
    independent: bool,
    /// Uses neither AVX2 nor AVX-512 instructions. The results are the same
    #[arg(long)]
    portable: bool,
    /// Uses no AVX-512 instructions, but AVX2 where the processor has it
    #[arg(long, conflicts_with = "portable")]
    no_avx512: bool,
    /// The random seed. The same seed gives the same counts
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Feeds the decoders noise without a signal, so that the `undetected` column counts false
    /// alarms
    #[arg(long)]
    noise_only: bool,
    /// The BLER at which to report each decoder's coding gain over the first decoder
    #[arg(long, default_value_t = GAIN_AT, value_parser = ranges::probability)]
    gain_at: f64,
    /// Saves the counts to this file during the run. If the file exists, resumes from its counts
    #[arg(long, value_name = "FILE", visible_alias = "output")]
    out: Option<PathBuf>,
    /// Writes the results to this CSV file. With -, prints the CSV instead of the table
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Plots the BLER to this .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Vec<PathBuf>,
    /// Plots the average list size to this .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot_complexity: Vec<PathBuf>,
    /// The plots' title [default: names the simulated codes]
    #[arg(long)]
    title: Option<String>,
}

impl Simulate {
    pub fn run(self) -> Result<Outcome> {
        let cluster = if self.independent { Cluster::alone() } else { Cluster::join()? };
        let result = self.run_on(&cluster);
        if let (Err(error), 2..) = (&result, cluster.ranks()) {
            note(format!("error: {error}"));
            cluster.abort(2);
        }
        result.map(|()| Outcome::Success)
    }

    fn run_on(&self, cluster: &Cluster) -> Result<()> {
        let (leads, config) = (cluster.leads(), self.config.load_quietly()?);
        let variants = self.variants(&config)?;
        if leads {
            config.notes().iter().for_each(note);
            warn(&Variant::warnings_of(&variants, &self.decoders));
            self.warn_of_idle_options(&variants);
            self.check_destinations()?;
        }
        let bar = Bar::new(leads);
        let settings = self.settings(&config);
        let mut report = simulate_on(cluster, &variants, &settings, &mut |progress| {
            let (errors, frames) = (progress.counts.frame_errors, progress.counts.frames);
            let message = format!("{:.2} dB: {errors} errors in {frames} frames", progress.ebn0_db);
            bar.show(progress.fraction, message);
            Ok(())
        })?;
        drop(bar);
        if !leads {
            return Ok(());
        }
        let frames_per_second = report.frames as f64 / report.time.as_secs_f64();
        note(format!("{} frames at {frames_per_second:.0} frames/s", report.frames));
        self.warn_of_missing_points(&report.curves, &settings);
        report.axis = if self.esn0.is_some() { Axis::EsN0 } else { Axis::EbN0 };
        // Both the printing and the files are attempted, even if one of them fails.
        let reported = if self.prints_csv() {
            print(report.csv().trim_end())
        } else {
            self.report(&report.curves)
        };
        let title = self.title.clone().unwrap_or_else(|| title_of(&variants));
        self.write_files(&report, &title).and(reported)
    }

    fn prints_csv(&self) -> bool {
        self.csv.as_deref() == Some(Path::new("-"))
    }

    fn csv_file(&self) -> &[PathBuf] {
        if self.prints_csv() { &[] } else { self.csv.as_slice() }
    }

    fn warn_of_idle_options(&self, variants: &[Variant]) {
        let is_unused = |has_it: &dyn Fn(&Variant) -> bool| !variants.iter().any(has_it);
        idle::warn_of(
            &[
                (
                    "--arithmetic",
                    self.arithmetic != Arithmetic::Fixed
                        && is_unused(&|variant| variant.arithmetic == self.arithmetic),
                ),
                (
                    "--level-offset",
                    self.level_offset != 0.0
                        && is_unused(&|variant| variant.level_offset_db == self.level_offset),
                ),
            ],
            "when every --decoder has its own",
        );
        if is_unused(&|variant| variant.arithmetic == Arithmetic::Fixed) {
            idle::warn_of(
                &[("--portable", self.portable), ("--no-avx512", self.no_avx512)],
                "in floating point",
            );
        }
        let has_one_point = self.esn0.as_ref().unwrap_or(&self.ebn0).shifted(0.0).len() == 1;
        idle::warn_of(
            &[
                ("--min-bler", has_one_point && self.min_bler > 0.0),
                ("--gain-at", has_one_point && self.gain_at != GAIN_AT),
            ],
            "on a single point",
        );
        idle::warn_of_dash("--out", &self.out);
    }

    /// Warns of each curve that lacks a point. A time limit can end a point before its first frame
    /// has been decoded.
    fn warn_of_missing_points(&self, curves: &[Curve], settings: &Settings) {
        let is_short = |curve: &&Curve| {
            let is_ended = curve.points.last().is_some_and(|point| point.bler < self.min_bler);
            curve.points.len() < settings.points().len() && !is_ended
        };
        let warning = |curve: &Curve| {
            format!(
                "{}: a point is left out, since --max-seconds ended it before its first frame was decoded",
                curve.printable_label()
            )
        };
        warn(&curves.iter().filter(is_short).map(warning).collect::<Vec<_>>());
    }

    fn settings(&self, config: &Config) -> Settings {
        let mut settings = Settings::default();
        (settings.errors, settings.max_frames) = (self.errors, self.max_frames);
        settings.ebn0_db = match &self.esn0 {
            Some(esn0) => esn0.shifted(-symbol_gain_db(config)),
            None => self.ebn0.shifted(0.0),
        };
        settings.max_time = self.max_seconds.map(Duration::from_secs_f64);
        (settings.min_bler, settings.threads) = (self.min_bler, self.threads.map(usize::from));
        (settings.seed, settings.noise_only) = (self.seed, self.noise_only);
        settings.checkpoint = self.out.clone();
        if self.portable {
            settings.instructions = Instructions::Portable;
        } else if self.no_avx512 {
            settings.instructions = Instructions::Avx2;
        }
        settings
    }

    fn variants(&self, config: &Config) -> Result<Vec<Variant>> {
        let mut base = Variant::new(config);
        (base.arithmetic, base.level_offset_db) = (self.arithmetic, self.level_offset);
        if self.decoders.is_empty() {
            return Ok(vec![base]);
        }
        self.decoders.iter().map(|spec| Variant::parse(spec, &base)).collect()
    }

    /// Checks the output options before the simulation, so that a long run does not end in an error
    /// that was foreseeable.
    fn check_destinations(&self) -> Result<()> {
        let plots = || self.plot.iter().chain(&self.plot_complexity);
        idle::refuse(
            &[("--title", self.title.is_some() && plots().next().is_none())],
            "without a plot",
        )?;
        idle::refuse(&[("--json", self.config.json && self.prints_csv())], "with --csv -")?;
        plots().try_for_each(|path| check_plot_name(path))?;
        let options = [
            ("the config", self.config.config.as_slice()),
            ("--out", self.out.as_slice()),
            ("--csv", self.csv_file()),
            ("--plot", &self.plot),
            ("--plot-complexity", &self.plot_complexity),
        ];
        let named = options
            .iter()
            .flat_map(|(option, paths)| paths.iter().map(|path| (*option, path.as_path())));
        files::check_distinct(&named.collect::<Vec<_>>())?;
        plots().chain(self.csv_file()).try_for_each(|path| files::check_replaceable(path))
    }

    fn write_files(&self, report: &Report, title: &str) -> Result<()> {
        self.csv_file().iter().try_for_each(|path| report.save_csv(path))?;
        for (paths, quantity) in
            [(&self.plot, Quantity::Bler), (&self.plot_complexity, Quantity::AverageList)]
        {
            paths.iter().try_for_each(|path| report.save_plot(path, quantity, title))?;
        }
        Ok(())
    }

    fn report(&self, curves: &[Curve]) -> Result<()> {
        let crossings: Vec<Option<Decibels>> =
            curves.iter().map(|curve| curve.crossing(self.gain_at)).collect();
        let gain =
            |index: usize| Some(crossings[index]?.gain_over(crossings[0].filter(|_| index > 0)?));
        if self.config.json {
            let describe = |(index, curve): (usize, &Curve)| {
                let mut fields = json!(curve);
                (fields["crossing"], fields["gain"]) =
                    (json!(crossings[index]), json!(gain(index)));
                fields
            };
            let described: Vec<_> = curves.iter().enumerate().map(describe).collect();
            return print(json!({
                "seed": self.seed,
                "gain_at": self.gain_at,
                "points": curves[0].points,
                "curves": described,
            }));
        }
        for (index, curve) in curves.iter().enumerate() {
            print(format!("{}{}", if index > 0 { "\n" } else { "" }, curve.printable_label()))?;
            print(
                " Eb/N0   Es/N0       frames   errors  undetected      BLER     95% interval       BER  avg list",
            )?;
            for point in &curve.points {
                print(format!(
                    "{:6.2} {:7.2} {:12} {:8} {:11} {:9.2e} {:7.1e}..{:<7.1e} {:9.2e} {:9.3}",
                    point.ebn0_db,
                    point.esn0_db,
                    point.counts.frames,
                    point.counts.frame_errors,
                    point.counts.undetected,
                    point.bler,
                    point.bler_low,
                    point.bler_high,
                    point.ber,
                    point.average_list
                ))?;
            }
            if let Some(crossing) = crossings[index] {
                let gain = gain(index)
                    .map(|gain| format!(", a gain of {:.3} ± {:.3} dB", gain.db, gain.margin_db));
                print(format!(
                    "BLER {:e} at Eb/N0 {:.3} ± {:.3} dB{}",
                    self.gain_at,
                    crossing.db,
                    crossing.margin_db,
                    gain.unwrap_or_default()
                ))?;
            }
        }
        Ok(())
    }
}

/// The title of a plot without `--title`.
fn title_of(variants: &[Variant]) -> String {
    let (mut codes, mut names) = (Vec::new(), Vec::new());
    for code in variants.iter().map(|variant| variant.config.code()) {
        codes.extend((!codes.contains(&code)).then_some(code));
        names.extend(Some(code.to_string()).filter(|name| !names.contains(name)));
    }
    match codes.len() {
        1 => format!("Polar code {}", names[0]),
        count if names.len() == count && count <= NAMED_CODES => {
            format!("Polar codes {}", names.join("; "))
        }
        count => format!("{count} polar codes"),
    }
}
