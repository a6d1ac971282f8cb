//! Monte Carlo error rates over BPSK and AWGN. Start with [`simulate`].

pub(crate) mod channel;
mod cluster;
mod group;
pub(crate) mod plot;
mod quantizer;
mod results;
mod runner;
mod simulation;
mod source;
mod statistics;
mod suited_scale;
#[cfg(test)]
mod tests;
pub(crate) mod threshold;
pub(crate) mod tolerance;
mod variant;

pub use cluster::Cluster;
pub use plot::{Axis, Quantity, check_plot_name};
pub use results::Curve;
pub use runner::Progress;
pub use simulation::{Report, Settings, simulate, simulate_on};
pub use statistics::{Counts, Decibels, Point, Rate, symbol_gain_db};
pub use suited_scale::suited_scale;
pub use variant::{LEVEL_OFFSETS_DB, Variant};

pub use crate::code::bound::normal_approximation_db;
pub use crate::kernel::Instructions;
