//! The selector, which is the third part of the NR encoder. It does the rate matching, by reading
//! the codeword's bits in the order in which they are sent.

use super::control::{FrameWalk, FrameWalkInputs, FrameWalkLogic};
use super::job::{Selection, TICKETS};
use super::packer::SentBit;
use super::transform::SerialTransform;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, mux, one_hot_select, unit};
use crate::rtl::nr::sizes::{ALIGNED, LENGTH_BITS, deinterleaved};
use crate::rtl::nr::triangle::{Triangle, TriangleInputs};
use crate::rtl::units::fifo::{Fifo, FifoInputs};

/// The stage in which a bit is counted.
const COUNTING: Stage = Stage::first("selector");

unit! {
    /// Reads the coded bits in the order in which they are sent, one a cycle: sub-block
    /// interleaving, bit selection, the channel interleaver and concatenation, in clauses 5.4.1 and
    /// 6.3.1.5 of TS 38.212.
    Selector {
        delay: 1 + FrameWalk::DELAY + Selector::BIT_DELAY,
            "from `completes` to the first bit of `sent`. A new code adds the time to measure the \
             channel interleaver's triangle";
        inputs SelectorInputs {
            rst: Expr,
            /// High for one cycle, when a block has been stored.
            push: Expr,
            /// The block's code, tid and flags. Valid with `push`.
            selection: Selection,
            /// High for one cycle, when a block's codewords are complete.
            completes: Expr,
            /// The coded bit that `address` named three cycles earlier.
            coded: Expr,
            /// High if the packer can take the bits that are under way, and one more.
            has_room: Expr,
        }
        outputs {
            /// The coded bit to read: {its frame's share of the RAM, its position}.
            address: Expr,
            /// The next bit of the output packet, valid while `sent_valid` is high.
            sent: SentBit,
            /// The number of blocks that have been read, modulo twice the number of tickets.
            returned: Expr,
        }
    }
}

impl Selector {
    /// Cycles from `has_room` to the bit that it lets through.
    pub const BIT_DELAY: usize = 2 + SerialTransform::READ_DELAY;

    /// The stage in which `address` is valid.
    pub fn reading() -> Stage {
        COUNTING + 2
    }

    pub fn build(m: &mut Module, max_n: usize, inputs: SelectorInputs) -> Self {
        let SelectorInputs { rst, push, selection, completes, coded, has_room } = inputs;
        let [pop, idle, ends, is_measured] =
            ["pop", "idle", "ends", "is_measured"].map(|name| m.declare(name, 1));
        let (_, head) = Fifo::place(
            m,
            TICKETS,
            FifoInputs { rst: rst.clone(), push, pop: pop.clone() },
            &selection,
        );
        let [completed, returned] =
            ["completed", "returned"].map(|name| m.declare(name, bits_for(TICKETS) + 1));
        m.reset_to(&completed, &rst, 0, mux(&completes, completed.increment(), &completed));
        let waiting = m.wire("waiting", !completed.equals(&returned));
        m.drive(&pop, &(&waiting & &idle));
        let Selection { sizes, is_new, label } = m.hold("block", &idle, &head);
        let is_segmented = sizes.is_segmented.clone();
        let events = FrameWalkInputs {
            rst: rst.clone(),
            waiting,
            is_new,
            is_measured: is_measured.clone(),
            is_segmented,
            ends: ends.clone(),
        };
        let walk = m.instance("walk", events, Module::block::<FrameWalkLogic>);
        m.drive(&idle, &walk.idle);

        let counts = m.wire("counts", walk.running & has_room);
        let triangle = TriangleInputs {
            rst: rst.clone(),
            sizes: sizes.clone(),
            measures: walk.measures,
            starts: walk.starts.clone(),
            counts: counts.clone(),
        };
        let Triangle { measured, address } = m.instance("triangle", triangle, Triangle::build);
        m.drive(&is_measured, &measured);
        m.comment(
            "The number of bits after the current one, less one. A block of two frames and of odd \
             length ends with an extra zero.",
        );
        let (left, has_spare) =
            (m.declare("bits_left", LENGTH_BITS + 1), &sizes.has_spare & &walk.is_second);
        let [one, two] = [1, 2].map(|value| Expr::constant(left.width(), value));
        let first = sizes.length.resize(left.width()) - mux(&has_spare, one, two);
        m.clock_in(&left, &mux(&walk.starts, first, mux(&counts, left.decrement(), &left)));
        m.drive(&ends, &(&counts & left.top_bit()));
        let ends_block = m.wire("ends_block", &ends & walk.is_last);
        m.reset_to(&returned, &rst, 0, mux(&ends_block, returned.increment(), &returned));

        let is_zero =
            (has_spare & left.top_bit()) | &label.flags.framing_error | &label.flags.slot_error;
        let frame = concat([walk.is_second, returned.resize(bits_for(TICKETS))]);
        let [counts, address, step, frame, is_zero, ends_block] =
            [counts, address, sizes.step(), frame, is_zero, ends_block]
                .map(|signal| signal.at(COUNTING));
        let aligned = deinterleaved(m, &address);
        let (aligned, step) = (m.delay("aligned", &aligned), m.delay("aligned_step", &step));
        let shifted = (0..ALIGNED).map(|shift| aligned.shift_down(shift).resize(bits_for(max_n)));
        let position = m.delay("position", &one_hot_select(&step, shifted));

        let sending = COUNTING + Self::BIT_DELAY;
        let sent = SentBit {
            valid: m.align_cleared("sent_valid", sending, &rst, &counts),
            bit: coded & !m.align("is_zero", sending, &is_zero),
            is_last: m.align("sent_is_last", sending, &ends_block),
            label: m.align("sent_label", sending, &label.at(COUNTING)),
        };
        Self {
            address: concat([position, m.align("frame", Self::reading(), &frame)]),
            sent,
            returned,
        }
    }
}
