//! Finds the best core for a link's requirement. Start with [`design`].
//!
//! Estimates decide what is worth measuring, and only measured figures are reported.
//!
//! A *contender* is a decoder with the code that was tuned for it. A *layout* is a set of
//! `[hardware]` keys, and a *ladder* lists the layouts of one kind of core from the smallest to the
//! fastest. A *trial* is a contender in a layout that has been measured.
//!
//! | File | Job |
//! |---|---|
//! | `requirement` | What the link needs, and which limits a core breaks |
//! | `space` | The codes, decoders and hardware layouts that can be chosen |
//! | `rates` | Simulates error rates, and keeps the counts for a later run |
//! | `screening` | Tunes a code for each decoder, and estimates the Eb/N0 that it needs |
//! | `estimates` | Estimates area and speed, and picks the smallest layout that is fast enough |
//! | `trial` | Measures one core: error rates, cycles, area and clock |
//! | `search` | Decides which cores to measure, until the best one has been routed |
//! | `report`, `plot` | The results |

mod estimates;
mod plot;
mod rates;
mod report;
mod requirement;
mod screening;
mod search;
mod space;
mod trial;

use std::time::Instant;

pub use report::{Candidate, Report};
pub use requirement::{Requirement, Settings};
use search::Search;
use space::Space;

use super::tools::VERILATOR;
use crate::{Result, interrupt};

/// Searches the CRC, construction, matching, list, retry, number formats and architecture for the
/// best core that meets a `requirement`. `progress` gets each stage.
///
/// It takes minutes, and needs Verilator, Yosys and nextpnr. All that it measures is cached, so a
/// call that was interrupted goes on where it stopped. If no core meets the requirement, the report
/// has no chosen one. A requirement that no code can meet is an error.
///
/// ```no_run
/// use polarflip::Config;
/// use polarflip::design::{Requirement, Settings, design};
///
/// let mut requirement = Requirement::new(200, 600, 1e-4);
/// (requirement.max_luts, requirement.min_mbps) = (Some(6000), Some(1.0));
///
/// let report = design(&requirement, &Settings::default(), &|stage| println!("{stage}"))?;
/// if let Some(chosen) = report.chosen {
///     println!("{} LUTs, and an Eb/N0 of {} dB", chosen.lut, chosen.ebn0_db);
///     assert_eq!(Config::parse(&chosen.config, &[])?.code().e(), 600);
/// }
/// # Ok::<(), polarflip::Error>(())
/// ```
pub fn design(
    requirement: &Requirement,
    settings: &Settings,
    progress: &dyn Fn(&str),
) -> Result<Report> {
    let deadline = settings.max_time.and_then(|time| Instant::now().checked_add(time));
    requirement.check()?;
    let space = Space::new(requirement, &settings.overrides)?;
    VERILATOR.find()?;
    super::synth::start_tools(requirement.target)?;
    let mut search = Search::new(&space, settings, progress);
    let is_late = move || deadline.is_some_and(|deadline| Instant::now() > deadline);
    let ending = interrupt::watch(is_late, || search.run()).transpose()?;
    search.report(ending.is_some())
}
