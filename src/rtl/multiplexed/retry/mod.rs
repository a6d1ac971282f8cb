//! The retry logic beside the sorter, which learns from a first pass how to retry, and steers that
//! retry.

pub(crate) mod flip;
pub(crate) mod guides;
pub(crate) mod larger_list;
pub(crate) mod plan;
pub(crate) mod ranking;
pub(crate) mod steering;
