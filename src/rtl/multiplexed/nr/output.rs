//! The output of the NR core, which joins the frames of each block, and sends the blocks in the
//! order in which they came.

use super::packet::{PacketSender, PacketSenderInputs, PayloadLayout};
use super::readout::{Readout, ReadoutInputs, Records};
use super::receiver::PacketFacts;
use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, ports, unit};
use crate::rtl::multiplexed::common::job::{Extent, RntiVerdict};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::output::quality::{Quality, QualityInputs};
use crate::rtl::multiplexed::output::reorder::{
    Oldest, Outcome, Reorder, ReorderInputs, read_by_ticket,
};
use crate::rtl::multiplexed::output::trace::NR_WORD_LEVEL;
use crate::rtl::nr::sizes::{ALIGNED, Sizes};
use crate::rtl::units::stream::{Beat, Flags, ID_BITS, Probes, RNTI_BITS};

ports! {
    /// What the output must know of a frame.
    pub(crate) struct FrameLabel {
        /// The tid and the errors of the frame's packet.
        packet: PacketFacts,
        /// Where the payload lies among the frame's bits.
        layout: PayloadLayout,
        /// The frame's link has the input interleaver.
        is_interleaved: Expr,
        /// The first word of u that is not all frozen.
        first_word: Expr,
        /// The frame's last word of u.
        last_word: Expr,
    }
}

impl FrameLabel {
    pub fn new(shape: &Shape, packet: PacketFacts, sizes: &Sizes, extent: &Extent) -> Self {
        let Sizes { carried, is_segmented, has_filler, .. } = sizes.clone();
        Self {
            packet,
            layout: PayloadLayout { carried, crc_bits: sizes.crc_bits(), is_segmented, has_filler },
            is_interleaved: sizes.link.has(|rules| rules.has_input_interleaver),
            first_word: extent.first_branch.above(NR_WORD_LEVEL - shape.branch_level()),
            last_word: extent.last_branch.above(NR_WORD_LEVEL - shape.branch_level()),
        }
    }

    pub(super) fn blank(shape: &Shape) -> Self {
        let ([low, count, word], id) =
            ([1, ALIGNED, shape.levels() - NR_WORD_LEVEL].map(Expr::zeros), Expr::zeros(ID_BITS));
        let flag = || low.clone();
        Self {
            packet: PacketFacts {
                id,
                is_second: flag(),
                is_last: flag(),
                malformed: flag(),
                code_error: flag(),
            },
            layout: PayloadLayout {
                carried: count.clone(),
                crc_bits: count,
                is_segmented: flag(),
                has_filler: flag(),
            },
            is_interleaved: flag(),
            first_word: word.clone(),
            last_word: word,
        }
    }
}

unit! {
    /// Takes the finished frames in the order of their tickets, and reads each out. After a block's
    /// last frame it finds the quality, and sends the packet.
    BlockOutput {
        delay: "from the outcome of a block's last frame to the block's first beat, the cycles to \
            read that frame out, to divide for the quality, and to gather one beat";
        inputs BlockOutputInputs {
            /// The labels, codewords and outcomes of the frames, and the output's tready.
            finished: ReorderInputs,
            /// The writes of each frame's LLRs, information positions and bit order, by ticket.
            records: Records,
            /// In a core that accepts any RNTI: writes the verdict on each frame's winner, by
            /// ticket.
            verdicts: Option<Write>,
        }
        outputs {
            /// The output stream, and the count of tickets that have come back.
            sent: Reorder,
        }
    }
}

impl BlockOutput {
    pub fn build(
        m: &mut Module,
        shape: &Shape,
        bits_per_beat: usize,
        inputs: BlockOutputInputs,
    ) -> Self {
        let BlockOutputInputs { finished, records, verdicts } = inputs;
        let ReorderInputs { rst, m_axis_tready, labels, words, outcomes, last_pass, .. } = finished;
        let leaves = m.declare("leaves", 1);
        let Oldest { returned, ticket, is_due, restarts } =
            Oldest::track(m, shape, &rst, &leaves, &outcomes);
        let label = read_by_ticket(m, "label", &FrameLabel::blank(shape), labels, &ticket);
        let probes = Write { data: last_pass.pack(), ..outcomes.clone() };
        let probe = read_by_ticket(m, "last", &last_pass, probes, &ticket);
        let mut outcome = read_by_ticket(m, "outcome", &Outcome::blank(), outcomes, &ticket);
        let mut rnti = Expr::absent();
        if let Some(verdicts) = verdicts {
            let blank =
                RntiVerdict { is_accepted: Expr::flag(false), rnti: Expr::zeros(RNTI_BITS) };
            let verdict = read_by_ticket(m, "verdict", &blank, verdicts, &ticket);
            (outcome.crc_ok, rnti) = (verdict.is_accepted, verdict.rnti);
        }
        let PacketFacts { id, is_second, is_last, malformed, code_error } = label.packet;

        let has_started = m.delay_cleared("has_started", &restarts, &is_due);
        let starts = m.wire("starts", is_due & !has_started);
        let readout = ReadoutInputs {
            rst: rst.clone(),
            starts,
            continues: is_second.clone(),
            ticket,
            first_word: label.first_word,
            last_word: label.last_word,
            is_interleaved: label.is_interleaved,
            words,
            records,
        };
        let Readout { bits, done, total, against } =
            m.instance("readout", readout, |m, inputs| Readout::build(m, shape, inputs));
        let divides = m.wire("divides", &done & &is_last);
        let quality = m
            .instance(
                "quality",
                QualityInputs { starts: divides.clone(), total, against },
                Quality::build,
            )
            .quality;

        let is_refused = m.wire("is_refused", &malformed | &code_error);
        let sender = PacketSenderInputs {
            starts: m.delay_by_cleared("has_quality", Quality::DELAY, &rst, &divides),
            rst: rst.clone(),
            bits: bits.of_frame(&is_second),
            layout: label.layout,
            is_blank: is_refused.clone(),
            is_empty: code_error.clone(),
            ready: m_axis_tready.clone(),
        };
        let PacketSender { data, valid, last } =
            m.instance("sender", sender, |m, inputs| PacketSender::build(m, bits_per_beat, inputs));
        m.reset_to(&leaves, &rst, 0, (&done & !&is_last) | (&valid & m_axis_tready & &last));

        m.comment(
            "The first frame of a segmented block has been read out, so its outcome is kept.",
        );
        let ends_first = m.wire("ends_first", &done & !&is_last);
        let first = Outcome::mux(&is_second, &m.hold("first", &ends_first, &outcome), &outcome);
        let whole = Outcome {
            crc_ok: outcome.crc_ok & first.crc_ok,
            retried: outcome.retried | first.retried,
        };
        let Outcome { crc_ok, retried } = m.delay_cleared("block", &is_refused, &whole);
        let rnti = m.delay_cleared("block_rnti", &(&is_refused | !whole.crc_ok), &rnti);
        let flags = Flags {
            crc_ok,
            retried,
            framing_error: malformed & !&code_error,
            slot_error: code_error,
        };
        let tuser = concat([
            flags.pack().resize(8),
            m.delay_cleared("block_quality", &is_refused, &quality),
            rnti,
        ]);
        let earlier_retries = m.hold("first_retries", &ends_first, &probe.retries).when(&is_second);
        let probe = Probes { retries: probe.retries.plus(&earlier_retries), ..probe };
        Self {
            sent: Reorder {
                returned,
                m_axis: Beat { tdata: data, tvalid: valid, tlast: last, tid: id, tuser },
                probe,
            },
        }
    }
}
