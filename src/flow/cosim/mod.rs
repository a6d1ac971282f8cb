//! Runs a core in Verilator against the golden model. Start with [`cosimulate`].

mod bench;
mod decoder;
mod encoder;
mod replay;
mod report;
mod scoreboard;
mod settings;
#[cfg(test)]
mod tests;
mod traffic;

use decoder::{Supply, check_decoder};
#[cfg(test)]
pub(crate) use encoder::encoded_by_rtl;
use encoder::{check_encoder, check_loopback};
pub use replay::Replay;
pub use report::{Mismatch, Report};
pub use settings::{Design, Settings};

use super::stimulus::{
    Blocks, Packets, asked_list, block_configs, check_noise, first_packets, packets_of,
};
use crate::error::check_within;
use crate::files::store;
use crate::{Config, Error, Result};

/// Where a decoder's frames come from.
#[non_exhaustive]
pub enum Stimulus<'a> {
    /// Random payloads over a noisy channel.
    Noise,
    /// The user's own LLRs, as natural logarithms. They are quantised before they reach the core.
    Blocks(Blocks<'a>),
    /// The single frame that an earlier run saved at a mismatch.
    Replay(Replay),
    /// The user's own packets, which reach the core unchanged.
    Packets(Packets<'a>),
}

/// Checks the core on noisy frames, and measures its latency and throughput. A mismatch is not an
/// `Err`, but is counted in the report.
///
/// ```
/// use polarflip::Config;
/// use polarflip::cosim::{Settings, cosimulate};
///
/// let config = Config::parse("code = { n = 32, k = 12 }", &["decoder.list=2"])?;
/// let mut settings = Settings::default();
/// (settings.frames, settings.stall) = (Some(200), 0.3);
///
/// let report = cosimulate(&config, &settings)?;
/// assert_eq!((report.frames, report.mismatches), (200, 0));
/// assert!(report.worst_cycles <= Some(report.worst_case_bound));
/// # Ok::<(), polarflip::Error>(())
/// ```
pub fn cosimulate(config: &Config, settings: &Settings) -> Result<Report> {
    cosimulate_on(config, settings, Stimulus::Noise, &|_| {})
}

/// Like [`cosimulate`], on any `stimulus`. `progress` gets the number of frames so far.
pub fn cosimulate_on(
    config: &Config,
    settings: &Settings,
    stimulus: Stimulus,
    progress: &dyn Fn(u64),
) -> Result<Report> {
    check_noise(settings.frames, settings.ebn0_db)?;
    check_within("stall", settings.stall, 0.0..=0.99)?;
    check_within("codes", settings.codes, 0..=settings.own_frames().min(u32::MAX.into()))?;
    asked_list(config, settings.retry_list)?;
    settings.waves.as_deref().map_or(Ok(()), store::check_replaceable)?;
    let is_noise = matches!(stimulus, Stimulus::Noise);
    let has_codes = settings.codes > 0 || !settings.block_codes.is_empty();
    let supply = match (settings.design, stimulus) {
        (Design::Encoder | Design::Loopback, _) if !is_noise => {
            return Err(Error::input("design", "only a decoder takes given frames"));
        }
        (Design::Encoder, _) if settings.retry_list.is_some() => {
            return Err(Error::input("retry_list", "only a decoder has a retry"));
        }
        _ if has_codes && !is_noise => {
            return Err(Error::input("codes", "only noisy frames get them"));
        }
        (Design::Encoder, _) => return check_encoder(config, settings),
        (Design::Loopback, _) => return check_loopback(config, settings, progress),
        (_, Stimulus::Noise) => Supply::Noise(block_configs(config, &settings.block_codes)?),
        (_, Stimulus::Blocks(blocks)) => {
            let packets = Stimulus::Packets(&mut packets_of(config, blocks));
            return cosimulate_on(config, settings, packets, progress);
        }
        (_, Stimulus::Packets(packets)) => {
            Supply::Packets(Box::new(first_packets(config, packets, settings.frames)?))
        }
        (_, Stimulus::Replay(replay)) => Supply::Replay(replay),
    };
    check_decoder(config, settings, supply, progress)
}
