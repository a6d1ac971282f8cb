//! Refuses options that would have no effect, or warns of them, so that none is ignored silently.

use std::path::{Path, PathBuf};

use super::output::warn;
use crate::{Error, Result};

/// Refuses the first of the `options` that was given. Each is a name, and whether it was given.
/// `circumstance` completes the message "has no effect ...".
pub(super) fn refuse(options: &[(&str, bool)], circumstance: &str) -> Result<()> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(Error::input(name, format!("has no effect {circumstance}"))),
        None => Ok(()),
    }
}

/// Warns that each given one of the `options` has no effect. This is for options that a released
/// version accepts, so that refusing them would break users' scripts.
pub(super) fn warn_of(options: &[(&str, bool)], circumstance: &str) {
    let given = options.iter().filter(|(_, is_given)| *is_given);
    warn(
        &given.map(|(name, _)| format!("{name} has no effect {circumstance}")).collect::<Vec<_>>(),
    );
}

/// Warns if the file name of this `option` is `-`, which the option does not take for standard
/// output.
pub(super) fn warn_of_dash(option: &str, path: &Option<PathBuf>) {
    if path.as_deref() == Some(Path::new("-")) {
        warn(&[format!(
            "{option} cannot write to standard output, and makes a file with the name `-`"
        )]);
    }
}
