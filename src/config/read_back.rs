//! The public getters of a config's settings.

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

    /// Whether a downlink block may pass with an RNTI other than the given one.
    pub fn any_rnti(&self) -> bool {
        self.decoder.any_rnti
    }

    /// Whether the cores carry their sidebands in a word at the head of each packet, and not in
    /// `tuser`.
    pub fn is_in_band(&self) -> bool {
        self.hardware.is_in_band()
    }

    /// Whether a cosimulated loopback adds noise to the encoder's bits on their way to the decoder.
    /// If not, the two cores are wired together.
    pub fn loops_back_through_noise(&self) -> bool {
        self.reports_quality() || self.is_in_band()
    }

    /// The list size of a retry. It is above [`list`](Self::list) only with [`Retry::List`].
    pub fn retry_list(&self) -> usize {
        self.decoder.list_of_retry()
    }

    /// The most retries of a frame, which is 0 for a decoder without a retry.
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

    /// The scale of the input: a byte is round(`scale` × LLR), for a natural-log LLR.
    pub fn scale(&self) -> f64 {
        self.fixed.scale
    }

    /// Whether the input's gain is fixed, or set by automatic gain control.
    pub fn level(&self) -> Level {
        self.fixed.level
    }

    /// How the core is built.
    pub fn architecture(&self) -> Architecture {
        self.hardware.architecture
    }
}
