//! Ends long work early, for a time limit or for Ctrl-C in a program that calls this library.
//!
//! Long work calls `check` often. If it is to stop, that call unwinds the stack up to [`watch`], so
//! no half-made result is returned, and temporary files and child processes go as they are dropped.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Test = Box<dyn Fn() -> bool>;

thread_local! {
    /// The tests of the calls of `watch` that this thread is in, the outermost first.
    static TESTS: RefCell<Vec<Test>> = const { RefCell::new(Vec::new()) };
}

/// What the stack unwinds with. It holds the index of the test that has asked for it.
struct Stopped(usize);

/// Runs `work`, and returns `None` if it has been stopped. `should_stop` is called on this thread,
/// before every pass of a decoder and about as often in other work, so it must be quick.
///
/// A program that is built with `panic = "abort"` cannot unwind, and there the work is never stopped.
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
/// let report = interrupt::watch(move || Instant::now() > end, || sim::simulate(&decoders, &settings));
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

/// Does not return if a [`watch`] on this thread is to stop.
pub(crate) fn check() {
    // The tests are taken out while they run, since one may call this library in its turn.
    let tests = TESTS.take();
    let first = tests.iter().position(|should_stop| cfg!(panic = "unwind") && should_stop());
    TESTS.set(tests);
    if let Some(index) = first {
        resume_unwind(Box::new(Stopped(index)));
    }
}
