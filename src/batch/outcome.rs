//! The results of decoding a batch of blocks.

use crate::Decoded;

/// The outcome of decoding several blocks. Each field lists the blocks in order, and means what the
/// matching field of [`Decoded`] means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// The `k` bits of one block after another.
    pub payloads: Vec<bool>,
    /// Whether the payload passed its CRC.
    pub crc_ok: Vec<bool>,
    /// The number of passes after the first.
    pub retries: Vec<usize>,
    /// How well the decoded word fits the LLRs.
    pub quality: Vec<u8>,
    /// The RNTI with which a downlink block has passed.
    pub rnti: Vec<Option<u16>>,
}

impl Batch {
    pub(super) fn push(&mut self, decoded: Decoded) {
        self.payloads.extend(decoded.payload);
        self.crc_ok.push(decoded.crc_ok);
        self.retries.push(decoded.retries);
        self.quality.push(decoded.quality);
        self.rnti.push(decoded.rnti);
    }
}
