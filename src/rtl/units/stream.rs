//! The core's two AXI4-Stream ports.

use serde::{Deserialize, Serialize};

use crate::rtl::hdl::{Expr, Netlist, concat};

const ID_BITS: usize = 8;
/// The widths of the fields of [`Sideband`], lowest first.
const SIDEBAND_BITS: [usize; 3] = [8, 16, 1];
/// Flags of `m_axis_tuser`.
pub(crate) const FRAMING_ERROR: usize = 1 << 2;
pub(crate) const SLOT_ERROR: usize = 1 << 3;

/// `s_axis_tuser` of a core with slots.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Sideband<T> {
    pub slot: T,
    pub rnti: T,
    pub no_retry: T,
}

impl Sideband<usize> {
    pub fn pack(&self) -> usize {
        (self.no_retry << SIDEBAND_BITS[1] | self.rnti) << SIDEBAND_BITS[0] | self.slot
    }

    pub fn fits(&self) -> bool {
        [self.slot, self.rnti, self.no_retry]
            .iter()
            .zip(SIDEBAND_BITS)
            .all(|(value, bits)| value >> bits == 0)
    }
}

impl Sideband<Expr> {
    pub fn declare(m: &mut Netlist) -> Self {
        let [slot, rnti, _] = SIDEBAND_BITS;
        let user = m.input("s_axis_tuser", SIDEBAND_BITS.iter().sum());
        Self { slot: user.resize(slot), rnti: user.slice(slot, rnti), no_retry: user.top_bit() }
    }
}

/// What the source of a stream drives. The sink drives `tready`.
#[derive(Clone)]
pub(crate) struct Beat {
    pub data: Expr,
    pub valid: Expr,
    pub last: Expr,
    pub id: Expr,
}

/// What the world drives into a core.
#[derive(Clone)]
pub(crate) struct Inputs {
    pub reset: Expr,
    pub beat: Beat,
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

/// What a core drives.
#[derive(Clone)]
pub(crate) struct Outputs {
    pub input_ready: Expr,
    pub payload: Beat,
    pub user: Expr,
    pub probes: Probes,
}

impl Inputs {
    pub fn declare(m: &mut Netlist, data_bits: usize) -> Self {
        Self {
            reset: m.input("rst", 1),
            beat: Beat {
                data: m.input("s_axis_tdata", data_bits),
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
        if self.probes.metrics.width() > 0 {
            m.probe("probe_flip", self.probes.flip.resize(16));
            m.probe("probe_retries", self.probes.retries.resize(4));
            m.probe("probe_metrics", &self.probes.metrics);
        }
    }
}

/// The verdict on a frame.
pub(crate) struct Verdict {
    pub id: Expr,
    pub crc_ok: Expr,
    pub retried: Expr,
    /// The framing error, and above it the slot error of a core with slots.
    pub errors: Expr,
    pub probes: Probes,
}

impl Verdict {
    /// The outputs, with this verdict held from `send` on. `[data, valid, last]` is the payload's stream.
    pub fn hold(
        &self,
        m: &mut Netlist,
        send: &Expr,
        input_ready: &Expr,
        [data, valid, last]: [Expr; 3],
    ) -> Outputs {
        let flags = concat([&self.crc_ok, &self.retried]).when(&!self.errors.any_set());
        Outputs {
            input_ready: input_ready.clone(),
            payload: Beat { data, valid, last, id: m.hold("out_id", send, &self.id) },
            user: m.hold("out_user", send, concat([&flags, &self.errors])),
            probes: Probes {
                flip: m.hold("out_flip", send, &self.probes.flip),
                retries: m.hold("out_retries", send, &self.probes.retries),
                metrics: m.hold("out_metrics", send, &self.probes.metrics),
            },
        }
    }
}
