//! Polar codes: which bits carry what, how they are checked, and the encoder.

mod blocks;
pub(crate) mod bound;
mod checks;
pub(crate) mod construction;
mod crc;
mod crc_names;
mod definition;
mod encoder;
mod link;
pub(crate) mod nr;
pub(crate) mod partial_order;
mod rate_matching;
mod transform;

pub(crate) use checks::Verdict;
pub use crc::Crc;
pub(crate) use crc::Notation;
pub use definition::Code;
pub(crate) use definition::Role;
pub(crate) use link::{BlockSizes, LinkRules, SHORT_CRC, Segmentation};
pub use link::{Link, NrBlock};
pub(crate) use rate_matching::{RateMatching, SentSpan};
pub(crate) use transform::{bit_reverse, codeword_columns, polar_transform};
