//! Reads users' data as their tools save it, and writes files without losing any.
//!
//! [`capture`](crate::capture) has the readers.

pub(crate) mod input;
pub(crate) mod read;
pub(crate) mod store;

pub use store::{check_distinct, check_replaceable, write};
