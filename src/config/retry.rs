//! The kinds of retry, and what the rest of a config depends on in each.
//!
//! Every `match` on [`Retry`] names all its variants, here and elsewhere. So the compiler lists the
//! places that a new retry must be added to.

use serde::{Deserialize, Serialize};

/// The largest list of any pass in software.
pub(super) const MAX_LIST: usize = 128;
/// The largest list with the guided retry. A candidate has one bit for each guide, and those bits
/// must fit in a `u32`.
pub(crate) const MAX_GUIDES: usize = u32::BITS as usize;
pub(super) const MAX_SPLITS: usize = 32;

/// What a decoder does when no path passes the CRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Retry {
    /// No retry: the output is the best path, although it fails the CRC.
    None,
    /// The single-metric retry. It decodes again, and at the least confident split keeps the
    /// discards instead of the survivors.
    Single,
    /// The voting retry, which is Zhang and Wu's LL-SCL-Flip. It keeps the discards at the split
    /// that two measures of confidence agree on.
    Votes,
    /// Keeps the discards at the splits of the critical set.
    Critical,
    /// The guided retry, which follows the most promising discards of the whole frame.
    Guided,
    /// Retries where the sent path was lost, which only a simulation knows.
    Genie,
    /// The larger-list retry, which decodes the frame once more with `decoder.retry_list` paths.
    List,
}

impl Retry {
    /// Whether a frame that fails its CRC is decoded again.
    pub(crate) fn is_some(self) -> bool {
        match self {
            Self::None => false,
            Self::Single
            | Self::Votes
            | Self::Critical
            | Self::Guided
            | Self::Genie
            | Self::List => true,
        }
    }

    /// Whether the retry is planned from the payload that was sent.
    pub(crate) fn needs_sent_payload(self) -> bool {
        match self {
            Self::Genie => true,
            Self::None
            | Self::Single
            | Self::Votes
            | Self::Critical
            | Self::Guided
            | Self::List => false,
        }
    }

    /// Whether the retry keeps two ranked lists, each with its own α, and votes between them.
    pub(super) fn votes(self) -> bool {
        match self {
            Self::Votes => true,
            Self::None
            | Self::Single
            | Self::Critical
            | Self::Guided
            | Self::Genie
            | Self::List => false,
        }
    }

    /// Whether the retry ranks the splits by a confidence that depends on α.
    pub(super) fn weighs(self) -> bool {
        match self {
            Self::Single | Self::Votes => true,
            Self::None | Self::Critical | Self::Guided | Self::Genie | Self::List => false,
        }
    }

    /// The keys of `[decoder]` that this retry takes, besides those that every decoder takes.
    pub(super) fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::None | Self::Genie => &[],
            Self::Single => &["decoder.attempts", "decoder.alpha", "decoder.flips"],
            Self::Votes => &["decoder.attempts", "decoder.alpha", "decoder.vote_depth"],
            Self::Critical => &["decoder.attempts", "decoder.critical_order", "decoder.flips"],
            Self::Guided => &["decoder.attempts", "decoder.guide_weight"],
            Self::List => &["decoder.retry_list"],
        }
    }

    /// Whether `decoder.flips` may be above 1.
    pub(super) fn takes_several_flips(self) -> bool {
        match self {
            Self::None | Self::Single | Self::Critical => true,
            Self::Votes | Self::Guided | Self::Genie | Self::List => false,
        }
    }

    /// Whether the retry is a pass with a larger list and a schedule of its own.
    pub(super) fn has_own_list(self) -> bool {
        match self {
            Self::List => true,
            Self::None
            | Self::Single
            | Self::Votes
            | Self::Critical
            | Self::Guided
            | Self::Genie => false,
        }
    }

    /// The largest list that the first pass may have.
    pub(super) fn max_list(self) -> usize {
        match self {
            Self::Guided => MAX_GUIDES,
            Self::List => MAX_LIST / 2,
            Self::None | Self::Single | Self::Votes | Self::Critical | Self::Genie => MAX_LIST,
        }
    }

    /// The default of `decoder.splits`, for a `list` of this size.
    pub(super) fn default_splits(self, list: usize) -> usize {
        let half = (list / 2).clamp(2, MAX_SPLITS);
        match self {
            // The guided retry cannot recover a candidate that was never formed, and two splits
            // are too few for four guides.
            Self::Guided => half + usize::from(list == 4),
            // With 32 paths, four splits in a node do as well as sixteen.
            Self::List => 4,
            Self::None | Self::Single | Self::Votes | Self::Critical | Self::Genie => half,
        }
    }
}
