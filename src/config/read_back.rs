//! What a library user can ask a config.

use super::{Architecture, Config, Level, Retry};

/// ```
/// let config = polarflip::Config::parse("[code]\nn = 16\nk = 5\ncrc = \"0x3/3\"", &[])?;
/// assert_eq!((config.list(), config.channel_bits()), (4, 6));
/// assert_eq!(config.code().frozen_positions(), [0, 1, 2, 3, 4, 5, 8, 9]);
///
/// let schedule = polarflip::Schedule::new(&config);
/// let starts: Vec<usize> = schedule.nodes().map(|node| node.span.start).collect();
/// assert_eq!(starts, [6, 8, 10, 12]);
/// # Ok::<(), polarflip::Error>(())
/// ```
impl Config {
    /// The list size L.
    pub fn list(&self) -> usize {
        self.decoder.list
    }

    /// What the decoder does when no path passes the CRC.
    pub fn retry(&self) -> Retry {
        self.decoder.retry
    }

    /// A downlink block may pass with another RNTI than the given one.
    pub fn any_rnti(&self) -> bool {
        self.decoder.any_rnti
    }

    /// The cores have their sidebands in a word at the head of each packet, and not in `tuser`.
    pub fn is_in_band(&self) -> bool {
        self.hardware.is_in_band()
    }

    /// A cosimulated loopback of these cores adds noise to the encoder's bits on their way to the decoder.
    /// The cores of any other config are wired together.
    pub fn loops_back_through_noise(&self) -> bool {
        self.reports_quality() || self.is_in_band()
    }

    /// The list size of a retry. It is above [`list`](Self::list) only with [`Retry::List`].
    pub fn retry_list(&self) -> usize {
        self.decoder.list_of_retry()
    }

    /// The most passes after the first.
    pub fn attempts(&self) -> usize {
        if self.decoder.retry.is_some() { self.decoder.attempts } else { 0 }
    }

    /// The width of a channel LLR, with its sign.
    pub fn channel_bits(&self) -> usize {
        self.fixed.channel_bits
    }

    /// The width of an LLR inside the tree, with its sign.
    pub fn llr_bits(&self) -> usize {
        self.fixed.llr_bits
    }

    /// The width of a path's metric.
    pub fn metric_bits(&self) -> usize {
        self.fixed.metric_bits
    }

    /// The steps of an input byte for each natural-log unit.
    pub fn scale(&self) -> f64 {
        self.fixed.scale
    }

    /// Who fits the LLRs to the channel's width.
    pub fn level(&self) -> Level {
        self.fixed.level
    }

    /// How the core is built.
    pub fn architecture(&self) -> Architecture {
        self.hardware.architecture
    }
}
