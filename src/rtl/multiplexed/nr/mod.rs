//! The input and output that turn the multiplexed core into the NR core, which decodes every NR
//! code. It derives each block's code and program while that block's LLRs arrive. Clauses are those
//! of 3GPP TS 38.212.
//!
//! ```text
//!            receiver                        loader                    engine     output
//! s_axis ─► serializer ─► combiner ═ bank ═► scan ─► gain ──────────► channel ─► readout ─► sender
//!               └─► sizes ─► chooser ═ bank ═► └─► spans ─► compiler ─► program
//! ```
//!
//! The receiver and the loader together are the *front*. They work on two frames at once, and swap
//! their RAM banks when both are done. No program is kept, so a new code costs no more than one
//! that has just been used. The units that derive a code are in `rtl::nr`, since the NR encoder has
//! them too.
//!
//! An *aligned* position is one that is shifted up to ten bits, whatever N is. A position's *role*
//! says whether it carries an information bit, a parity-check bit or a frozen bit.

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
