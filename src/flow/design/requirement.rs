//! What a link needs of its decoder, and which of those limits a core breaks.

use std::time::Duration;

use serde::Serialize;

use crate::code::bound::normal_approximation_db;
use crate::config::MAX_LENGTH;
use crate::error::check_within;
use crate::synth::Target;
use crate::{Error, Result};

/// Every designed code has a CRC of at least this many bits, so that silence can fail it.
pub(super) const LEAST_CRC_BITS: usize = 4;
/// The throughput must exceed its limit by this factor, since the share of retries varies from run
/// to run.
const THROUGHPUT_MARGIN: f64 = 1.05;

/// What a link needs of its decoder. The channel is BPSK or QPSK with white Gaussian noise.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Requirement {
    /// The payload bits of a frame, without a CRC.
    pub k: usize,
    /// The coded bits that a frame has room for.
    pub e: usize,
    /// The highest block error rate that the link can bear.
    pub bler: f64,
    /// The link's Eb/N0. With it, the best core is the smallest that reaches `bler` there. Without
    /// it, the best core is the one that reaches `bler` at the lowest Eb/N0.
    pub ebn0_db: Option<f64>,
    /// The least payload rate under full load, in Mb/s.
    pub min_mbps: Option<f64>,
    /// The longest time from a frame's last input beat to its first output beat, for an idle core
    /// and with every retry, in microseconds.
    pub max_latency_us: Option<f64>,
    /// The most LUTs, counted as `synth` counts them.
    pub max_luts: Option<usize>,
    /// The most RAM blocks.
    pub max_rams: Option<usize>,
    /// The largest share of all frames that may pass the CRC with a wrong payload.
    pub max_undetected: Option<f64>,
    /// The largest share of frames of noise alone that may pass the CRC.
    pub max_false_alarms: Option<f64>,
    /// The device, which the core must fit too.
    pub target: Target,
}

/// How a search is run. The defaults are the command's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Keys of the config that the search must leave as they are given, as in `fixed.level=auto`.
    pub overrides: Vec<String>,
    /// After this time the search ends, with what it has measured so far.
    pub max_time: Option<Duration>,
    /// The seed of the simulated frames. The same seed gives the same result, unless the time limit
    /// ends the search.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { overrides: Vec::new(), max_time: None, seed: 1 }
    }
}

/// A core's area and speed, whether estimated or measured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Figures {
    pub luts: f64,
    pub rams: f64,
    /// The mean number of cycles between frames under full load.
    pub cycles_per_frame: f64,
    /// The bound on an idle core's latency, in cycles.
    pub worst_cycles: f64,
    /// The clock that the core can run at.
    pub clock_mhz: f64,
}

/// By what factor a core's figures exceed the requirement's limits. A factor up to 1 meets its
/// limit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Excess {
    pub luts: f64,
    pub rams: f64,
    pub throughput: f64,
    pub latency: f64,
}

impl Excess {
    /// The product of the factors of all broken limits, which is 1 if there is none.
    pub fn total(self) -> f64 {
        [self.luts, self.rams, self.throughput, self.latency]
            .iter()
            .map(|own| own.max(1.0))
            .product()
    }

    pub fn is_fast_enough(self) -> bool {
        self.throughput <= 1.0 && self.latency <= 1.0
    }
}

impl Requirement {
    /// A link that sends `k` payload bits in `e` coded bits, with no limit but the block error rate
    /// and the size of an ECP5-85F.
    pub fn new(k: usize, e: usize, bler: f64) -> Self {
        Self {
            k,
            e,
            bler,
            ebn0_db: None,
            min_mbps: None,
            max_latency_us: None,
            max_luts: None,
            max_rams: None,
            max_undetected: None,
            max_false_alarms: None,
            target: Target::Ecp5Large,
        }
    }

    /// The Eb/N0 in dB below which no code meets the block error rate, by the normal approximation.
    pub fn bound_db(&self) -> f64 {
        normal_approximation_db(self.k, self.e, self.bler)
    }

    /// Refuses a requirement that makes no sense, or that no code can meet.
    pub(super) fn check(&self) -> Result<()> {
        let Self { k, e, bler, .. } = *self;
        check_within("--e", e, 8..=MAX_LENGTH)?;
        check_within("--k", k, 1..=MAX_LENGTH)?;
        check_within("--bler", bler, 1e-8..=0.3)?;
        for (flag, value, range) in [
            ("--ebn0", self.ebn0_db, -20.0..=30.0),
            ("--min-mbps", self.min_mbps, 1e-9..=1e6),
            ("--max-latency-us", self.max_latency_us, 1e-3..=1e9),
            ("--max-undetected", self.max_undetected, 1e-30..=1.0),
            ("--max-false-alarms", self.max_false_alarms, 1e-30..=1.0),
        ] {
            value.map_or(Ok(()), |value| check_within(flag, value, range))?;
        }
        check_within("--max-luts", self.max_luts.unwrap_or(1), 1..=100_000_000)?;
        if k + LEAST_CRC_BITS > e {
            let cause = format!(
                "no code can send {k} payload bits and a CRC of at least {LEAST_CRC_BITS} bits in {e} bits"
            );
            return Err(Error::input("--k", cause));
        }
        match self.ebn0_db.filter(|&ebn0_db| ebn0_db < self.bound_db()) {
            None => Ok(()),
            Some(ebn0_db) => Err(Error::input(
                "--ebn0",
                format!(
                    "no code can meet this requirement: by the normal approximation, {k} payload bits in \
                     {e} bits need at least {:.2} dB for a BLER of {bler:e}, and the link has {ebn0_db} dB",
                    self.bound_db()
                ),
            )),
        }
    }

    /// The most LUTs and RAM blocks that both the requirement and its device allow.
    pub(super) fn room(&self) -> [Option<usize>; 2] {
        let (luts, rams) = self.target.capacity().unzip();
        [(self.max_luts, luts), (self.max_rams, rams)]
            .map(|(asked, of_device)| asked.into_iter().chain(of_device).min())
    }

    /// The slowest clock in MHz at which a core with these cycles meets the throughput, and the
    /// slowest at which it meets the latency. Each is 0 if the requirement has no such limit.
    pub(super) fn needed_clocks(&self, cycles_per_frame: f64, worst_cycles: f64) -> [f64; 2] {
        [
            THROUGHPUT_MARGIN * self.min_mbps.unwrap_or(0.0) * cycles_per_frame / self.k as f64,
            self.max_latency_us.map_or(0.0, |limit| worst_cycles / limit),
        ]
    }

    pub(super) fn excess(&self, figures: &Figures) -> Excess {
        let [luts, rams] = self.room().map(|room| room.map_or(f64::INFINITY, |room| room as f64));
        let [throughput, latency] = self
            .needed_clocks(figures.cycles_per_frame, figures.worst_cycles)
            .map(|needed| needed / figures.clock_mhz);
        // One is added to both RAM counts, since a limit may allow no RAM block at all.
        Excess {
            luts: figures.luts / luts,
            rams: (figures.rams + 1.0) / (rams + 1.0),
            throughput,
            latency,
        }
    }

    /// The arguments of `polarflip design` that give this requirement.
    pub(super) fn arguments(&self) -> Vec<String> {
        let (plain, rate) = (|value: f64| value.to_string(), |value: f64| format!("{value:e}"));
        let flags = [
            ("k", Some(self.k.to_string())),
            ("e", Some(self.e.to_string())),
            ("bler", Some(rate(self.bler))),
            ("ebn0", self.ebn0_db.map(plain)),
            ("target", Some(self.target.to_string())),
            ("max-luts", self.max_luts.map(|luts| luts.to_string())),
            ("max-rams", self.max_rams.map(|rams| rams.to_string())),
            ("min-mbps", self.min_mbps.map(plain)),
            ("max-latency-us", self.max_latency_us.map(plain)),
            ("max-undetected", self.max_undetected.map(rate)),
            ("max-false-alarms", self.max_false_alarms.map(rate)),
        ];
        flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag} {}", value?))).collect()
    }
}
