//! The library's one error type.

use std::fmt::Display;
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
    pub(crate) fn input(place: impl Display, cause: impl Display) -> Self {
        Self::Input { place: place.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn tool(tool: impl Display, cause: impl Display) -> Self {
        Self::Tool { tool: tool.to_string(), cause: cause.to_string() }
    }

    /// An adapter for `map_err` that names the file.
    pub(crate) fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        |source| Self::Io { path: path.to_owned(), source }
    }
}
