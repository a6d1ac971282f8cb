//! Sends the frames in the order in which they came.

use super::fit::{FrameFit, FrameFitInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, ports, select, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::from_codeword;
use crate::rtl::units::memory::BLOCK_DELAY;
use crate::rtl::units::sender::{Sender, SenderInputs};
use crate::rtl::units::stream::{Beat, Flags, FrameStatus, ID_BITS, Probes};

ports! {
    /// What is known of a frame with its last beat.
    pub(crate) struct Label {
        id: Expr,
        /// The packet had the wrong length.
        malformed: Expr,
    }

    /// What is known of it after its last pass.
    pub(crate) struct Outcome {
        crc_ok: Expr,
        retried: Expr,
    }
}

impl Outcome {
    pub fn blank() -> Self {
        Self { crc_ok: Expr::flag(false), retried: Expr::flag(false) }
    }
}

unit! {
    /// Holds the results of finished frames by their tickets. When the oldest ticket's is there, it
    /// collects that frame's words of u, picks the payload out of them, and sends it.
    Reorder {
        delay: "five cycles from the oldest frame's outcome to its first beat, and one for each word";
        inputs ReorderInputs {
            rst: Expr,
            m_axis_tready: Expr,
            labels: Write,
            words: Write,
            outcomes: Write,
            /// For testbenches, with the outcome.
            last_pass: Probes,
            /// With automatic gain control: the channel LLRs of each beat, by ticket, for the quality.
            kept_llrs: Option<Write>,
        }
        outputs {
            /// The tickets that have come back, modulo twice their number.
            returned: Expr,
            m_axis: Beat,
            probe: Probes,
        }
    }
}

impl Reorder {
    /// Cycles from a frame's outcome to its first beat, if it is the oldest.
    pub fn delay(config: &Config, shape: &Shape) -> usize {
        // One cycle sets its bit of `finished`, and one `is_due`.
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

/// The frame whose turn it is to leave.
pub(crate) struct Oldest {
    /// The tickets that have come back, modulo twice their number.
    pub returned: Expr,
    pub ticket: Expr,
    /// It is finished.
    pub is_due: Expr,
    /// Another takes its place.
    pub restarts: Expr,
}

impl Oldest {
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

/// A small RAM by ticket, of values as wide as `like`. The value comes a cycle later.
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

/// Reads the words of the `oldest` frame while it `is_due`. Returns its payload, and whether that
/// is whole.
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
        "Ones move in while the frame is due. Each word's register takes until its bit is set.",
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
