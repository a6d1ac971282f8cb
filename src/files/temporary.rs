//! Keeps a list of the temporary files, folders and child processes that exist, so that the command
//! can remove them when a signal ends it.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The removal of a folder is tried this often, since a program that has just been told to end may
/// still write into it for a moment.
const REMOVAL_TRIES: usize = 40;
const REMOVAL_PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, PartialEq)]
enum Leftover {
    Path(PathBuf),
    Process(u32),
}

static LEFTOVERS: Mutex<Vec<Leftover>> = Mutex::new(Vec::new());
static REPLACING: Mutex<()> = Mutex::new(());

fn leftovers() -> MutexGuard<'static, Vec<Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An entry in the list of temporary files and processes, which lasts until it is dropped.
pub(crate) struct Listed(Leftover);

impl Listed {
    /// Lists the file or the folder that `make` makes. A signal cannot come between the two.
    pub fn path<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut list = leftovers();
        let made = make()?;
        list.push(Leftover::Path(made.as_ref().into()));
        let listed = Self(Leftover::Path(made.as_ref().into()));
        Ok((made, listed))
    }

    /// Starts a child process, and lists it.
    pub fn process(command: &mut std::process::Command) -> io::Result<(std::process::Child, Self)> {
        let mut list = leftovers();
        let child = command.spawn()?;
        list.push(Leftover::Process(child.id()));
        let listed = Self(Leftover::Process(child.id()));
        Ok((child, listed))
    }

    /// Removes the path, or tells the process to end.
    pub fn remove(&self) {
        self.0.remove();
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        leftovers().retain(|other| *other != self.0);
    }
}

impl Leftover {
    fn remove(&self) {
        match self {
            Self::Path(path) => {
                for _ in 0..REMOVAL_TRIES {
                    if fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_ok()
                        || !path.exists()
                    {
                        return;
                    }
                    std::thread::sleep(REMOVAL_PAUSE);
                }
            }
            // `make` passes this signal on to its compilers, which it could not do with SIGKILL.
            // SAFETY: `kill` takes any numbers, and this one is that of a child.
            #[cfg(unix)]
            Self::Process(id) => unsafe {
                libc::kill(*id as libc::pid_t, libc::SIGTERM);
            },
            #[cfg(not(unix))]
            Self::Process(_) => {}
        }
    }
}

/// Returns a guard that delays the handling of a signal, so that a set of files is replaced whole.
pub(crate) fn hold_signals() -> MutexGuard<'static, ()> {
    REPLACING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all that is listed, the latest first, and then calls `end`. No other thread can make or
/// replace a file in between.
pub(crate) fn remove_all_and(end: impl FnOnce()) {
    let (_replacing, list) = (hold_signals(), leftovers());
    list.iter().rev().for_each(Leftover::remove);
    end();
}
