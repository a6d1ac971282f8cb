//! Runs the rust-hdl blocks in rust-hdl's simulator, and compares them with the model. These tests
//! lie outside `model` and `rtl`, because those two never import each other.

mod arithmetic;
mod bus;
mod encoder;
mod handshakes;
mod multiplexed;
mod retry;

use crate::seeded::seeded;
use proptest::bool::weighted;
use proptest::strategy::Strategy;
use rust_hdl::prelude::*;

/// A new block that has passed rust-hdl's checks.
fn checked<B: Block + Default>() -> B {
    let mut block = B::default();
    block.connect_all();
    check_all(&block).unwrap();
    block
}

/// Calls `check` with `runs` random sequences of up to 500 cycles. Each cycle has a flag that says
/// whether it resets the block, and a value of `inputs`. The first cycle always resets.
fn with_resets<S: Strategy>(runs: u32, inputs: S, mut check: impl FnMut(Vec<(bool, S::Value)>)) {
    seeded(runs, proptest::collection::vec((weighted(0.01), inputs), 1..500), |mut cycles| {
        cycles[0].0 = true;
        check(cycles);
    });
}

/// Lets the block's combinational logic settle, without a clock edge.
fn settle(block: &mut impl Block) {
    assert!(simulate(block, 20), "the block does not settle");
}

/// One rising edge of the clock of `$block`.
macro_rules! tick {
    ($block:expr) => {
        for clk in [false, true, false] {
            $block.clock.next = rust_hdl::prelude::Clock { clk };
            super::settle(&mut $block);
        }
    };
}

use tick;
