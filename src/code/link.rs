//! The channels of 5G NR that use polar codes.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Link {
    Uci,
    Dci,
    Pbch,
}

impl Link {
    /// By their numbers in the NR core's `s_axis_tuser`.
    pub const ALL: [Self; 3] = [Self::Uci, Self::Dci, Self::Pbch];
}

/// The code that a block asks the NR core for. The standard may forbid it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct BlockSizes {
    /// The index in [`Link::ALL`].
    pub link: u8,
    pub a: u16,
    pub e: u16,
}
