//! What travels on a core's two AXI4-Stream ports.

use crate::rtl::hdl::{Expr, Module, Ports, ports, unit};

pub(crate) const ID_BITS: usize = 8;
/// Flags of `m_axis_tuser`, as [`Flags`] packs them.
pub(crate) const FRAMING_ERROR: usize = 1 << 2;
pub(crate) const SLOT_ERROR: usize = 1 << 3;
/// The NR core has this flag in the same place, and its quality in the second byte.
pub(crate) const CODE_ERROR: usize = SLOT_ERROR;
pub(crate) const QUALITY_BITS: usize = 8;
pub(crate) const RNTI_BITS: usize = 16;

ports! {
    /// What the source of a stream drives. The sink drives `tready`.
    pub(crate) struct Beat {
        tdata: Expr,
        tvalid: Expr,
        tlast: Expr,
        tid: Expr,
        tuser: Expr,
    }

    /// `s_axis_tuser` of a core with slots.
    pub(crate) struct SidebandSignals {
        slot: Expr,
        rnti: Expr,
        no_retry: Expr,
    }

    /// `s_axis_tuser` of the NR core.
    pub(crate) struct BlockSignals {
        link: Expr,
        after_link: Expr,
        rnti: Expr,
        no_retry: Expr,
        any_rnti: Expr,
        /// log2 of the block's retry list, or 0 for the core's own.
        retry_level: Expr,
        after_retry: Expr,
        a: Expr,
        e: Expr,
    }

    /// `m_axis_tuser`.
    pub(crate) struct Flags {
        crc_ok: Expr,
        retried: Expr,
        /// The packet had the wrong length.
        framing_error: Expr,
        /// The slot holds no code.
        slot_error: Expr,
    }

    /// What cosimulation compares beyond the ports.
    pub(crate) struct Probes {
        /// For testbenches: the split at which the last retry left the first pass.
        flip: Expr,
        /// For testbenches: the passes after the first.
        retries: Expr,
        /// For testbenches: each path's final metric, below a bit that says the path exists.
        metrics: Expr,
    }

    /// All that is said of a frame besides its payload.
    pub(crate) struct FrameStatus {
        id: Expr,
        flag: Flags,
        probe: Probes,
    }
}

unit! {
    /// A whole decoder, from a packet of LLRs to a packet of payload bits.
    Engine {
        delay: "that of the core";
        inputs EngineInputs {
            rst: Expr,
            s_axis: Beat,
            m_axis_tready: Expr,
        }
        outputs {
            s_axis_tready: Expr,
            m_axis: Beat,
            probe: Probes,
        }
    }
}

impl Beat {
    /// The widths of an input stream.
    pub fn blank(data_bits: usize, user_bits: usize) -> Self {
        let [tdata, tvalid, tlast, tid, tuser] =
            [data_bits, 1, 1, ID_BITS, user_bits].map(Expr::zeros);
        Self { tdata, tvalid, tlast, tid, tuser }
    }
}

impl SidebandSignals {
    pub fn blank() -> Self {
        let [slot, rnti, no_retry] = [8, 16, 1].map(Expr::zeros);
        Self { slot, rnti, no_retry }
    }
}

impl BlockSignals {
    pub fn blank() -> Self {
        let [link, after_link, rnti, no_retry, any_rnti, retry_level, after_retry, a, e] =
            [2, 6, 16, 1, 1, 3, 3, 16, 16].map(Expr::zeros);
        Self { link, after_link, rnti, no_retry, any_rnti, retry_level, after_retry, a, e }
    }
}

impl Probes {
    /// For a core that has none.
    pub fn absent() -> Self {
        Self { flip: Expr::absent(), retries: Expr::absent(), metrics: Expr::absent() }
    }

    /// Keeps them in the top module, under the names and widths that testbenches rely on.
    pub fn expose(&self, m: &mut Module) {
        let fixed =
            Self { flip: self.flip.resize(16), retries: self.retries.resize(4), ..self.clone() };
        m.comment("Kept for testbenches. Nothing reads them, so they take no logic.");
        m.probes("probe", &fixed);
    }
}

impl FrameStatus {
    /// The frame comes back as zeros.
    pub fn is_refused(&self) -> Expr {
        &self.flag.framing_error | self.flag.slot_error.any_set()
    }

    /// Completes an output stream with this status, as it was when `enable` was last high.
    pub fn attach(
        &self,
        m: &mut Module,
        enable: &Expr,
        tdata: Expr,
        tvalid: Expr,
        tlast: Expr,
    ) -> (Beat, Probes) {
        let is_decoded = !self.is_refused();
        let (crc_ok, retried) = (&self.flag.crc_ok & &is_decoded, &self.flag.retried & is_decoded);
        let tuser = m.hold("flags", enable, &Flags { crc_ok, retried, ..self.flag.clone() }.pack());
        let tid = m.hold("id", enable, &self.id);
        (Beat { tdata, tvalid, tlast, tid, tuser }, m.hold("held", enable, &self.probe))
    }
}
