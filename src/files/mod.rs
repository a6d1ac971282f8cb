//! Reads users' data as their tools save it, and writes files without losing any.

pub(crate) mod input;
pub(crate) mod read;
pub(crate) mod store;
