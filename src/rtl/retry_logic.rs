//! The retries that hardware is built for, and the architectures that have each.

use crate::config::{Architecture, Retry, spelling};
use crate::{Config, Result};

/// A retry that at least one architecture has logic for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RetryLogic {
    None,
    /// One ranked list of flip positions.
    Single,
    /// Two ranked lists, and the vote between them.
    Votes,
    Guided,
}

impl RetryLogic {
    /// Every kind of retry logic, in the order in which an error message lists them.
    const ALL: [Self; 4] = [Self::None, Self::Single, Self::Votes, Self::Guided];

    fn for_retry(retry: Retry) -> Option<Self> {
        match retry {
            Retry::None => Some(Self::None),
            Retry::Single => Some(Self::Single),
            Retry::Votes => Some(Self::Votes),
            Retry::Guided => Some(Self::Guided),
            Retry::Critical | Retry::Genie | Retry::List => None,
        }
    }

    fn is_built_in(self, architecture: Architecture) -> bool {
        match self {
            Self::None | Self::Single | Self::Votes => true,
            Self::Guided => match architecture {
                Architecture::Folded | Architecture::Multiplexed => true,
                Architecture::Unrolled => false,
            },
        }
    }

    /// Refuses a retry that the config's architecture has no logic for.
    pub fn check(config: &Config) -> Result<()> {
        let architecture = config.hardware.architecture;
        let (subject, built): (String, Vec<Self>) = match Self::for_retry(config.decoder.retry) {
            Some(logic) if logic.is_built_in(architecture) => return Ok(()),
            Some(_) => (
                format!("the {} architecture", spelling(architecture)),
                Self::ALL.into_iter().filter(|logic| logic.is_built_in(architecture)).collect(),
            ),
            None => ("hardware".into(), Self::ALL.into()),
        };
        let names: Vec<String> =
            built.iter().map(|logic| format!("{:?}", spelling(logic))).collect();
        let (last, others) = names.split_last().expect("every architecture has some");
        Err(config
            .refuse("decoder.retry", format!("{subject} takes {} or {last}", others.join(", "))))
    }

    /// The logic for a config that has passed [`check`](Self::check).
    pub fn of(config: &Config) -> Self {
        Self::for_retry(config.decoder.retry).expect("a retry that hardware has")
    }

    pub fn is_guided(self) -> bool {
        match self {
            Self::Guided => true,
            Self::None | Self::Single | Self::Votes => false,
        }
    }

    pub fn votes(self) -> bool {
        match self {
            Self::Votes => true,
            Self::None | Self::Single | Self::Guided => false,
        }
    }
}
