//! Keeps the channel's LLRs of several frames. Each half of a frame has its own RAM, since f and g
//! read the same word of both.

use super::llr::Operands;
use super::pick::pick;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ram, Write, concat, ports};

ports! {
    /// A beat's LLRs, on their way into the RAM.
    pub(crate) struct ChannelBeat {
        /// High in a cycle in which `llrs` are to be written.
        valid: Expr,
        /// The number of the stored frame that the LLRs belong to.
        frame: Expr,
        /// The index of the first of the LLRs in their frame.
        received: Expr,
        /// The LLRs in sign and magnitude, the earliest lowest.
        llrs: Expr,
    }
}

/// The sizes of the RAMs for the channel's LLRs, and the beat that is written into them.
pub(crate) struct ChannelStore {
    /// The kind of the RAMs. `None` lets the size of each RAM decide.
    pub kind: Option<Ram>,
    /// The number of frames that the RAMs hold.
    pub frames: usize,
    /// The LLRs in a word.
    pub lanes: usize,
    /// The width of one LLR.
    pub bits: usize,
    pub arriving: ChannelBeat,
}

impl ChannelStore {
    /// Places the RAMs, and reads one `word` of each half of a `frame`. The data comes a cycle
    /// later.
    pub fn read(&self, m: &mut Module, frame: &Expr, word: &Expr) -> Operands {
        Operands { a: self.half(m, 0, frame, word), b: self.half(m, 1, frame, word) }
    }

    /// Places the RAMs for one `half` of the frames, and reads a `word`. A row is a word or a beat,
    /// whichever is wider, and each beat of a row has its own RAM.
    fn half(&self, m: &mut Module, half: usize, frame: &Expr, word: &Expr) -> Expr {
        let ChannelBeat { valid, received, llrs, .. } = &self.arriving;
        let (levels, word_level) = (received.width(), bits_for(self.lanes));
        let (llrs, in_half) = match llrs.width() == self.bits << levels {
            true => (llrs.halves()[half].clone(), Expr::flag(true)),
            false => (llrs.clone(), received.top_bit().is(half)),
        };
        let beat_level = bits_for(llrs.width() / self.bits);
        let row_level = beat_level.max(word_level);
        let words_in_row = row_level - word_level;
        let written_row = received.slice(row_level, levels - 1 - row_level);
        let write_address = concat([&written_row, &self.arriving.frame]);
        let read_address = concat([&word.above(words_in_row), frame]);
        let part = |part: usize| {
            let is_part = received.slice(beat_level, row_level - beat_level).is(part);
            let write = Write {
                enable: valid & &in_half & is_part,
                address: write_address.clone(),
                data: llrs.clone(),
            };
            let depth = self.frames << written_row.width();
            let kind = self.kind.unwrap_or(Ram::for_size(llrs.width(), depth));
            m.short_ram(format!("half{half}_part{part}"), kind, write, &read_address, depth)
        };
        let words =
            concat((0..1 << (row_level - beat_level)).map(part)).chunks(self.lanes * self.bits);
        let in_row = m.delay(format!("half{half}_word"), &word.resize(words_in_row));
        pick(m, format!("half{half}"), &in_row, &words)
    }
}
