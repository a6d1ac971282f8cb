//! A helper for the template files that are built into the program.

/// The `text` of a template with Unix line ends, even if it was built in with Windows ones.
pub(super) fn plain(text: &str) -> String {
    text.replace("\r\n", "\n")
}
