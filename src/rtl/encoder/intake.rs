//! The intake, which is the first part of the NR encoder. It stores the payload and CRC of each
//! frame of a packet, and derives the packet's code.

use super::control::{IntakeControl, IntakeControlInputs, IntakeControlLogic};
use super::job::{Label, Placement, Selection, TICKETS};
use crate::bits::bits_for;
use crate::code::{Crc, LinkRules, SHORT_CRC};
use crate::config::Hardware;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, unit};
use crate::rtl::nr::chooser::{Chooser, ChooserInputs};
use crate::rtl::nr::order::{InputOrder, InputOrderInputs};
use crate::rtl::nr::sizes::{ALIGNED, LENGTH_BITS, Sizer, SizerInputs, Sizes};
use crate::rtl::units::serializer::{BlockSerializer, BlockSerializerInputs};
use crate::rtl::units::stream::{Beat, BlockSignals, Flags, RNTI_BITS};

/// The width of the CRC's register, which is that of the longest CRC. A shorter CRC uses the
/// register's highest bits.
const REGISTER_BITS: usize = 24;

unit! {
    /// Stores the payload of each frame of a block with its CRC: clauses 5.1, 5.2.1 and 7.3.2 of TS
    /// 38.212. If the block's code differs from the previous one, the intake derives the new code
    /// meanwhile.
    PayloadIntake {
        delay: IntakeControl::DELAY + 3,
            "from a block's first beat to `finishes`, and one more for each bit of payload and \
             CRC. A new code takes at least N cycles";
        inputs PayloadIntakeInputs {
            rst: Expr,
            /// The encoder's input stream.
            s_axis: Beat,
            /// The number of blocks that have left the encoder, modulo twice the number of tickets.
            returned: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// Writes each bit of payload and CRC at {ticket, frame, distance from the end of the
            /// CRC}.
            bits: Write,
            /// Writes the role of each position of a new code (information, check or frozen) to its
            /// bank.
            roles: Write,
            /// Writes the input interleaver of a new code to its bank.
            distances: Write,
            /// High for one cycle, when all of a block has been written.
            finishes: Expr,
            /// What the placer needs of the block. Valid with `finishes`.
            placement: Placement,
            /// What the selector needs of the block. Valid with `finishes`.
            selection: Selection,
        }
    }
}

impl PayloadIntake {
    pub fn build(m: &mut Module, hardware: &Hardware, inputs: PayloadIntakeInputs) -> Self {
        let PayloadIntakeInputs { rst, s_axis, returned } = inputs;
        let [offered, is_new, is_sized, closes, has_ended, is_appended, is_derived] =
            ["offered", "is_new", "is_sized", "closes", "has_ended", "is_appended", "is_derived"]
                .map(|name| m.declare(name, 1));
        let events = IntakeControlInputs {
            rst: rst.clone(),
            offered,
            is_new,
            is_sized,
            closes,
            has_ended,
            is_appended,
            is_derived,
        };
        let IntakeControl { compares, opens, appends, is_second, finishes } =
            m.instance("control", events.clone(), Module::block::<IntakeControlLogic>);

        let sideband = m.declare_like("sideband", &BlockSignals::blank());
        let asked = SizerInputs {
            link: sideband.link.clone(),
            a: sideband.a.clone(),
            e: sideband.e.clone(),
        };
        let asks = (&compares & &events.is_new).at(Stage::first("sizer"));
        let request = m.hold("request", &asks, &asked);
        let has_code = m.declare("has_code", 1);
        m.reset_to(&has_code, &rst, 0, &has_code | &compares);
        m.clock_in(&events.is_new, &!(has_code & asked.pack().equals(&request.pack().untimed())));
        let (sized, links) = (request.stage() + Sizer::DELAY, hardware.links());
        let code = m
            .instance("code", request, |m, inputs| Sizer::build(m, &links, hardware.max_n, inputs));
        code.expect_at(sized);
        let Sizer { sizes, forbidden } = code.untimed();
        let is_sized = m.align_cleared("sizes_settle", sized, &rst, &asks).untimed();
        m.drive(&events.is_sized, &is_sized);
        let derives = m.delay_cleared("derives", &rst, &(is_sized & !&forbidden));
        let derived = Derived::place(m, hardware.max_n, &rst, &derives, &sizes);
        m.drive(&events.is_derived, &derived.is_done);

        let has_filler = m.wire("has_filler", &sizes.has_filler & !&is_second);
        let payload = m.delay("payload_bits", &(&sizes.carried - sizes.crc_bits()));
        let fewer = m.delay("fewer_payload_bits", &payload.decrement());
        let serial = BlockSerializerInputs {
            rst: rst.clone(),
            s_axis,
            opens: opens.clone(),
            length: mux(&has_filler, fewer, payload).resize(LENGTH_BITS),
            is_last_frame: m.hold("is_last_frame", &opens, &(!&sizes.is_segmented | &is_second)),
            has_spare: Expr::flag(false),
            is_refused: forbidden.clone(),
        };
        let serial = m.instance("serial", serial, |m, inputs| BlockSerializer::build(m, 1, inputs));
        m.drive(&sideband, &sideband.unpack(&serial.beat.tuser));
        let issued = m.counter("issued", returned.width(), &rst, &finishes);
        let is_full = issued.equals(&(returned ^ Expr::constant(issued.width(), TICKETS)));
        m.drive(&events.offered, &(&serial.beat.tvalid & !is_full));
        m.reset_to(&events.closes, &rst, 0, &serial.closes);
        m.clock_in_when(&events.has_ended, &serial.closes, &serial.ends);
        let malformed = m.hold("malformed", &serial.closes, &(&serial.ends & serial.malformed));

        m.comment(
            "A segmented block of odd length has a filler: a zero before its first bit, which \
             leaves the CRC as it is.",
        );
        let fills = m.delay("fills", &(&opens & has_filler));
        let (is_payload, bit) =
            (m.delay("is_payload", &serial.counts), m.delay("payload_bit", &serial.item));
        let steps = m.wire("steps", fills | &is_payload | &appends);
        let (first, distance) =
            (m.delay("first_distance", &sizes.carried.decrement()), m.declare("distance", ALIGNED));
        m.clock_in(&distance, &mux(&opens, first, mux(&steps, distance.decrement(), &distance)));
        m.drive(&events.is_appended, &(distance.is(0) | &malformed | &forbidden));

        let remainder = m.declare("remainder", REGISTER_BITS);
        let feedback = &is_payload & (remainder.top_bit() ^ &bit);
        let shifted =
            remainder.shift_up(1) ^ m.delay("polynomial", &polynomial(&sizes)).when(&feedback);
        m.clock_in_when(
            &remainder,
            &(&opens | &steps),
            &mux(&opens, first_remainder(&sizes), shifted),
        );
        let rnti = m.hold("rnti", &compares, &sideband.rnti);
        let is_masked = sizes.link.has(|rules| rules.has_rnti) & !distance.at_least(RNTI_BITS);
        let mask = rnti.bit_at(&distance.resize(bits_for(RNTI_BITS))) & is_masked;
        let data = mux(&is_payload, bit, &appends & (remainder.top_bit() ^ mask));
        let row = concat([
            distance.resize(bits_for(hardware.max_n)),
            is_second,
            issued.resize(bits_for(TICKETS)),
        ]);

        let low = Expr::flag(false);
        let flags = Flags {
            crc_ok: low.clone(),
            retried: low,
            framing_error: malformed & !&forbidden,
            slot_error: forbidden.clone(),
        };
        let label = Label { id: m.hold("id", &serial.closes, &serial.beat.tid), flags };
        let (placed, selected) = needed_sizes(&sizes, &forbidden);
        Self {
            ready: serial.ready,
            bits: m.delay("bits", &Write::of(&steps, row, &data)),
            roles: derived.roles,
            distances: derived.distances,
            finishes,
            placement: Placement { sizes: placed, lightest: derived.lightest, bank: derived.bank },
            selection: Selection {
                sizes: selected,
                is_new: m.hold("was_new", &compares, &events.is_new),
                label,
            },
        }
    }
}

/// The tables that are derived for a new code.
struct Derived {
    /// The share of the RAMs that the latest code has. There are as many banks as tickets, so no
    /// bank is written while a block still needs it.
    bank: Expr,
    roles: Write,
    distances: Write,
    /// The position, scaled to N=1024, that may take a parity check as a row of least weight.
    lightest: Expr,
    /// High while no table is being written.
    is_done: Expr,
}

impl Derived {
    fn place(m: &mut Module, max_n: usize, rst: &Expr, starts: &Expr, sizes: &Sizes) -> Self {
        let bank = m.counter("bank", bits_for(TICKETS), rst, starts);
        let chooser =
            ChooserInputs { rst: rst.clone(), starts: starts.clone(), sizes: sizes.clone() };
        let chosen =
            m.instance("chosen", chooser, |m, inputs| Chooser::build(m, max_n, inputs)).untimed();
        let is_interleaved = sizes.link.has(|rules| rules.has_input_interleaver);
        let order = InputOrderInputs {
            rst: rst.clone(),
            starts: starts & is_interleaved,
            sizes: sizes.clone(),
        };
        let order = m.instance("order", order, InputOrder::build).untimed();
        let is_choosing = m.declare("is_choosing", 1);
        m.reset_to(&is_choosing, rst, 0, starts | (&is_choosing & !chosen.done));
        let address = chosen.roles.address.above(ALIGNED - bits_for(max_n));
        Self {
            roles: Write { address, ..chosen.roles }.of_frame(&bank),
            distances: order.distances.of_frame(&bank),
            lightest: chosen.lightest,
            is_done: !(is_choosing | order.busy),
            bank,
        }
    }
}

/// The low terms of the block's CRC polynomial, in the highest bits of the register.
fn polynomial(sizes: &Sizes) -> Expr {
    let terms = |crc: Crc| {
        Expr::constant(REGISTER_BITS, (crc.low_terms() as usize) << (REGISTER_BITS - crc.width()))
    };
    mux(&sizes.has_checks, terms(SHORT_CRC), sizes.link.select(|rules| terms(rules.crc)))
}

/// The CRC's register before a frame's first bit: zero, or what 24 leading ones leave in it.
fn first_remainder(sizes: &Sizes) -> Expr {
    let of_ones = Crc::NR24C.remainder(&[true; REGISTER_BITS]);
    let has_ones = |rules: &LinkRules| rules.has_leading_ones;
    Expr::constant(REGISTER_BITS, of_ones as usize).when(&sizes.link.has(has_ones))
}

/// The fields of `sizes` that the placer needs, and those that the selector needs. All other fields
/// are made constant, and so take no room in a queue. A block with a `forbidden` code sends a
/// single bit.
fn needed_sizes(sizes: &Sizes, forbidden: &Expr) -> (Sizes, Sizes) {
    let Sizes { link, last_bit, carried, is_punctured, edge_at, .. } = sizes.clone();
    let common =
        Sizes { link, last_bit, is_segmented: &sizes.is_segmented & !forbidden, ..sizes.blank() };
    let placed = Sizes {
        carried,
        checks_lightest: &sizes.checks_lightest & &sizes.has_checks,
        ..common.clone()
    };
    let length = mux(forbidden, Expr::constant(LENGTH_BITS, 1), &sizes.length);
    (placed, Sizes { length, is_punctured, edge_at, has_spare: sizes.has_spare.clone(), ..common })
}
