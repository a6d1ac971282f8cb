//! No option is dropped silently.

use crate::{Error, Result};

/// Refuses the first of `options` that was given. `circumstance` is why it would do nothing.
pub(super) fn refuse(options: &[(&str, bool)], circumstance: &str) -> Result<()> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(Error::input(name, format!("has no effect {circumstance}"))),
        None => Ok(()),
    }
}
