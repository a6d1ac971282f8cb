//! Decides which cores to measure, until the best one that meets the requirement has been routed.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::estimates::{Estimator, Fit};
use super::rates::Simulator;
use super::report::{Candidate, Report, describe};
use super::requirement::Settings;
use super::screening::{Contender, Screening};
use super::space::{CHANNEL_BITS, DecoderChoice, Space, decoders};
use super::trial::{Rates, Simulated, Trial, final_config};
use crate::{Error, Result, interrupt};

/// A decoder is screened if its narrowest format is estimated to exceed the limits by at most this
/// factor.
const SCREENED_EXCESS: f64 = 1.25;
/// This many decoders nearest to the limits are screened in any case. As many cores are shown if
/// none meets the limits.
const NEAREST_COUNT: usize = 3;
/// Until a decoder has been screened, it is taken to retry this share of its frames.
const USUAL_RETRIES: f64 = 0.02;
/// The error that screening may make. A contender is still tried if its estimated Eb/N0 is up to
/// this far above the link's.
const SCREENING_ERROR_DB: f64 = 0.02;
/// A core with twice the LUTs is ranked first only if it gains at least this much, since screening
/// cannot resolve a smaller gain.
const DB_FOR_TWICE_THE_LUTS: f64 = 0.03;
/// The most cores that are measured in search of the best one.
const MOST_TRIALS: usize = 10;
/// The most cores that are placed and routed.
const MOST_ROUTES: usize = 4;
/// The number of cores that are measured at once, if there are as many processors.
const AT_ONCE: usize = 2;
/// The final error rates have a seed this far from that of the screening, so no frame is used for
/// both.
const FRESH_SEED_OFFSET: u64 = 1000;

/// A contender in the layout that suits it best.
#[derive(Clone, Copy)]
struct Plan {
    /// The index of the contender.
    contender: usize,
    ebn0_db: f64,
    fit: Fit,
    /// How far the plan is from the requirement, as a factor that is 1 if it meets every limit.
    distance: f64,
    is_measured: bool,
}

/// One piece of work for Verilator, Yosys or nextpnr.
enum Job {
    Measure(Box<Simulated>),
    Route(Box<Trial>),
}

pub(super) struct Search<'a> {
    space: &'a Space<'a>,
    settings: &'a Settings,
    progress: &'a dyn Fn(&str),
    estimator: Estimator<'a>,
    contenders: Vec<Contender>,
    /// The contenders whose final error rates have broken a limit.
    rejected: Vec<usize>,
    /// The cores that have been measured. Worker threads add to the list themselves, so that a
    /// search which runs out of time keeps what they have finished.
    trials: Mutex<Vec<Trial>>,
    /// Whether time has run out before all decoders were screened.
    is_cut_short: bool,
}

impl<'a> Search<'a> {
    pub fn new(space: &'a Space<'a>, settings: &'a Settings, progress: &'a dyn Fn(&str)) -> Self {
        Self {
            space,
            settings,
            progress,
            estimator: Estimator::new(space),
            contenders: Vec::new(),
            rejected: Vec::new(),
            trials: Mutex::default(),
            is_cut_short: false,
        }
    }

    pub fn run(&mut self) -> Result<()> {
        self.screen()?;
        let (mut routes, mut has_alternatives) = (0, false);
        loop {
            let plans = self.plans();
            let promising =
                plans.iter().take_while(|plan| plan.distance <= 1.0 && !plan.is_measured);
            let promising: Vec<Plan> = promising.take(AT_ONCE).copied().collect();
            let mut jobs = Vec::new();
            if !promising.is_empty() && self.trials().len() < MOST_TRIALS {
                for plan in promising {
                    let core = self.simulate(plan)?;
                    match core.rates.broken_limits(self.space.requirement, &core.config).is_empty()
                    {
                        true => jobs.push(Job::Measure(core.into())),
                        false => self.rejected.push(plan.contender),
                    }
                }
            } else {
                let best = self.best(|_| true);
                let is_open = |trial: &Trial| self.awaits_route(trial) && routes < MOST_ROUTES;
                jobs.extend(best.clone().filter(is_open).map(|trial| Job::Route(trial.into())));
                routes += jobs.len();
                if !std::mem::replace(&mut has_alternatives, true) {
                    for plan in self.alternatives(&plans, best.as_ref()) {
                        jobs.push(Job::Measure(self.simulate(plan)?.into()));
                    }
                }
                if jobs.is_empty() {
                    return Ok(());
                }
            }
            self.work_through(jobs)?;
        }
    }

    /// Screens the decoders that may fit. With a time limit, that takes at most about a third of
    /// the time.
    fn screen(&mut self) -> Result<()> {
        let (started, space) = (Instant::now(), self.space);
        (self.progress)("estimating the area and the speed of each decoder");
        let (mut distances, mut seen) = (Vec::<(DecoderChoice, String, f64)>::new(), Vec::new());
        for decoder in decoders() {
            let Some(code) = space.nearest_crc(&space.first_code(), decoder) else { continue };
            // Keys that the user has fixed can make two choices the same decoder.
            let config = space.config(&code, decoder, None, &[])?;
            if seen.contains(&config.decoder) {
                continue;
            }
            let fit = CHANNEL_BITS.into_iter().rev().find_map(|channel_bits| {
                let decoder = DecoderChoice { channel_bits, ..decoder };
                let guess =
                    Contender { code: code.clone(), decoder, ebn0_db: 0.0, retries: USUAL_RETRIES };
                self.estimator.fit(&guess, &|_| None)
            });
            distances.extend(fit.map(|fit| (decoder, config.lists(), fit.excess.total())));
            seen.extend(fit.map(|_| config.decoder));
        }
        let mut sorted: Vec<f64> = distances.iter().map(|(.., distance)| *distance).collect();
        sorted.sort_by(f64::total_cmp);
        let Some(&farthest) = sorted.get(NEAREST_COUNT - 1).or(sorted.last()) else {
            let unknown = || Error::input("--set", "no core can be built with these keys");
            return Err(self.estimator.first_refusal.take().unwrap_or_else(unknown));
        };
        distances.retain(|(.., distance)| *distance <= farthest.max(SCREENED_EXCESS));
        // The decoders that fit come first, and the strongest of them tunes the code for all
        // others.
        distances.sort_by_key(|(.., distance)| *distance > 1.0);

        let mut screening =
            Screening::new(space, Simulator { seed: self.settings.seed, progress: self.progress });
        for (index, (decoder, name, _)) in distances.iter().enumerate() {
            if index > 0 && started.elapsed() > self.settings.max_time.unwrap_or(Duration::MAX) / 3
            {
                self.is_cut_short = true;
                break;
            }
            (self.progress)(&format!(
                "tuning a code for decoder {} of {}: {name}",
                index + 1,
                distances.len()
            ));
            self.contenders.extend(screening.screen(*decoder)?);
        }
        Ok(())
    }

    fn trials(&self) -> Vec<Trial> {
        self.trials.lock().expect("no helper has panicked").clone()
    }

    /// A plan for each contender. Those that meet the requirement come first, from the best on, and
    /// the others follow from the nearest on.
    fn plans(&mut self) -> Vec<Plan> {
        let (link_db, trials, mut plans) =
            (self.space.requirement.ebn0_db, self.trials(), Vec::new());
        for (index, contender) in self.contenders.iter().enumerate() {
            let own = |layout| trials.iter().find(|trial| trial.core.is(index, layout));
            let Some(fit) =
                self.estimator.fit(contender, &|layout| own(layout).map(Trial::figures))
            else {
                continue;
            };
            let is_broken = |trial: &Trial| !trial.broken_limits(self.space.requirement).is_empty();
            let is_out = self.rejected.contains(&index) || own(fit.layout).is_some_and(is_broken);
            // Needing 1 dB more than the link has counts as much as having twice the allowed area.
            let missing_db =
                link_db.map_or(0.0, |link_db| contender.ebn0_db - link_db - SCREENING_ERROR_DB);
            let distance =
                fit.excess.total() * missing_db.max(0.0).exp2() * if is_out { 1.001 } else { 1.0 };
            let is_measured = own(fit.layout).is_some();
            plans.push(Plan {
                contender: index,
                ebn0_db: contender.ebn0_db,
                fit,
                distance,
                is_measured,
            });
        }
        let cost = |plan: &Plan| match link_db {
            Some(_) => plan.fit.figures.luts,
            None => plan.ebn0_db + DB_FOR_TWICE_THE_LUTS * plan.fit.figures.luts.log2(),
        };
        plans.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(cost(a).total_cmp(&cost(b))));
        plans
    }

    /// The plans that are worth a look beside the `best` core: the smallest, one in between, and
    /// the next stronger one. Without a best core, they are the nearest ones.
    fn alternatives(&self, plans: &[Plan], best: Option<&Trial>) -> Vec<Plan> {
        let Some(best) = best else {
            let is_widest = |plan: &&Plan| {
                self.contenders[plan.contender].decoder.channel_bits == CHANNEL_BITS[0]
            };
            let nearest = plans.iter().take(1).chain(plans.iter().skip(1).filter(is_widest));
            return nearest.take(NEAREST_COUNT).filter(|plan| !plan.is_measured).copied().collect();
        };
        let (best_luts, best_db) =
            (best.synthesis.lut as f64, self.contenders[best.core.contender].ebn0_db);
        let luts = |plan: &Plan| plan.fit.figures.luts;
        let fast = || plans.iter().filter(|plan| plan.fit.excess.is_fast_enough());
        let strongest_within = |most_luts: f64| {
            fast()
                .filter(|plan| luts(plan) <= most_luts)
                .min_by(|a, b| a.ebn0_db.total_cmp(&b.ebn0_db))
        };
        let least_luts = fast().map(luts).fold(best_luts, f64::min);
        let smaller = [1.15 * least_luts, (least_luts * best_luts).sqrt()]
            .map(|most_luts| strongest_within(most_luts.min(0.9 * best_luts)));
        let stronger =
            strongest_within(1.5 * best_luts).filter(|plan| plan.ebn0_db < best_db - 0.05);
        let mut chosen: Vec<Plan> =
            smaller.into_iter().chain([stronger]).flatten().copied().collect();
        chosen.dedup_by_key(|plan| plan.contender);
        chosen.retain(|plan| !plan.is_measured);
        chosen
    }

    /// Measures the error rates of a `plan`, on frames that the screening has not seen.
    fn simulate(&self, plan: Plan) -> Result<Simulated> {
        let Plan { contender, ebn0_db, fit: Fit { layout, figures, .. }, .. } = plan;
        let config = final_config(self.space, &self.contenders[contender], layout)?;
        (self.progress)(&format!("simulating {}", describe(&config)));
        let simulator = Simulator {
            seed: self.settings.seed.wrapping_add(FRESH_SEED_OFFSET),
            progress: self.progress,
        };
        let rates = Rates::measure(self.space.requirement, &config, ebn0_db, simulator)?;
        Ok(Simulated { contender, layout, config, rates, estimate: figures })
    }

    /// Does the `jobs` on as many threads as there are processors, and learns from their results.
    fn work_through(&mut self, jobs: Vec<Job>) -> Result<()> {
        for job in &jobs {
            let (verb, core) = match job {
                Job::Measure(core) => ("cosimulating and synthesising", &**core),
                Job::Route(trial) => ("placing and routing", &trial.core),
            };
            (self.progress)(&format!("{verb} {}", describe(&core.config)));
        }
        let (space, trials, failure) = (self.space, &self.trials, Mutex::new(None));
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
        let jobs = Mutex::new(jobs.into_iter());
        let next_job = || jobs.lock().expect("no helper has panicked").next();
        interrupt::on_threads(threads, &|| {
            while let Some(job) = next_job() {
                let result = match job {
                    Job::Measure(core) => Trial::measure(space, *core),
                    Job::Route(trial) => trial.routed(space.requirement),
                };
                match result {
                    Ok(trial) => {
                        let mut trials = trials.lock().expect("no helper has panicked");
                        trials.retain(|old| !old.core.is(trial.core.contender, trial.core.layout));
                        trials.push(trial);
                    }
                    Err(error) => *failure.lock().expect("no helper has panicked") = Some(error),
                }
            }
        });
        failure.into_inner().expect("no helper has panicked").map_or(Ok(()), Err)?;
        // Sorting makes the corrections independent of which thread has finished first.
        let trials = self.trials.get_mut().expect("no helper has panicked");
        trials.sort_by_key(|trial| trial.core.contender);
        self.estimator.learn(trials.iter().map(|trial| {
            (&self.contenders[trial.core.contender], trial.core.layout, trial.figures())
        }));
        Ok(())
    }

    fn awaits_route(&self, trial: &Trial) -> bool {
        self.space.requirement.target.is_routed() && trial.synthesis.fmax_mhz.is_none()
    }

    /// The best of the measured cores that break no limit and are `eligible`.
    fn best(&self, eligible: impl Fn(&Trial) -> bool) -> Option<Trial> {
        let requirement = self.space.requirement;
        let cost = |trial: &Trial| {
            let (ebn0_db, luts) = (trial.core.rates.point.ebn0_db, trial.synthesis.lut as f64);
            let (first, second) =
                if requirement.ebn0_db.is_some() { (luts, ebn0_db) } else { (ebn0_db, luts) };
            (first, second, trial.core.contender)
        };
        let meeting = self
            .trials()
            .into_iter()
            .filter(|trial| eligible(trial) && trial.broken_limits(requirement).is_empty());
        meeting.min_by(|a, b| cost(a).partial_cmp(&cost(b)).expect("finite figures"))
    }

    /// Reports what has been measured. `has_ended` is false if time has run out.
    pub fn report(&self, has_ended: bool) -> Result<Report> {
        let requirement = self.space.requirement;
        // A core that has not been routed is known to meet the requirement only if no limit needs
        // its clock.
        let needs_clock = requirement.min_mbps.or(requirement.max_latency_us).is_some()
            || self.space.is_pinned("hardware.clock_mhz");
        let chosen = self.best(|trial| !self.awaits_route(trial) || !(needs_clock || has_ended));
        let candidate = |trial: &Trial| Candidate::new(self.space, self.settings.seed, trial);
        let mut candidates: Vec<Candidate> = self.trials().iter().map(candidate).collect();
        candidates.sort_by(|a, b| a.lut.cmp(&b.lut).then(a.summary.cmp(&b.summary)));
        Ok(Report {
            requirement: requirement.clone(),
            bound_db: requirement.bound_db(),
            chosen: chosen.as_ref().map(candidate),
            candidates,
            is_complete: has_ended && !self.is_cut_short,
        })
    }
}
