//! Results on standard output, and progress on standard error.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Config, Error, Result};

const BAR_STEPS: u64 = 1000;

/// A reader that has all that it wants, as with `| head`, is no error, and changes no exit status.
pub(super) fn print(line: impl Display) -> Result<()> {
    print_if_read(line).map(drop)
}

/// Returns whether anyone is still reading.
pub(super) fn print_if_read(line: impl Display) -> Result<bool> {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).map_err(Error::io("standard output".as_ref())),
    }
}

/// A line on standard error. If that fails, there is nowhere left to say so.
pub(super) fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format!("warning: {warning}")));
}

/// What a config has to say.
pub(super) fn remark_on(config: &Config) {
    config.notes().iter().for_each(note);
    warn(config.warnings());
}

/// A progress bar, which shows only on a terminal.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub fn new(visible: bool) -> Self {
        let bar = if visible { ProgressBar::new(BAR_STEPS) } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {msg}");
        Self(bar.with_style(
            style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "),
        ))
    }

    pub fn show(&self, fraction: f64, message: String) {
        self.0.set_message(message);
        self.0.set_position((fraction.min(1.0) * BAR_STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
