//! The reorder buffer, which sends the frames in the order in which they came.

use super::fit::{FrameFit, FrameFitInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, ports, select, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::from_codeword;
use crate::rtl::units::memory::BLOCK_DELAY;
use crate::rtl::units::sender::{Sender, SenderInputs};
use crate::rtl::units::stream::{Beat, Flags, FrameStatus, ID_BITS, Probes};

ports! {
    /// What is known of a frame once its last beat has arrived.
    pub(crate) struct Label {
        /// The tid of the frame's packet.
        id: Expr,
        /// The packet had the wrong length.
        malformed: Expr,
    }

    /// What is known of a frame after its last pass.
    pub(crate) struct Outcome {
        /// The frame's winner meets the CRC.
        crc_ok: Expr,
        /// The frame has had a retry.
        retried: Expr,
    }
}

impl Outcome {
    pub fn blank() -> Self {
        Self { crc_ok: Expr::flag(false), retried: Expr::flag(false) }
    }
}

unit! {
    /// Holds the results of finished frames by their tickets, which number the frames in the order
    /// of the input. When the oldest frame is finished, this unit collects its words of u, picks
    /// the payload out of them, and sends it.
    Reorder {
        delay: "five cycles from the oldest frame's outcome to its first beat, and one for each \
            word. A systematic code or a measurement of the quality adds more";
        inputs ReorderInputs {
            rst: Expr,
            /// The output stream's tready.
            m_axis_tready: Expr,
            /// Writes what is known of each new frame's packet, by ticket.
            labels: Write,
            /// Writes each winner's words of u by ticket, or in the NR core their codewords.
            words: Write,
            /// Writes a frame's outcome by ticket, which marks the frame as finished.
            outcomes: Write,
            /// For testbenches: the frame's last pass. Valid with the write of `outcomes`.
            last_pass: Probes,
            /// With automatic gain control: writes each beat's LLRs by ticket, for the quality.
            kept_llrs: Option<Write>,
        }
        outputs {
            /// The count of tickets that have come back, modulo twice the number of tickets.
            returned: Expr,
            /// The core's output stream.
            m_axis: Beat,
            /// For testbenches: the last pass of the frame that is being sent.
            probe: Probes,
        }
    }
}

impl Reorder {
    /// Cycles from a frame's outcome to its first beat, if that frame is the oldest.
    pub fn delay(config: &Config, shape: &Shape) -> usize {
        // One cycle sets the frame's bit of `finished`, and one sets `is_due`.
        let noticed = 2;
        let collecting = BLOCK_DELAY + shape.branches.len() + usize::from(config.code.systematic);
        let measuring = if shape.has_gain_control() { FrameFit::delay(shape) + 1 } else { 0 };
        noticed + collecting.max(measuring) + Sender::DELAY
    }

    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: ReorderInputs) -> Self {
        let ReorderInputs { rst, m_axis_tready, labels, words, outcomes, last_pass, kept_llrs } =
            inputs;
        let send = m.declare("send", 1);
        let Oldest { returned, ticket: oldest, is_due, restarts } =
            Oldest::track(m, shape, &rst, &send, &outcomes);
        let (payload, mut is_whole) =
            collect(m, config, shape, words.clone(), &oldest, [&is_due, &restarts]);
        let quality = kept_llrs.map(|llrs| {
            let starts = &is_due & !m.delay_cleared("has_started", &restarts, &is_due);
            let inputs =
                FrameFitInputs { rst: rst.clone(), starts, ticket: oldest.clone(), words, llrs };
            let fit = m.instance("fit", inputs, |m, inputs| FrameFit::build(m, shape, inputs));
            let has_quality = m.declare("has_quality", 1);
            m.reset_to(&has_quality, &restarts, 0, &has_quality | fit.done);
            is_whole = &is_whole & has_quality;
            fit.quality
        });

        let probes = Write { data: last_pass.pack(), ..outcomes.clone() };
        let probe = read_by_ticket(m, "last", &last_pass, probes, &oldest);

        let label = read_by_ticket(
            m,
            "label",
            &Label { id: Expr::zeros(ID_BITS), malformed: Expr::flag(false) },
            labels,
            &oldest,
        );

        let Outcome { crc_ok, retried } =
            read_by_ticket(m, "outcome", &Outcome::blank(), outcomes, &oldest);
        let quality = quality.map(|own| m.hold("quality", &send, &own.when(&!&label.malformed)));
        let flag =
            Flags { crc_ok, retried, framing_error: label.malformed, slot_error: Expr::absent() };
        let status = FrameStatus { id: label.id, flag, probe };
        let sender = SenderInputs {
            rst,
            m_axis_tready,
            payload,
            store: send.clone(),
            send: send.clone(),
            status,
        };
        let Sender { m_axis, probe, .. } = m.instance("sender", sender, |m, inputs| {
            Sender::build(m, config.hardware.bits_per_beat, inputs)
        });
        m.drive(&send, &(is_whole & !&m_axis.tvalid));
        let tuser =
            quality.map_or(m_axis.tuser.clone(), |own| concat([m_axis.tuser.resize(8), own]));
        Self { returned, m_axis: Beat { tuser, ..m_axis }, probe }
    }
}

/// The oldest frame in the core, which is the next to leave.
pub(crate) struct Oldest {
    /// The count of tickets that have come back, modulo twice the number of tickets.
    pub returned: Expr,
    /// The oldest frame's ticket.
    pub ticket: Expr,
    /// High while the oldest frame is finished, and may be sent.
    pub is_due: Expr,
    /// High when the oldest frame leaves, and during a reset.
    pub restarts: Expr,
}

impl Oldest {
    /// Marks frames as finished when their `outcomes` are written, and moves on to the next ticket
    /// when a frame `leaves`.
    pub fn track(
        m: &mut Module,
        shape: &Shape,
        rst: &Expr,
        leaves: &Expr,
        outcomes: &Write,
    ) -> Self {
        let returned = m.counter("returned", shape.ticket_bits() + 1, rst, leaves);
        let oldest = m.wire("oldest", returned.resize(shape.ticket_bits()));
        let finished = m.declare("finished", shape.tickets);
        let named = |ticket: &Expr, enable: &Expr| {
            concat((0..shape.tickets).map(|own| enable & ticket.is(own)))
        };
        let finishing = m.wire("finishing", named(&outcomes.address, &outcomes.enable));
        let leaving = m.wire("leaving", named(&oldest, leaves));
        m.reset_to(&finished, rst, 0, (&finished | finishing) & !leaving);

        let restarts = m.wire("restarts", rst | leaves);
        let is_due = m.delay_cleared("is_due", &restarts, &select(&oldest, &finished.bits()));
        Self { returned, ticket: oldest, is_due, restarts }
    }
}

/// Builds a small RAM with a row for each ticket, of values as wide as `like`. Returns the value
/// for `ticket`, a cycle later.
pub(crate) fn read_by_ticket<T: Ports>(
    m: &mut Module,
    name: &str,
    like: &T,
    write: Write,
    ticket: &Expr,
) -> T {
    let row = m.ram(format!("stored_{name}"), Ram::Combinational, write, ticket);
    m.delay(name, &like.unpack(&row))
}

/// Reads the words of the `oldest` frame while it `is_due`. Returns the frame's payload, and a flag
/// that is high once the payload is whole.
fn collect(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    words: Write,
    oldest: &Expr,
    [is_due, restarts]: [&Expr; 2],
) -> (Expr, Expr) {
    let (code, branches) = (&config.code, shape.branches.clone());
    let branch = m.declare("branch", shape.trunk_levels());
    m.clock_in(
        &branch,
        &mux(is_due, branch.increment(), Expr::constant(branch.width(), branches.start)),
    );
    let stored = shape.by_ticket().ram(m, "stored_word", words, &concat([&branch, oldest]));
    let word = m.delay("word", &stored);

    m.comment(
        "Ones shift in while the frame is due. Each word's register loads until its bit here is \
         set.",
    );
    let waited = m.declare("waited", BLOCK_DELAY + branches.len() + usize::from(code.systematic));
    m.reset_to(&waited, restarts, 0, concat([is_due, &waited]).resize(waited.width()));

    // The payload of a systematic code depends on its CRC bits too.
    let mut positions = code.information_positions();
    positions.retain(|position| code.systematic || code.payload_positions.contains(position));
    let of_branch = |(index, branch): (usize, usize)| {
        let own = positions.iter().filter(|&position| position / shape.branch_size() == branch);
        let bits = concat(own.map(|position| word.bit(position % shape.branch_size())));
        m.hold(format!("bits_of_branch{branch}"), &!waited.bit(BLOCK_DELAY + index), &bits)
    };
    let mut payload = concat(branches.enumerate().map(of_branch).collect::<Vec<_>>());
    if code.systematic {
        let transformed = from_codeword(m, code, &payload);
        payload = m.delay("payload", &transformed);
    } else if positions != code.payload_positions {
        let in_place =
            |position: &usize| payload.bit(positions.partition_point(|other| other < position));
        payload = m.wire("in_payload_order", concat(code.payload_positions.iter().map(in_place)));
    }
    (payload, waited.top_bit())
}
