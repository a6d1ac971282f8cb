//! Turns a short TOML file into a verified FPGA decoder for polar codes.
//!
//! A [`Config`] describes one decoder. [`Golden`] is its bit-exact model, [`Reference`] the same
//! algorithm in floating point, and [`Core`] its Verilog.
//!
//! ```
//! use polarflip::{Config, Core, Golden};
//!
//! let config = Config::parse("name = \"demo\"\n[code]\nn = 64\nk = 24", &["decoder.list=2"])?;
//!
//! let payload: Vec<bool> = (0..24).map(|index| index % 3 == 0).collect();
//! let coded = config.code().encode(&payload)?;
//! // A positive LLR means bit 0. One bit arrives wrong.
//! let mut llrs: Vec<f64> = coded.iter().map(|&bit| if bit { -3.0 } else { 3.0 }).collect();
//! llrs[5] = -llrs[5];
//!
//! let decoded = Golden::new(&config).decode(&config.quantize(&llrs))?;
//! assert!(decoded.crc_ok);
//! assert_eq!(decoded.payload, payload);
//!
//! let core = Core::new(&config)?;
//! assert!(core.verilog().contains("module demo("));
//! # Ok::<(), polarflip::Error>(())
//! ```

// These macros panic on a full disk or a closed pipe.
#![cfg_attr(not(test), warn(clippy::print_stdout, clippy::print_stderr))]

mod bits;
#[cfg(test)]
mod block_tests;
mod c_api;
mod capture;
mod cli;
mod code;
mod config;
mod digest;
mod error;
mod files;
mod flow;
mod kernel;
mod model;
mod rtl;
mod schedule;
#[cfg(test)]
mod seeded;
#[cfg(test)]
mod shared_vectors;
mod sim;

pub use cli::run_command_line;
pub use code::{Code, Crc};
pub use config::Config;
pub use error::{Error, Result};
pub use model::Decoded;
pub use model::golden::Golden;
pub use model::reference::Reference;
pub use rtl::{Core, Memory, Slot};
