//! The module `polarflip._native`, which takes flat arrays, and returns flat arrays or JSON. The
//! Python package around it checks shapes, holds the defaults and gives the results their types.

mod config;
mod design;
mod error;
mod settings;

use pyo3::prelude::*;

/// Runs the `polarflip` command, and returns its exit status.
#[pyfunction]
fn run_command(arguments: Vec<std::ffi::OsString>) -> u8 {
    polarflip::run_command(arguments)
}

/// The Eb/N0 at which a `curve`, given as JSON, reaches `bler`, and the margin of that Eb/N0.
#[pyfunction]
fn crossing(curve: &str, bler: f64) -> Option<(f64, f64)> {
    let level = serde_json::from_str::<polarflip::sim::Curve>(curve).ok()?.crossing(bler)?;
    Some((level.db, level.margin_db))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{config::Config, crossing, design::design, error::ToolError, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
