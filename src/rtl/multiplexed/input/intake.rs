//! The intake, which gives each packet a context (its share of the RAMs) and a ticket (its place in
//! the order of the output). Its handshake is a rust-hdl block.

use rust_hdl::prelude::*;

use super::gain_control::{GainControl, GainControlInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Write, concat, logic_block, mux, one_hot_index, ports, unit};
use crate::rtl::multiplexed::common::job::Extent;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::output::reorder::Label;
use crate::rtl::units::channel::ChannelBeat;
use crate::rtl::units::handshake::Framing;
use crate::rtl::units::llr::from_bytes;
use crate::rtl::units::sorter::first_set;
use crate::rtl::units::stream::Beat;

logic_block! {
    /// The handshake of the input. It claims a context, takes a packet, and then waits until that
    /// frame's first pass is launched.
    IntakeHandshake as IntakeHandshakeLogic {
        delay: 1, "from a packet's last beat to `launches`";
        inputs IntakeHandshakeInputs {
            rst: Bit,
            /// A context and a ticket are free.
            has_room: Bit,
            /// A beat is offered, as with tvalid.
            valid: Bit,
            /// The offered beat is its packet's last, as with tlast.
            last: Bit,
            /// High when the dispatcher takes a new frame, if one waits.
            launched: Bit,
        }
        outputs {
            /// High for one cycle, when a free context is taken for the next packet.
            claims: Bit,
            /// High from the cycle after `claims` until the packet's last beat is taken.
            ready: Bit,
            /// A beat is taken in this cycle.
            accepted: Bit,
            /// High while a whole frame waits for the dispatcher.
            launches: Bit,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High while a claimed context is being filled with a packet.
            filling: DFF<Bit>,
            /// High from a packet's last beat until the dispatcher has taken the frame.
            holds_frame: DFF<Bit>,
        }
    }
}

impl Logic for IntakeHandshakeLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, filling, holds_frame);
        self.ready.next = self.filling.q.val();
        self.launches.next = self.holds_frame.q.val();
        self.claims.next = self.has_room.val() & !self.ready.val() & !self.launches.val();
        self.accepted.next = self.valid.val() & self.ready.val();
        if self.rst.val() {
            self.filling.d.next = false;
            self.holds_frame.d.next = false;
        } else if self.accepted.val() & self.last.val() {
            self.filling.d.next = false;
            self.holds_frame.d.next = true;
        } else {
            self.filling.d.next = self.ready.val() | self.claims.val();
            self.holds_frame.d.next = self.launches.val() & !self.launched.val();
        }
    }
}

ports! {
    /// What the `Finish` unit must know of a frame when one of its passes ends.
    pub(crate) struct Admitted {
        /// The frame's place in the order of the output.
        ticket: Expr,
        /// The packet had the wrong length, or for another reason gets no retry.
        malformed: Expr,
        /// In the NR core: how far the frame's program reaches.
        extent: Option<Extent>,
    }
}

impl Admitted {
    pub(crate) fn blank(shape: &Shape, has_extent: bool) -> Self {
        let branch = Expr::zeros(shape.trunk_levels());
        let extent = Extent {
            first_branch: branch.clone(),
            last_branch: branch,
            last_split: Expr::zeros(shape.split_bits()),
            retry_list: Expr::zeros(shape.larger_place_bits()),
        };
        Self {
            ticket: Expr::zeros(shape.ticket_bits()),
            malformed: Expr::flag(false),
            extent: has_extent.then_some(extent),
        }
    }
}

unit! {
    /// Takes packets while a context and a ticket are free. Any free context will do, so a frame
    /// that is retried holds up no context but its own. Tickets are given out and come back in
    /// order.
    Intake {
        delay: IntakeHandshake::DELAY, "from a packet's last beat to `launches`";
        inputs IntakeInputs {
            rst: Expr,
            /// The core's input stream.
            beat: Beat,
            /// High when the dispatcher takes a new frame, if one waits.
            launched: Expr,
            /// High for one cycle, when a finished frame gives up its context.
            releases: Expr,
            /// The context that becomes free. Valid while `releases` is high.
            released: Expr,
            /// The count of tickets that have come back, modulo twice the number of tickets.
            returned: Expr,
        }
        outputs {
            /// The input stream's tready.
            ready: Expr,
            /// The new frame's channel LLRs, for the trunk's RAM.
            arriving: ChannelBeat,
            /// High while a new frame waits to begin its first pass.
            launches: Expr,
            /// The context of the new frame. Valid while `launches` is high.
            filled: Expr,
            /// Writes what the end of a pass must know of the new frame, by context.
            admitted: Write,
            /// Writes what the output must know of the new frame, by ticket.
            labels: Write,
            /// With automatic gain control: writes each beat's LLRs by ticket, for the quality.
            kept_llrs: Option<Write>,
        }
    }
}

impl Intake {
    /// The cycles between two packets in which the intake takes no beat.
    pub const GAP: usize = 2;

    pub(crate) fn build(m: &mut Module, shape: &Shape, inputs: IntakeInputs) -> Self {
        let IntakeInputs { rst, beat, launched, .. } = inputs.clone();
        let (layout, has_room) = (shape.beat_layout, m.declare("has_room", 1));
        let is_filling = m.declare("is_filling", 1);
        let gain_control = shape.has_gain_control().then(|| {
            let (rst, s_axis, decoder_ready) = (rst.clone(), beat.clone(), is_filling.clone());
            let inputs = GainControlInputs { rst, s_axis, decoder_ready };
            m.instance("gain_control", inputs, |m, inputs| GainControl::build(m, shape, inputs))
        });
        let beat = gain_control.as_ref().map_or(beat, |control| control.scaled.clone());
        let handshake = IntakeHandshakeInputs {
            rst: rst.clone(),
            has_room: has_room.clone(),
            valid: beat.tvalid,
            last: beat.tlast.clone(),
            launched,
        };
        let IntakeHandshake { claims, ready, accepted, launches } =
            m.instance("handshake", handshake, Module::block::<IntakeHandshakeLogic>);
        m.drive(&is_filling, &ready);

        let Allocation { context, ticket, ends } =
            Allocation::allot(m, shape, &inputs, [&has_room, &claims], &accepted & &beat.tlast);

        let (ready, Framing { index, malformed }, llrs) = match gain_control {
            Some(control) => (control.ready, control.scaled_framing, beat.tdata),
            None => (
                ready,
                Framing::count(m, &rst, &accepted, &beat.tlast, layout.beats()),
                from_bytes(m, "llrs", &beat.tdata, shape.fixed.channel_bits),
            ),
        };
        let (group, llrs) = (layout.group(m, &index), layout.align(m, &accepted, &llrs));
        let (word, is_whole) = gather_word(m, shape, &accepted, &group, &llrs);
        let kept_llrs = shape
            .has_gain_control()
            .then(|| m.delay("kept", &Write::of(&accepted, concat([&group, &ticket]), &llrs)));
        let arriving = ChannelBeat {
            valid: accepted & is_whole,
            frame: context.clone(),
            received: concat([Expr::zeros(bits_for(layout.beat_llrs)), group]),
            llrs: Expr::absent(),
        };
        let labels =
            Write::of(&ends, ticket.clone(), &Label { id: beat.tid, malformed: malformed.clone() });
        Self {
            ready,
            arriving: ChannelBeat { llrs: word, ..m.delay("arriving", &arriving) },
            launches,
            admitted: m.delay(
                "admitted",
                &Write::of(&ends, context.clone(), &Admitted { ticket, malformed, extent: None }),
            ),
            labels: m.delay("labels", &labels),
            filled: context,
            kept_llrs,
        }
    }
}

/// Gathers the `llrs` of each `accepted` beat into the trunk's words, which fill the rows of a
/// block RAM better. Returns the word, a cycle later, and a flag without delay that says whether
/// the beat of this `group` completes the word.
fn gather_word(
    m: &mut Module,
    shape: &Shape,
    accepted: &Expr,
    group: &Expr,
    llrs: &Expr,
) -> (Expr, Expr) {
    let layout = shape.beat_layout;
    let beats = (shape.lanes / layout.beat_llrs).max(1);
    let (word, place) =
        (m.declare("arriving_llrs", beats * llrs.width()), group.resize(bits_for(beats)));
    let groups = layout.first_group() + layout.beats();
    if groups.is_multiple_of(beats) {
        let shifts = if beats > 1 { accepted.clone() } else { Expr::flag(true) };
        m.clock_in_when(&word, &shifts, &concat([&word.above(llrs.width()), llrs]));
        return (word, place.all_set());
    }
    // A shortened packet ends within a word, so each beat must go straight to its place.
    let parts = word.parts(beats).into_iter().enumerate();
    m.clock_in(&word, &concat(parts.map(|(own, part)| mux(&place.is(own), llrs, part))));
    (word, place.all_set() | group.is(groups - 1))
}

/// The context and the ticket of the frame that is being loaded.
pub(crate) struct Allocation {
    pub context: Expr,
    pub ticket: Expr,
    /// High for one cycle, when the frame is whole.
    pub ends: Expr,
}

impl Allocation {
    /// Keeps track of the free contexts and tickets, and drives `has_room` while there is one of
    /// each.
    pub fn allot(
        m: &mut Module,
        shape: &Shape,
        inputs: &IntakeInputs,
        [has_room, claims]: [&Expr; 2],
        ends: Expr,
    ) -> Self {
        let IntakeInputs { rst, releases, released, returned, .. } = inputs;
        let taken = m.declare("taken", shape.contexts);
        m.comment(
            "One-hot: the next free context. Claims are three cycles apart or more, so this \
             register and `has_room` may be a cycle old.",
        );
        let next = m.delay("next_context", &first_set(&!&taken));
        let freed = m.wire(
            "freed",
            concat((0..shape.contexts).map(|context| releases & released.is(context))),
        );
        m.reset_to(&taken, rst, 0, (&taken | next.when(claims)) & !freed);
        let context = m.hold("filled", claims, &one_hot_index(&next));

        let ends = m.wire("ends", ends);
        let issued = m.counter("issued", returned.width(), rst, &ends);
        let all_issued = issued.equals(&(returned ^ Expr::constant(issued.width(), shape.tickets)));
        m.reset_to(has_room, rst, 0, !(taken.all_set() | all_issued));

        Self { context, ticket: issued.resize(shape.ticket_bits()), ends }
    }
}
