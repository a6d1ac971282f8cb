//! The retries that hardware is built for, and the architectures that have each.

use crate::config::{Architecture, Retry, spelling};
use crate::{Config, Result};

/// A retry that at least one architecture has logic for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RetryLogic {
    None,
    /// The single-metric retry, with one ranked list of flip positions.
    Single,
    /// The voting retry, with two ranked lists and the vote between them.
    Votes,
    /// The guided retry, which steers toward the most promising discards.
    Guided,
    /// The larger-list retry, which decodes the frame again with more paths.
    List,
}

impl RetryLogic {
    /// Every kind of retry logic, in the order in which an error message lists them.
    const ALL: [Self; 5] = [Self::None, Self::Single, Self::Votes, Self::Guided, Self::List];

    fn for_retry(retry: Retry) -> Option<Self> {
        match retry {
            Retry::None => Some(Self::None),
            Retry::Single => Some(Self::Single),
            Retry::Votes => Some(Self::Votes),
            Retry::Guided => Some(Self::Guided),
            Retry::List => Some(Self::List),
            Retry::Critical | Retry::Genie => None,
        }
    }

    fn is_built_in(self, architecture: Architecture) -> bool {
        match self {
            Self::None | Self::Single | Self::Votes => true,
            Self::Guided => match architecture {
                Architecture::Folded | Architecture::Multiplexed => true,
                Architecture::Unrolled => false,
            },
            Self::List => match architecture {
                Architecture::Multiplexed => true,
                Architecture::Folded | Architecture::Unrolled => false,
            },
        }
    }

    /// Refuses a retry that the config's architecture has no logic for.
    pub fn check(config: &Config) -> Result<()> {
        let architecture = config.hardware.architecture;
        let names = |is_listed: &dyn Fn(Self) -> bool| {
            let listed = Self::ALL.into_iter().filter(|&logic| is_listed(logic));
            let mut names: Vec<String> =
                listed.map(|logic| format!("{:?}", spelling(logic))).collect();
            let last = names.pop().expect("every architecture has some");
            format!("{} or {last}", names.join(", "))
        };
        let cause = match Self::for_retry(config.decoder.retry) {
            Some(logic) if logic.is_built_in(architecture) => return Ok(()),
            Some(_) => format!(
                "the {} architecture takes {}; hardware.architecture = \"multiplexed\" has this retry",
                spelling(architecture),
                names(&|logic| logic.is_built_in(architecture))
            ),
            None => format!("hardware takes {}", names(&|_| true)),
        };
        Err(config.refuse("decoder.retry", cause))
    }

    /// The logic for a config that has passed [`check`](Self::check).
    pub fn of(config: &Config) -> Self {
        Self::for_retry(config.decoder.retry).expect("a retry that hardware has")
    }

    pub fn is_guided(self) -> bool {
        match self {
            Self::Guided => true,
            Self::None | Self::Single | Self::Votes | Self::List => false,
        }
    }

    /// Whether the retry departs from the first pass at some split, which the first pass must find.
    pub fn has_flip_position(self) -> bool {
        match self {
            Self::Single | Self::Votes | Self::Guided => true,
            Self::None | Self::List => false,
        }
    }

    pub fn votes(self) -> bool {
        match self {
            Self::Votes => true,
            Self::None | Self::Single | Self::Guided | Self::List => false,
        }
    }
}
