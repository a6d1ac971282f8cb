//! The directed set: a few frames for each corner of the arithmetic, the retry and the rules of NR.
//!
//! Random frames seldom reach a corner, and when they do, it seldom shows at the core's ports. So
//! these frames are built and searched for with the golden model. docs/vectors.md defines each class.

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
