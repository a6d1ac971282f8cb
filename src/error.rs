//! The library's one error type.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user's input is wrong.
    #[error("{place}: {cause}")]
    Input {
        /// The file and line, or the key or flag.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// An outside program is missing or has failed.
    #[error("{tool}: {cause}")]
    Tool {
        /// The program.
        tool: String,
        /// How to install it, or what it said.
        cause: String,
    },
}

impl Error {
    /// An [`Error::Input`].
    pub fn input(place: impl Display, cause: impl Display) -> Self {
        Self::Input { place: place.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn tool(tool: impl Display, cause: impl Display) -> Self {
        Self::Tool { tool: tool.to_string(), cause: cause.to_string() }
    }

    /// Adds `advice` to the cause of an [`Error::Input`].
    pub(crate) fn advised(mut self, advice: Option<&str>) -> Self {
        if let (Self::Input { cause, .. }, Some(advice)) = (&mut self, advice) {
            cause.extend(["; ", advice]);
        }
        self
    }

    /// An adapter for `map_err` that names the file.
    pub fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        |source| Self::Io { path: path.to_owned(), source }
    }
}

/// Refuses a setting that is outside its `range`, or NaN.
pub(crate) fn check_within<T: PartialOrd + Debug>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<()> {
    match range.contains(&value) {
        true => Ok(()),
        false => Err(Error::input(
            name,
            format!("{value:?} is not from {:?} to {:?}", range.start(), range.end()),
        )),
    }
}

/// The number of blocks of this `size` that `count` values make.
pub(crate) fn whole_blocks(name: &str, count: usize, size: usize) -> Result<usize> {
    match count.is_multiple_of(size) {
        true => Ok(count / size),
        false => Err(Error::input(name, format!("{count} are not whole blocks of {size}"))),
    }
}

/// Flattens `groups` into their items. A group that is an error becomes one item with that error.
pub(crate) fn each_part<T>(
    groups: impl Iterator<Item = Result<Vec<T>>>,
) -> impl Iterator<Item = Result<T>> {
    groups.flat_map(|group| match group {
        Ok(parts) => parts.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    })
}
