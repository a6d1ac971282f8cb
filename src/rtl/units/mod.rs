//! The circuits that every architecture shares.

pub(crate) mod arithmetic;
pub(crate) mod buffers;
pub(crate) mod bus;
pub(crate) mod channel;
pub(crate) mod check;
pub(crate) mod cluster;
pub(crate) mod deep_lane;
pub(crate) mod fifo;
pub(crate) mod flip;
pub(crate) mod gather;
pub(crate) mod handshake;
pub(crate) mod in_band;
pub(crate) mod lanes;
pub(crate) mod llr;
pub(crate) mod matching;
pub(crate) mod memory;
pub(crate) mod node;
pub(crate) mod pick;
pub(crate) mod ranked;
pub(crate) mod search;
pub(crate) mod sender;
pub(crate) mod serializer;
pub(crate) mod sorter;
pub(crate) mod stream;
pub(crate) mod traceback;
