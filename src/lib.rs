//! Turns a short TOML file into a verified FPGA decoder for polar codes.

mod cli;
mod code;
mod config;
mod error;
mod model;
mod rtl;
mod schedule;

pub use cli::run_command_line;
pub use code::{Code, Crc};
pub use config::Config;
pub use error::{Error, Result};
pub use model::golden::{Decoded, Golden};
pub use rtl::{Core, Memory};
