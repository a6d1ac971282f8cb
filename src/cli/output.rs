//! Results on standard output, and progress on standard error.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Error, Result};

const BAR_STEPS: u64 = 1000;

/// Unlike `println!`, this survives a closed pipe or a full disk.
pub(super) fn print(line: impl Display) -> Result<()> {
    writeln!(std::io::stdout(), "{line}").map_err(Error::io("standard output".as_ref()))
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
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

/// Prints frames as they come: one a line, or inside one JSON object.
pub(super) struct FrameList {
    json: bool,
    count: usize,
}

impl FrameList {
    pub fn new(json: bool) -> Self {
        Self { json, count: 0 }
    }

    pub fn add(
        &mut self,
        line: impl Display,
        fields: impl FnOnce() -> serde_json::Value,
    ) -> Result<()> {
        self.count += 1;
        match (self.json, self.count) {
            (false, _) => print(line),
            (true, 1) => print(format!("{{\"frames\":[\n {}", fields())),
            (true, _) => print(format!(",{}", fields())),
        }
    }

    /// There must have been a frame.
    pub fn finish(self) -> Result<()> {
        if self.json { print("]}") } else { Ok(()) }
    }
}
