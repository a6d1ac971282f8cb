//! The results of a search, and the config that it writes for each core.

use serde::Serialize;

use super::requirement::Requirement;
use super::space::Space;
use super::trial::Trial;
use crate::config::{Architecture, Sorter, spelling};
use crate::rtl::shell_word;
use crate::sim::Rate;
use crate::sim::tolerance::passes_constant;
use crate::{Config, Golden};

/// The comments of a config are wrapped to this many characters.
const COMMENT_WIDTH: usize = 100;

/// What a search has measured.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The requirement that was searched for.
    pub requirement: Requirement,
    /// The Eb/N0 that the best possible code would need, by the normal approximation.
    pub bound_db: f64,
    /// The best core that meets the requirement, if one does.
    pub chosen: Option<Candidate>,
    /// Every core that has been measured, the chosen one too, from the fewest LUTs to the most.
    pub candidates: Vec<Candidate>,
    /// False if the time limit has cut the search short. The same search then goes on from there.
    pub is_complete: bool,
}

/// One core, with its measured figures.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The core's config as TOML text, with comments that give these figures.
    pub config: String,
    /// The core's code, decoder and hardware in a few words.
    pub summary: String,
    /// The Eb/N0 at which the whole 95% interval of the block error rate meets the requirement.
    pub ebn0_db: f64,
    /// The frame errors at `ebn0_db`.
    pub errors: Rate,
    /// The wrong payloads that passed their CRC at `ebn0_db`.
    pub undetected: Rate,
    /// The frames of noise alone that passed their CRC.
    pub false_alarms: Rate,
    /// LUT sites after packing, as `synth` counts them.
    pub lut: usize,
    /// Flip-flops.
    pub ff: usize,
    /// RAM blocks.
    pub bram: usize,
    /// The mean number of cycles between frames under full load, with their retries. It is measured
    /// at the link's Eb/N0 if that is given and higher, and otherwise at `ebn0_db`.
    pub cycles_per_frame: f64,
    /// The longest latency of an idle core that was seen, in cycles.
    pub worst_cycles: usize,
    /// The data sheet's bound on an idle core's latency, in cycles. The requirement's limit applies
    /// to this bound.
    pub worst_case_bound: usize,
    /// The routed clock, if this core has been routed.
    pub fmax_mhz: Option<f64>,
    /// The payload rate at the routed clock, in Mb/s.
    pub mbps: Option<f64>,
    /// The bound on the latency at the routed clock, in microseconds.
    pub latency_us: Option<f64>,
    /// A sentence for each limit that the core breaks. Each begins with the name of that limit.
    pub broken_limits: Vec<String>,
}

impl Candidate {
    /// The figures and the config of a `trial`, from a search with this `seed`.
    pub(super) fn new(space: &Space, seed: u64, trial: &Trial) -> Self {
        let (Trial { core, cycles, synthesis, .. }, requirement) = (trial, space.requirement);
        let (counts, fmax_mhz) = (core.rates.point.counts, synthesis.fmax_mhz);
        let mut candidate = Self {
            config: String::new(),
            summary: describe(&core.config),
            ebn0_db: core.rates.point.ebn0_db,
            errors: Rate::new(counts.frame_errors, counts.frames),
            undetected: Rate::new(counts.undetected, counts.frames),
            false_alarms: core.rates.false_alarms,
            lut: synthesis.lut,
            ff: synthesis.ff,
            bram: synthesis.bram,
            cycles_per_frame: cycles.per_frame,
            worst_cycles: cycles.worst,
            worst_case_bound: cycles.bound,
            fmax_mhz,
            mbps: fmax_mhz.map(|fmax| requirement.k as f64 * fmax / cycles.per_frame),
            latency_us: fmax_mhz.map(|fmax| cycles.bound as f64 / fmax),
            broken_limits: trial.broken_limits(requirement),
        };
        let mut command = vec!["polarflip design".into()];
        command.extend(requirement.arguments());
        command
            .extend(space.overrides.iter().map(|setting| format!("--set {}", shell_word(setting))));
        command.extend((seed != 1).then(|| format!("--seed {seed}")));
        let paragraphs = candidate.paragraphs(requirement, trial);
        let paragraphs = paragraphs.iter().map(|text| comment(text.split(' ')));
        let comments: Vec<String> =
            [comment(command.iter().map(String::as_str))].into_iter().chain(paragraphs).collect();
        candidate.config = format!("{}\n{}", comments.join("#\n"), core.config.given_toml());
        candidate
    }

    /// The figures of this candidate's `trial` in sentences.
    fn paragraphs(&self, requirement: &Requirement, trial: &Trial) -> Vec<String> {
        let (config, target) = (&trial.core.config, requirement.target);
        let counted = |Rate { count, frames, rate, low, high }: Rate| match count {
            0 => format!("below {high:.2e} (none in {frames} frames; 95% interval)"),
            _ => format!(
                "{rate:.2e} ({count} of {frames} frames; 95% interval {low:.2e} to {high:.2e})"
            ),
        };
        let silence = if passes_constant(&Golden::new(config), 0) { "passes" } else { "fails" };
        let clock_mhz = config.hardware.clock_mhz;
        let routed = match self.fmax_mhz {
            Some(fmax) => format!("It was routed for {fmax:.1} MHz."),
            None => "It has not been routed, so its clock is not known to be met.".into(),
        };
        let mut paragraphs = vec![
            format!("The core: {}.", self.summary),
            format!(
                "The bit-exact simulator, at an Eb/N0 of {} dB and with seed {}, gives a block error rate of {}. \
                 The undetected errors are {}. The false alarms on noise are {}. Silence {silence} the CRC. The \
                 best possible code would need about {:.2} dB.",
                self.ebn0_db,
                trial.core.rates.seed,
                counted(self.errors),
                counted(self.undetected),
                counted(self.false_alarms),
                requirement.bound_db()
            ),
            format!(
                "The RTL takes {:.1} cycles for each frame under full load at {} dB. An idle core has a latency of \
                 at most {} cycles. At the {clock_mhz} MHz below, that is {:.2} Mb/s of payload and {:.2} µs.",
                self.cycles_per_frame,
                trial.link_db,
                self.worst_case_bound,
                requirement.k as f64 * clock_mhz / self.cycles_per_frame,
                self.worst_case_bound as f64 / clock_mhz
            ),
            format!(
                "For the {target}, the core has {} LUTs, {} flip-flops and {} RAM blocks. {routed}",
                self.lut, self.ff, self.bram
            ),
        ];
        paragraphs.extend(self.broken_limits.iter().map(|limit| format!("It breaks {limit}.")));
        paragraphs
    }
}

/// Lines of a TOML comment that have these `words`.
fn comment<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let mut lines = vec![String::from("#")];
    for word in words {
        if lines
            .last()
            .is_some_and(|line| line.len() > 1 && line.len() + 1 + word.len() > COMMENT_WIDTH)
        {
            lines.push("#".into());
        }
        lines.last_mut().expect("a line").extend([" ", &word.replace(char::is_control, " ")]);
    }
    lines.join("\n") + "\n"
}

/// A `config`'s code, decoder and hardware in a few words.
pub(super) fn describe(config: &Config) -> String {
    let hardware = &config.hardware;
    let mut parts = vec![
        config.summary(),
        format!("{}-bit", config.channel_bits()),
        spelling(hardware.architecture),
    ];
    parts.push(match hardware.architecture {
        Architecture::Unrolled => format!("interval {}", hardware.interval),
        Architecture::Folded | Architecture::Multiplexed => format!("{} lanes", hardware.lanes),
    });
    let plural =
        |count: usize, name: &str| format!("{count} {name}{}", if count > 1 { "s" } else { "" });
    parts.extend((hardware.sorter == Sorter::Serial).then(|| "serial sorter".into()));
    parts.extend(hardware.contexts.map(|contexts| plural(contexts, "context")));
    parts.extend((hardware.engines > 1).then(|| plural(hardware.engines, "engine")));
    parts.join(", ")
}
