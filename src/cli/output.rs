//! Results on standard output, and progress on standard error.

use std::cell::Cell;
use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Config, Error, Result};

const BAR_STEPS: u64 = 1000;
/// Without a terminal, the first progress line comes after this time. The pauses between lines then
/// double, up to `LONGEST_PAUSE`.
const FIRST_LINE: Duration = Duration::from_secs(3);
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

/// Prints a line on standard output. A pipe that its reader has closed, as `| head` does, is not an
/// error, and does not change the exit status.
pub(super) fn print(line: impl Display) -> Result<()> {
    print_if_read(line).map(drop)
}

/// Prints a line on standard output. Returns false if the reader has closed the pipe.
pub(super) fn print_if_read(line: impl Display) -> Result<bool> {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).map_err(Error::io("standard output".as_ref())),
    }
}

/// Prints a line on standard error. A failure is ignored, since there is nowhere left to report it.
pub(super) fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format!("warning: {warning}")));
}

/// Prints the config's notes and warnings.
pub(super) fn remark_on(config: &Config) {
    config.notes().iter().for_each(note);
    warn(config.warnings());
}

/// Returns a function that prints the stage that a long job has reached, with the seconds since
/// this call.
pub(super) fn stages() -> impl Fn(&str) {
    let started = Instant::now();
    move |stage| note(format!("[{:5} s] {stage}", started.elapsed().as_secs()))
}

/// A progress bar. Without a terminal, a long run prints a line now and then in its place.
pub(super) struct Bar {
    bar: ProgressBar,
    /// When the next progress line is due, counted from the start. Never, if the bar is drawn.
    next_line: Cell<Duration>,
}

impl Bar {
    pub fn new(visible: bool) -> Self {
        let bar = if visible { ProgressBar::new(BAR_STEPS) } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let first_line = if visible && bar.is_hidden() { FIRST_LINE } else { Duration::MAX };
        Self { bar: bar.with_style(style), next_line: Cell::new(first_line) }
    }

    pub fn show(&self, fraction: f64, message: String) {
        let elapsed = self.bar.elapsed();
        if elapsed >= self.next_line.get() {
            note(format!("[{:5} s] {message}", elapsed.as_secs()));
            self.next_line.set(elapsed + elapsed.min(LONGEST_PAUSE));
        }
        self.bar.set_message(message);
        self.bar.set_position((fraction.min(1.0) * BAR_STEPS as f64) as u64);
    }

    /// Takes the bar off the terminal, so that other lines can follow.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.clear();
    }
}
