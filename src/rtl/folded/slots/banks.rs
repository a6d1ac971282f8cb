//! The two banks of rate recovery, in which the LLRs of a repeated bit add up, and the drain, which
//! reads them out.

use super::contents::MIN_LENGTH;
use super::deinterleaver::low_bits;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, ports, unit};
use crate::rtl::units::llr::clamp;
use crate::rtl::units::pick::pick;

/// The number of LLRs in a row of a bank, and in a beat to the receiver.
pub(crate) const ROW_LLRS: usize = MIN_LENGTH / 2;

ports! {
    /// What a bank keeps for one coded bit.
    pub(crate) struct CodedBit {
        /// The sum of the bit's LLRs, in two's complement.
        llr: Expr,
        /// High if the bit has had an LLR.
        received: Expr,
    }

    /// The signals with which the drain reads and clears the banks.
    pub(crate) struct Draining {
        /// The row to read in this cycle.
        row: Expr,
        /// High to clear `cleared_row`.
        clears: Expr,
        /// The row that was read in the last cycle.
        cleared_row: Expr,
        /// High after a reset, while both banks are cleared.
        clears_both: Expr,
    }
}

unit! {
    /// Two banks of N LLRs. While one is read out, each received LLR is added to its coded bit in
    /// the other, with a read in one cycle and a write in the next.
    Banks {
        delay: 1, "from an LLR to its write, and from `drain_row` to `bytes`";
        inputs BanksInputs {
            /// High when an LLR arrives.
            counts: Expr,
            /// The LLR, saturated to the channel's width. Valid with `counts`.
            llr: Expr,
            /// The index of the LLR's coded bit, valid with `counts`.
            coded_bit: Expr,
            /// The bank that the LLR goes to, valid with `counts`.
            bank: Expr,
            /// A bit for each bank that holds a whole frame.
            ripe: Expr,
            /// The bank that is read out.
            draining_bank: Expr,
            /// The row to read out, and the row to clear.
            drain: Draining,
            /// High if the drained frame's unsent bits are known zeros.
            shortened: Expr,
        }
        outputs {
            /// The row that `drain_row` named in the last cycle, a byte for each coded bit.
            bytes: Expr,
        }
    }
}

impl Banks {
    pub fn build(m: &mut Module, inputs: BanksInputs) -> Self {
        let BanksInputs { coded_bit, ripe, draining_bank, drain, .. } = &inputs;
        let column_bits = bits_for(ROW_LLRS);
        let writes = m.delay("writes", &inputs.counts);
        let llr = m.delay("write_llr", &inputs.llr);
        let written_bit = m.delay("write_bit", coded_bit);
        let bank = m.delay("write_bank", &inputs.bank);
        let cell = CodedBit { llr: m.declare("combined", llr.width()), received: Expr::flag(true) };

        let mut rows = Vec::new();
        for index in 0..2 {
            let clears = m.wire(
                format!("bank{index}_clears"),
                &drain.clears & (&drain.clears_both | draining_bank.is(index)),
            );
            let address = m.wire(
                format!("bank{index}_read_row"),
                mux(&ripe.bit(index), &drain.row, coded_bit.above(column_bits)),
            );
            let write_row = m.wire(
                format!("bank{index}_write_row"),
                mux(&clears, &drain.cleared_row, written_bit.above(column_bits)),
            );
            let data = m.wire(format!("bank{index}_cell"), cell.pack().when(&!&clears));
            let column = |column: usize| {
                let is_written =
                    &writes & bank.is(index) & written_bit.resize(column_bits).is(column);
                let write = Write {
                    enable: &clears | is_written,
                    address: write_row.clone(),
                    data: data.clone(),
                };
                m.ram(format!("bank{index}_column{column}"), Ram::Registered, write, &address)
            };
            let row = concat((0..ROW_LLRS).map(column));
            rows.push(m.wire(format!("bank{index}_row"), row));
        }

        let cells = |row: Expr| -> Vec<CodedBit> {
            row.parts(ROW_LLRS).iter().map(|word| cell.unpack(word)).collect()
        };
        let filling: Vec<Expr> =
            cells(pick(m, "filling_row", &bank, &rows)).into_iter().map(|cell| cell.llr).collect();
        let stored = pick(m, "stored", &written_bit.resize(column_bits), &filling);
        m.comment(
            "If the same bit comes twice in a row, the RAM has not yet seen the first write.",
        );
        let repeats = m.delay("repeats", &(&writes & coded_bit.equals(&written_bit)));
        let last = m.delay("last_combined", &cell.llr);
        let earlier = m.wire("earlier", mux(&repeats, last, stored));
        let exact = m
            .wire("exact", earlier.sign_extend(llr.width() + 1) + llr.sign_extend(llr.width() + 1));
        m.drive(&cell.llr, &clamp(&exact, llr.width()));

        m.comment(
            "The LLR of a bit that was not sent: the largest if it was shortened, and else zero.",
        );
        let missing =
            m.wire("missing", Expr::constant(8, i8::MAX as usize).when(&inputs.shortened));
        let byte = |cell: CodedBit| mux(&cell.received, cell.llr.sign_extend(8), &missing);
        Self {
            bytes: concat(
                cells(pick(m, "drained_row", draining_bank, &rows)).into_iter().map(byte),
            ),
        }
    }
}

unit! {
    /// Reads a bank out, a row a cycle, and clears each row in the cycle after its read. After a
    /// reset it clears both banks.
    Drain {
        delay: 2, "from `may_start` to the last beat, and one more for each row";
        inputs DrainInputs {
            rst: Expr,
            /// High when a bank holds a whole frame and the receiver has room, which then lasts for
            /// the frame.
            may_start: Expr,
            /// log2 of the frame's N, stable during the readout.
            level: Expr,
        }
        outputs {
            /// The row to read, and the row to clear.
            banks: Draining,
            /// Pulse: the frame's last row is cleared, and its bank is free.
            releases: Expr,
            /// High for each beat to the receiver.
            valid: Expr,
            /// The beat's index in a frame of the longest code, valid with `valid`. Each half of a
            /// shorter code starts where that half of the longest does.
            index: Expr,
        }
    }
}

impl Drain {
    /// Builds a drain for codes of up to `2^levels` bits.
    pub fn build(m: &mut Module, levels: usize, inputs: DrainInputs) -> Self {
        let DrainInputs { rst, may_start, level } = inputs;
        let row_bits = levels - bits_for(ROW_LLRS);
        let [running, clears_both] = ["running", "clears_both"].map(|name| m.declare(name, 1));
        let last_row = m.wire(
            "last_row",
            low_bits(&level, bits_for(ROW_LLRS), row_bits) | clears_both.repeat(row_bits),
        );
        let row = m.counter("read_row", row_bits, &(&rst | !&running), &Expr::flag(true));
        let at_end = m.wire("at_end", row.equals(&last_row));
        let clears = m.delay_cleared("clears", &rst, &running);
        let valid = m.delay_cleared("valid", &rst, &(&clears & !&clears_both));
        m.reset_to(&running, &rst, 1, mux(&running, !&at_end, may_start & !&clears & !&valid));
        m.reset_to(&clears_both, &rst, 1, &clears_both & &running);
        let releases = m.delay_cleared("releases", &rst, &(running & at_end & !&clears_both));
        let cleared_row = m.delay("cleared_row", &row);

        let in_half = last_row.above(1);
        let is_second_half = (&row & !in_half.resize(row_bits)).any_set();
        let index =
            m.delay("read_index", &concat([row.resize(row_bits - 1) & in_half, is_second_half]));
        Self {
            banks: Draining { row, clears, cleared_row, clears_both },
            releases,
            valid,
            index: m.delay("index", &index),
        }
    }
}
