//! The native function behind `polarflip.design`, which searches for the best core.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use polarflip::design::{self as search, Requirement, Settings};
use polarflip::{files, interrupt, sim};
use pyo3::prelude::*;

use crate::error::unlocked;
use crate::settings::{max_time, named};

/// The arguments of `polarflip.design`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked {
    k: usize,
    e: usize,
    bler: f64,
    ebn0_db: Option<f64>,
    min_mbps: Option<f64>,
    max_latency_us: Option<f64>,
    max_luts: Option<usize>,
    max_rams: Option<usize>,
    max_undetected: Option<f64>,
    max_false_alarms: Option<f64>,
    target: String,
    overrides: Vec<String>,
    max_seconds: Option<f64>,
    seed: u64,
    out: Option<PathBuf>,
    plot: Option<PathBuf>,
}

impl Asked {
    /// Searches, writes the files that were asked for, and returns the report as JSON.
    fn run(self, progress: &dyn Fn(&str)) -> polarflip::Result<String> {
        let mut requirement = Requirement::new(self.k, self.e, self.bler);
        (requirement.ebn0_db, requirement.target) = (self.ebn0_db, named("target", &self.target)?);
        (requirement.min_mbps, requirement.max_latency_us) = (self.min_mbps, self.max_latency_us);
        (requirement.max_luts, requirement.max_rams) = (self.max_luts, self.max_rams);
        requirement.max_undetected = self.max_undetected;
        requirement.max_false_alarms = self.max_false_alarms;
        let mut settings = Settings::default();
        (settings.overrides, settings.seed) = (self.overrides, self.seed);
        settings.max_time = max_time(self.max_seconds)?;
        self.plot.as_deref().map_or(Ok(()), sim::check_plot_name)?;
        self.out.iter().chain(&self.plot).try_for_each(|path| files::check_replaceable(path))?;

        let report = search::design(&requirement, &settings, progress)?;
        if let Some((path, chosen)) = self.out.zip(report.chosen.as_ref()) {
            files::write(&path, &chosen.config)?;
        }
        self.plot.map_or(Ok(()), |path| report.save_plot(&path))?;
        Ok(serde_json::json!(report).to_string())
    }
}

/// Returns the report as JSON. An exception from `progress` ends the search.
#[pyfunction]
pub fn design(py: Python, asked: Asked, progress: Py<PyAny>) -> PyResult<String> {
    unlocked(py, || {
        let raised = Rc::new(RefCell::new(None));
        let tell = |stage: &str| {
            if let Err(error) = Python::attach(|py| progress.call1(py, (stage,))) {
                raised.replace(Some(error));
            }
        };
        let own = Rc::clone(&raised);
        let report = interrupt::watch(move || own.borrow().is_some(), || asked.run(&tell));
        match raised.take() {
            Some(error) => Ok(Err(error)),
            None => report.expect("only an exception stops it").map(Ok),
        }
    })?
}
