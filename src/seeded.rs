//! Runs a property test on the same cases every time.

use std::cell::RefCell;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `check` on this many `cases` from the `strategy`, with a fixed seed. A failing case is
/// shrunk and shown. Unlike in `proptest!`, `check` may keep counts, so that its caller can assert
/// that the interesting kinds of case came up.
pub fn seeded<S: Strategy>(cases: u32, strategy: S, check: impl FnMut(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    let check = RefCell::new(check);
    let passes = |value| {
        check.borrow_mut()(value);
        Ok(())
    };
    if let Err(failure) = TestRunner::new(config).run(&strategy, passes) {
        panic!("{failure}");
    }
}
