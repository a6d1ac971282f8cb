//! The placer, which is the second part of the NR encoder. It makes a frame's vector u from the
//! stored bits of its payload and CRC.

use super::control::{FrameWalk, FrameWalkInputs, FrameWalkLogic};
use super::job::{PlacedBit, Placement, TICKETS};
use crate::bits::bits_for;
use crate::code::nr::CHECK_PERIOD;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, unit};
use crate::rtl::nr::chooser::Role;
use crate::rtl::nr::order::ORDER_BITS;
use crate::rtl::nr::sizes::ALIGNED;
use crate::rtl::units::fifo::{Fifo, FifoInputs};
use crate::rtl::units::memory::{BLOCK_DELAY, Share};

unit! {
    /// Makes a frame's vector u, one position a cycle from the first. An information bit takes the
    /// next bit of the frame, through the input interleaver if the link has one. A parity-check bit
    /// is the XOR of the earlier information bits at the same position modulo 5: clauses 5.3.1.1
    /// and 5.3.1.2 of TS 38.212.
    Placer {
        delay: Fifo::DELAY + FrameWalk::DELAY + 3 * BLOCK_DELAY + 1,
            "from `push` to the first bit of `placed`, if the placer is idle";
        inputs PlacerInputs {
            rst: Expr,
            /// High for one cycle, when a block has been stored.
            push: Expr,
            /// The block's code. Valid with `push`.
            placement: Placement,
            /// Writes each bit of payload and CRC at {ticket, frame, distance from the end of the
            /// CRC}.
            bits: Write,
            /// Writes the role of each position of a code (information, check or frozen) to its
            /// bank.
            roles: Write,
            /// Writes a code's input interleaver to its bank: for each information bit from the
            /// last, the distance of its source from the end of the CRC.
            distances: Write,
        }
        outputs {
            /// The next bit of u, valid while `placed_valid` is high.
            placed: PlacedBit,
        }
    }
}

impl Placer {
    pub fn build(m: &mut Module, max_n: usize, inputs: PlacerInputs) -> Self {
        let PlacerInputs { rst, push, placement, bits, roles, distances } = inputs;
        let ([idle, ends], levels) =
            (["idle", "ends"].map(|name| m.declare(name, 1)), bits_for(max_n));
        let pop = m.declare("pop", 1);
        let (waiting, head) = Fifo::place(
            m,
            TICKETS,
            FifoInputs { rst: rst.clone(), push, pop: pop.clone() },
            &placement,
        );
        m.drive(&pop, &(&waiting & &idle));
        let Placement { sizes, lightest, bank } = m.hold("block", &idle, &head);
        let (low, is_segmented) = (Expr::flag(false), sizes.is_segmented.clone());
        let events = FrameWalkInputs {
            rst: rst.clone(),
            waiting,
            is_new: low.clone(),
            is_measured: low,
            is_segmented,
            ends: ends.clone(),
        };
        let walk = m.instance("walk", events, Module::block::<FrameWalkLogic>);
        m.drive(&idle, &walk.idle);

        let position = m.counter("position", levels, &walk.starts, &walk.running);
        let (step, aligned) = (m.delay("step", &sizes.step()), m.declare("aligned", ALIGNED));
        m.reset_to(&aligned, &!&walk.running, 0, &aligned + step);
        m.drive(&ends, &(&walk.running & (&position | !sizes.last_bit.resize(levels)).all_set()));
        let ends_block = m.wire("ends_block", &ends & walk.is_last);
        let ticket = m.counter("ticket", bits_for(TICKETS), &rst, &ends_block);

        let counting = Stage::first("placer");
        let is_lightest = sizes.checks_lightest & aligned.equals(&lightest);
        let is_interleaved = sizes.link.has(|rules| rules.has_input_interleaver);
        let [valid, position, bank, frame, ends_block, is_lightest, is_interleaved] = [
            walk.running,
            position,
            bank,
            concat([walk.is_second, ticket]),
            ends_block,
            is_lightest,
            is_interleaved,
        ]
        .map(|signal| signal.at(counting));
        let row = concat([&aligned.above(ALIGNED - levels), &bank]);
        let blank = Role { is_information: Expr::flag(false), is_check: Expr::flag(false) };
        let role = Share(TICKETS).read(m, "role", &blank, roles, &row);
        let is_lightest = m.align("is_lightest", role.stage(), &is_lightest);
        let role = Role {
            is_information: role.is_information & !&is_lightest,
            is_check: role.is_check | is_lightest,
        };

        m.comment(
            "The number of the frame's information bits that come after the current position's.",
        );
        let (is_first, after) =
            (m.delay("is_first", &position.is(0)), m.declare("bits_after", levels));
        let last = m.delay("last_information_bit", &sizes.carried.resize(levels).decrement());
        m.clock_in(
            &after,
            &mux(
                &is_first.untimed(),
                last,
                mux(&role.is_information.untimed(), after.decrement(), &after),
            ),
        );
        let after = after.at(role.stage());
        let row = concat([after.resize(ORDER_BITS), m.align("listing_bank", after.stage(), &bank)]);
        let listed = Share(TICKETS).read(m, "distance", &Expr::zeros(ORDER_BITS), distances, &row);
        let fetching = listed.stage();
        let is_interleaved = m.align("is_interleaved", fetching, &is_interleaved);
        let distance = mux(
            &is_interleaved,
            listed.resize(levels),
            m.align("plain_distance", fetching, &after),
        );
        let row = concat([distance, m.align("fetching_frame", fetching, &frame)]);
        let bit = Share(TICKETS).read(m, "frame_bit", &Expr::flag(false), bits, &row);

        let role = m.align("placing_role", bit.stage(), &role);
        let information = m.wire("information_bit", bit & role.is_information);
        m.comment(
            "The XOR sums for the five residues modulo 5 rotate, so that bit 0 is always the sum \
             for the current position.",
        );
        let (sums, clears) = (
            m.declare("residue_sums", CHECK_PERIOD),
            m.align("clears", information.stage() - 1, &is_first),
        );
        m.reset_to(
            &sums,
            &clears.untimed(),
            0,
            concat([sums.above(1), sums.bit(0) ^ information.untimed()]),
        );
        let bit = m.delay("placed_bit", &(information | (role.is_check & sums.bit(0))));
        let placed = PlacedBit {
            valid: m.align_cleared("placed_valid", bit.stage(), &rst, &valid),
            position: m.align("placed_position", bit.stage(), &position),
            frame: m.align("placed_frame", bit.stage(), &frame),
            ends_block: m.align("placed_ends_block", bit.stage(), &ends_block),
            bit,
        };
        Self { placed }
    }
}
