//! Undoes the puncturing or shortening of a code outside NR. That takes an offset on the way into a
//! RAM, and a constant in place of each missing LLR on the way out.

use super::llr::Operands;
use crate::bits::bits_for;
use crate::code::SentSpan;
use crate::config::Fixed;
use crate::rtl::hdl::{Expr, Module, concat, mux};

/// Where the beats of a packet lie in their frame. A frame is cut into groups of as many positions
/// as a beat has LLRs, and each beat completes one group.
#[derive(Clone, Copy)]
pub(crate) struct BeatLayout {
    pub sent: SentSpan,
    /// The LLRs in a beat.
    pub beat_llrs: usize,
}

impl BeatLayout {
    /// The beats in a packet.
    pub fn beats(self) -> usize {
        self.sent.e().div_ceil(self.beat_llrs)
    }

    /// The group that a packet's first beat completes.
    pub fn first_group(self) -> usize {
        self.sent.start / self.beat_llrs
    }

    /// The width of a group's number.
    pub fn group_bits(self) -> usize {
        bits_for(self.sent.n / self.beat_llrs)
    }

    /// The number of the group that the beat with this `index` in its packet completes.
    pub fn group(self, m: &mut Module, index: &Expr) -> Expr {
        let first = Expr::constant(self.group_bits(), self.first_group());
        m.wire("group", index.resize(self.group_bits()) + first)
    }

    /// The LLRs of the group that a beat completes, given the beat's `llrs`. If puncturing ends
    /// within a group, each group begins with the last LLRs of the beat that was `accepted` before.
    /// Positions that were not sent get any value.
    pub fn align(self, m: &mut Module, accepted: &Expr, llrs: &Expr) -> Expr {
        let carried_bits = self.sent.start % self.beat_llrs * (llrs.width() / self.beat_llrs);
        if carried_bits == 0 {
            return llrs.clone();
        }
        let own_bits = llrs.width() - carried_bits;
        m.comment("Puncturing shifts the frame, so a beat's last LLRs are kept for the next beat.");
        let carried = m.hold("carried_llrs", accepted, &llrs.above(own_bits));
        m.wire("aligned_llrs", concat([carried, llrs.resize(own_bits)]))
    }
}

/// The LLR that the decoder takes for a coded bit that was not `sent`, in sign and magnitude. A
/// shortened bit is a certain zero, and nothing is known of a punctured one.
pub(crate) fn missing_llr(sent: SentSpan, fixed: &Fixed) -> Expr {
    let magnitude = if sent.is_shortened() { fixed.channel_max() } else { 0 };
    Expr::constant(fixed.channel_bits, magnitude as usize)
}

/// One word of each half of a frame, with [`missing_llr`] for each bit that was not `sent`. The
/// `stored` words come a cycle after their `number` within the half.
pub(crate) fn fill_halves(
    m: &mut Module,
    sent: SentSpan,
    fixed: &Fixed,
    number: &Expr,
    stored: Operands,
) -> Operands {
    // Less than half a frame is missing, so only one half has any such bits.
    let (missing, half) = (missing_llr(sent, fixed), sent.n / 2);
    match sent.is_shortened() {
        true => {
            let in_half = SentSpan::shortened(half, sent.end - half);
            Operands { b: fill_word(m, in_half, number, &stored.b, &missing), ..stored }
        }
        false => {
            let in_half = SentSpan::punctured(half, half - sent.start);
            Operands { a: fill_word(m, in_half, number, &stored.a, &missing), ..stored }
        }
    }
}

/// The `stored` word of a vector, with the constant `missing` at each position outside the `sent`
/// span of that vector. The word comes a cycle after its `number`.
pub(crate) fn fill_word(
    m: &mut Module,
    sent: SentSpan,
    number: &Expr,
    stored: &Expr,
    missing: &Expr,
) -> Expr {
    if sent.is_whole() {
        return stored.clone();
    }
    let lanes = stored.width() / missing.width();
    let edge = if sent.is_shortened() { sent.end } else { sent.start };
    // The edge of the sent span may lie within a word. The lanes below the edge then cross it one
    // word later than the other lanes.
    let low_bits = edge % lanes * missing.width();
    let parts = [("low", stored.resize(low_bits), 1), ("high", stored.above(low_bits), 0)];
    let parts = parts.into_iter().filter(|(_, part, _)| part.width() > 0);
    let filled = parts.map(|(name, part, later)| {
        let is_past_edge = number.at_least(edge / lanes + later);
        let is_missing = if sent.is_shortened() { is_past_edge } else { !is_past_edge };
        let is_missing = m.delay(format!("{name}_lanes_missing"), &is_missing);
        mux(&is_missing, missing.repeat(part.width() / missing.width()), part)
    });
    let filled = concat(filled.collect::<Vec<_>>());
    m.comment("A constant takes the place of each LLR that was not sent.");
    m.wire("filled_llrs", filled)
}
