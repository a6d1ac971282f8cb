//! Reads a received frame out of its banks.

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
        valid: Expr,
        position: Expr,
        role: Role,
    }
}

unit! {
    /// Goes through a frame's positions from the last to the first, one a cycle, and gives the role
    /// and the LLR of each. A code of only one branch is taken as the first half of one of two whose
    /// second half is shortened, since f of a and a certain bit is a.
    Scan {
        delay: BLOCK_DELAY + 2, "from `starts` to the role of the first position, less one";
        inputs ScanInputs {
            rst: Expr,
            starts: Expr,
            frame: Received,
            gain: Gain,
            /// The frame's context.
            filled: Expr,
            /// Two cycles after `drained`.
            sum: Expr,
            role: Role,
        }
        outputs {
            drained: Access,
            /// Aligned, for its role.
            position: Expr,
            scanned: Scanned,
            /// The same, three cycles later.
            scaled: Scanned,
            /// Its LLR, or zero if it was not sent.
            llr: Expr,
            /// For the trunk, a word at a time.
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

        m.comment("The trunk finds the second half of any code where that of the longest is.");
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
