//! The directed set: a few frames for each corner case of the arithmetic, the retry and NR's rules.
//!
//! Random frames seldom reach a corner case, and when they do, it seldom shows at the core's ports.
//! So these frames are built and searched for with the golden model. Each kind of corner case is a
//! class, and docs/vectors.md defines them.

mod classes;
mod climb;
mod encoder;
mod frames;
mod nr_edges;
mod search;
mod sidebands;

pub(super) use encoder::for_encoder;
pub(super) use nr_edges::forbidden_blocks;
pub(super) use search::for_decoder;
