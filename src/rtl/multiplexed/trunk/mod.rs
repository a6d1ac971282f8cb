//! The trunk: the f and g steps of the upper levels of the tree, from RAM to RAM.

pub(crate) mod datapath;
pub(crate) mod steps;
