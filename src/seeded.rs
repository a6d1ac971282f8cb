//! Runs a property test on the same cases every time.

use std::cell::RefCell;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// A failing case is shrunk, and shown. Unlike in `proptest!`, the `check` may count what it has
/// seen, so that its caller can assert that the cases were of the kind that matters.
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
