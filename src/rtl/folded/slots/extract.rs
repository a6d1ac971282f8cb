//! Extracts and sends the payload in a core with slots, where the code is known only at run time.

use super::deinterleaver::low_bits;
use super::memory::SlotRow;
use super::serializer::FrameParameters;
use crate::bits::bits_for;
use crate::rtl::folded::commit::Commit;
use crate::rtl::folded::decoder::Ending;
use crate::rtl::folded::shape::Shape;
use crate::rtl::hdl::{
    Expr, Module, Ports, Ram, Write, concat, mux, one_hot, one_hot_index, ports, unit,
};
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::pick::pick;
use crate::rtl::units::stream::{Beat, FrameStatus, Probes};

unit! {
    /// Sends the payload of a finished frame. It traces the winner's words of u back, and then
    /// picks the payload bits out of them by the slot's table of positions, one bit a cycle.
    Extractor {
        delay: WinnerTrace::DELAY + BitPicker::DELAY,
            "from `ending_send` to the first beat, and one more for each word of u and each bit of \
             that beat";
        inputs ExtractorInputs {
            rst: Expr,
            /// High when the sink takes a beat.
            m_axis_tready: Expr,
            /// The result of a pass, valid while `ending_store` or `ending_send` is high.
            ending: Ending,
            /// Tells when a word of u is complete.
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// The parameters of the frame, taken with `ending_send`.
            parameters: FrameParameters,
            /// The frame's tid and flags, taken with `ending_send`.
            status: FrameStatus,
            /// The position in u of the bit that `position_read` named in the last cycle.
            position: Expr,
        }
        outputs {
            /// The payload bit whose position is read from the slot.
            position_read: SlotRow,
            /// High after `ending_send`, until the last beat is taken.
            busy: Expr,
            /// The output stream.
            m_axis: Beat,
            /// For testbenches, valid with the frame's output beats.
            probe: Probes,
        }
    }
}

impl Extractor {
    pub fn build(
        m: &mut Module,
        shape: &Shape,
        bits_per_beat: usize,
        inputs: ExtractorInputs,
    ) -> Self {
        let ExtractorInputs {
            rst,
            m_axis_tready,
            ending,
            commit,
            word,
            parameters,
            status,
            position,
        } = inputs;
        let send = ending.send.clone();
        let trace =
            WinnerTraceInputs { rst: rst.clone(), ending, commit, word, level: parameters.level };
        let best =
            m.instance("best", trace, |m, inputs| WinnerTrace::build(m, shape, inputs)).traced;
        let picker = BitPickerInputs {
            rst: rst.clone(),
            ready: m_axis_tready.clone(),
            best,
            last_bit: m.hold("last_bit", &send, &parameters.last_bit),
            refused: m.hold("refused", &send, &status.is_refused()),
            position,
        };
        let picker = m.instance("picked", picker, |m, inputs| {
            BitPicker::build(m, shape, bits_per_beat, inputs)
        });

        let busy = m.declare("busy", 1);
        m.reset_to(
            &busy,
            &rst,
            0,
            &send | (&busy & !(&picker.valid & m_axis_tready & &picker.last)),
        );
        let position_read =
            SlotRow { slot: m.hold("slot", &send, &parameters.slot), row: picker.next_index };
        let (m_axis, probe) = status.attach(m, &send, picker.data, picker.valid, picker.last);
        Self { position_read, busy, m_axis, probe }
    }
}

ports! {
    /// One word of u of one path.
    pub(crate) struct PathWord {
        /// The word's decided bits.
        bits: Expr,
        /// The path's place at the end of the previous word.
        origin: Expr,
    }

    /// One of the winner's words of u. They come from the last to the first.
    pub(crate) struct TracedWord {
        /// High for one cycle for each word.
        valid: Expr,
        /// The word's number in u.
        number: Expr,
        /// The word's decided bits.
        bits: Expr,
    }
}

unit! {
    /// Stores every word of u of every path, with the place that the path was in a word earlier.
    /// When a frame is finished, it follows those places from the winner's last word back to the
    /// first.
    WinnerTrace {
        delay: 1, "from `ending_send` to word 0, and one more for each word";
        inputs WinnerTraceInputs {
            rst: Expr,
            /// The result of a pass, valid while `ending_store` or `ending_send` is high.
            ending: Ending,
            /// Tells when a word of u is complete.
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// log2 of the frame's N, taken with `ending_send`.
            level: Expr,
        }
        outputs {
            /// The winner's words, one a cycle, from the last to the first.
            traced: TracedWord,
        }
    }
}

impl WinnerTrace {
    fn build(m: &mut Module, shape: &Shape, inputs: WinnerTraceInputs) -> Self {
        let WinnerTraceInputs { rst, ending, commit, word, level } = inputs;
        let decisions = m.copies(
            "decisions",
            word.into_iter().map(|word| TransformInputs { word }),
            Transform::build,
        );
        let path_word = |(decisions, origin): (Transform, Expr)| PathWord {
            bits: decisions.transformed,
            origin,
        };
        let words: Vec<PathWord> =
            decisions.into_iter().zip(commit.origin).map(path_word).collect();
        let frame_parity = m.counter("frame_parity", 1, &rst, &ending.send);
        m.comment(
            "The RAM has a bank for each of two frames and two passes, since a failed retry must \
             not overwrite the first pass.",
        );
        let bank = m.wire("bank", concat([&frame_parity, &ending.retried]));

        let (cursor, walking) = (m.declare("cursor", commit.word.width()), m.declare("walking", 1));
        let last_word = low_bits(&level, shape.word_level(), cursor.width());
        m.clock_in(&cursor, &mux(&ending.send, last_word, cursor.decrement()));
        m.reset_to(&walking, &rst, 0, &ending.send | (&walking & cursor.any_set()));
        let address = concat([&cursor, &m.hold("winning_bank", &ending.store, &bank)]);
        let write = Write {
            enable: commit.now,
            address: concat([&commit.word, &bank]),
            data: words.pack(),
        };
        let row = m.ram("all_words", Ram::Registered, write, &address).parts(shape.list);

        let (valid, number) =
            (m.delay_cleared("valid", &rst, &walking), m.delay("number", &cursor));
        let place = m.declare("place", shape.place_bits());
        let PathWord { bits, origin } = words[0].unpack(&pick(m, "ancestor", &place, &row));
        m.clock_in(
            &place,
            &mux(&ending.store, one_hot_index(&ending.winner), mux(&valid, origin, &place)),
        );
        Self { traced: TracedWord { valid, number, bits } }
    }
}

unit! {
    /// Picks the payload out of the winner's words, a bit a cycle, and gathers the bits into beats.
    BitPicker {
        delay: 2, "from word 0 of `best` to the first beat, and one more for each bit of that beat";
        inputs BitPickerInputs {
            rst: Expr,
            /// The output stream's tready.
            ready: Expr,
            /// The winner's words of u, from the last to the first.
            best: TracedWord,
            /// The payload's length less one, stable until the last beat.
            last_bit: Expr,
            /// High to send zeros, stable until the last beat.
            refused: Expr,
            /// The position in u of the bit that `next_index` named in the last cycle.
            position: Expr,
        }
        outputs {
            /// The payload bit whose position is looked up.
            next_index: Expr,
            /// The output stream's tdata, the earliest bit lowest.
            data: Expr,
            /// The output stream's tvalid.
            valid: Expr,
            /// The output stream's tlast.
            last: Expr,
        }
    }
}

impl BitPicker {
    fn build(m: &mut Module, shape: &Shape, bits_per_beat: usize, inputs: BitPickerInputs) -> Self {
        let BitPickerInputs { rst, ready, best, last_bit, refused, position } = inputs;
        let [valid, picking, picked] =
            ["valid", "picking", "picked"].map(|name| m.declare(name, 1));
        m.comment("All stages stall while an output beat waits to be taken.");
        let advances = m.wire("advances", !&valid | ready);
        let index = m.declare("index", last_bit.width());
        let next_index =
            m.wire("next_index", mux(&advances, index.increment(), &index).when(&picking));
        let at_end = m.wire("at_end", index.equals(&last_bit));
        m.clock_in(&index, &next_index);
        m.reset_to(
            &picking,
            &rst,
            0,
            (&best.valid & best.number.is(0)) | (&picking & !(&advances & &at_end)),
        );
        m.reset_to(&picked, &rst, 0, mux(&advances, &picking, &picked));
        let position = m.hold("picked_position", &advances, &position);
        let is_last = m.hold("picked_last", &advances, &at_end);

        let write = Write { enable: best.valid, address: best.number, data: best.bits };
        let word =
            m.ram("best_word", Ram::Combinational, write, &position.above(shape.word_level()));
        let bit =
            m.wire("picked_bit", word.bit_at(&position.resize(shape.word_level())) & !refused);

        let (index_in_beat, data) =
            (m.declare("index_in_beat", bits_for(bits_per_beat)), m.declare("data", bits_per_beat));
        let takes = m.wire("takes", &advances & &picked);
        let fills = m.wire("fills", index_in_beat.is(bits_per_beat - 1) | &is_last);
        let at_index = one_hot(&index_in_beat, bits_per_beat).when(&bit);
        m.clock_in_when(&data, &takes, &(data.when(&index_in_beat.any_set()) | at_index));
        m.reset_to(
            &index_in_beat,
            &(&rst | (&takes & &fills)),
            0,
            mux(&takes, index_in_beat.increment(), &index_in_beat),
        );
        m.reset_to(&valid, &rst, 0, !&advances | (picked & fills));
        Self { next_index, data, valid, last: m.hold("last", &advances, &is_last) }
    }
}
