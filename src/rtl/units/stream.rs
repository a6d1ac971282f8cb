//! What travels on a core's two AXI4-Stream ports.

use crate::rtl::hdl::{Expr, Module, Ports, ports, unit};

pub(crate) const ID_BITS: usize = 8;
/// The flag of `m_axis_tuser` for a packet of the wrong length, where [`Flags`] packs it.
pub(crate) const FRAMING_ERROR: usize = 1 << 2;
/// The flag of `m_axis_tuser` for a slot that holds no code.
pub(crate) const SLOT_ERROR: usize = 1 << 3;
/// The NR core's flag for a code that it refuses, in the place of the slot error.
pub(crate) const CODE_ERROR: usize = SLOT_ERROR;
/// The width of the quality, which is the second byte of `m_axis_tuser`.
pub(crate) const QUALITY_BITS: usize = 8;
pub(crate) const RNTI_BITS: usize = 16;

ports! {
    /// What the source of a stream drives. The sink drives `tready`.
    pub(crate) struct Beat {
        /// The beat's data.
        tdata: Expr,
        /// High while a beat is offered on the other signals.
        tvalid: Expr,
        /// High on the last beat of a packet.
        tlast: Expr,
        /// The frame's id.
        tid: Expr,
        /// The frame's sideband or status.
        tuser: Expr,
    }

    /// `s_axis_tuser` of a core with slots.
    pub(crate) struct SidebandSignals {
        /// The slot that holds the frame's code.
        slot: Expr,
        /// The RNTI that masks the frame's CRC.
        rnti: Expr,
        /// High to turn the retry off for this frame.
        no_retry: Expr,
    }

    /// `s_axis_tuser` of the NR core.
    pub(crate) struct BlockSignals {
        /// 0 for uplink control, 1 downlink control, 2 broadcast, 3 sidelink control.
        link: Expr,
        /// Unused bits between the link and the RNTI.
        after_link: Expr,
        /// The RNTI that masks the CRC of downlink control.
        rnti: Expr,
        /// High to turn the retry off for this block.
        no_retry: Expr,
        /// High to accept a block with any RNTI.
        any_rnti: Expr,
        /// log2 of the size of the block's retry list, or 0 for the core's largest.
        retry_level: Expr,
        /// Unused bits between the retry's list size and A.
        after_retry: Expr,
        /// A, the number of payload bits in the block.
        a: Expr,
        /// E, the number of coded bits that are sent.
        e: Expr,
    }

    /// The flags of a frame, which are the low bits of `m_axis_tuser`.
    pub(crate) struct Flags {
        /// High if the payload meets the CRC.
        crc_ok: Expr,
        /// High if the frame had a retry.
        retried: Expr,
        /// High if the packet had the wrong length.
        framing_error: Expr,
        /// High if the slot is empty, or the NR code is refused.
        slot_error: Expr,
    }

    /// What cosimulation compares beyond the ports.
    pub(crate) struct Probes {
        /// For testbenches: the last retry's flip position.
        flip: Expr,
        /// For testbenches: the number of retries.
        retries: Expr,
        /// For testbenches: each path's final metric, below a bit that is set if the path exists.
        metrics: Expr,
    }

    /// All that the output says of a frame besides its payload.
    pub(crate) struct FrameStatus {
        /// The frame's id, for `m_axis_tid`.
        id: Expr,
        /// The frame's flags, for `m_axis_tuser`.
        flag: Flags,
        /// The frame's values for testbenches.
        probe: Probes,
    }
}

unit! {
    /// A whole decoder, from a packet of LLRs to a packet of payload bits.
    Engine {
        delay: "the top module's, from the last input beat to the first output beat";
        inputs EngineInputs {
            rst: Expr,
            /// The input stream, with a packet of LLRs for each frame.
            s_axis: Beat,
            /// High when the sink can take a beat.
            m_axis_tready: Expr,
        }
        outputs {
            /// High when the engine can take a beat.
            s_axis_tready: Expr,
            /// The output stream, with a packet of payload bits for each frame.
            m_axis: Beat,
            /// The probes of the frame being sent. Valid with `m_axis_tvalid`.
            probe: Probes,
        }
    }
}

impl Beat {
    /// Zeros with the widths of an input stream.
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
    /// Probes of no bits, for a core that has no probes.
    pub fn absent() -> Self {
        Self { flip: Expr::absent(), retries: Expr::absent(), metrics: Expr::absent() }
    }

    /// Keeps the probes in the top module, under the names and widths that testbenches rely on.
    pub fn expose(&self, m: &mut Module) {
        let fixed =
            Self { flip: self.flip.resize(16), retries: self.retries.resize(4), ..self.clone() };
        m.comment("Probes for testbenches. Nothing in the core reads them, so they take no logic.");
        m.probes("probe", &fixed);
    }
}

impl FrameStatus {
    /// High if the frame has an error, and so comes back as zeros.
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
