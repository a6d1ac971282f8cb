//! The channels of 5G NR that use polar codes.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Link {
    Uci,
    Dci,
    Pbch,
}
