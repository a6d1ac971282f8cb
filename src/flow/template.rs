//! The files that are built into the program as templates.

/// The `text` of a template with plain line ends, whichever ones it had when it was built in.
pub(super) fn plain(text: &str) -> String {
    text.replace("\r\n", "\n")
}
