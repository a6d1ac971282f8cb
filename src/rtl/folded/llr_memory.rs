//! The memory in which one place of the list stores its LLR vectors.

use super::instruction::Control;
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, any, concat, one_hot, ports, unit};
use crate::rtl::units::llr::Operands;

/// A LUT RAM has this many address bits, whether it needs them or not.
const LUT_RAM_ADDRESS_BITS: usize = 4;
/// The width of a LUT RAM's rows.
const LUT_RAM_BITS: usize = 4;

ports! {
    /// The size of the vector whose word the memories get in this cycle.
    pub(crate) struct Access {
        /// One-hot over the levels up to a word: the result is a whole vector of that level.
        is_level: Expr,
        /// High if the result is one word of a wider vector.
        is_wide: Expr,
    }
}

impl Access {
    /// Decodes the `next` instruction into registers, which are valid when it is carried out.
    pub fn decode(m: &mut Module, shape: &Shape, next: &Control) -> Self {
        let is_level = one_hot(&next.level, shape.word_level() + 1);
        let is_wide = next.level.at_least(shape.word_level() + 1);
        m.delay("access", &Self { is_level, is_wide })
    }
}

unit! {
    /// The LLR vectors that one place of the list has computed. A row has a word of a vector's
    /// first half in one bank, and the same word of its second half in the other. The address is a
    /// register and the read is combinational, so a word can be read right after it is written.
    LlrMemory {
        delay: 1, "from `result` to its earliest read, and from `next_row` to `stored`";
        inputs LlrMemoryInputs {
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The size of the vector that is computed in this cycle.
            access: Access,
            /// The row to read in the next cycle.
            next_row: Expr,
            /// The word that the lanes compute in this cycle.
            result: Expr,
        }
        outputs {
            /// The row that `next_row` named in the last cycle.
            stored: Operands,
        }
    }
}

impl LlrMemory {
    pub fn build(m: &mut Module, shape: &Shape, inputs: LlrMemoryInputs) -> Self {
        let LlrMemoryInputs { now, access, next_row, result } = inputs;
        let bits = shape.fixed.llr_bits;
        let stored_levels = (1..shape.levels()).filter(|&level| shape.rows_at_level[level] > 0);
        let (narrow, wide): (Vec<usize>, Vec<usize>) =
            stored_levels.partition(|&level| level <= shape.word_level());
        let upper_half = |&level: &usize| {
            let half = bits << (level - 1);
            result.slice(half, half).resize(result.width()).when(&access.is_level.bit(level))
        };
        let whole = result.when(&(&access.is_wide & Expr::flag(!wide.is_empty())));
        m.comment(
            "A vector of one word or less is cut in two here, so that reading needs no \
             multiplexer.",
        );
        let second_half = m.wire("second_half", any(narrow.iter().map(upper_half).chain([whole])));

        // A vector of 2^level LLRs reaches the first 2^(level - 1) lanes of each bank.
        let address_bits = |lane: usize| {
            let reaching = narrow.iter().chain(&wide).filter(|&&level| 1 << level > 2 * lane);
            let rows: usize = reaching.map(|&level| shape.rows_at_level[level]).sum();
            (rows > 0).then(|| bits_for(rows))
        };
        let lanes: Vec<(usize, usize)> =
            (0..shape.lanes).filter_map(|lane| Some((lane, address_bits(lane)?))).collect();
        // A deeper memory may become block RAM, which needs the address register for itself.
        let is_spread =
            shape.is_spread() && lanes.iter().all(|lane| lane.1 <= LUT_RAM_ADDRESS_BITS);
        let group = |group: &[(usize, usize)]| {
            let (first, address_bits) = group[0];
            // Where the lanes lie far apart, each group gets its own address register. A group is
            // the fewest lanes that fill whole LUT RAMs.
            let size = (1..).find(|lanes| (lanes * bits).is_multiple_of(LUT_RAM_BITS));
            let size = size.filter(|size| is_spread && group.len().is_multiple_of(*size));
            let has_row = !now.write_row.at_least(1 << address_bits);
            let slice = |data: &Expr| data.slice(first * bits, group.len() * bits);
            let words = Operands { a: slice(&result), b: slice(&second_half) };
            let banks = |data: Operands| BanksInputs {
                write_low: &now.write_low & &has_row,
                write_high: &now.write_high & &has_row,
                write_row: now.write_row.resize(address_bits),
                next_row: next_row.resize(address_bits),
                data,
            };
            let inputs = words.split_lanes(size.map_or(1, |size| group.len() / size));
            let name = format!("lanes_{first}_to_{}", first + group.len() - 1);
            let banks = m.lanes(name, inputs.into_iter().map(banks), |m, inputs| {
                Banks::build(m, is_spread, inputs)
            });
            Banks::join_lanes(&banks).stored
        };
        let groups =
            lanes.chunk_by(|a, b| a.1.max(LUT_RAM_ADDRESS_BITS) == b.1.max(LUT_RAM_ADDRESS_BITS));
        let groups: Vec<Operands> = groups.map(group).collect();
        let bank =
            |half: fn(&Operands) -> &Expr| concat(groups.iter().map(half)).resize(result.width());
        Self { stored: Operands { a: bank(|group| &group.a), b: bank(|group| &group.b) } }
    }
}

unit! {
    /// Both banks of the LLR memory, for a group of lanes.
    Banks {
        delay: 1, "from `next_row` to `stored`";
        inputs BanksInputs {
            /// High to write the bank of first halves.
            write_low: Expr,
            /// High to write the bank of second halves.
            write_high: Expr,
            /// The row to write in this cycle.
            write_row: Expr,
            /// The row to read in the next cycle.
            next_row: Expr,
            /// The words to write in this cycle.
            data: Operands,
        }
        outputs {
            /// The row that `next_row` named in the last cycle.
            stored: Operands,
        }
    }
}

impl Banks {
    fn build(m: &mut Module, is_spread: bool, inputs: BanksInputs) -> Self {
        let BanksInputs { write_low, write_high, write_row, next_row, data } = inputs;
        m.name_suffix(format!("{}_by_{}", 1 << write_row.width(), data.a.width()));
        let read_row = match is_spread {
            true => m.local_copy("read_row", &next_row),
            false => m.delay("read_row", &next_row),
        };
        let mut bank = |name: &str, enable: Expr, data: Expr| {
            let write = Write { enable, address: write_row.clone(), data };
            m.ram(name, Ram::Combinational, write, &read_row)
        };
        Self {
            stored: Operands {
                a: bank("low", write_low, data.a),
                b: bank("high", write_high, data.b),
            },
        }
    }
}
