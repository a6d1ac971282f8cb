//! Adds up the repeats of each coded bit.

use crate::code::nr::MAX_FRAME_BITS;
use crate::config::{Fixed, Level};
use crate::rtl::hdl::{Expr, Module, Ports, Write, mux, ports, unit};
use crate::rtl::multiplexed::input::agc::magnitude;
use crate::rtl::units::llr::clamp;
use crate::rtl::units::memory::Share;

/// A byte comes at most 32 times: N is at least 256 unless E is about as small.
const WIDE_BITS: usize = 8 + 5;
/// Of the sum of a frame's magnitudes.
const TOTAL_BITS: usize = 8 + MAX_FRAME_BITS.ilog2() as usize;
/// Cycles from a read until a sum that was built on it is written.
const ROUND_TRIP: usize = 3;

ports! {
    /// A place in a bank, at one stage of the pipeline.
    pub(crate) struct Access {
        valid: Expr,
        /// Aligned.
        address: Expr,
    }
}

unit! {
    /// Two banks of sums. Each LLR is added to its place in one, while the loader reads the other and
    /// leaves zeros behind. After a reset both are cleared, a row a cycle.
    Combiner {
        delay: ROUND_TRIP + 4, "from an LLR to the total, and two from `drained` to its sum";
        inputs CombinerInputs {
            rst: Expr,
            /// A frame begins.
            opens: Expr,
            /// The bank that it fills.
            bank: Expr,
            /// A two's-complement byte.
            llr: Expr,
            added: Access,
            drained: Access,
        }
        outputs {
            /// No frame may begin yet.
            clearing: Expr,
            /// Of the magnitudes of the frame's sums.
            total: Expr,
            /// In two's complement.
            sum: Expr,
        }
    }
}

impl Combiner {
    pub fn sum_bits(fixed: &Fixed) -> usize {
        if fixed.level == Level::Auto { WIDE_BITS } else { fixed.channel_bits }
    }

    pub fn build(m: &mut Module, fixed: &Fixed, inputs: CombinerInputs) -> Self {
        let CombinerInputs { rst, opens, bank, llr, added, drained } = inputs;
        let (width, is_auto) = (Self::sum_bits(fixed), fixed.level == Level::Auto);
        let reading = m.delay("reading", &added);
        let writing = m.align("writing", reading.stage() + ROUND_TRIP, &reading);
        let sum = m.declare_at("new_sum", writing.stage(), &Expr::zeros(width));

        let clearing = m.declare("clearing", 1);
        let swept = m.counter("swept", added.address.width() + 1, &rst, &clearing);
        m.drive(&clearing, &!swept.top_bit());
        let zeroing = Access {
            valid: &drained.valid | &clearing,
            address: mux(&clearing, swept.resize(added.address.width()), &drained.address),
        };
        let zeroing = m.delay("zeroing", &zeroing);
        let was_clearing = m.delay("was_clearing", &clearing);
        // Each bank serves two pipelines in turn, so its ports belong to neither.
        let adding = Write::of(&writing.valid, writing.address.clone(), &sum).untimed();
        let zeroing = Write::of(&zeroing.valid, zeroing.address, &sum.blank()).untimed();
        let [first, second] = [0, 1].map(|own| {
            let fills = m.wire(format!("fills_bank{own}"), bank.is(own) & !&was_clearing);
            let address = mux(&fills, reading.address.untimed(), drained.address.untimed());
            Share::WHOLE.ram(
                m,
                &format!("bank{own}"),
                Write::mux(&fills, &adding, &zeroing),
                &address,
            )
        });
        let stored = m.delay("stored", &mux(&bank, &second, &first).at(reading.stage() + 1));

        let old = forwarded(m, &reading, stored, &sum);
        let llr = if is_auto { llr } else { clamp(&llr, width) };
        let llr = m.align("added_llr", old.stage(), &llr);
        let next = match is_auto {
            true => &old + llr.sign_extend(width),
            false => {
                let exact =
                    m.wire("exact_sum", old.sign_extend(width + 1) + llr.sign_extend(width + 1));
                clamp(&exact, width)
            }
        };
        m.clock_in(&sum, &next);

        let before = m.delay("sum_before", &old);
        let [before, after] = [("magnitude_before", before), ("magnitude_after", sum)]
            .map(|(name, sum)| m.delay(name, &magnitude(&sum)));
        let counts = m.delay("grows", &writing.valid);
        let growth = m.delay_cleared(
            "growth",
            &!counts,
            &(after.resize(width + 1) - before.resize(width + 1)),
        );
        let total = m.declare("total", TOTAL_BITS);
        m.reset_to(&total, &opens, 0, &total + growth.sign_extend(TOTAL_BITS));
        let total = total.held_from(added.stage() + Self::DELAY);
        growth.expect_at(total.stage() - 1);
        let sum = m.delay("sum", &mux(&bank, first, second).at(drained.stage() + 1));
        Self { clearing, total, sum }
    }
}

/// The interleaver can bring a repeat before the sum that it belongs to is in the RAM. This takes
/// the latest such `sum` in place of the one that was `stored`.
fn forwarded(m: &mut Module, reading: &Access, stored: Expr, sum: &Expr) -> Expr {
    let (mut earlier, mut sums) = (vec![reading.clone()], vec![sum.for_item_behind(1)]);
    for age in 1..=ROUND_TRIP {
        earlier.push(m.delay(format!("earlier{age}"), &earlier[age - 1]).for_item_behind(1));
        sums.push(m.delay(format!("earlier{age}_sum"), &sums[age - 1]).for_item_behind(1));
    }
    let newer = |old: Expr, age: usize| {
        let is_same = &earlier[age].valid & earlier[age].address.equals(&reading.address);
        mux(&m.align(format!("repeats{age}"), old.stage(), &is_same), &sums[age - 1], old)
    };
    let old = (1..=ROUND_TRIP).rev().fold(stored, newer);
    m.wire("old_sum", old)
}
