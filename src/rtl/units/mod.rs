//! The circuits that every architecture shares.

pub(crate) mod check;
pub(crate) mod flip;
pub(crate) mod llr;
pub(crate) mod node;
pub(crate) mod packet;
pub(crate) mod ranked;
pub(crate) mod sorter;
pub(crate) mod stream;
