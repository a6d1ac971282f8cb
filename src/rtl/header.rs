//! The comment at the top of a generated file.

use super::hdl::comment;
use crate::Config;

pub(super) const ENCODER_FLAG: &str = " --encoder";

/// The comment with the version and the command that writes the same file again. `flags` are the
/// flags of `generate` that the command needs besides the settings.
pub(super) fn header(config: &Config, flags: &str) -> String {
    let opening = format!(
        "Written by polarflip {}. Use it for any purpose, without conditions.\nThis command \
         writes the same file again:\n ",
        env!("CARGO_PKG_VERSION")
    );
    let settings = config
        .settings()
        .into_iter()
        .map(|setting| format!("//     --set {}", shell_word(&setting)));
    let lines: Vec<String> =
        [format!("//   polarflip generate{flags}")].into_iter().chain(settings).collect();
    format!("{}{}\n\n", comment(&opening, 0), lines.join(" \\\n"))
}

/// Whether the `verilog` begins with the header of an encoder.
pub(crate) fn is_encoder(verilog: &str) -> bool {
    let mut header = verilog.lines().take_while(|line| line.starts_with("//"));
    header.any(|line| line.contains(&format!("polarflip generate{ENCODER_FLAG}")))
}

/// Quotes a `word` if a shell would otherwise change or split it.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "._=-+/:".contains(letter);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
