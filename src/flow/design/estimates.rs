//! Estimates the area and the speed of cores, and picks the smallest layout that is fast enough.
//! What has been measured corrects the estimates of similar cores.

use std::collections::HashMap;

use super::requirement::{Excess, Figures};
use super::screening::Contender;
use super::space::{Layout, Space, ladders};
use crate::config::{Architecture, Sorter};
use crate::synth::Target;
use crate::{Config, Core, Error, interrupt};

/// A core is measured although its estimate has up to this many times the LUTs that it may have.
const LUT_ALLOWANCE: f64 = 1.05;
/// The search leaves a ladder at the first layout that has this many times the allowed LUTs.
const HOPELESS_EXCESS: f64 = 1.6;
/// A core that fills more of its device than this hardly routes.
const ROUTABLE_SHARE: f64 = 0.85;
/// No folded or multiplexed core takes fewer cycles for a frame than about this, so only a
/// requirement for fewer is worth an unrolled core.
const UNROLLED_BELOW_CYCLES: f64 = 40.0;

/// A contender's figures in one layout, and how far they exceed the limits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    pub layout: Layout,
    pub figures: Figures,
    pub excess: Excess,
}

impl Fit {
    pub fn meets_limits(&self) -> bool {
        self.excess.total() <= 1.0
    }
}

pub(super) struct Estimator<'a> {
    space: &'a Space<'a>,
    /// The uncorrected estimate of each core so far, or `None` if there can be no such core.
    known: HashMap<String, Option<Figures>>,
    /// Each measured core's architecture, and the ratios of its figures to their uncorrected
    /// estimates.
    corrections: Vec<(Architecture, Figures)>,
    /// Why the first layout that could not be built was refused.
    pub first_refusal: Option<Error>,
}

impl<'a> Estimator<'a> {
    pub fn new(space: &'a Space<'a>) -> Self {
        Self { space, known: HashMap::new(), corrections: Vec::new(), first_refusal: None }
    }

    /// The smallest layout in which a `contender` meets every limit, or else the one in which it
    /// comes nearest. `measured` gives the figures of a layout that has been measured.
    pub fn fit(
        &mut self,
        contender: &Contender,
        measured: &dyn Fn(Layout) -> Option<Figures>,
    ) -> Option<Fit> {
        let [least_mhz, _] = self.space.requirement.needed_clocks(UNROLLED_BELOW_CYCLES, 0.0);
        let mut fits = Vec::new();
        for ladder in ladders(self.space.n()) {
            let is_unrolled = ladder[0].architecture == Architecture::Unrolled;
            if !is_unrolled || least_mhz > 100.0 || self.space.is_pinned("hardware.architecture") {
                self.climb(contender, &ladder, measured, &mut fits);
            }
        }
        let cost = |fit: &Fit| (fit.excess.total(), fit.figures.luts);
        fits.into_iter().min_by(|a, b| cost(a).partial_cmp(&cost(b)).expect("finite figures"))
    }

    /// Adds the layouts of one `ladder` to the `fits`, up to the first that meets the limits or is
    /// too large.
    fn climb(
        &mut self,
        contender: &Contender,
        ladder: &[Layout],
        measured: &dyn Fn(Layout) -> Option<Figures>,
        fits: &mut Vec<Fit>,
    ) {
        let (requirement, mut least_parallelism, mut least_lanes) =
            (self.space.requirement, 0.0, 0);
        for (index, &layout) in ladder.iter().enumerate() {
            let is_promising =
                layout.parallelism() >= least_parallelism || index + 1 == ladder.len();
            if !is_promising || layout.lanes < least_lanes {
                continue;
            }
            let (figures, excess) = match measured(layout) {
                Some(figures) => (figures, requirement.excess(&figures)),
                None => {
                    let Some(figures) = self.corrected(contender, layout) else { continue };
                    let (excess, capacity) =
                        (requirement.excess(&figures), requirement.target.capacity());
                    let filling = capacity.map_or(0.0, |(luts, _)| figures.luts / luts as f64);
                    let luts = (excess.luts / LUT_ALLOWANCE).max(filling / ROUTABLE_SHARE);
                    (figures, Excess { luts, ..excess })
                }
            };
            let is_beaten =
                fits.iter().any(|fit| fit.meets_limits() && fit.figures.luts < figures.luts);
            fits.push(Fit { layout, figures, excess });
            let is_enough = excess.is_fast_enough() && (excess.rams <= 1.0 || excess.luts > 1.0);
            if is_enough || is_beaten || excess.luts > HOPELESS_EXCESS {
                return;
            }
            least_parallelism = 0.8 * excess.throughput * layout.parallelism();
            // Only more lanes shorten the latency.
            least_lanes = if excess.latency > 1.0 { 2 * layout.lanes } else { 0 };
        }
    }

    /// Corrects the estimates by the `measured` figures of these cores, in place of any earlier
    /// ones. A core corrects the estimates of its own architecture.
    pub fn learn<'c>(&mut self, measured: impl Iterator<Item = (&'c Contender, Layout, Figures)>) {
        let correction = |(contender, layout, measured): (&Contender, Layout, Figures)| {
            let estimate = self.uncorrected(contender, layout)?;
            let ratios = Figures {
                luts: measured.luts / estimate.luts,
                rams: (measured.rams + 1.0) / (estimate.rams + 1.0),
                cycles_per_frame: measured.cycles_per_frame / estimate.cycles_per_frame,
                worst_cycles: 1.0,
                clock_mhz: measured.clock_mhz / estimate.clock_mhz,
            };
            Some((layout.architecture, ratios))
        };
        self.corrections = measured.filter_map(correction).collect();
    }

    /// The estimate for a core, times the mean correction of the measured cores of its
    /// architecture.
    pub fn corrected(&mut self, contender: &Contender, layout: Layout) -> Option<Figures> {
        let estimate = self.uncorrected(contender, layout)?;
        let similar = self.corrections.iter().filter(|(own, _)| *own == layout.architecture);
        let similar: Vec<&Figures> = similar.map(|(_, ratios)| ratios).collect();
        let mean = |ratio: fn(&Figures) -> f64| match similar.len() {
            0 => 1.0,
            count => similar.iter().map(|ratios| ratio(ratios)).sum::<f64>() / count as f64,
        };
        Some(Figures {
            luts: estimate.luts * mean(|ratios| ratios.luts),
            rams: ((estimate.rams + 1.0) * mean(|ratios| ratios.rams) - 1.0).round(),
            cycles_per_frame: estimate.cycles_per_frame * mean(|ratios| ratios.cycles_per_frame),
            // Only a route measures a clock, and an unrouted core has a ratio of 1. So the worst
            // ratio is taken, and not the mean.
            clock_mhz: estimate.clock_mhz
                * similar.iter().map(|ratios| ratios.clock_mhz).fold(1.0, f64::min),
            ..estimate
        })
    }

    fn uncorrected(&mut self, contender: &Contender, layout: Layout) -> Option<Figures> {
        let Contender { code, decoder, retries, .. } = contender;
        let name = format!("{code:?} {decoder:?} {retries} {layout:?}");
        if let Some(known) = self.known.get(&name) {
            return *known;
        }
        interrupt::check();
        let config = self.space.config(code, *decoder, Some(layout), &[]).ok();
        let config = config.filter(|config| Space::is_as_chosen(config, *decoder, layout));
        let figures = config.and_then(|config| match Core::new(&config) {
            Ok(core) => Some(self.estimate(&config, &core, *retries)),
            Err(refusal) => {
                self.first_refusal.get_or_insert(refusal);
                None
            }
        });
        *self.known.entry(name).or_insert(figures)
    }

    fn estimate(&self, config: &Config, core: &Core, retries: f64) -> Figures {
        let (target, area, blocks) =
            (self.space.requirement.target, core.estimated_area(), core.ram_blocks() as f64);
        let logic = area.logic * mapping_factor(config.architecture());
        let (luts, rams) = match target {
            // Without distributed RAM, a small RAM takes either a block or a cell for each bit. A
            // block has 4 kbit, and a cell holds one flip-flop.
            Target::Ice40 => (
                1.3 * logic + 2.0 * area.distributed_ram,
                3.0 * blocks + area.distributed_ram / 80.0,
            ),
            Target::Xilinx7 => (0.68 * (logic + area.distributed_ram), blocks),
            _ => (logic + area.distributed_ram, blocks),
        };
        let is_given = self.space.is_pinned("hardware.clock_mhz");
        Figures {
            luts,
            rams,
            cycles_per_frame: core.estimated_cycles_per_frame(retries),
            worst_cycles: core.worst_cycles() as f64,
            clock_mhz: if is_given {
                config.hardware.clock_mhz
            } else {
                typical_clock_mhz(config, target)
            },
        }
    }
}

/// The ratio of the LUTs after synthesis to the LUTs that [`Core::estimated_area`] counts. The
/// factors are a fit to the cores of docs/performance.md.
fn mapping_factor(architecture: Architecture) -> f64 {
    match architecture {
        Architecture::Folded | Architecture::Unrolled => 0.93,
        Architecture::Multiplexed => 1.16,
    }
}

/// A clock that such a core reaches, a little below those of the routed cores of
/// docs/performance.md.
pub(super) fn typical_clock_mhz(config: &Config, target: Target) -> f64 {
    let has_ring = config.hardware.sorter == Sorter::Parallel;
    let on_ecp5 = match (config.architecture(), config.list()) {
        (Architecture::Multiplexed, 16..) if has_ring => 105.0,
        (Architecture::Multiplexed, _) => 145.0,
        (Architecture::Unrolled, _) => 105.0,
        (Architecture::Folded, ..=2) => 95.0,
        (Architecture::Folded, 4) => 78.0,
        (Architecture::Folded, _) => 60.0,
    };
    if target == Target::Ice40 { 0.55 * on_ecp5 } else { on_ecp5 }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::design::Requirement;

    /// The expected LUTs and cycles per frame are those of docs/performance.md. Each share of
    /// retries is from its tables of error rates.
    #[test]
    fn the_estimates_are_near_the_measured_cores() {
        let requirement = Requirement::new(64, 128, 1e-3);
        let space = Space::new(&requirement, &[]).unwrap();
        for (example, keys, retries, luts, cycles) in [
            ("default", &[][..], 0.008, 15_401.0, 92.5),
            ("default", &["decoder.list=2"], 0.026, 6_984.0, 93.7),
            ("default", &["decoder.list=8"], 0.003, 43_619.0, 109.1),
            ("default", &["decoder.retry=guided"], 0.008, 17_132.0, 100.7),
            ("paper-256", &[], 0.009, 22_723.0, 175.8),
            ("throughput", &[], 0.008, 6_114.0, 80.4),
            ("throughput", &["decoder.list=8"], 0.003, 9_541.0, 162.5),
            ("adaptive", &[], 0.026, 8_499.0, 60.2),
            ("long", &[], 0.024, 11_980.0, 347.0),
            ("compact", &[], 0.0, 3_111.0, 19_164.0),
            ("unrolled", &[], 0.01, 34_328.0, 1.05),
            ("unrolled-list4", &[], 0.008, 42_929.0, 4.09),
        ] {
            let path = format!("{}/examples/{example}.toml", env!("CARGO_MANIFEST_DIR"));
            let config = Config::load(path.as_ref(), keys).unwrap();
            let core = Core::new(&config).unwrap();
            let estimate = Estimator::new(&space).estimate(&config, &core, retries);
            assert_relative_eq!(estimate.luts, luts, max_relative = 0.1);
            assert_relative_eq!(estimate.cycles_per_frame, cycles, max_relative = 0.15);
        }
    }
}
