//! No option is dropped silently.

use std::path::{Path, PathBuf};

use super::output::warn;
use crate::{Error, Result};

/// Refuses the first of `options` that was given. `circumstance` is why it would do nothing.
pub(super) fn refuse(options: &[(&str, bool)], circumstance: &str) -> Result<()> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(Error::input(name, format!("has no effect {circumstance}"))),
        None => Ok(()),
    }
}

/// Warns of each of `options` that was given. A release has accepted these, so they are not refused.
pub(super) fn warn_of(options: &[(&str, bool)], circumstance: &str) {
    let given = options.iter().filter(|(_, is_given)| *is_given);
    warn(
        &given.map(|(name, _)| format!("{name} has no effect {circumstance}")).collect::<Vec<_>>(),
    );
}

/// Warns of an `option` whose file is `-`, since that does not mean standard output there.
pub(super) fn warn_of_dash(option: &str, path: &Option<PathBuf>) {
    if path.as_deref() == Some(Path::new("-")) {
        warn(&[format!(
            "{option} cannot write to standard output, and makes a file with the name `-`"
        )]);
    }
}
