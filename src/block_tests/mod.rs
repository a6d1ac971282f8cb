//! Runs the rust-hdl blocks in rust-hdl's simulator, against the model. They are here, outside both,
//! because `model` and `rtl` never import each other.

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

/// A block that has passed rust-hdl's checks.
fn checked<B: Block + Default>() -> B {
    let mut block = B::default();
    block.connect_all();
    check_all(&block).unwrap();
    block
}

/// Runs `check` on some hundred cycles at a time, each with its `inputs` and with whether it
/// resets. The first one does.
fn with_resets<S: Strategy>(runs: u32, inputs: S, mut check: impl FnMut(Vec<(bool, S::Value)>)) {
    seeded(runs, proptest::collection::vec((weighted(0.01), inputs), 1..500), |mut cycles| {
        cycles[0].0 = true;
        check(cycles);
    });
}

/// Lets the inputs reach the outputs.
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
