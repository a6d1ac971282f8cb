//! Rate recovery: takes a frame's E LLRs, one a cycle, and hands its N LLRs to the receiver.
//!
//! Counters follow the interleavers to each LLR's place in one of two banks, where repeats add up.
//! While one bank fills, the other is read out and cleared.

use super::contents::{Header, MIN_LENGTH, Region};
use super::registers::Registers;
use crate::code::nr::SUB_BLOCK_ORDER;
use crate::rtl::folded::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, any, bits_for, concat, mux, select};
use crate::rtl::units::packet::Framing;
use crate::rtl::units::stream::{Beat, Inputs, Sideband};

/// The LLRs in a row of a bank, and in a beat to the receiver.
pub(crate) const ROW_LLRS: usize = MIN_LENGTH / 2;

/// What travels with a frame to the engine.
#[derive(Clone)]
pub(crate) struct Ticket {
    pub id: Expr,
    pub slot: Expr,
    pub slot_error: Expr,
    pub level: Expr,
    pub last_bit: Expr,
    pub attempts: Expr,
    pub valid_syndrome: Expr,
}

impl Ticket {
    fn fields(&self) -> [&Expr; 7] {
        [
            &self.id,
            &self.slot,
            &self.slot_error,
            &self.level,
            &self.last_bit,
            &self.attempts,
            &self.valid_syndrome,
        ]
    }

    /// The constants that stand in for a ticket in a core made for one code.
    pub fn of_own_code(config: &crate::Config, shape: &Shape, id: Expr) -> Self {
        let (code, nothing) = (&config.code, Expr::zeros(0));
        Self {
            id,
            slot: nothing.clone(),
            slot_error: nothing.clone(),
            level: nothing.clone(),
            last_bit: nothing,
            attempts: Expr::constant(bits_for(shape.attempts + 1), shape.attempts),
            valid_syndrome: Expr::constant(code.syndrome_width(), code.valid_syndrome as usize),
        }
    }

    /// Undoes the packing of a ticket as wide as this one.
    pub fn unpack(&self, word: &Expr) -> Self {
        let mut fields = word.split_like(self.fields()).into_iter();
        let [id, slot, slot_error, level, last_bit, attempts, valid_syndrome] =
            std::array::from_fn(|_| fields.next().expect("a field"));
        Self { id, slot, slot_error, level, last_bit, attempts, valid_syndrome }
    }
}

pub(crate) struct Recovered {
    /// Its id is the packed ticket.
    pub beat: Beat,
    pub framing: Framing,
    /// Any ticket, for its widths.
    pub layout: Ticket,
    pub input_ready: Expr,
    /// To be driven: the receiver has a buffer free.
    pub receiver_ready: Expr,
}

/// The input, one LLR at a time.
struct Serial {
    llr: Expr,
    /// `llr` is one of the frame's.
    counts: Expr,
    /// A frame starts with the header that is being read, and ends.
    starts: Expr,
    ends: Expr,
    malformed: Expr,
    header: Header<Expr>,
    ticket: Ticket,
    input_ready: Expr,
}

pub(crate) fn build(
    m: &mut Netlist,
    shape: &Shape,
    inputs: &Inputs,
    sideband: &Sideband<Expr>,
    registers: &Registers,
) -> Recovered {
    let reset = &inputs.reset;
    let bank_free = m.declare("bank_free", 1);
    let (serial, first_stride) = serialize(m, inputs, sideband, registers, &bank_free);
    let place = locate(m, shape, &serial, &first_stride);

    let [filling, draining] = ["filling_bank", "draining_bank"].map(|name| m.declare(name, 1));
    let [taken, ripe] = ["bank_taken", "bank_ripe"].map(|name| m.declare_each(name, 2, 1));
    let packed = concat(
        [&serial.header.shortened, &serial.malformed].into_iter().chain(serial.ticket.fields()),
    );
    let tags: Vec<Expr> = (0..2)
        .map(|bank| m.hold(format!("bank_tag{bank}"), &(&serial.ends & filling.is(bank)), &packed))
        .collect();
    let tag = m.wire("drained_tag", select(&draining, &tags));
    let receiver_ready = m.declare("receiver_ready", 1);
    let drain = Drain::new(
        m,
        shape,
        reset,
        &serial.ticket.unpack(&tag.above(2)).level,
        &(select(&draining, &ripe) & &receiver_ready),
    );
    m.reset_to(&filling, reset, 0, &filling ^ &serial.ends);
    m.reset_to(&draining, reset, 0, &draining ^ &drain.releases);
    m.drive(&bank_free, !select(&filling, &taken) & !&drain.clearing);

    // Each LLR's strobes reach the RAM with its place, and its write a cycle later.
    let mut strobes = vec![concat([&serial.counts, &serial.ends, &filling])];
    let mut llr = clamp(&serial.llr, shape.fixed.channel_bits);
    for cycle in 0..3 {
        strobes.push(m.delay_cleared(format!("recovery_strobes{cycle}"), reset, &strobes[cycle]));
        llr = m.delay(format!("recovery_llr{cycle}"), llr);
    }
    let (writes, ended, bank) = (strobes[3].bit(0), strobes[3].bit(1), strobes[3].bit(2));
    let (column_bits, width) = (bits_for(ROW_LLRS), llr.width() + 1);
    let write_place = m.delay("write_place", &place);
    let total = m.declare("combined_llr", llr.width());
    let mut rows = Vec::new();
    for index in 0..2 {
        let releases = &drain.releases & draining.is(index);
        m.reset_to(
            &taken[index],
            reset,
            0,
            (&serial.ends & filling.is(index)) | (&taken[index] & !&releases),
        );
        m.reset_to(&ripe[index], reset, 0, (&ended & bank.is(index)) | (&ripe[index] & !releases));
        let clears = &drain.read & (&drain.clearing | draining.is(index));
        let address = m.wire(
            format!("bank{index}_row"),
            mux(&ripe[index], &drain.row, place.above(column_bits)),
        );
        let column = |column: usize| {
            let write = Write {
                enable: &clears
                    | (&writes & bank.is(index) & write_place.resize(column_bits).is(column)),
                address: mux(&clears, &drain.read_row, write_place.above(column_bits)),
                data: concat([&total, &Expr::flag(true)]).when(&!&clears),
            };
            m.ram(format!("bank{index}_column{column}"), Ram::Registered, write, &address)
        };
        rows.push(concat((0..ROW_LLRS).map(column).collect::<Vec<_>>()));
    }
    // The RAM has not yet seen the write of the cycle before.
    let repeats = m.delay("repeats_at_once", &writes & place.equals(&write_place));
    let stored = select(&write_place.resize(column_bits), &select(&bank, &rows).chunks(width))
        .resize(llr.width());
    let before = mux(&repeats, m.delay("last_combined_llr", &total), stored);
    m.drive(&total, clamp(&(sign_extend(&before, width) + sign_extend(&llr, width)), llr.width()));

    let certain = Expr::constant(8, i8::MAX as usize).when(&tag.bit(0));
    let byte =
        |cell: &Expr| mux(&cell.top_bit(), sign_extend(&cell.resize(llr.width()), 8), &certain);
    let beat = Beat {
        data: m.delay(
            "recovered_llrs",
            concat(select(&draining, &rows).chunks(width).iter().map(byte)),
        ),
        valid: drain.valid,
        last: m.delay("recovered_last", &drain.releases),
        id: m.delay("recovered_ticket", tag.above(2)),
    };
    let framing =
        Framing { index: drain.index, malformed: m.delay("recovered_malformed", tag.bit(1)) };
    Recovered {
        beat,
        framing,
        layout: serial.ticket,
        input_ready: serial.input_ready,
        receiver_ready,
    }
}

/// Returns the serial input, and the triangle of the frame that is about to start.
fn serialize(
    m: &mut Netlist,
    inputs: &Inputs,
    sideband: &Sideband<Expr>,
    registers: &Registers,
    bank_free: &Expr,
) -> (Serial, Expr) {
    let (beat, reset, layout) = (&inputs.beat, &inputs.reset, &registers.map.header);
    let [held, active, complete, input_ready] =
        ["beat_held", "frame_active", "frame_complete", "in_ready"].map(|name| m.declare(name, 1));
    let [data, last, id, slot, rnti, no_retry] = [
        ("data", &beat.data),
        ("last", &beat.last),
        ("id", &beat.id),
        ("slot", &sideband.slot),
        ("rnti", &sideband.rnti),
        ("no_retry", &sideband.no_retry),
    ]
    .map(|(name, value)| m.hold(format!("beat_{name}"), &input_ready, value));
    let starts = m.wire("frame_starts", &held & !&active & bank_free);
    let is_sealed = registers.is_sealed(m, &slot);
    let word = registers.read(m, Region::Header, &slot, &Expr::zeros(0)).when(&is_sealed);
    let word = m.wire("slot_header", word);
    let (found, header) = (
        Header::unpack(&word, layout),
        Header::unpack(&m.hold("frame_header", &starts, &word), layout),
    );

    let (lane, left) = (
        m.declare("beat_lane", bits_for(data.width() / 8)),
        m.declare("llrs_left", header.last_llr.width()),
    );
    let steps = m.wire("recovery_steps", &held & &active);
    let is_final = m.wire("final_llr", left.is(0) & !&complete);
    let beat_done = m.wire("beat_done", &steps & (lane.all_set() | &is_final | &complete));
    let ends = m.wire("frame_ends", &beat_done & last);
    m.drive(&input_ready, !&held | &beat_done);
    m.reset_to(&held, reset, 0, mux(&input_ready, &beat.valid, &held));
    m.reset_to(&active, reset, 0, &starts | (&active & !&ends));
    m.reset_to(&lane, &input_ready, 0, mux(&steps, lane.increment(), &lane));
    m.clock_in(&left, mux(&starts, &found.last_llr, mux(&steps, left.decrement(), &left)));
    m.clock_in(&complete, mux(&starts, !&is_sealed, &complete | (&steps & &is_final)));

    let slot_error = m.hold("frame_slot_error", &starts, !is_sealed);
    let (rnti, no_retry) =
        (m.hold("frame_rnti", &starts, rnti), m.hold("frame_no_retry", &starts, no_retry));
    let ticket = Ticket {
        id,
        slot: m.hold("frame_slot", &starts, slot.resize(bits_for(registers.map.slots))),
        level: header.level.clone(),
        last_bit: header.last_bit.clone(),
        attempts: header.attempts.when(&!no_retry),
        valid_syndrome: &header.valid_syndrome
            ^ rnti.when(&header.takes_rnti).resize(header.valid_syndrome.width()),
        slot_error: slot_error.clone(),
    };
    let (llr, counts) = (select(&lane, &data.chunks(8)), m.wire("llr_counts", steps & !complete));
    (
        Serial {
            llr,
            counts,
            starts,
            ends,
            malformed: !is_final & !slot_error,
            header,
            ticket,
            input_ready,
        },
        found.triangle,
    )
}

/// The coded bit that an LLR belongs to, two cycles after it counts.
fn locate(m: &mut Netlist, shape: &Shape, serial: &Serial, first_stride: &Expr) -> Expr {
    let (header, levels) = (&serial.header, shape.levels());
    // The triangle is read by columns, and each row is one shorter than the one above.
    let [index, column] =
        ["matched_index", "triangle_column"].map(|name| m.declare(name, header.last_llr.width()));
    let stride = m.declare("triangle_stride", first_stride.width());
    let (below, next_column) = (index.plus(&stride), column.increment());
    let goes_down = !header.last_llr.resize(below.width()).less_than(&below)
        & next_column.less_than(&stride.resize(column.width()));
    let goes_down = m.wire("triangle_goes_down", goes_down);
    let step = |down: Expr, across: &Expr, now: &Expr| {
        mux(&serial.counts, mux(&goes_down, down, across), now)
    };
    m.reset_to(&index, &serial.starts, 0, step(below.resize(index.width()), &next_column, &index));
    m.reset_to(&column, &serial.starts, 0, step(column.clone(), &next_column, &column));
    m.clock_in(
        &stride,
        mux(&serial.starts, first_stride, step(stride.decrement(), &header.triangle, &stride)),
    );

    let selected = m.delay(
        "selected_index",
        (index.resize(levels) + &header.skipped) & low_bits(&header.level, 0, levels),
    );
    let block_bits = bits_for(SUB_BLOCK_ORDER.len());
    let interleaved = (block_bits..=levels).map(|level| {
        let (within, order) =
            (level - block_bits, SUB_BLOCK_ORDER.map(|block| Expr::constant(block_bits, block)));
        let place = concat([
            selected.resize(within),
            selected.slice(within, block_bits).look_up(order.into()),
        ]);
        place.resize(levels).when(&header.level.is(level))
    });
    m.delay("read_place", mux(&header.sub_blocks, any(interleaved), &selected))
}

/// The mask of the bits below `level - dropped`.
pub(super) fn low_bits(level: &Expr, dropped: usize, width: usize) -> Expr {
    concat((0..width).map(|bit| level.at_least(bit + dropped + 1)))
}

/// Reads a bank out, and clears each row in the cycle after its read. After a reset it clears both.
struct Drain {
    row: Expr,
    /// The row that was read in the cycle before, if `read`.
    read_row: Expr,
    read: Expr,
    clearing: Expr,
    /// The last row of a frame is being cleared.
    releases: Expr,
    /// A beat for the receiver, and its place among those of the longest code.
    valid: Expr,
    index: Expr,
}

impl Drain {
    /// The receiver stays ready throughout a frame, so it is asked only at the start.
    fn new(m: &mut Netlist, shape: &Shape, reset: &Expr, level: &Expr, may_start: &Expr) -> Self {
        let row_bits = shape.levels() - bits_for(ROW_LLRS);
        let [running, clearing] =
            ["drain_running", "banks_clearing"].map(|name| m.declare(name, 1));
        let row = m.declare("drain_row", row_bits);
        let last_row =
            low_bits(level, bits_for(ROW_LLRS), row_bits) | Expr::ones(row_bits).when(&clearing);
        let at_end = row.equals(&last_row);
        let read = m.delay_cleared("drain_read", reset, &running);
        let valid = m.delay_cleared("recovered_valid", reset, &read & !&clearing);
        m.reset_to(&running, reset, 1, mux(&running, !&at_end, may_start & !&read & !&valid));
        m.reset_to(&clearing, reset, 1, &clearing & &running);
        m.reset_to(&row, &(reset | !&running), 0, row.increment());

        let in_half = last_row.above(1);
        let is_second_half = (&row & !in_half.resize(row_bits)).any_set();
        let index =
            m.delay("drain_index", concat([row.resize(row_bits - 1) & in_half, is_second_half]));
        Self {
            read_row: m.delay("drain_read_row", &row),
            releases: m.delay_cleared("drain_releases", reset, running & at_end & !&clearing),
            index: m.delay("recovered_index", index),
            row,
            read,
            clearing,
            valid,
        }
    }
}

fn sign_extend(value: &Expr, width: usize) -> Expr {
    concat([value.clone(), Expr::ones(width - value.width()).when(&value.top_bit())])
}

/// Saturates a two's-complement number symmetrically to `bits`.
fn clamp(value: &Expr, bits: usize) -> Expr {
    let (top, limit) = (value.width() - 1, (1 << (bits - 1)) - 1);
    let biased = concat([value.resize(top), !value.top_bit()]);
    let low = mux(
        &biased.at_least((1 << top) - limit),
        value.resize(bits),
        Expr::constant(bits, limit + 2),
    );
    mux(&biased.at_least((1 << top) + limit + 1), Expr::constant(bits, limit), low)
}
