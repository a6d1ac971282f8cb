//! Decoders in software, written to be read.

pub(crate) mod golden;
