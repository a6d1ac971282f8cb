//! Measures one core: its error rates in the simulator, its cycles in Verilator, its area in Yosys,
//! and its clock in nextpnr.

use serde::{Deserialize, Serialize};

use super::estimates::typical_clock_mhz;
use super::rates::{Simulator, errors_for, has_few_undetected};
use super::requirement::{Figures, Requirement};
use super::screening::Contender;
use super::space::{Layout, Space};
use crate::flow::tools::{cached, read_text};
use crate::sim::threshold::typical_slope;
use crate::sim::tolerance::{expected_false_alarms, false_alarms, passes_constant};
use crate::sim::{Point, Rate};
use crate::{Config, Core, Error, Golden, Result, cosim, synth};

/// The computing time for one point of error rates, in the units of `pass_cost`.
const POINT_WORK: f64 = 2e11;
/// The frame errors of one point, for the slowest decoders and for the fastest.
const ERRORS: (f64, f64) = (60.0, 1000.0);
/// The Eb/N0 that a core needs is rounded up to a grid with this many steps in a dB.
const STEPS_PER_DB: f64 = 50.0;
/// The most points that are simulated to find the Eb/N0 that a core needs.
const MOST_POINTS: usize = 12;
/// The false alarms are counted on this many times the frames of a data sheet.
const NOISE_EFFORT: f64 = 24.0;
/// The throughput is measured over about this many cycles.
const COSIM_CYCLES: f64 = 1.5e6;
/// The fewest and the most frames on which the throughput is measured.
const COSIM_FRAMES: (f64, f64) = (100.0, 4000.0);
/// A config asks for this share of the clock that its kind of core reaches, unless the requirement
/// needs a faster clock.
const MODEST_CLOCK_SHARE: f64 = 0.7;

/// A core's error rates.
#[derive(Clone)]
pub(super) struct Rates {
    /// The lowest simulated point whose whole 95% interval meets the block error rate, or else the
    /// highest.
    pub point: Point,
    pub false_alarms: Rate,
    /// The seed of the `point`.
    pub seed: u64,
}

impl Rates {
    /// Simulates the `config`, starting at the Eb/N0 that screening has estimated.
    pub fn measure(
        requirement: &Requirement,
        config: &Config,
        estimate_db: f64,
        simulator: Simulator,
    ) -> Result<Self> {
        let bler = requirement.bler;
        let errors = errors_for(config, bler, POINT_WORK).clamp(ERRORS.0, ERRORS.1);
        let (slope, spread) = (typical_slope(&config.code, bler), 2.0 / errors.sqrt());
        let on_grid = |ebn0_db: f64| (STEPS_PER_DB * ebn0_db - 1e-6).ceil() / STEPS_PER_DB;
        let (mut tried_db, mut meeting, mut failing) =
            (on_grid(estimate_db + 1.3 * spread / slope), None::<Point>, None::<Point>);
        for _ in 0..MOST_POINTS {
            // The link's own Eb/N0 is never stepped over, since it decides whether the core will
            // do.
            let is_untried =
                |link_db: &f64| failing.as_ref().is_none_or(|point| point.ebn0_db < *link_db);
            let near_link =
                requirement.ebn0_db.filter(|link_db| (0.0..0.2).contains(&(tried_db - link_db)));
            tried_db = near_link.filter(is_untried).unwrap_or(tried_db);
            // A fixed number of frames keeps the interval honest. A point with far too many errors
            // ends early.
            let point =
                simulator.point(config, tried_db, 2 * errors as u64, (errors / bler) as u64)?;
            let room_db = (bler / point.bler_high).ln() / slope;
            if room_db >= 0.0 {
                meeting = Some(point);
                tried_db = on_grid(tried_db - room_db.min(1.0) + 0.3 * spread / slope);
            } else {
                failing = Some(point);
                tried_db = on_grid(tried_db - room_db + 0.3 * spread / slope);
            }
            let is_new = |point: &Option<Point>, sign: f64| {
                point.as_ref().is_none_or(|point| sign * (point.ebn0_db - tried_db) > 1e-9)
            };
            if !is_new(&meeting, 1.0) || !is_new(&failing, -1.0) {
                break;
            }
        }
        let point = meeting.or(failing).expect("a point has been simulated");
        let false_alarms = false_alarms(config, point.ebn0_db, NOISE_EFFORT, simulator.seed)?;
        Ok(Self { point, false_alarms, seed: simulator.seed })
    }

    /// A sentence for each limit on error rates that the `config` breaks.
    pub fn broken_limits(&self, requirement: &Requirement, config: &Config) -> Vec<String> {
        let (Self { point, false_alarms, .. }, mut broken) = (self, Vec::new());
        if point.bler_high > requirement.bler {
            broken.push(format!("--bler: it still has {:.1e} at {} dB", point.bler, point.ebn0_db));
        } else if requirement.ebn0_db.is_some_and(|link_db| point.ebn0_db > link_db) {
            broken.push(format!("--ebn0: it needs {:.2} dB", point.ebn0_db));
        }
        if !has_few_undetected(config, point, requirement.max_undetected) {
            let (count, frames) = (point.counts.undetected, point.counts.frames);
            broken.push(format!(
                "--max-undetected: it had {count} in {frames} frames, with a CRC of {} bits",
                config.code.crc().width()
            ));
        }
        // The search admits only a CRC that is long enough, so a rate counts if it is surely too
        // high.
        let is_frequent = |limit: f64| false_alarms.low.max(expected_false_alarms(config)) > limit;
        if requirement.max_false_alarms.is_some_and(is_frequent) {
            broken.push(format!("--max-false-alarms: it has {:.1e}", false_alarms.rate));
        }
        broken
    }
}

/// A core's cycles in Verilator.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Cycles {
    /// The mean number of cycles between frames under full load.
    pub per_frame: f64,
    /// The longest latency that an idle core has shown.
    pub worst: usize,
    /// The data sheet's bound on an idle core's latency.
    pub bound: usize,
}

impl Cycles {
    /// Cosimulates the `config` at this Eb/N0, for about `frames` frames.
    fn measure(config: &Config, ebn0_db: f64, frames: u64) -> Result<Self> {
        let run = |ebn0_db: f64, frames: u64| {
            let settings =
                cosim::Settings { frames: Some(frames), ebn0_db, ..cosim::Settings::default() };
            let report = cosim::cosimulate(config, &settings)?;
            match &report.first_mismatch {
                None => Ok(report),
                Some(mismatch) => Err(Error::tool(
                    "cosim",
                    format!(
                        "the core with {} differs from its model: {}",
                        config.settings().join(" "),
                        mismatch.what
                    ),
                )),
            }
        };
        let (core, conditions) = (Core::new(config)?, format!("{ebn0_db} {frames}"));
        let path = cached("cycles", &[core.verilog(), &conditions], |workspace| {
            let loaded = run(ebn0_db, frames)?;
            let (mut worst, bound) = (loaded.worst_cycles, loaded.worst_case_bound);
            if worst < Some(bound) {
                // On a poor channel nearly every frame is retried.
                worst = worst.max(run(ebn0_db - 6.0, (frames / 20).max(10))?.worst_cycles);
            }
            let (per_frame, worst) =
                loaded.cycles_per_frame.zip(worst).expect("many frames have come out");
            workspace.write(
                "cycles.json",
                serde_json::json!(Self { per_frame, worst, bound }).to_string(),
            )?;
            Ok("cycles.json")
        })?;
        serde_json::from_str(&read_text(&path)?)
            .map_err(|error| Error::input(path.display(), error))
    }
}

/// A core whose error rates are known, and whose hardware is still to be measured.
#[derive(Clone)]
pub(super) struct Simulated {
    /// The index of the core's contender.
    pub contender: usize,
    pub layout: Layout,
    pub config: Config,
    pub rates: Rates,
    /// The estimated area and speed.
    pub estimate: Figures,
}

impl Simulated {
    /// Whether this is the core of the contender with this index, in this `layout`.
    pub fn is(&self, contender: usize, layout: Layout) -> bool {
        (self.contender, self.layout) == (contender, layout)
    }
}

/// The config of a `contender` in this `layout`. Its CRC starts from a value with which silence
/// fails, and if possible an unmodulated carrier too.
pub(super) fn final_config(space: &Space, contender: &Contender, layout: Layout) -> Result<Config> {
    const TRIED_VALUES: usize = 64;
    let config =
        |more: &[String]| space.config(&contender.code, contender.decoder, Some(layout), more);
    let (plain, mut fallback) = (config(&[])?, None);
    let values = (1..1u64 << plain.code.crc().width()).rev().take(TRIED_VALUES);
    for value in values.filter(|_| !space.is_pinned("code.crc_init")) {
        let config = config(&[format!("code.crc_init={value}")])?;
        let model = Golden::new(&config);
        match [0, 1, -1, i8::MAX, -i8::MAX].map(|byte| passes_constant(&model, byte)) {
            [false, false, false, false, false] => return Ok(config),
            [false, ..] => fallback = fallback.or(Some(config)),
            [true, ..] => {}
        }
    }
    Ok(fallback.unwrap_or(plain))
}

/// A core that has been measured.
#[derive(Clone)]
pub(super) struct Trial {
    /// The core, whose config now has the clock that it is built for.
    pub core: Simulated,
    pub cycles: Cycles,
    /// The Eb/N0 at which the `cycles` were measured.
    pub link_db: f64,
    /// The area, and once the core has been routed its Fmax.
    pub synthesis: synth::Report,
    /// Whether the user has fixed `hardware.clock_mhz`.
    is_clock_given: bool,
}

impl Trial {
    /// Measures the cycles and the area of a `core`, and gives its config a clock.
    pub fn measure(space: &Space, mut core: Simulated) -> Result<Self> {
        let requirement = space.requirement;
        let link_db = core.rates.point.ebn0_db.max(requirement.ebn0_db.unwrap_or(f64::MIN));
        let frames =
            (COSIM_CYCLES / core.estimate.cycles_per_frame).clamp(COSIM_FRAMES.0, COSIM_FRAMES.1);
        // A round number keeps a cached result valid when the estimates are corrected.
        let cycles = Cycles::measure(&core.config, link_db, 1 << (frames as u64).ilog2())?;
        let synthesis =
            synth::synthesize(&core.config, &synth::Settings::quick(requirement.target), &|_| {})?;
        let is_clock_given = space.is_pinned("hardware.clock_mhz");
        if !is_clock_given {
            let modest = 5.0
                * (MODEST_CLOCK_SHARE * typical_clock_mhz(&core.config, requirement.target) / 5.0)
                    .floor();
            let needed = requirement.needed_clocks(cycles.per_frame, cycles.bound as f64);
            core.config =
                with_clock(&core.config, needed.into_iter().fold(modest, f64::max).ceil())?;
        }
        Ok(Self { core, cycles, link_db, synthesis, is_clock_given })
    }

    /// Places and routes the core.
    pub fn routed(&self, requirement: &Requirement) -> Result<Self> {
        let settings =
            synth::Settings { seeds: vec![1], ..synth::Settings::quick(requirement.target) };
        let mut trial = Self {
            synthesis: synth::synthesize(&self.core.config, &settings, &|_| {})?,
            ..self.clone()
        };
        let is_slower =
            |fmax: &f64| *fmax < self.core.config.hardware.clock_mhz && !self.is_clock_given;
        if let Some(fmax) = trial.synthesis.fmax_mhz.filter(is_slower) {
            trial.core.config = with_clock(&self.core.config, (10.0 * fmax).floor() / 10.0)?;
        }
        Ok(trial)
    }

    /// The measured figures. Until the core has been routed, its clock is the estimated one.
    pub fn figures(&self) -> Figures {
        let given = self.is_clock_given.then_some(self.core.config.hardware.clock_mhz);
        let clocks = self.synthesis.fmax_mhz.into_iter().chain(given);
        Figures {
            luts: self.synthesis.lut as f64,
            rams: self.synthesis.bram as f64,
            cycles_per_frame: self.cycles.per_frame,
            worst_cycles: self.cycles.bound as f64,
            clock_mhz: clocks.reduce(f64::min).unwrap_or(self.core.estimate.clock_mhz),
        }
    }

    /// A sentence for each limit that the core breaks.
    pub fn broken_limits(&self, requirement: &Requirement) -> Vec<String> {
        let (synthesis, figures) = (&self.synthesis, self.figures());
        let mut broken = self.core.rates.broken_limits(requirement, &self.core.config);
        for (flag, limit, count, unit) in [
            ("--max-luts", requirement.max_luts, synthesis.lut, "LUTs"),
            ("--max-rams", requirement.max_rams, synthesis.bram, "RAM blocks"),
        ] {
            broken.extend(
                limit
                    .filter(|&limit| count > limit)
                    .map(|_| format!("{flag}: it has {count} {unit}")),
            );
        }
        broken.extend(synthesis.shortages.iter().map(|shortage| format!("--target: {shortage}")));
        let clock = match synthesis.fmax_mhz {
            _ if self.is_clock_given => format!("runs at {:.1}", figures.clock_mhz),
            Some(fmax) => format!("was routed for {fmax:.1}"),
            None => "is unlikely to reach that".into(),
        };
        let needed = requirement.needed_clocks(figures.cycles_per_frame, figures.worst_cycles);
        for (flag, needed) in ["--min-mbps", "--max-latency-us"].into_iter().zip(needed) {
            broken.extend(
                (needed > figures.clock_mhz)
                    .then(|| format!("{flag}: it needs {needed:.1} MHz, and {clock}")),
            );
        }
        if let Some(fmax) =
            synthesis.fmax_mhz.filter(|&fmax| fmax < self.core.config.hardware.clock_mhz)
        {
            broken.push(format!("hardware.clock_mhz: it was routed for {fmax:.1} MHz"));
        }
        broken
    }
}

fn with_clock(config: &Config, clock_mhz: f64) -> Result<Config> {
    config.with(&[&format!("hardware.clock_mhz={:?}", clock_mhz.clamp(1.0, 2000.0))])
}
