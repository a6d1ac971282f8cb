//! Ends long work early, for a time limit or for Ctrl-C in a program that calls this library.
//!
//! Long work calls `check` often. If the work is to stop, that call unwinds the stack up to
//! [`watch`]. So no half-made result is returned, and dropping the work's values removes its
//! temporary files and ends its child processes.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How often a thread that waits for its helper threads checks for an interrupt.
const POLL: Duration = Duration::from_micros(200);

type Test = Box<dyn Fn() -> bool>;

thread_local! {
    /// The `should_stop` function of each call of `watch` that this thread is in, the outermost
    /// first.
    static TESTS: RefCell<Vec<Test>> = const { RefCell::new(Vec::new()) };
}

/// The payload with which the stack unwinds. It holds the index in `TESTS` of the function that
/// asked to stop.
struct Stopped(usize);

/// Runs `work`, and returns `None` if it has been stopped. `should_stop` is called on this thread,
/// before every pass of a decoder and about as often in other work, so it must be quick.
///
/// A program that is built with `panic = "abort"` cannot unwind, and there the work is never
/// stopped.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// use polarflip::{Config, interrupt, sim};
///
/// let decoders = [sim::Variant::new(&Config::parse("", &[])?)];
/// let mut settings = sim::Settings::default();
/// (settings.ebn0_db, settings.max_frames) = (vec![10.0], 1 << 50);
///
/// let end = Instant::now() + Duration::from_millis(50);
/// let is_late = move || Instant::now() > end;
/// let report = interrupt::watch(is_late, || sim::simulate(&decoders, &settings));
/// assert!(report.is_none());
/// # Ok::<(), polarflip::Error>(())
/// ```
pub fn watch<T>(should_stop: impl Fn() -> bool + 'static, work: impl FnOnce() -> T) -> Option<T> {
    let own = TESTS.with_borrow_mut(|tests| {
        tests.push(Box::new(should_stop));
        tests.len() - 1
    });
    let result = catch_unwind(AssertUnwindSafe(work));
    TESTS.with_borrow_mut(Vec::pop);
    match result {
        Ok(value) => Some(value),
        Err(payload) if payload.downcast_ref().is_some_and(|Stopped(index)| *index == own) => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// Unwinds the stack if a [`watch`] on this thread asks to stop, and otherwise returns.
pub(crate) fn check() {
    // The functions are taken out of `TESTS` while they run, since one may itself call this
    // library.
    let tests = TESTS.take();
    let first = tests.iter().position(|should_stop| cfg!(panic = "unwind") && should_stop());
    TESTS.set(tests);
    if let Some(index) = first {
        resume_unwind(Box::new(Stopped(index)));
    }
}

/// Runs `work` on this thread, and on further ones up to `threads` in all. Whatever stops this
/// thread stops the others too.
pub(crate) fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    let is_over = Arc::new(AtomicBool::new(false));
    let help = || {
        let is_over = Arc::clone(&is_over);
        watch(move || is_over.load(Ordering::Relaxed), work)
    };
    std::thread::scope(|scope| {
        let _stops_helpers = SetOnDrop(&is_over);
        let helpers: Vec<_> = (1..threads).map(|_| scope.spawn(help)).collect();
        work();
        while !helpers.iter().all(|helper| helper.is_finished()) {
            check();
            std::thread::sleep(POLL);
        }
    });
}

/// Sets a flag when it is dropped, which also happens when its thread is interrupted.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
