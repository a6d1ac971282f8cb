//! Turns the library's errors into Python exceptions, and lets Ctrl-C stop the library's work.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use polarflip::{Error, interrupt};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    polarflip,
    ToolError,
    PyRuntimeError,
    "An outside program, such as Verilator, is missing or has failed."
);

/// How often long work takes the interpreter's lock, to let Python's signal handlers run.
const SIGNAL_PAUSE: Duration = Duration::from_millis(100);

/// Runs `work` with the interpreter's lock released. Ctrl-C ends it.
pub fn unlocked<T: Send>(
    py: Python,
    work: impl FnOnce() -> polarflip::Result<T> + Send,
) -> PyResult<T> {
    let result = py.detach(|| {
        let (raised, due) = (Rc::new(Cell::new(None)), Cell::new(Instant::now() + SIGNAL_PAUSE));
        let own = raised.clone();
        let should_stop = move || {
            if Instant::now() < due.get() {
                return false;
            }
            let error = Python::attach(|py| py.check_signals()).err();
            due.set(Instant::now() + SIGNAL_PAUSE);
            error.map(|error| own.set(Some(error))).is_some()
        };
        interrupt::watch(should_stop, work)
            .ok_or_else(|| raised.take().expect("only an exception stops it"))
    });
    // Ctrl-C also stops an outside program, whose failure is then not what the user should see.
    py.check_signals()?;
    result?.map_err(exception)
}

pub fn exception(error: Error) -> PyErr {
    match &error {
        // The library names an override or a decoder by its command-line option, so reword that for
        // Python.
        Error::Input { place, cause } => match place.split_once(' ') {
            Some(("--set", assignment)) => {
                let key = assignment.split('=').next().unwrap_or(assignment);
                PyValueError::new_err(format!("overrides[\"{key}\"]: {cause}"))
            }
            _ => PyValueError::new_err(format!("{}: {cause}", place.trim_start_matches("--"))),
        },
        Error::Io { source, .. } => std::io::Error::new(source.kind(), error.to_string()).into(),
        _ => ToolError::new_err(error.to_string()),
    }
}
