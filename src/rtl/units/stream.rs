//! The core's two AXI4-Stream ports, and the unit that sends a decoded frame.

use crate::Config;
use crate::rtl::hdl::{Expr, Netlist, bits_for, concat, mux};

pub(crate) const ID_BITS: usize = 8;

/// What the source of a stream drives. The sink drives `tready`.
#[derive(Clone)]
pub(crate) struct Beat {
    pub data: Expr,
    pub valid: Expr,
    pub last: Expr,
    pub id: Expr,
}

/// What the world drives into a decoder.
#[derive(Clone)]
pub(crate) struct Inputs {
    pub reset: Expr,
    pub llrs: Beat,
    pub output_ready: Expr,
}

/// What cosimulation compares beyond the ports. Synthesis removes it.
#[derive(Clone)]
pub(crate) struct Probes {
    pub flip: Expr,
    pub retries: Expr,
    /// Each path's live flag above its metric.
    pub metrics: Expr,
}

/// What a decoder drives.
#[derive(Clone)]
pub(crate) struct Outputs {
    pub input_ready: Expr,
    pub payload: Beat,
    pub user: Expr,
    pub probes: Probes,
}

impl Inputs {
    pub fn declare(m: &mut Netlist, config: &Config) -> Self {
        Self {
            reset: m.input("rst", 1),
            llrs: Beat {
                data: m.input("s_axis_tdata", 8 * config.hardware.llrs_per_beat),
                valid: m.input("s_axis_tvalid", 1),
                last: m.input("s_axis_tlast", 1),
                id: m.input("s_axis_tid", ID_BITS),
            },
            output_ready: m.input("m_axis_tready", 1),
        }
    }
}

impl Outputs {
    pub fn connect(&self, m: &mut Netlist) {
        m.output("s_axis_tready", &self.input_ready);
        m.output("m_axis_tdata", &self.payload.data);
        m.output("m_axis_tvalid", &self.payload.valid);
        m.output("m_axis_tlast", &self.payload.last);
        m.output("m_axis_tid", &self.payload.id);
        m.output("m_axis_tuser", &self.user);
        m.probe("probe_flip", self.probes.flip.resize(16));
        m.probe("probe_retries", self.probes.retries.resize(4));
        m.probe("probe_metrics", &self.probes.metrics);
    }
}

/// The verdict on a frame.
pub(crate) struct Verdict {
    pub id: Expr,
    pub crc_ok: Expr,
    pub retried: Expr,
    pub framing_error: Expr,
    pub probes: Probes,
}

/// Takes `payload` on `store`, and on `send` starts a packet with the last payload stored. Both
/// may be high only while the output's `valid` is low.
pub(crate) struct Sender<'a> {
    pub payload: &'a Expr,
    pub store: &'a Expr,
    pub send: &'a Expr,
    pub verdict: &'a Verdict,
}

impl Sender<'_> {
    pub fn build(
        &self,
        m: &mut Netlist,
        inputs: &Inputs,
        input_ready: &Expr,
        bits_per_beat: usize,
    ) -> Outputs {
        let Self {
            payload,
            store,
            send,
            verdict,
        } = *self;
        let beats = payload.width().div_ceil(bits_per_beat);
        let width = beats * bits_per_beat;
        let valid = m.declare("out_valid", 1);
        let taken = m.wire("out_taken", &valid & &inputs.output_ready);

        let pending = m.declare("out_bits", width);
        let shifted = mux(&taken, pending.above(bits_per_beat).resize(width), &pending);
        m.reset_to(
            &pending,
            &(store & &verdict.framing_error),
            0,
            mux(store, payload.resize(width), shifted),
        );

        let beat = m.declare("out_beat", bits_for(beats));
        m.reset_to(&beat, &!&valid, 0, mux(&taken, beat.increment(), &beat));
        let last = m.declare("out_last", 1);
        m.reset_to(
            &last,
            &!&valid,
            usize::from(beats == 1),
            mux(&taken, beat.is(beats.saturating_sub(2)), &last),
        );
        m.reset_to(
            &valid,
            &inputs.reset,
            0,
            send | (&valid & !(&taken & &last)),
        );

        let well_formed = !&verdict.framing_error;
        let user = concat([
            &verdict.crc_ok & &well_formed,
            &verdict.retried & &well_formed,
            verdict.framing_error.clone(),
        ]);
        Outputs {
            input_ready: input_ready.clone(),
            payload: Beat {
                data: pending.resize(bits_per_beat),
                valid,
                last,
                id: m.hold("out_id", send, &verdict.id),
            },
            user: m.hold("out_user", send, user),
            probes: Probes {
                flip: m.hold("out_flip", send, &verdict.probes.flip),
                retries: m.hold("out_retries", send, &verdict.probes.retries),
                metrics: m.hold("out_metrics", send, &verdict.probes.metrics),
            },
        }
    }
}
