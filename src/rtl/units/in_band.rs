//! Moves the sidebands of a core into its packets, since a DMA engine moves only bytes. The in-band
//! word is the value of `tuser`, sent in the first beats of a packet.

use rust_hdl::prelude::*;

use super::stream::{Beat, Engine, EngineInputs, FRAMING_ERROR, ID_BITS};
use crate::bits::bits_for;
use crate::packet::Framing;
use crate::rtl::hdl::{Expr, Module, WIDTH, concat, logic_block, mux, select};

/// With these bits set, a sideband names no slot and no legal NR code.
const IMPOSSIBLE: usize = 1 << 47 | 0xFF;

logic_block! {
    /// Tells the first beats of a packet, which hold its in-band word, from the beats of its data.
    WordCounter as WordCounterLogic<W> {
        delay: 0, "from a beat to `is_word`";
        inputs WordCounterInputs {
            rst: Bit,
            /// High in a cycle in which a beat is taken.
            accepted: Bit,
            /// The stream's tlast. Valid with `accepted`.
            last: Bit,
            /// The index of the in-band word's last beat, a constant.
            last_index: Bits<W>,
        }
        outputs {
            /// High while the beat on the stream is part of the in-band word.
            is_word: Bit,
            /// The beat's index in the word. Valid while `is_word` is high.
            index: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// The beats of the in-band word that have been taken.
            count: DFF<Bits<W>>,
            /// High from the end of the in-band word to the end of the packet.
            in_data: DFF<Bit>,
        }
    }
}

impl<const W: usize> Logic for WordCounterLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, in_data);
        self.is_word.next = !self.in_data.q.val();
        self.index.next = self.count.q.val();
        if self.rst.val() | (self.accepted.val() & self.last.val()) {
            self.count.d.next = 0.into();
            self.in_data.d.next = false;
        } else if self.accepted.val() & self.is_word.val() {
            self.count.d.next = self.index.val() + 1;
            self.in_data.d.next = self.index.val() == self.last_index.val();
        }
    }
}

impl WordCounter {
    /// Places a counter for an in-band word of this many `beats`.
    fn place(m: &mut Module, name: &str, [rst, accepted, last]: [Expr; 3], beats: usize) -> Self {
        let last_index = Expr::constant(bits_for(beats).max(1), beats - 1);
        m.instance(name, WordCounterInputs { rst, accepted, last, last_index }, |m, inputs| {
            m.block_of_width::<WordCounterLogic<WIDTH>>(inputs.last_index.width(), inputs)
        })
    }
}

/// Puts the `engine`, which takes a sideband of `user_bits`, behind streams that have neither
/// `tuser` nor `tid`. The in-band words cost only their own beats on the streams, and add no other
/// cycle.
pub(crate) fn wrap(
    m: &mut Module,
    framing: Framing,
    user_bits: usize,
    outer: EngineInputs,
    engine: impl FnOnce(&mut Module, EngineInputs) -> Engine,
) -> Engine {
    let EngineInputs { rst, s_axis, m_axis_tready } = outer;
    let [is_ready, sends_word] = ["takes_beat", "sends_word"].map(|name| m.declare(name, 1));
    let beat = match framing.word_beats[0] {
        0 => Beat { tid: Expr::zeros(ID_BITS), ..s_axis },
        beats => {
            let accepted = m.wire("beat_accepted", &s_axis.tvalid & &is_ready);
            let counted = [rst.clone(), accepted.clone(), s_axis.tlast.clone()];
            let is_word = WordCounter::place(m, "input_word", counted, beats).is_word;
            let word = m.declare("sideband_word", beats * s_axis.tdata.width());
            let shifted = concat([&word.above(s_axis.tdata.width()), &s_axis.tdata]);
            m.reset_to(&word, &rst, 0, mux(&(accepted & &is_word), shifted, &word));
            m.comment(
                "A packet that ends within its in-band word goes in as one beat with an impossible \
                 code, so that it is refused in order with the others. An id of 1 marks it.",
            );
            Beat {
                tvalid: &s_axis.tvalid & (!&is_word | &s_axis.tlast),
                tuser: (word.resize(64) | Expr::constant(64, IMPOSSIBLE).when(&is_word))
                    .resize(user_bits),
                tid: is_word.resize(ID_BITS),
                ..s_axis
            }
        }
    };
    let inputs = EngineInputs {
        rst: rst.clone(),
        s_axis: beat,
        m_axis_tready: &m_axis_tready & !&sends_word,
    };
    let Engine { s_axis_tready, m_axis, probe } = engine(m, inputs);
    m.drive(&is_ready, &s_axis_tready);

    let (beats, tlast) =
        (framing.word_beats[1], m.wire("packet_ends", m_axis.tlast & !&sends_word));
    let counted = [rst, &m_axis.tvalid & m_axis_tready, tlast.clone()];
    let WordCounter { is_word, index } = WordCounter::place(m, "output_word", counted, beats);
    m.drive(&sends_word, &is_word);
    let was_cut = m_axis.tid.bit(0) & Expr::flag(framing.word_beats[0] > 0);
    let status = mux(&was_cut, Expr::constant(m_axis.tuser.width(), FRAMING_ERROR), m_axis.tuser);
    let parts = m.wire("status_word", status).resize(beats * m_axis.tdata.width()).parts(beats);
    let tdata = mux(&is_word, select(&index, &parts), m_axis.tdata);
    Engine {
        s_axis_tready,
        m_axis: Beat {
            tdata,
            tlast,
            tid: Expr::absent(),
            tuser: Expr::absent(),
            tvalid: m_axis.tvalid,
        },
        probe,
    }
}
