//! What makes the multiplexed core one for every NR code: it derives each block's code and program
//! while that block's LLRs arrive. Clauses are those of 3GPP TS 38.212.
//!
//! ```text
//!            receiver                        loader                       engine     output
//! s_axis ─► serializer ─► combiner ═ bank ═► scan ─► gain ─────────────► channel ─► readout ─► sender
//!               └─► sizes ─► chooser ═ bank ═► └─► spans ─► compiler ──► program
//! ```
//!
//! The receiver and the loader work on two frames at once, and swap their banks when both are
//! done. No program is kept, so a new code costs no more than one that has just been used.
//! The units that derive a code are in `rtl::nr`, since the NR encoder has them too.

pub(super) mod columns;
mod combiner;
mod compiler;
pub(super) mod front;
pub(super) mod latency;
mod loader;
pub(super) mod output;
mod packet;
mod readout;
mod receiver;
mod scan;
mod spans;
pub(super) mod tables;
#[cfg(test)]
mod tests;
