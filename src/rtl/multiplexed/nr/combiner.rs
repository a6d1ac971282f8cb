//! Rate recovery in the NR core: adds up the LLRs of the repeats of each coded bit.

use crate::code::nr::MAX_FRAME_BITS;
use crate::config::{Fixed, Level};
use crate::rtl::hdl::{Expr, Module, Ports, Write, mux, ports, unit};
use crate::rtl::multiplexed::input::agc::magnitude;
use crate::rtl::units::llr::clamp;
use crate::rtl::units::memory::Share;

/// The width of a sum, with automatic gain control. A coded bit comes at most 32 times, since N is
/// at least 256 unless E is about as small as N.
const WIDE_BITS: usize = 8 + 5;
/// The width of the total of a frame's magnitudes.
const TOTAL_BITS: usize = 8 + MAX_FRAME_BITS.ilog2() as usize;
/// Cycles from the read of a sum until its updated value is written.
const ROUND_TRIP: usize = 3;

ports! {
    /// An access to a bank of sums, at one stage of a pipeline.
    pub(crate) struct Access {
        /// There is an access in this cycle.
        valid: Expr,
        /// The coded bit's aligned position after the sub-block interleaver.
        address: Expr,
    }
}

unit! {
    /// Adds up the repeats of each coded bit, in two banks of RAM. Each LLR is added to its sum in
    /// one bank, while the loader reads the other bank and leaves zeros behind. After a reset both
    /// banks are cleared, one row per cycle.
    Combiner {
        delay: ROUND_TRIP + 4, "from `llr` to `total`, and two from `drained` to `sum`";
        inputs CombinerInputs {
            rst: Expr,
            /// High for one cycle as a frame begins, to clear `total`.
            opens: Expr,
            /// The bank that the arriving frame fills. The loader reads the other one.
            bank: Expr,
            /// One input LLR, as a two's-complement byte. Valid with `added`.
            llr: Expr,
            /// The sum that `llr` is added to.
            added: Access,
            /// The sum that the loader reads, which is then cleared.
            drained: Access,
        }
        outputs {
            /// High while the banks are cleared after a reset. No frame may begin meanwhile.
            clearing: Expr,
            /// The total of the magnitudes of the frame's sums. Valid seven cycles after its last
            /// LLR.
            total: Expr,
            /// The sum that the loader reads, in two's complement, two cycles after `drained`.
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

/// The sum that the LLR in `reading` is to be added to. The interleaver can bring a repeat before
/// the updated sum of its coded bit is in the RAM. In that case this forwards the latest such
/// `sum`, in place of the one that was `stored`.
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
