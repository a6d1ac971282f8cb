//! The loader's scan, which reads a received frame out of the receiver's banks, and applies its
//! gain.

use super::combiner::Access;
use super::receiver::Received;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, mux, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::input::agc::{Gain, GainStage, GainStageInputs};
use crate::rtl::nr::chooser::Role;
use crate::rtl::nr::sizes::{ALIGNED, interleaved};
use crate::rtl::units::channel::ChannelBeat;
use crate::rtl::units::memory::BLOCK_DELAY;

/// The stage in which the positions are counted.
const COUNTING: Stage = Stage::first("scan");

ports! {
    /// One position of the frame.
    pub(crate) struct Scanned {
        /// A position is scanned in this cycle.
        valid: Expr,
        /// The position's number, which counts down to 0.
        position: Expr,
        /// What this position of u carries.
        role: Role,
    }
}

unit! {
    /// Goes through a frame's positions from the last to the first, one per cycle, and gives the
    /// role and the LLR of each. A code of only one branch is treated as the first half of a code
    /// of two branches, whose second half is shortened. That works because f of an LLR and a
    /// certain bit is that LLR.
    Scan {
        delay: BLOCK_DELAY + 2, "from the cycle after `starts` to the first position on `scanned`";
        inputs ScanInputs {
            rst: Expr,
            /// High for one cycle, to begin the scan.
            starts: Expr,
            /// The frame to scan. Steady during the scan.
            frame: Received,
            /// The factor on the frame's LLRs. Steady during the scan.
            gain: Gain,
            /// The frame's context. Steady during the scan.
            filled: Expr,
            /// The sum of one coded bit's LLRs, two cycles after `drained`.
            sum: Expr,
            /// What one position of u carries, two cycles after `position`.
            role: Role,
        }
        outputs {
            /// Reads and clears one sum in the receiver's bank.
            drained: Access,
            /// The aligned position whose role is read from the receiver's bank.
            position: Expr,
            /// Each position with its role, three cycles after `drained`.
            scanned: Scanned,
            /// Each position with its role, three cycles after `scanned`.
            scaled: Scanned,
            /// The position's channel LLR, or zero if its bit was not sent. Valid with `scaled`.
            llr: Expr,
            /// The frame's channel LLRs for the trunk's RAM, a word at a time.
            arriving: ChannelBeat,
        }
    }
}

impl Scan {
    /// The stage of `drained` and `position`.
    pub fn reading() -> Stage {
        COUNTING + 1
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: ScanInputs) -> Self {
        let ScanInputs { rst, starts, frame, gain, filled, sum, role } = inputs;
        let sizes = &frame.sizes;
        let last_bit = sizes.last_bit.resize(shape.levels());
        let top =
            m.wire("top", &last_bit | Expr::constant(shape.levels(), 2 * shape.branch_size() - 1));
        let [running, count, aligned] =
            [("running", 1), ("count", shape.levels()), ("aligned", ALIGNED)]
                .map(|(name, width)| m.declare(name, width));
        m.reset_to(&running, &rst, 0, starts | (&running & count.any_set()));
        m.clock_in(&count, &mux(&running, count.decrement(), &top));
        let step = m.delay("step", &sizes.step());
        m.clock_in(&aligned, &(aligned.when(&running) - step));

        let [running, count, aligned] = [running, count, aligned].map(|signal| signal.at(COUNTING));
        let address = interleaved(m, &aligned);
        let is_real = &running & !(&count & !last_bit).any_set();
        let drained = m.delay("drained", &Access { valid: is_real, address });
        let position = m.delay("position", &aligned);
        let is_lightest =
            &sizes.has_checks & &sizes.checks_lightest & position.equals(&frame.lightest);
        let is_lightest = m.align("is_lightest", role.stage(), &is_lightest);
        let role = Role {
            is_information: role.is_information & !&is_lightest,
            is_check: role.is_check | is_lightest,
        };
        let is_real = m.align("is_real", role.stage(), &drained.valid);
        let scanned = Scanned {
            valid: m.align_cleared("scanned_valid", COUNTING + Self::DELAY, &rst, &running),
            position: m.align("scanned_position", COUNTING + Self::DELAY, &count),
            role: m.delay_cleared("scanned_role", &!is_real, &role),
        };

        let llr = m
            .instance("scaled_llr", GainStageInputs { sum, gain }, |m, inputs| {
                GainStage::build(m, &shape.fixed, inputs)
            })
            .llr;
        let scaled = m.align("scaled", llr.stage(), &scanned);
        let is_known =
            !&drained.valid | (&sizes.is_shortened & !drained.address.less_than(&sizes.edge_at));
        let is_known = m.align("is_known", llr.stage(), &is_known);
        let certain = Expr::constant(llr.width(), shape.fixed.channel_max() as usize);
        let word = m.declare("word", shape.lanes * llr.width());
        m.clock_in(&word, &concat([&mux(&is_known, certain, &llr), &word]).resize(word.width()));

        m.comment(
            "A word for the trunk is whole. The second half of any code is stored where that of \
             the longest code lies, since the trunk reads it there.",
        );
        let first_half = top.shift_down(1);
        let in_half = (&scaled.position & &first_half).resize(shape.levels() - 1);
        let received = concat([in_half, (&scaled.position & !first_half).any_set()]);
        let is_whole = &scaled.valid & scaled.position.resize(shape.branch_level() - 1).is(0);
        let arriving = ChannelBeat {
            valid: m.delay("arriving_valid", &is_whole),
            frame: filled,
            received: m.delay("arriving_received", &received),
            llrs: word.at(llr.stage() + 1),
        };
        Self {
            drained,
            position,
            scanned,
            scaled,
            llr: mux(&is_known, llr.blank(), &llr),
            arriving,
        }
    }
}
