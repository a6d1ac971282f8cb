//! Reads users' data as their tools save it, and writes files without losing any.
//!
//! The public interface to the readers is in [`capture`](crate::capture).

pub(crate) mod input;
pub(crate) mod ledger;
pub(crate) mod read;
#[cfg(unix)]
mod signals;
pub(crate) mod store;
pub(crate) mod temporary;

#[cfg(unix)]
pub use signals::clean_up_on_signals;
pub use store::{check_distinct, check_folder, check_replaceable, write};
