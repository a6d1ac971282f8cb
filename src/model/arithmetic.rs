//! The number formats that software can decode in.

use serde::{Deserialize, Serialize};

/// The numbers that a decoder computes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Arithmetic {
    /// Fixed point, as in the golden model and the hardware.
    #[default]
    Fixed,
    /// Floating point, with min-sum.
    Float,
    /// Floating point, with the exact f and metric.
    Exact,
}
