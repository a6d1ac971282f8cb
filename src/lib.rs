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
//!
//! The `polarflip` command uses nothing but this library:
//!
//! | Command | Start with |
//! |---|---|
//! | `design` | [`design::design`] |
//! | `init` | [`Config::TEMPLATE`] |
//! | `describe` | [`Code`], [`Schedule`] and [`code_description`] |
//! | `encode` | [`Code::encode_batch`] |
//! | `decode` | [`BatchDecoder`]; [`capture`] reads the files of this command and of `encode` |
//! | `simulate` | [`sim::simulate`] |
//! | `generate` | [`package::write`] |
//! | `vectors` | [`vectors::write`] |
//! | `cosim` | [`cosim::cosimulate`] |
//! | `synth` | [`synth::synthesize`] |
//! | `slot` | [`Slot`], [`check_slot`] and [`sim::suited_scale`] |
//! | `selftest` | [`board::SelfTest`] |
//!
//! Settings may gain fields, so take their `default()` and change what you need.

// `println!` and `eprintln!` panic on a full disk or a closed pipe.
#![cfg_attr(not(test), warn(clippy::print_stdout, clippy::print_stderr))]

mod batch;
mod bits;
#[cfg(test)]
mod block_tests;
mod c_api;
pub mod capture;
mod cli;
mod code;
mod config;
mod digest;
mod error;
pub mod files;
mod flow;
pub mod interrupt;
mod kernel;
mod model;
mod packet;
mod rtl;
mod schedule;
#[cfg(test)]
mod seeded;
#[cfg(test)]
mod shared_vectors;
pub mod sim;

pub use batch::{Batch, BatchDecoder};
pub use cli::{run_command, run_command_line};
pub use code::{Code, Crc, Link, NrBlock};
pub use config::{Architecture, Config, Level, Retry};
pub use error::{Error, Result};
pub use flow::{
    Blocks, Packets, board, check_slot, code_description, cosim, description, design, package,
    synth, vectors,
};
pub use model::golden::{Golden, TracedStep};
pub use model::reference::Reference;
pub use model::sorter::Candidate;
pub use model::{Arithmetic, Decoded};
pub use packet::Packet;
pub use rtl::{Core, Memory, Slot};
pub use schedule::{Node, NodeKind, Schedule, Span, Step};
