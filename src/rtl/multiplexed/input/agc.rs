//! Automatic gain control (AGC): one unit that finds a frame's gain, and one that applies it to an
//! LLR.

use crate::bits::bits_for;
use crate::config::{Fixed, Level};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, mux, ports, select, sum, unit};
use crate::schedule::agc::{LEAST_MEAN, MEAN_PER_RATE, MULTIPLIERS};

// The hardware multiplies by these two constants with shifts.
const _: () = assert!(LEAST_MEAN.is_power_of_two() && MEAN_PER_RATE.is_power_of_two());

/// The largest shift of a gain. It is enough for the largest sums and the narrowest channel LLRs.
const MAX_SHIFT: usize = 16;

ports! {
    /// The factor on a frame's LLRs: gain = (4 + fraction) / 2^shift.
    pub(crate) struct Gain {
        /// From 0 to 3, in gain = (4 + fraction) / 2^shift.
        fraction: Expr,
        /// The exponent in gain = (4 + fraction) / 2^shift.
        shift: Expr,
    }
}

unit! {
    /// Finds the largest gain that keeps the sum of a frame's LLR magnitudes within a target, which
    /// follows from the code's length and rate. The search halves the gain until the sum fits, and
    /// then raises it in quarters.
    GainSearch {
        delay: MAX_SHIFT + 8, "at most, from `starts` to a valid `gain`";
        inputs GainSearchInputs {
            /// High for one cycle, to begin. The other inputs must be steady from the next cycle
            /// on.
            starts: Expr,
            /// The number of coded bits that were sent.
            sent: Expr,
            /// The number of payload and CRC bits.
            carried: Expr,
            /// The sum of the magnitudes of the frame's LLRs, before the gain.
            total: Expr,
        }
        outputs {
            /// The gain that was found. Valid from the end of the delay until the next start.
            gain: Gain,
        }
    }
}

impl GainSearch {
    pub fn build(m: &mut Module, fixed: &Fixed, inputs: GainSearchInputs) -> Self {
        let GainSearchInputs { starts, sent, carried, total } = inputs;
        let starts = starts.at(Stage::first("gain"));
        let [sent, carried] = [sent, carried].map(|size| size.held_from(starts.stage() + 1));
        let sent = m.delay("settled_sent", &sent);
        let width = total.width() + 3;
        let times = |value: &Expr, factor: usize| value.resize(width).shift_up(bits_for(factor));
        let for_six_bits =
            m.delay("for_six_bits", &(times(&sent, LEAST_MEAN) + times(&carried, MEAN_PER_RATE)));
        let wanted = concat([Expr::zeros(fixed.channel_bits), for_six_bits]).above(6).resize(width);

        let loads = m.align("loads", wanted.stage(), &starts);
        let [limit, product] = ["limit", "product"].map(|name| m.declare(name, width));
        let [has_shift, fraction, shift] =
            [("has_shift", 1), ("gain_fraction", 2), ("gain_shift", bits_for(MAX_SHIFT + 1))]
                .map(|(name, width)| m.declare(name, width));
        let fits = m.wire("fits", !limit.less_than(&product));
        let halves = m.wire("halves", !&fits & !&has_shift);
        let rises = m.wire("rises", fits & !fraction.all_set());
        let least = total.resize(width).shift_up(MULTIPLIERS.start().ilog2() as usize);
        m.clock_in(&limit, &mux(&loads, wanted, mux(&halves, limit.shift_up(1), &limit)));
        m.comment("The total of the magnitudes, times the next multiplier to try.");
        m.clock_in(
            &product,
            &mux(&loads, least, mux(&rises, &product + total.resize(width), &product)),
        );
        m.reset_to(&shift, &loads, 0, mux(&halves, shift.increment(), &shift));
        m.reset_to(
            &fraction,
            &loads,
            0,
            mux(&(&rises & &has_shift), fraction.increment(), &fraction),
        );
        m.reset_to(&has_shift, &loads, 0, &has_shift | rises);
        Self { gain: Gain { fraction, shift } }
    }
}

unit! {
    /// Turns an input LLR, or a sum of its repeats, into a channel LLR in sign and magnitude. The
    /// value is multiplied by the gain, rounded half away from zero, and saturated.
    GainStage {
        delay: 4, "from `sum` to `llr`";
        inputs GainStageInputs {
            /// An input LLR or a sum of its repeats, in two's complement. One per cycle.
            sum: Expr,
            /// The frame's gain. It must be steady while the frame's LLRs pass through.
            gain: Gain,
        }
        outputs {
            /// The channel LLR, with its sign above its magnitude, four cycles after `sum`.
            llr: Expr,
        }
    }
}

impl GainStage {
    pub fn build(m: &mut Module, fixed: &Fixed, inputs: GainStageInputs) -> Self {
        let GainStageInputs { sum: value, gain } = inputs;
        let ready = value.stage() + Self::DELAY;
        let negative = m.align("negative", ready, &value.top_bit());
        let size = m.delay("size", &magnitude(&value));
        if fixed.level == Level::Fixed {
            let size = m.align("kept_size", ready, &size.resize(fixed.channel_bits - 1));
            return Self { llr: concat([size, negative]) };
        }
        let times = |shift: usize| concat([&Expr::zeros(shift), &size]);
        let product = sum(&[
            times(2),
            times(1).when(&gain.fraction.bit(1)),
            size.when(&gain.fraction.bit(0)),
        ]);
        let product = m.wire("partial_products", product).resize(size.width() + 3);
        let product = m.delay("product", &product);
        let mut halves = concat([Expr::flag(false), product]);
        for (stage, shifts) in gain.shift.bits().iter().enumerate().rev() {
            halves = m.wire(
                format!("shifted_by_{}", 1 << stage),
                select(shifts, &[halves.clone(), halves.shift_down(1 << stage)]),
            );
        }
        let halves = m.delay("halves", &halves.saturate(fixed.channel_bits));
        let rounded = m.wire("rounded", halves.above(1).plus(&halves.bit(0)));
        Self {
            llr: concat([
                m.delay("magnitude", &rounded.saturate(fixed.channel_bits - 1)),
                negative,
            ]),
        }
    }
}

/// The magnitude of a two's-complement number.
pub(crate) fn magnitude(value: &Expr) -> Expr {
    (value ^ value.top_bit().repeat(value.width())) + value.top_bit().resize(value.width())
}
