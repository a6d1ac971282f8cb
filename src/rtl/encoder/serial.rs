//! The serial encoder for one code outside NR. It has the NR encoder's state machines, transform
//! and packer, with constants and a table in place of the units that derive a code.

use super::control::{
    FrameWalk, FrameWalkInputs, FrameWalkLogic, IntakeControl, IntakeControlInputs,
    IntakeControlLogic,
};
use super::job::{Label, PlacedBit};
use super::packer::{Packer, PackerInputs, SentBit};
use super::transform::{SerialTransform, SerialTransformInputs};
use crate::bits::bits_for;
use crate::rtl::bounds::Latency;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, unit};
use crate::rtl::units::fifo::{Fifo, FifoInputs};
use crate::rtl::units::memory::{BLOCK_DELAY, Share, read_table};
use crate::rtl::units::serializer::{BlockSerializer, BlockSerializerInputs};
use crate::rtl::units::stream::{Beat, Engine, EngineInputs, Flags, Probes};
use crate::{Code, Config};

/// The number of frames that can be in the encoder at once. Each has a ticket, which is the number
/// of its share of the RAMs.
const TICKETS: usize = 4;
/// The width of a count of frames. Its extra bit tells a full encoder from an empty one.
const COUNT_BITS: usize = TICKETS.ilog2() as usize + 1;
/// The stage in which the placer counts a position.
const PLACING: Stage = Stage::first("placer");
/// The stage in which the selector counts a position.
const SELECTING: Stage = Stage::first("selector");

pub(super) fn build(m: &mut Module, config: &Config, streams: EngineInputs) -> Engine {
    let (EngineInputs { rst, s_axis, m_axis_tready }, code) = (streams, &config.code);
    let [returned, has_room, completes] =
        [("returned", COUNT_BITS), ("has_room", 1), ("completes", 1)]
            .map(|(name, width)| m.declare(name, width));
    let intake = CrcIntakeInputs { rst: rst.clone(), s_axis, returned: returned.clone() };
    let intake = m.instance("intake", intake, |m, inputs| CrcIntake::build(m, code, inputs));

    let first_result = code.systematic.then(|| {
        m.declare_at("first_result", PLACING + SerialTransform::READ_DELAY, &Expr::flag(false))
    });
    let placer = TablePlacerInputs {
        rst: rst.clone(),
        stored: intake.stored,
        bits: intake.bits,
        completes: completes.clone(),
        first_result: first_result.clone(),
    };
    let placer = m.instance("placer", placer, |m, inputs| TablePlacer::build(m, code, inputs));

    let address = m.declare_at("address", SELECTING, &placer.address.blank());
    let mut addresses = vec![address.clone()];
    addresses.extend(code.systematic.then_some(placer.address));
    let transform = SerialTransformInputs { rst: rst.clone(), placed: placer.placed, addresses };
    let transform = m.instance("transform", transform, SerialTransform::build);
    m.drive(&completes, &transform.completes);
    m.drive(&first_result, &transform.coded.get(1).cloned());

    let selector = SpanSelectorInputs {
        rst: rst.clone(),
        push: intake.finishes,
        label: intake.label,
        encoded: placer.encoded,
        coded: transform.coded[0].clone(),
        has_room: has_room.clone(),
    };
    let selector =
        m.instance("selector", selector, |m, inputs| SpanSelector::build(m, code, inputs));
    m.drive(&address, &selector.address);
    m.drive(&returned, &selector.returned);
    let packer = PackerInputs { rst, sent: selector.sent, m_axis_tready };
    let packer = m.instance("packer", packer, |m, inputs| {
        Packer::build(m, config.hardware.llrs_per_beat, SerialTransform::READ_DELAY, inputs)
    });
    m.drive(&has_room, &packer.has_room);
    Engine { s_axis_tready: intake.ready, m_axis: packer.m_axis, probe: Probes::absent() }
}

/// A bound on the cycles from the last input beat to the first output beat of an idle encoder.
pub(super) fn latency(config: &Config) -> Latency {
    let (code, hardware) = (&config.code, &config.hardware);
    let storing = CrcIntake::DELAY + hardware.bits_per_beat.min(code.k()) + code.crc().width();
    let words = code.n() >> SerialTransform::word_level(bits_for(code.n()));
    let pass = TablePlacer::DELAY + code.n() + SerialTransform::DELAY + words;
    let sending = SpanSelector::DELAY + hardware.llrs_per_beat.min(code.e()) + Packer::DELAY;
    let cycles = storing + pass * (1 + usize::from(code.systematic)) + sending;
    Latency::of_one_code(cycles, cycles)
}

/// Places a state machine that walks through one frame whenever one is `waiting`, until it `ends`.
fn walk(m: &mut Module, rst: &Expr, waiting: Expr, ends: &Expr) -> FrameWalk {
    let low = Expr::flag(false);
    let events = FrameWalkInputs {
        rst: rst.clone(),
        waiting,
        is_new: low.clone(),
        is_measured: low.clone(),
        is_segmented: low,
        ends: ends.clone(),
    };
    m.instance("walk", events, Module::block::<FrameWalkLogic>)
}

unit! {
    /// Stores the payload of each packet, a bit a cycle, and then its CRC.
    CrcIntake {
        delay: IntakeControl::DELAY + 4,
            "at most from a packet's first beat to `finishes`, and one more for each bit of its \
             payload and CRC";
        inputs CrcIntakeInputs {
            /// Synchronous reset, active high.
            rst: Expr,
            /// The encoder's input stream.
            s_axis: Beat,
            /// The number of frames that have left the encoder, modulo 8.
            returned: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// Writes each bit of the payload and the CRC at {frame's ticket, bit's index}.
            bits: Write,
            /// High for one cycle, when all bits of a frame have been written.
            finishes: Expr,
            /// The frame's tid and flags. Valid with `finishes`.
            label: Label,
            /// The number of frames that have been stored, modulo 8.
            stored: Expr,
        }
    }
}

impl CrcIntake {
    fn build(m: &mut Module, code: &Code, inputs: CrcIntakeInputs) -> Self {
        let CrcIntakeInputs { rst, s_axis, returned } = inputs;
        let [low, high] = [false, true].map(Expr::flag);
        let [offered, closes, is_appended] =
            ["offered", "closes", "is_appended"].map(|name| m.declare(name, 1));
        let events = IntakeControlInputs {
            rst: rst.clone(),
            offered: offered.clone(),
            is_new: low.clone(),
            is_sized: low.clone(),
            closes: closes.clone(),
            has_ended: high.clone(),
            is_appended: is_appended.clone(),
            is_derived: high.clone(),
        };
        let IntakeControl { opens, appends, finishes, .. } =
            m.instance("control", events, Module::block::<IntakeControlLogic>);
        let serial = BlockSerializerInputs {
            rst: rst.clone(),
            s_axis,
            opens: opens.clone(),
            length: Expr::constant(bits_for(code.k() + 1), code.k()),
            is_last_frame: high,
            has_spare: low.clone(),
            is_refused: low.clone(),
        };
        let serial = m.instance("serial", serial, |m, inputs| BlockSerializer::build(m, 1, inputs));
        let stored = m.counter("stored", COUNT_BITS, &rst, &finishes);
        let is_full = stored.equals(&(returned ^ Expr::constant(COUNT_BITS, TICKETS)));
        m.drive(&offered, &(&serial.beat.tvalid & !is_full));
        m.reset_to(&closes, &rst, 0, &serial.closes);
        let malformed = m.hold("malformed", &serial.closes, &serial.malformed);

        let (crc, has_crc) = (code.crc(), Expr::flag(code.crc().width() > 0));
        let (is_payload, bit) =
            (m.delay("is_payload", &serial.counts), m.delay("payload_bit", &serial.item));
        let steps = m.wire("steps", &is_payload | (appends & &has_crc));
        let index = m.counter("index", bits_for(code.carried_bits()), &opens, &steps);
        m.drive(&is_appended, &(index.is(code.carried_bits() - 1) | &malformed | !has_crc));

        let remainder = m.declare("remainder", crc.width());
        let highest = remainder.above(crc.width().saturating_sub(1)).resize(1);
        let constant = |value: u32| Expr::constant(crc.width(), value as usize);
        let feedback = constant(crc.low_terms()).when(&(&is_payload & (&highest ^ &bit)));
        m.comment(
            "The CRC is linear, so its initial value and final XOR amount to one constant, which \
             is XORed in with the payload's last bit.",
        );
        let offset = m.wire("offset", constant(code.valid_syndrome).when(&closes));
        let shifted = remainder.shift_up(1) ^ feedback ^ offset;
        m.reset_to(&remainder, &opens, 0, mux(&steps, shifted, &remainder));

        let row = concat([index, stored.resize(COUNT_BITS - 1)]);
        let flags = Flags {
            crc_ok: low.clone(),
            retried: low,
            framing_error: malformed,
            slot_error: Expr::absent(),
        };
        Self {
            ready: serial.ready,
            bits: Write::of(&steps, row, &mux(&is_payload, bit, highest)),
            finishes,
            label: Label { id: m.hold("id", &serial.closes, &serial.beat.tid), flags },
            stored,
        }
    }
}

unit! {
    /// Makes a frame's vector u, one position a cycle from the first. A table says which stored bit
    /// each position takes. A systematic code needs a second pass, whose input is the transform of
    /// the first with its frozen positions cleared.
    TablePlacer {
        delay: 1 + FrameWalk::DELAY + 2 * BLOCK_DELAY + 1,
            "from the end of storing a frame to its first bit in `placed`";
        inputs TablePlacerInputs {
            /// Synchronous reset, active high.
            rst: Expr,
            /// The number of frames whose bits have been stored, modulo 8.
            stored: Expr,
            /// Writes each bit of the payload and the CRC at {frame's ticket, bit's index}.
            bits: Write,
            /// High for one cycle, when the transform of a pass is complete.
            completes: Expr,
            /// For a systematic code: the bit of the first pass's transform that `address` named
            /// three cycles earlier.
            first_result: Option<Expr>,
        }
        outputs {
            /// The next bit of u, valid while `placed_valid` is high.
            placed: PlacedBit,
            /// {frame's ticket, position that is being counted}.
            address: Expr,
            /// The number of frames whose codewords are complete, modulo 8.
            encoded: Expr,
        }
    }
}

impl TablePlacer {
    fn build(m: &mut Module, code: &Code, inputs: TablePlacerInputs) -> Self {
        let TablePlacerInputs { rst, stored, bits, completes, first_result } = inputs;
        let pass_bits = usize::from(code.systematic);
        let passes = m.counter("passes", COUNT_BITS + pass_bits, &rst, &completes);
        let encoded = m.wire("encoded", passes.above(pass_bits));
        let [ends, is_finishing] = ["ends", "is_finishing"].map(|name| m.declare(name, 1));
        m.comment(
            "High while a pass has given all its bits, and the transform still adds up the last \
             word.",
        );
        m.reset_to(&is_finishing, &(&rst | completes), 0, &is_finishing | &ends);
        let walk = walk(m, &rst, !stored.equals(&encoded) & !is_finishing, &ends);
        let position =
            m.counter("position", bits_for(code.n()), &!&walk.running, &Expr::flag(true));
        m.drive(&ends, &(&walk.running & position.all_set()));

        let ticket = encoded.resize(COUNT_BITS - 1);
        let [valid, position, ends] = [walk.running, position, ends].map(|own| own.at(PLACING));
        m.comment("For each position of u: {index of its stored bit, flag that it is not frozen}.");
        let entry = read_table(m, "entry", &position, table(code));
        let row = concat([&entry.above(1), &ticket]);
        let mut bit = Share::WHOLE.read(m, "frame_bit", &Expr::flag(false), bits, &row);
        if let Some(result) = first_result {
            bit = mux(&passes.bit(0), m.align("second_input", bit.stage(), &result), bit);
        }
        let carries = m.align("carries", bit.stage(), &entry.bit(0));
        let bit = m.delay("placed_bit", &(bit & carries));
        let placed = PlacedBit {
            valid: m.align_cleared("placed_valid", bit.stage(), &rst, &valid),
            position: m.align("placed_position", bit.stage(), &position),
            frame: ticket.clone(),
            ends_block: m.align("placed_ends_pass", bit.stage(), &ends),
            bit,
        };
        Self { placed, address: concat([position, ticket]), encoded }
    }
}

/// The placer's row for each position of the `code`, with its meaning.
fn table(code: &Code) -> Vec<(Expr, String)> {
    let width = 1 + bits_for(code.carried_bits());
    let mut rows = vec![(Expr::zeros(width), String::new()); code.n()];
    for (index, &position) in code.payload_positions.iter().chain(&code.crc_positions).enumerate() {
        let meaning = match index.checked_sub(code.k()) {
            Some(bit) => format!("CRC bit {bit}"),
            None => format!("payload bit {index}"),
        };
        rows[position] = (Expr::constant(width, index << 1 | 1), meaning);
    }
    rows
}

unit! {
    /// Reads the coded bits that are sent, one a cycle. It leaves out those that are punctured or
    /// shortened.
    SpanSelector {
        delay: 1 + FrameWalk::DELAY + SerialTransform::READ_DELAY,
            "from the completion of a codeword to its first bit in `sent`";
        inputs SpanSelectorInputs {
            /// Synchronous reset, active high.
            rst: Expr,
            /// High for one cycle, when a frame's payload has been stored.
            push: Expr,
            /// The stored frame's tid and flags. Valid with `push`.
            label: Label,
            /// The number of frames whose codewords are complete, modulo 8.
            encoded: Expr,
            /// The coded bit that `address` named three cycles earlier.
            coded: Expr,
            /// High if the packer can take the bits that are under way, and one more.
            has_room: Expr,
        }
        outputs {
            /// The coded bit to read: {frame's ticket, position}.
            address: Expr,
            /// The next bit of the output packet, valid while `sent_valid` is high.
            sent: SentBit,
            /// The number of frames that have been read, modulo 8.
            returned: Expr,
        }
    }
}

impl SpanSelector {
    fn build(m: &mut Module, code: &Code, inputs: SpanSelectorInputs) -> Self {
        let SpanSelectorInputs { rst, push, label, encoded, coded, has_room } = inputs;
        let (span, ends) = (code.sent_span(), m.declare("ends", 1));
        let queue = FifoInputs { rst: rst.clone(), push, pop: ends.clone() };
        let (_, label) = Fifo::place(m, TICKETS, queue, &label);
        let returned = m.counter("returned", COUNT_BITS, &rst, &ends);
        let walk = walk(m, &rst, !encoded.equals(&returned), &ends);
        let counts = m.wire("counts", walk.running & has_room);
        let position = m.declare("position", bits_for(span.n));
        m.reset_to(
            &position,
            &walk.starts,
            span.start,
            mux(&counts, position.increment(), &position),
        );
        m.drive(&ends, &(&counts & position.is(span.end - 1)));

        let label = m.align("sent_label", coded.stage(), &label.at(SELECTING));
        let sent = SentBit {
            valid: m.align_cleared("sent_valid", coded.stage(), &rst, &counts.at(SELECTING)),
            is_last: m.align("sent_is_last", coded.stage(), &ends.at(SELECTING)),
            bit: coded & !&label.flags.framing_error,
            label,
        };
        let address = concat([position, returned.resize(COUNT_BITS - 1)]).at(SELECTING);
        Self { address, sent, returned }
    }
}
